//! The protocol of an idlehop link, as state machines.
//!
//! Nothing here touches a bus, starts a task or reads a clock. The caller hands in messages and the time,
//! and carries out what comes back. The live nodes do that over zenoh, and the simulator and the tests do
//! it in virtual time, so all of them run the same code.
//!
//! A station is a ring of four machines. [`mac::Mac`] commands the radio, [`radio::Controller`] carries
//! each command out on a device, [`sensor::Sensor`] judges the samples, and [`belief::Adviser`] answers the
//! verdict. A caller that needs no messages, as the simulator does not, drives [`mac::Sequencer`] and
//! [`mac::Receiver`] directly. [`two_way`] holds the rules of a link whose stations take turns, and [`metrics`]
//! counts what happened.

pub mod airtime;
pub mod belief;
mod link;
pub mod mac;
pub mod metrics;
pub mod radio;
pub mod sensor;
pub mod two_way;

pub use link::Link;

/// The clock that all simulated radios share.
pub const AIR_CLOCK: &str = "air";
/// The clock of radios that play a capture: the time since its first sample.
pub const CAPTURE_CLOCK: &str = "capture";
