//! c(t) / c(∞) for hyper-exponential laws: a sum of decaying modes.

use std::f64::consts::LN_2;
use std::sync::Arc;

use crate::Phase;
use crate::secular::{self, Pole};

/// Decay is counted in ticks, this many to a halving.
const TICKS: usize = 256;
const TICK: f64 = LN_2 / TICKS as f64;
/// After this many ticks, what is left of a mode is lost in rounding.
const FADED: f64 = 55.0 * TICKS as f64;

/// What is left after each whole number of ticks within a halving, from the series of exp.
static LEFT: [f64; TICKS] = {
    let mut left = [1.0; TICKS];
    let mut i = 0;
    while i < TICKS {
        let mut term = 20.0;
        while term > 0.0 {
            left[i] = 1.0 - left[i] * (i as f64 * TICK) / term;
            term -= 1.0;
        }
        i += 1;
    }
    left
};

#[derive(Clone, Debug)]
pub(crate) struct Modes(Arc<[Mode]>);

/// One term of Σ share · (1 − exp(−rate · t)). The shares add up to 1.
#[derive(Clone, Copy, Debug)]
struct Mode {
    ticks_per_s: f64,
    share: f64,
}

impl Modes {
    pub(super) fn single(rate: f64) -> Self {
        Self(Arc::new([Mode { ticks_per_s: rate / TICK, share: 1.0 }]))
    }

    /// Inverts c*(s) for hyper-exponential laws on both sides: the paper's Eq. 11 and 12, generalized.
    ///
    /// With G(s) = Σ pᵢ / (s + λᵢ) for each law, c*(s) = 1 / (s² F(s)), where
    /// F(s) = 1 / (s G_off) + 1 / (s G_on) − 1. In partial fractions F is a secular function of −s: its
    /// constant is 1, it has a pole at 0 and one at each zero of either G, and all its weights are
    /// positive. So each rate has a bracket of its own, and keeps its relative accuracy however small it is.
    pub(super) fn new(laws: [&[Phase]; 2], total_rate: f64) -> Self {
        let zeros = |phases: &[Phase]| {
            secular::roots(0.0, phases.iter().map(|p| Pole { position: 1.0 / p.mean_s, weight: p.weight }))
        };
        let poles = laws
            .into_iter()
            .flat_map(zeros)
            .map(|zero| Pole { position: zero.position, weight: zero.residue / zero.position })
            .chain([Pole { position: 0.0, weight: total_rate }]);
        let modes = secular::roots(1.0, poles).into_iter().map(|root| Mode {
            ticks_per_s: root.position / TICK,
            share: (total_rate / root.position) * (root.residue / root.position),
        });
        Self(modes.collect())
    }

    /// The sum at a time that is not negative.
    #[inline]
    pub(super) fn at(&self, t_s: f64) -> f64 {
        self.0.iter().map(|mode| mode.share * (1.0 - left_after(mode.ticks_per_s * t_s))).sum()
    }
}

/// exp(−ticks · TICK), to rounding. Unlike `f64::exp` it is inlined and has no branch, so the modes of
/// a look-up overlap in the processor.
#[inline]
fn left_after(ticks: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves it in the low bits.
    const ROUNDER: f64 = (1_u64 << 52) as f64;
    let ticks = if ticks < FADED { ticks } else { FADED };
    let rounded = ticks + ROUNDER;
    let whole = rounded.to_bits() as u32 as usize;
    let x = ((rounded - ROUNDER) - ticks) * TICK;
    let halved = f64::from_bits(LEFT[whole % TICKS].to_bits() - (((whole / TICKS) as u64) << 52));
    halved * ((1.0 + x) + x * x * (0.5 + x * (1.0 / 6.0) + x * x * (1.0 / 24.0)))
}
