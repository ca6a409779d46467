//! The zenoh bus, as one member of one graph sees it.

mod connection;
mod inbox;
mod key;
mod presence;
mod publisher;
mod repeater;

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::Notify;

pub use connection::{Connection, Keys};
pub use inbox::Inbox;
pub use presence::Presence;
pub use publisher::{Latest, Publisher};
pub use repeater::Repeater;

use crate::{Encoding, Health};

/// Why the bus cannot be reached or used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BusError(String);

impl From<zenoh::Error> for BusError {
    /// Leaves out the places in zenoh's source that its errors name.
    fn from(error: zenoh::Error) -> Self {
        let text = error.to_string();
        let mut words: Vec<&str> = Vec::new();
        for word in text.split_whitespace() {
            if word.contains(".rs:") {
                words.pop_if(|last| *last == "at");
            } else {
                words.push(word);
            }
        }
        Self(words.join(" "))
    }
}

/// Who is talking, and in which graph.
#[derive(Clone, Debug)]
pub struct Identity {
    /// The graph's name.
    pub graph: String,
    /// The sender named in each message.
    pub sender: String,
    /// How often the sender has been restarted.
    pub incarnation: u32,
    /// How it writes its messages.
    pub encoding: Encoding,
}

/// One member's handle on a graph's topics. Clones share their counts.
#[derive(Clone)]
pub struct Bus {
    connection: Connection,
    shared: Arc<Shared>,
}

struct Shared {
    identity: Identity,
    malformed: AtomicU64,
    dropped: AtomicU64,
    counted: Notify,
}

impl Shared {
    /// Counts one more, and says how many if that is worth a line in the log: a flood must not flood it too.
    fn count(&self, counter: &AtomicU64) -> Option<u64> {
        let count = counter.fetch_add(1, Ordering::Relaxed) + 1;
        self.counted.notify_one();
        count.is_power_of_two().then_some(count)
    }

    fn count_malformed(&self, topic: &str, cause: &dyn Display) {
        if let Some(count) = self.count(&self.malformed) {
            tracing::warn!("dropped a message on {topic}: {:.200} ({count} so far)", cause.to_string());
        }
    }

    fn count_dropped(&self, topic: &str) {
        if let Some(count) = self.count(&self.dropped) {
            tracing::warn!("dropped a message on {topic}: the queue is full ({count} so far)");
        }
    }
}

impl Bus {
    /// Joins a graph over `connection`.
    pub fn new(connection: &Connection, identity: Identity) -> Self {
        let shared = Shared { identity, malformed: 0.into(), dropped: 0.into(), counted: Notify::new() };
        Self { connection: connection.clone(), shared: Arc::new(shared) }
    }

    /// Who this is.
    pub fn identity(&self) -> &Identity {
        &self.shared.identity
    }

    /// The connection underneath.
    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    /// Counts and logs a message on `topic` that could be read, but makes no sense.
    pub fn refuse(&self, topic: &str, cause: impl Display) {
        self.shared.count_malformed(topic, &cause);
    }

    /// The counts so far.
    pub fn health(&self) -> Health {
        Health {
            malformed: self.shared.malformed.load(Ordering::Relaxed),
            dropped: self.shared.dropped.load(Ordering::Relaxed),
            waiting: None,
        }
    }

    /// Waits until one of those counts has risen since this last returned. It serves one caller at a time.
    pub async fn health_changed(&self) {
        self.shared.counted.notified().await;
    }

    fn session(&self) -> &zenoh::Session {
        &self.connection.session
    }

    /// The zenoh key of the topic of this name.
    pub fn key(&self, topic: &str) -> String {
        format!("idlehop/{}/{topic}", key::escape(&self.shared.identity.graph))
    }
}
