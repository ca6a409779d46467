//! What a capture says about one channel: when it was idle, busy or unknown.

use idlehop_csa::Occupancy;
use idlehop_radio::Hertz;

/// A stretch of one state, in seconds from the capture's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// Its first instant.
    pub start_s: f64,
    /// The first instant after it.
    pub end_s: f64,
    /// What the channel did.
    pub state: Occupancy,
}

/// One channel of a capture.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Track {
    /// Its name, which is the user's text.
    pub name: String,
    /// Its centre, if the capture tells it.
    pub frequency: Option<Hertz>,
    /// Its width, if the capture tells it.
    pub bandwidth: Option<Hertz>,
    /// The time from one value to the next, where periods are whole numbers of those.
    pub step_s: Option<f64>,
    /// The level above which it counted as busy, in the capture's own units.
    pub threshold: Option<f64>,
    /// In order and with no holes. No two neighbours have the same state.
    pub intervals: Vec<Interval>,
}
