//! What the nodes of an idlehop graph say to each other, and how.
//!
//! A [`Topic`] ties a name to a message type, and [`topics`] lists them all. A [`Bus`] publishes and
//! subscribes to them over zenoh. [`recording`] keeps them in MCAP.

mod bus;
mod clock;
mod codec;
mod graph;
mod iq;
mod link;
mod metrics;
mod model;
pub mod recording;
mod topic;
pub mod topics;

pub use bus::{Bus, BusError, Connection, Identity, Inbox, Keys, Latest, Presence, Publisher, Repeater};
pub use clock::{Ping, Pong};
pub use codec::{Encoding, FORMAT, Header, Malformed, Message};
pub use graph::{Ending, Health, Kind, NodeInfo, Station, Status, Waiting};
pub use iq::Iq;
pub use link::{
    Action, Activity, Advice, Belief, Command, Deed, HeardFrame, MacEvent, Next, Outcome, Position,
    RadioEvent, Sensing, Window,
};
pub use metrics::{ChannelMetrics, Channels, Gap, Summary};
pub use model::{ChannelLaws, LawPhase, Model};
pub use topic::{AnyTopic, Topic};
