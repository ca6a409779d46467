//! `[link]`: whether the link runs one way or both, and the rules of a two-way link.

use std::time::Duration;

use idlehop_proto::two_way;

use crate::declare::Keys;
use crate::declare::syntax::{DAY, NANOSECOND, choice, text, time};
use crate::error::Result;
use crate::{Launch, Station, names};

/// Which stations send.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkMode {
    /// Only `tx`, with no acknowledgements, as in the paper.
    #[default]
    OneWay,
    /// Both, in turns.
    TwoWay,
}

const MODES: &[(&str, LinkMode)] = &[("one-way", LinkMode::OneWay), ("two-way", LinkMode::TwoWay)];
/// Whether `tx` and `rx` are loaded.
const LOADS: &[(&str, [bool; 2])] =
    &[("both", [true, true]), ("tx", [true, false]), ("rx", [false, true]), ("none", [false, false])];

/// The `[link]` table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Which stations send.
    pub mode: LinkMode,
    /// What tells a two-way link's frames from another's, if not the graph's name.
    pub id: Option<String>,
    /// How long a two-way link may make no progress before it gives packets up.
    pub give_up: Duration,
    load: [bool; 2],
}

impl Link {
    pub(crate) fn declare(keys: &mut Keys<'_, Launch>) -> Result<Self> {
        Ok(Self {
            mode: keys
                .add("link.mode", choice(MODES), "Whether the stations take turns, and acknowledge")
                .default(LinkMode::default(), |launch| launch.link.mode)?,
            id: keys
                .add(
                    "link.id",
                    text().read_with(names::label),
                    "Tells a two-way link's frames from another's; by default the graph's name",
                )
                .optional(|launch| launch.link.id.clone())?,
            give_up: keys
                .add("link.give_up", time(NANOSECOND..=DAY), "How long a packet is retried without progress")
                .default(two_way::Settings::GIVE_UP, |launch| launch.link.give_up)?,
            load: keys
                .add(
                    "link.load",
                    choice(LOADS),
                    "Which stations of a two-way link always have packets in `sim`",
                )
                .default([true, true], |launch| launch.link.load)?,
        })
    }

    /// Whether the stations take turns.
    pub fn is_two_way(&self) -> bool {
        self.mode == LinkMode::TwoWay
    }

    /// Whether `station` always has packets to send, when a two-way link is simulated.
    pub fn loads(&self, station: Station) -> bool {
        self.load[usize::from(station == Station::Rx)]
    }
}
