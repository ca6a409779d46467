//! Launch files and the supervisor of idlehop.
//!
//! [`Launch::load`] reads a file with its includes and `--set`s, checks all of it, and fills in the
//! defaults. Whatever is wrong comes back as a [`LaunchError`] that names the file, line, key and cause.

mod builtin;
mod document;
mod error;
mod graph;
pub mod keys;
mod launch;
mod law;
mod learned;
mod live;
mod names;
mod quantity;
mod read;
pub mod report;
mod resolved;
mod schema;
pub mod supervisor;
mod text;
mod trace;

pub use builtin::{builtin, builtin_names};
pub use error::{LaunchError, ValueError};
pub use graph::{Bus, Device, Machine, Node};
pub use idlehop_msgs::{Encoding, Kind, Station};
pub use idlehop_nodes::mac::Rendezvous;
pub use idlehop_nodes::recorder::Energy;
pub use idlehop_radio::Tuning;
pub use launch::{Air, Channel, Launch, Sensor};
pub use law::{format_law, law_to_json};
pub use quantity::{format_duration, parse_duration, parse_frequency};
pub use resolved::quote;
pub use schema::schema;
pub use text::decode_text;
