//! A second way to a machine that has fallen silent.
//!
//! zenoh dials again when a link between routers breaks, but now and then the link stays down, and
//! a running router cannot be told to dial. So a spare router joins this machine's to the
//! silent one's, and is opened afresh for as long as the silence lasts.

use std::time::Duration;

use idlehop_msgs::{Connection, Keys};
use tokio::task::JoinSet;

/// How long a machine is silent before each new try.
pub(super) const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(super) struct Detour {
    /// The task that holds the spare router, and what tells it to close that.
    task: JoinSet<()>,
    close: Option<tokio::sync::oneshot::Sender<()>>,
}

impl Detour {
    /// Joins the routers at these two endpoints, in place of any earlier try.
    pub fn open(&mut self, ends: [String; 2], keys: Option<Keys>) {
        while self.task.try_join_next().is_some() {}
        let (close, closed) = tokio::sync::oneshot::channel();
        self.close = Some(close);
        self.task.spawn(async move {
            // The silence is reported, whatever becomes of this.
            if let Ok(spare) = Connection::router(&[], &ends, keys.as_ref()).await {
                let _ = closed.await;
                spare.close().await;
            }
        });
    }
}
