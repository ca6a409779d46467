//! What a capture says about one channel: when it was idle, busy or unknown.

use idlehop_csa::Occupancy;
use idlehop_launch::parse_frequency;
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

impl Track {
    /// Takes what it lacks from a name such as `detect` gives: `868MHz`, `868MHz/5kHz` or `868MHz#1`.
    pub(crate) fn place_by_name(&mut self) {
        let hertz = |text: &str| parse_frequency(text).ok().filter(|_| text.ends_with("Hz"));
        let band = self.name.split_once('#').map_or(&self.name[..], |(band, _)| band);
        let (centre, width) = band.split_once('/').unwrap_or((band, ""));
        if let (None, Some(centre)) = (self.frequency, hertz(centre)) {
            self.frequency = Some(centre);
            self.bandwidth = self.bandwidth.or(hertz(width).filter(|width| width.0 > 0.0));
        }
    }
}
