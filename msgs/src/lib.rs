//! What the nodes of an idlehop graph say to each other, and how.
//!
//! A [`Topic`] ties a name to a message type, and [`topics`] lists them all. With the feature `bus`,
//! a `Bus` publishes and subscribes to them over zenoh. With `recording`, [`recording`] keeps them in MCAP.
//! Both features are on by default.

#[cfg(feature = "bus")]
mod bus;
mod clock;
mod codec;
mod graph;
mod iq;
mod link;
mod metrics;
mod model;
mod quality;
pub mod recording;
mod topic;
pub mod topics;
mod two_way;

#[cfg(feature = "bus")]
pub use bus::{Bus, BusError, Connection, Identity, Inbox, Keys, Latest, Presence, Publisher, Repeater};
pub use clock::{Ping, Pong};
pub use codec::{Encoding, FORMAT, Header, Malformed, Message};
pub use graph::{Ending, Health, Kind, NodeInfo, Station, Status, Waiting};
pub use iq::Iq;
/// The earlier name of [`MacEventKind`].
pub use link::MacEventKind as Deed;
pub use link::{
    Action, Activity, Advice, Belief, Command, HeardFrame, MacEvent, MacEventKind, Next, Outcome, Passband,
    Position, RadioEvent, Sensing, Tuner, Wideband, Window,
};
pub use metrics::{ChannelMetrics, Channels, Gap, Summary, TwoWaySummary};
pub use model::{ChannelLaws, LawPhase, Model};
pub use quality::Quality;
pub use topic::{AnyTopic, Topic};
pub use two_way::{Arrival, MAX_PACKET, PeerEvidence, Queue, TurnFrame};
