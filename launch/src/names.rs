//! How a launch file spells each choice.

use idlehop_csa::Access;

use crate::{Encoding, Kind, Rendezvous, Station};

pub(crate) const ENCODINGS: &[(&str, Encoding)] = &[("bincode", Encoding::Bincode), ("json", Encoding::Json)];
pub(crate) const STATIONS: &[(&str, Station)] = &[("tx", Station::Tx), ("rx", Station::Rx)];
pub(crate) const RENDEZVOUS: &[(&str, Rendezvous)] =
    &[("cogmac", Rendezvous::Cogmac), ("ideal", Rendezvous::Ideal), ("guided", Rendezvous::Guided)];
pub(crate) const ACCESS: &[(&str, Access)] =
    &[("continuous", Access::Continuous), ("slotted", Access::Slotted)];
pub(crate) const KINDS: &[(&str, Kind)] = &[
    ("radio", Kind::Radio),
    ("sensor", Kind::Sensor),
    ("belief", Kind::Belief),
    ("mac", Kind::Mac),
    ("pu", Kind::Pu),
    ("recorder", Kind::Recorder),
    ("air", Kind::Air),
    ("program", Kind::Program),
];

/// The name of `choice` in its table.
pub(crate) fn spell<T: PartialEq>(table: &[(&'static str, T)], choice: T) -> &'static str {
    table.iter().find(|(_, entry)| *entry == choice).map_or("unknown", |&(name, _)| name)
}
