//! The probability law of a channel's ON times or of its OFF times.

use std::ops::RangeInclusive;

use rand::{Rng, RngExt};
use rand_distr::Exp1;
use thiserror::Error;

const MEANS_S: RangeInclusive<f64> = 1e-9..=1e9;
/// A millionth, and room for rounding, so that three weights of 0.333333 pass.
const WEIGHT_TOLERANCE: f64 = 1e-6 + 1e-12;

/// One exponential of a hyper-exponential law.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phase {
    /// The share of periods that are drawn from this phase.
    pub weight: f64,
    /// The mean length of those periods, in seconds.
    pub mean_s: f64,
}

/// The law of a period's length. It is checked when it is made, so its mean is finite and positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    phases: Box<[Phase]>,
    mean_s: f64,
}

impl Law {
    /// The most phases that one law may have.
    pub const MAX_PHASES: usize = 64;

    /// The exponential law with this mean, from 1 ns to 1e9 s.
    pub fn exponential(mean_s: f64) -> Result<Self, LawError> {
        if !MEANS_S.contains(&mean_s) {
            return Err(LawError::Mean { phase: None, mean_s });
        }
        Self::hed(&[Phase { weight: 1.0, mean_s }])
    }

    /// The hyper-exponential law (HED): a mixture of up to [`Law::MAX_PHASES`] exponentials.
    ///
    /// Each mean lies between 1 ns and 1e9 s. The weights add up to 1 within 1e-6, and are scaled to
    /// make up the difference. Weights may be zero and means may be equal.
    pub fn hed(phases: &[Phase]) -> Result<Self, LawError> {
        if phases.is_empty() {
            return Err(LawError::NoPhases);
        }
        if phases.len() > Self::MAX_PHASES {
            return Err(LawError::TooManyPhases { count: phases.len() });
        }
        for (phase, &Phase { weight, mean_s }) in phases.iter().enumerate() {
            if !(0.0..=1.0 + WEIGHT_TOLERANCE).contains(&weight) {
                return Err(LawError::Weight { phase, weight });
            }
            if !MEANS_S.contains(&mean_s) {
                return Err(LawError::Mean { phase: Some(phase), mean_s });
            }
        }
        let sum: f64 = phases.iter().map(|phase| phase.weight).sum();
        if (sum - 1.0).abs() > WEIGHT_TOLERANCE {
            return Err(LawError::WeightSum { sum });
        }
        let phases: Box<[Phase]> =
            phases.iter().map(|&phase| Phase { weight: phase.weight / sum, ..phase }).collect();
        let mean_s = phases.iter().map(|phase| phase.weight * phase.mean_s).sum();
        Ok(Self { phases, mean_s })
    }

    /// The mean length of a period, in seconds.
    #[inline]
    pub fn mean_s(&self) -> f64 {
        self.mean_s
    }

    /// The phases in the order given, if the law is a mixture of exponentials. An exponential has one.
    pub fn phases(&self) -> Option<&[Phase]> {
        Some(self.mixture())
    }

    pub(crate) fn mixture(&self) -> &[Phase] {
        &self.phases
    }

    /// Draws the length of a period, in seconds.
    #[inline]
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        self.sample_mixture(rng, |phase| phase.weight)
    }

    /// Draws what is left of the period that an instant chosen at random falls in. Long periods
    /// catch more instants, so each phase counts by its share of the time.
    pub(crate) fn sample_residual(&self, rng: &mut impl Rng) -> f64 {
        self.sample_mixture(rng, |phase| phase.weight * phase.mean_s / self.mean_s)
    }

    #[inline]
    fn sample_mixture(&self, rng: &mut impl Rng, chance: impl Fn(&Phase) -> f64) -> f64 {
        let mut mean_s = self.mean_s;
        if self.phases.len() > 1 {
            let mut left: f64 = rng.random();
            // Should rounding leave some over, it goes to the last phase that can occur.
            for phase in self.phases.iter().filter(|phase| phase.weight > 0.0) {
                mean_s = phase.mean_s;
                left -= chance(phase);
                if left < 0.0 {
                    break;
                }
            }
        }
        mean_s * rng.sample::<f64, _>(Exp1)
    }
}

/// Why some parameters make no law. Fields count phases from 0, and messages from 1.
#[derive(Clone, Copy, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum LawError {
    /// The list of phases is empty.
    #[error("a law needs at least one phase")]
    NoPhases,
    /// There are more than [`Law::MAX_PHASES`].
    #[error("a law may have at most {} phases, and this one has {count}", Law::MAX_PHASES)]
    TooManyPhases {
        /// How many there are.
        count: usize,
    },
    /// A weight is not a probability.
    #[error("the weight of phase {} must be between 0 and 1, not {weight:?}", .phase + 1)]
    Weight {
        /// The phase at fault.
        phase: usize,
        /// Its weight.
        weight: f64,
    },
    /// The weights do not add up to 1.
    #[error("the weights must add up to 1, not {}", (.sum * 1e9).round() / 1e9)]
    WeightSum {
        /// What they add up to.
        sum: f64,
    },
    /// A mean is out of range.
    #[error("the mean{} must be between 1 ns and 1e9 s, not {mean_s:?} s", of_phase(*.phase))]
    Mean {
        /// The phase at fault, if the law was given as phases.
        phase: Option<usize>,
        /// The mean, in seconds.
        mean_s: f64,
    },
}

impl LawError {
    /// The index of the phase at fault, where the fault lies in a single one.
    pub fn phase(&self) -> Option<usize> {
        match *self {
            Self::Weight { phase, .. } => Some(phase),
            Self::Mean { phase, .. } => phase,
            Self::NoPhases | Self::TooManyPhases { .. } | Self::WeightSum { .. } => None,
        }
    }
}

fn of_phase(phase: Option<usize>) -> String {
    phase.map(|phase| format!(" of phase {}", phase + 1)).unwrap_or_default()
}
