//! The settings that a station's radio and MAC share.

use idlehop_csa::Timing;
use idlehop_radio::Hertz;
use idlehop_radio::modem::Phy;

use crate::airtime::Limits;
use crate::two_way;

/// What the radio and the MAC of a station agree on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link {
    /// The modem's settings.
    pub phy: Phy,
    /// The MAC's timing.
    pub timing: Timing,
    /// Each channel's centre.
    pub frequencies: Vec<Hertz>,
    /// The error of the station's crystal that its device already corrects, in parts per million.
    pub ppm: f64,
    /// How much the transmitter may send.
    pub airtime: Limits,
    /// Whether each window takes in every channel that the radio spans.
    pub wideband: bool,
    /// Whether the transmitter's sensor has to measure every channel before it finds one idle.
    pub surveys: bool,
    /// Set if the stations take turns.
    pub two_way: Option<two_way::Settings>,
}

impl Link {
    /// A link over the channels at `frequencies`.
    pub fn new(phy: Phy, timing: Timing, frequencies: Vec<Hertz>) -> Self {
        Self {
            phy,
            timing,
            frequencies,
            ppm: 0.0,
            airtime: Limits::default(),
            wideband: false,
            surveys: false,
            two_way: None,
        }
    }
}
