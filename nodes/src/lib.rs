//! The nodes of an idlehop graph, one module each.
//!
//! A node's logic is a state machine in [`idlehop_proto`]. Each module's `run` is the thin loop that ties
//! that machine to the bus, inside a [`Context`]. A node is handed its devices.

mod airtime;
pub mod belief;
mod context;
pub mod mac;
pub mod pu;
pub mod radio;
pub mod recorder;
pub mod sensor;
mod timekeeper;
#[cfg(target_os = "linux")]
pub mod tun;

pub use context::{Context, NodeError};
pub use idlehop_proto::{AIR_CLOCK, CAPTURE_CLOCK};
