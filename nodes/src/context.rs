//! What every node has around it: the bus, the start barrier, a heartbeat and a way to be stopped.

use std::sync::Arc;
use std::time::{Duration, Instant};

use idlehop_csa::Time;
use idlehop_msgs::recording::RecordingError;
use idlehop_msgs::{Bus, BusError, Health, Inbox, Kind, NodeInfo, Presence, Waiting, topics};
use idlehop_radio::RadioError;
use tokio::sync::watch;

/// The longest time between heartbeats.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// The shortest. A count that rises is told early, or a run could end without it.
const EARLY_BEAT: Duration = Duration::from_millis(10);

/// Why a node ends before it is asked to.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NodeError {
    /// The bus failed.
    #[error("the bus failed: {0}")]
    Bus(#[from] BusError),
    /// A device failed, or cannot do what the launch file asks.
    #[error(transparent)]
    Radio(#[from] RadioError),
    /// The recording cannot be written.
    #[error("cannot record to {0}")]
    Recording(#[from] RecordingError),
    /// A setting is wrong. Trying again will not help.
    #[error("{0}")]
    Setting(String),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

/// A running node's surroundings. Clones share them.
#[derive(Clone)]
pub struct Context {
    bus: Bus,
    shared: Arc<Shared>,
}

struct Shared {
    node: NodeInfo,
    peers: Vec<String>,
    stop: watch::Sender<bool>,
    /// The node whose answer this one is waiting for, and when it was due.
    awaited: watch::Sender<Option<(Kind, Instant)>>,
}

impl Context {
    /// The surroundings of `node`, which starts once all of `peers` are ready.
    pub fn new(bus: Bus, node: NodeInfo, peers: Vec<String>) -> Self {
        let shared =
            Shared { node, peers, stop: watch::Sender::new(false), awaited: watch::Sender::new(None) };
        Self { bus, shared: Arc::new(shared) }
    }

    /// The node's bus.
    pub fn bus(&self) -> &Bus {
        &self.bus
    }

    /// The start barrier. A node calls this once it has subscribed, and before it acts.
    pub async fn ready(&self) -> Result<Presence, NodeError> {
        let presence = self.bus.announce(&self.shared.node)?;
        self.unless_stopped(self.bus.await_nodes(&self.shared.peers)).await.transpose()?;
        Ok(presence)
    }

    /// Asks the node to stop.
    pub fn stop(&self) {
        self.shared.stop.send_replace(true);
    }

    /// Whether the node has been asked to stop.
    pub fn is_stopped(&self) -> bool {
        *self.shared.stop.borrow()
    }

    /// The outcome of `work`, or `None` as soon as the node is asked to stop.
    pub async fn unless_stopped<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let mut stop = self.shared.stop.subscribe();
        tokio::select! {
            biased;
            _ = stop.wait_for(|&stop| stop) => None,
            outcome = work => Some(outcome),
        }
    }

    /// The next input, or `None` once the node is asked to stop.
    pub async fn next<I: Send + 'static>(&self, inbox: &mut Inbox<I>) -> Option<I> {
        self.unless_stopped(inbox.next()).await
    }

    pub(crate) fn set_awaited(&self, awaited: Option<(Kind, Instant)>) {
        self.shared.awaited.send_replace(awaited);
    }

    /// Runs `node` with a heartbeat. Both share one task, so a node that is stuck falls silent.
    pub async fn run(&self, node: impl Future<Output = Result<(), NodeError>>) -> Result<(), NodeError> {
        let outcome = tokio::select! {
            outcome = node => outcome,
            outcome = self.beat(HEARTBEAT) => outcome,
        };
        match outcome {
            // A stop cuts a simulated radio off from the air.
            Err(NodeError::Radio(_)) if self.is_stopped() => Ok(()),
            Err(NodeError::Radio(ended @ RadioError::Ended)) => {
                tracing::info!("{ended}");
                Ok(())
            }
            outcome => outcome,
        }
    }

    async fn beat(&self, period: Duration) -> Result<(), NodeError> {
        let mut health = self.bus.publisher(&topics::HEALTH)?;
        loop {
            let awaited = *self.shared.awaited.borrow();
            let waiting =
                awaited.map(|(on, due)| Waiting { on, overdue_ms: due.elapsed().as_millis() as u64 });
            health.publish("", Time::ZERO, &Health { waiting, ..self.bus.health() })?;
            tokio::time::sleep(EARLY_BEAT).await;
            let _ = tokio::time::timeout(period - EARLY_BEAT, self.bus.health_changed()).await;
        }
    }
}

/// Runs work that blocks, on a device or a disk, on a thread of its own.
pub(crate) async fn blocking(
    work: impl FnOnce() -> Result<(), NodeError> + Send + 'static,
) -> Result<(), NodeError> {
    tokio::task::spawn_blocking(work).await.map_err(|crash| NodeError::Other(crash.to_string()))?
}

#[cfg(test)]
mod tests {
    use idlehop_msgs::{Connection, Encoding, Identity};

    use super::*;

    #[tokio::test(flavor = "multi_thread")]
    async fn a_count_that_rises_does_not_wait_for_the_next_heartbeat() {
        let identity =
            Identity { graph: "test".into(), sender: "mac".into(), incarnation: 0, encoding: Encoding::Json };
        let bus = Bus::new(&Connection::router(&[], &[], None).await.unwrap(), identity);
        let node = NodeInfo { name: "mac".into(), kind: Kind::Mac, machine: "here".into(), pid: 1 };
        let (context, mut beats) = (Context::new(bus.clone(), node, Vec::new()), Inbox::new(&bus, 16));
        beats.subscribe(&topics::HEALTH, |beat| beat.body.malformed).unwrap();
        let counts = async {
            assert_eq!(beats.next().await, 0);
            bus.refuse("test", "one");
            assert_eq!(beats.next().await, 1);
            (0..1000).for_each(|_| bus.refuse("test", "a flood"));
            assert_eq!(beats.next().await, 1001);
        };
        tokio::select! {
            ended = context.beat(Duration::from_secs(3600)) => panic!("{ended:?}"),
            told = tokio::time::timeout(Duration::from_secs(180), counts) => told.unwrap(),
        }
    }
}
