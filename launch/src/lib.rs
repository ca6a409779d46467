//! Launch files and the supervisor of idlehop.
//!
//! [`Launch::load`] reads a file with its includes and `--set`s, checks all of it, and fills in the
//! defaults. Whatever is wrong comes back as a [`LaunchError`] that names the file, line, key and cause.

mod builtin;
mod declare;
mod device;
mod document;
mod error;
mod graph;
#[cfg(feature = "supervisor")]
pub mod keys;
mod launch;
mod law;
mod learned;
mod live;
mod load;
mod names;
mod quantity;
#[cfg(feature = "supervisor")]
pub mod report;
mod resolved;
mod schema;
mod setup;
#[cfg(feature = "supervisor")]
pub mod supervisor;
mod tables;
mod text;
mod trace;
mod two_way;

pub use builtin::{builtin, builtin_names};
pub use device::Device;
pub use error::{LaunchError, ValueError};
pub use idlehop_msgs::{Encoding, Kind, Station};
pub use idlehop_proto::mac::Rendezvous;
pub use idlehop_proto::metrics::Energy;
pub use idlehop_radio::Tuning;
pub use launch::Launch;
pub use law::{format_law, law_to_json};
pub use quantity::{format_duration, parse_duration, parse_frequency};
pub use resolved::quote;
pub use schema::schema;
pub use tables::air::{Air, Echo};
pub use tables::bus::Bus;
pub use tables::channel::Channel;
pub use tables::link::{Link, LinkMode};
pub use tables::machine::Machine;
pub use tables::node::Node;
pub use tables::sensor::Sensor;
pub use tables::tun::Tun;
pub use text::decode_text;
