//! Fits laws to each channel's intervals, warns where they may mislead, and writes them as a launch file.

mod channel;
mod json;
mod launch;
mod link;
mod plot;
mod replay;
mod warning;

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

pub use self::channel::{ChannelFit, StateFit, Usage};
pub use self::replay::Replay;
pub use self::warning::FitWarning;
// The names that these two had in the first release.
pub use self::{FitWarning as Caution, StateFit as Side};
use crate::Track;

/// The laws of every channel of a capture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BandFit {
    /// In the capture's order.
    pub channels: Vec<ChannelFit>,
}

impl BandFit {
    /// Fits each track, on all cores. Tracks that follow each other count as neighbours.
    pub fn new(tracks: &[Track]) -> Self {
        Self::unless(&AtomicBool::new(false), tracks).expect("nothing stops it")
    }

    /// The same, unless `stop` is set before the last channel is done.
    #[doc(hidden)]
    pub fn unless(stop: &AtomicBool, tracks: &[Track]) -> Option<Self> {
        let fit = |(index, track)| {
            Some(ChannelFit::new(track, tracks.get(index + 1))).filter(|_| !stop.load(Ordering::Relaxed))
        };
        Some(Self { channels: tracks.par_iter().enumerate().map(fit).collect::<Option<_>>()? })
    }

    /// Up to `most` channels, in order. Those that change most often are kept first, then idle ones.
    pub fn liveliest(&self, most: usize) -> Vec<&ChannelFit> {
        self.liveliest_places(most).into_iter().map(|place| &self.channels[place]).collect()
    }

    fn liveliest_places(&self, most: usize) -> Vec<usize> {
        let mut places: Vec<usize> = (0..self.channels.len()).collect();
        places.sort_by_key(|&place| {
            let channel = &self.channels[place];
            (channel.usage, std::cmp::Reverse(channel.idle.periods + channel.busy.periods))
        });
        places.truncate(most);
        places.sort_unstable();
        places
    }
}

/// A time with three digits, in a unit that suits it.
pub fn rough_time(seconds: f64) -> String {
    let (scale, unit) = match seconds {
        0.9995.. => (1.0, "s"),
        0.9995e-3.. => (1e3, "ms"),
        0.9995e-6.. => (1e6, "us"),
        _ => (1e9, "ns"),
    };
    format!("{}{unit}", idlehop_view::significant(seconds * scale, 3))
}
