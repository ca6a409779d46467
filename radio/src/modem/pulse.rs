//! The root-raised-cosine pulse, and the filter that is matched to it.

use std::array;
use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

use super::window::Window;
use crate::Sample;

pub const SAMPLES_PER_SYMBOL: usize = 4;
/// How many samples a pulse extends to each side of its centre.
pub const REACH: usize = 4 * SAMPLES_PER_SYMBOL;
pub const PULSE_SAMPLES: usize = 2 * REACH + 1;
/// Leaves room in the bandwidth, 1.6 symbol rates, for a carrier offset of 5% to either side.
const ROLL_OFF: f64 = 0.5;
const TAPS: usize = 2 * REACH;
/// The matched filter's steps of delay in one sample.
const PHASES: usize = 32;

/// The pulse, `samples` from its centre. Its energy is 1 a sample of the symbol's period.
pub fn pulse(samples: f64) -> f64 {
    let t = samples / SAMPLES_PER_SYMBOL as f64;
    let x = 4.0 * ROLL_OFF * t;
    if t.abs() < 1e-9 {
        1.0 - ROLL_OFF + 4.0 * ROLL_OFF / PI
    } else if (x.abs() - 1.0).abs() < 1e-9 {
        let (sin, cos) = (PI / (4.0 * ROLL_OFF)).sin_cos();
        ROLL_OFF * FRAC_1_SQRT_2 * ((1.0 + 2.0 / PI) * sin + (1.0 - 2.0 / PI) * cos)
    } else {
        ((PI * t * (1.0 - ROLL_OFF)).sin() + x * (PI * t * (1.0 + ROLL_OFF)).cos()) / (PI * t * (1.0 - x * x))
    }
}

/// Every phase has a gain of exactly 1 at DC, so that an offset does not move with the timing.
static BANK: LazyLock<[[f32; TAPS]; PHASES]> = LazyLock::new(|| {
    array::from_fn(|phase| {
        let centre = (REACH - 1) as f64 + (phase as f64 + 0.5) / PHASES as f64;
        let taps: [f64; TAPS] = array::from_fn(|tap| pulse(tap as f64 - centre));
        let sum: f64 = taps.iter().sum();
        taps.map(|tap| (tap / sum) as f32)
    })
});

/// A place in the stream, between two samples.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub sample: u64,
    /// From 0 to 1.
    fraction: f32,
}

impl Position {
    pub fn at(sample: u64) -> Position {
        Position { sample, fraction: 0.0 }
    }

    pub fn moved(self, samples: f32) -> Position {
        let sum = self.fraction + samples;
        let whole = sum.floor();
        Position { sample: self.sample.saturating_add_signed(whole as i64), fraction: sum - whole }
    }

    /// The end of the samples that [`matched`] reads for `symbols` symbols from here.
    pub fn needs(self, symbols: usize) -> u64 {
        self.sample + ((symbols - 1) * SAMPLES_PER_SYMBOL + REACH + 1) as u64
    }
}

/// Fills `out` with the matched filter's output once a symbol, starting at `first`.
pub fn matched(window: &Window, first: Position, out: &mut [Sample]) {
    let taps = &BANK[((first.fraction * PHASES as f32) as usize).min(PHASES - 1)];
    let [re, im] = window.rails(first.sample + 1 - REACH as u64..first.needs(out.len()));
    for (index, symbol) in out.iter_mut().enumerate() {
        let start = index * SAMPLES_PER_SYMBOL;
        *symbol = Sample::new(dot(&re[start..][..TAPS], taps), dot(&im[start..][..TAPS], taps));
    }
}

/// Sums in separate lanes, since the compiler may not reorder one sum to vectorize it.
#[inline(always)]
fn dot(samples: &[f32], taps: &[f32; TAPS]) -> f32 {
    let mut lanes = [0.0; 4];
    for (samples, taps) in samples.as_chunks::<4>().0.iter().zip(taps.as_chunks::<4>().0) {
        lanes = array::from_fn(|lane| lanes[lane] + samples[lane] * taps[lane]);
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}
