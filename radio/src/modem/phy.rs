//! The rates and sizes that follow from a bandwidth and a frame's duration.

use std::time::Duration;

use super::frame::{CRC_BYTES, HEADER_BYTES};
use super::pulse::{PULSE_SAMPLES, SAMPLES_PER_SYMBOL};
use super::symbols::{PREAMBLE_SYMBOLS, SYMBOLS_PER_BYTE};
use crate::Hertz;

const SAMPLES_PER_HERTZ: f64 = 2.5;
const SAMPLES_PER_BYTE: usize = SAMPLES_PER_SYMBOL * SYMBOLS_PER_BYTE;
/// Silence at a slot's end: 16 samples for delay, and 4 for the receiver's timing error.
const GUARD: usize = 20;
/// The guard grows by one sample in this many, for a clock that is up to 30 ppm slow.
const SAMPLES_PER_SLIP: usize = 1 << 15;
/// All of a slot but its payload and its allowance for slip.
const OVERHEAD: usize = (PREAMBLE_SYMBOLS - 1) * SAMPLES_PER_SYMBOL
    + (HEADER_BYTES + CRC_BYTES) * SAMPLES_PER_BYTE
    + PULSE_SAMPLES
    + GUARD;
const MIN_SAMPLES: usize = OVERHEAD + SAMPLES_PER_BYTE;
const MAX_SAMPLES: usize = 1 << 22;

/// The sample rate at which the modem runs in a channel this wide.
pub fn sample_rate(bandwidth: Hertz) -> Hertz {
    Hertz(SAMPLES_PER_HERTZ * bandwidth.0)
}

/// What both ends of a link have to agree on: a bandwidth, and a slot that holds a frame.
#[derive(Clone, Copy, Debug)]
pub struct Phy {
    sample_rate: Hertz,
    frame_samples: usize,
}

impl Phy {
    /// Checks that a slot of `frame` at `bandwidth` holds a header and a byte, in at most 2²² samples.
    pub fn new(bandwidth: Hertz, frame: Duration) -> Result<Phy, PhyError> {
        let sample_rate = sample_rate(bandwidth);
        if !(sample_rate.0.is_finite() && sample_rate.0 > 0.0) {
            return Err(PhyError::BadBandwidth { bandwidth });
        }
        if frame.is_zero() {
            return Err(PhyError::ZeroFrame);
        }
        match whole_samples(bandwidth, frame) {
            ..MIN_SAMPLES => Err(PhyError::FrameTooShort { needed: least_bandwidth(frame) }),
            frame_samples @ ..=MAX_SAMPLES => Ok(Phy { sample_rate, frame_samples }),
            _ => Err(PhyError::FrameTooLong { longest: sample_rate.span_of(MAX_SAMPLES as u64) }),
        }
    }

    /// Samples a second.
    pub fn sample_rate(&self) -> Hertz {
        self.sample_rate
    }

    /// Symbols a second, of two bits each.
    pub fn symbol_rate(&self) -> Hertz {
        Hertz(self.sample_rate.0 / SAMPLES_PER_SYMBOL as f64)
    }

    /// The samples in a slot, rounded down so that they never outlast the frame's duration.
    pub fn frame_samples(&self) -> usize {
        self.frame_samples
    }

    /// The most payload bytes that a frame carries. At least 1.
    pub fn capacity(&self) -> usize {
        (self.frame_samples - OVERHEAD - self.frame_samples / SAMPLES_PER_SLIP) / SAMPLES_PER_BYTE
    }
}

fn whole_samples(bandwidth: Hertz, frame: Duration) -> usize {
    // Dividing last keeps round figures exact.
    (frame.as_nanos() as f64 * sample_rate(bandwidth).0 / 1e9) as usize
}

fn least_bandwidth(frame: Duration) -> Hertz {
    Hertz((MIN_SAMPLES as f64 * 1e9 / (SAMPLES_PER_HERTZ * frame.as_nanos() as f64)).ceil())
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
