//! What a ledger has to know of a run.

use std::time::Duration;

use idlehop_csa::Timing;
use idlehop_radio::Hertz;

use super::Energy;
use crate::Link;

/// What the metrics depend on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The MAC's timing.
    pub timing: Timing,
    /// The transmitter's powers.
    pub energy: Energy,
    /// What a frame holds.
    pub payload_bytes: usize,
    /// Each channel's name and centre.
    pub channels: Vec<(String, Hertz)>,
    /// The radio time after which the run is complete.
    pub duration: Option<Duration>,
    /// Whether the graph has a transmitter.
    pub has_transmitter: bool,
    /// Whether it has a receiver.
    pub has_receiver: bool,
    /// Whether it has a PU emulator, and so knows the truth.
    pub has_pu: bool,
    /// Whether both stations send.
    pub two_way: bool,
}

impl Settings {
    /// An endless run of the whole graph over `link`, whose channels have these `names`.
    pub fn new(link: &Link, names: impl IntoIterator<Item = String>, energy: Energy) -> Self {
        Self {
            timing: link.timing,
            energy,
            payload_bytes: link.phy.capacity(),
            channels: names.into_iter().zip(link.frequencies.iter().copied()).collect(),
            duration: None,
            has_transmitter: true,
            has_receiver: true,
            has_pu: true,
            two_way: link.two_way.is_some(),
        }
    }
}
