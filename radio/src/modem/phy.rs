//! The rates and sizes that follow from a bandwidth, a frame's duration and a mode.

use std::time::Duration;

use super::coded;
use super::frame::{CRC_BYTES, HEADER_BYTES};
use super::mode::Mode;
use super::pulse::{PULSE_SAMPLES, SAMPLES_PER_SYMBOL};
use super::symbols::{PREAMBLE_SYMBOLS, SYMBOLS_PER_BYTE};
use crate::Hertz;

const SAMPLES_PER_HERTZ: f64 = 2.5;
/// Silence at a slot's end: 16 samples for delay, and 4 for the receiver's timing error.
const GUARD: usize = 20;
/// The guard grows by one sample in this many, for a clock that is up to 30 ppm slow.
const SAMPLES_PER_SLIP: usize = 1 << 15;
/// All of a slot but its symbols' own periods and its allowance for slip.
const MARGINS: usize = PULSE_SAMPLES - SAMPLES_PER_SYMBOL + GUARD;
/// The symbols of an uncoded frame that are not its payload.
const UNCODED_OVERHEAD: usize = PREAMBLE_SYMBOLS + (HEADER_BYTES + CRC_BYTES) * SYMBOLS_PER_BYTE;
const MAX_SAMPLES: usize = 1 << 22;

/// The sample rate at which the modem runs in a channel this wide.
pub fn sample_rate(bandwidth: Hertz) -> Hertz {
    Hertz(SAMPLES_PER_HERTZ * bandwidth.0)
}

/// What both ends of a link have to agree on: a bandwidth, and a slot that holds a frame. With them goes
/// the mode in which this end sends.
#[derive(Clone, Copy, Debug)]
pub struct Phy {
    sample_rate: Hertz,
    frame_samples: usize,
    mode: Mode,
}

impl Phy {
    /// As [`Self::with_mode`], for [`Mode::Qpsk`].
    pub fn new(bandwidth: Hertz, frame: Duration) -> Result<Phy, PhyError> {
        Phy::with_mode(bandwidth, frame, Mode::Qpsk)
    }

    /// Checks that a slot of `frame` at `bandwidth` holds a header and a byte, in at most 2²² samples.
    pub fn with_mode(bandwidth: Hertz, frame: Duration, mode: Mode) -> Result<Phy, PhyError> {
        let sample_rate = sample_rate(bandwidth);
        if !(sample_rate.0.is_finite() && sample_rate.0 > 0.0) {
            return Err(PhyError::BadBandwidth { bandwidth });
        }
        if frame.is_zero() {
            return Err(PhyError::ZeroFrame);
        }
        let least = samples_for(mode, 1);
        match whole_samples(bandwidth, frame) {
            samples if samples < least => {
                Err(PhyError::FrameTooShort { needed: bandwidth_for(least, frame) })
            }
            frame_samples @ ..=MAX_SAMPLES => Ok(Phy { sample_rate, frame_samples, mode }),
            _ => Err(PhyError::FrameTooLong { longest: sample_rate.span_of(MAX_SAMPLES as u64) }),
        }
    }

    /// The shortest slot in this mode that holds `payload` bytes, or this one if that is no shorter. A
    /// receiver with this slot takes such a frame, if the mode is coded; the uncoded mode keeps its slot.
    pub fn shortened(&self, payload: usize) -> Phy {
        if !self.mode.is_coded() || payload >= self.capacity() {
            return *self;
        }
        Phy { frame_samples: samples_for(self.mode, payload.max(1)), ..*self }
    }

    /// This slot in another `mode`, cut down to `samples` if it is longer. `None` if that does not hold a header
    /// and a byte, or would shorten the slot of the uncoded mode.
    pub fn resized(&self, mode: Mode, samples: usize) -> Option<Phy> {
        let frame_samples = samples.min(self.frame_samples);
        let fits = frame_samples >= samples_for(mode, 1);
        (fits && (mode.is_coded() || frame_samples == self.frame_samples)).then_some(Phy {
            frame_samples,
            mode,
            ..*self
        })
    }

    /// The mode in which frames are sent.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The channel's width.
    pub fn bandwidth(&self) -> Hertz {
        Hertz(self.sample_rate.0 / SAMPLES_PER_HERTZ)
    }

    /// Samples a second.
    pub fn sample_rate(&self) -> Hertz {
        self.sample_rate
    }

    /// Symbols a second.
    pub fn symbol_rate(&self) -> Hertz {
        Hertz(self.sample_rate.0 / SAMPLES_PER_SYMBOL as f64)
    }

    /// The samples in a slot, rounded down so that they never outlast the frame's duration.
    pub fn frame_samples(&self) -> usize {
        self.frame_samples
    }

    /// The most payload bytes that a frame carries. At least 1.
    pub fn capacity(&self) -> usize {
        if self.mode.is_coded() {
            coded::capacity_of(self.mode, self.symbols())
        } else {
            self.uncoded_capacity()
        }
    }

    pub(super) fn uncoded_capacity(&self) -> usize {
        (self.symbols() - UNCODED_OVERHEAD) / SYMBOLS_PER_BYTE
    }

    /// The most symbols that a slot holds.
    pub(super) fn symbols(&self) -> usize {
        (self.frame_samples - MARGINS - self.frame_samples / SAMPLES_PER_SLIP) / SAMPLES_PER_SYMBOL
    }
}

/// The samples of the shortest slot that holds `payload` bytes.
fn samples_for(mode: Mode, payload: usize) -> usize {
    let uncoded = UNCODED_OVERHEAD + payload * SYMBOLS_PER_BYTE;
    let symbols = if mode.is_coded() { coded::symbols_for(mode, payload) } else { uncoded };
    let samples = symbols * SAMPLES_PER_SYMBOL + MARGINS;
    samples + (samples - 1) / (SAMPLES_PER_SLIP - 1)
}

fn whole_samples(bandwidth: Hertz, frame: Duration) -> usize {
    // Dividing last keeps round figures exact.
    (frame.as_nanos() as f64 * sample_rate(bandwidth).0 / 1e9) as usize
}

fn bandwidth_for(samples: usize, frame: Duration) -> Hertz {
    Hertz((samples as f64 * 1e9 / (SAMPLES_PER_HERTZ * frame.as_nanos() as f64)).ceil())
}

/// Why a bandwidth and a frame's duration make no [`Phy`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PhyError {
    /// The slot does not hold a header and one byte.
    #[error("the frame is too short to hold a header: it needs a bandwidth of at least {needed}")]
    FrameTooShort {
        /// The bandwidth at which it would, rounded up to a whole hertz.
        needed: Hertz,
    },
    /// The slot has more than 2²² samples.
    #[error("the frame is too long: the limit is {MAX_SAMPLES} samples, or {longest:?} at this bandwidth")]
    FrameTooLong {
        /// How long that many samples last.
        longest: Duration,
    },
    /// The frame lasts no time, so no bandwidth would do.
    #[error("the frame must last longer than 0s")]
    ZeroFrame,
    /// The bandwidth is zero, negative or not finite.
    #[error("the bandwidth must be finite and above zero, not {bandwidth}")]
    BadBandwidth {
        /// The bandwidth that was given.
        bandwidth: Hertz,
    },
}
