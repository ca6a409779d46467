//! The nodes of an idlehop graph, one module each.
//!
//! A node's logic is a state machine that reads no clock and does no I/O. Each module's `run` is the
//! thin loop that ties that machine to the bus, inside a [`Context`]. A node is handed its devices.

pub mod belief;
mod context;
pub mod mac;
pub mod pu;
pub mod radio;
pub mod recorder;
pub mod sensor;
mod timekeeper;

pub use context::{Context, NodeError};

/// The clock that all simulated radios share.
pub const AIR_CLOCK: &str = "air";
/// The clock of radios that play a capture: the time since its first sample.
pub const CAPTURE_CLOCK: &str = "capture";
