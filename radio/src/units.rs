//! Frequencies and samples.

use std::fmt;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One IQ sample. A magnitude of 1 is full scale.
pub type Sample = num_complex::Complex32;

/// A frequency, a bandwidth or a sample rate.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Hertz(pub f64);

impl Hertz {
    /// The nearest whole number of samples in `span` at this rate.
    pub fn samples_in(self, span: Duration) -> u64 {
        (span.as_secs_f64() * self.0).round() as u64
    }

    /// How long `samples` last at this rate, to the nearest nanosecond.
    pub fn span_of(self, samples: u64) -> Duration {
        Duration::from_nanos((samples as f64 * (1e9 / self.0)).round() as u64)
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scale, unit) = match self.0.abs() {
            1e6.. => (1e6, "MHz"),
            1e3.. => (1e3, "kHz"),
            _ => (1.0, "Hz"),
        };
        f.pad(&format!("{}{unit}", (self.0 * 1e3).round() / (scale * 1e3)))
    }
}
