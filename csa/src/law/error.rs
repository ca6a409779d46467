//! What can be wrong with the parameters of a law.

use thiserror::Error;

use super::Law;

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
    /// A fixed length is out of range.
    #[error("the length must be between 1 ns and 1e9 s, not {length_s:?} s")]
    Length {
        /// The length, in seconds.
        length_s: f64,
    },
    /// A Pareto tail is so heavy that the mean is infinite.
    #[error("a Pareto law of shape {shape:?} has no finite mean; the shape must be below 1")]
    NoFiniteMean {
        /// The shape.
        shape: f64,
    },
    /// A shape or a sigma is out of range.
    #[error("the {name} must be between {least} and {most}, not {value:?}")]
    Shape {
        /// The parameter at fault.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The lower end of its range.
        least: f64,
        /// The upper end.
        most: f64,
    },
    /// A scale or a median is not positive.
    #[error("the {name} must be longer than 0 s, not {value_s:?} s")]
    Scale {
        /// The parameter at fault.
        name: &'static str,
        /// Its value, in seconds.
        value_s: f64,
    },
}

impl LawError {
    /// The index of the phase at fault, where the fault lies in a single one.
    pub fn phase(&self) -> Option<usize> {
        match *self {
            Self::Weight { phase, .. } => Some(phase),
            Self::Mean { phase, .. } => phase,
            _ => None,
        }
    }
}

fn of_phase(phase: Option<usize>) -> String {
    phase.map(|phase| format!(" of phase {}", phase + 1)).unwrap_or_default()
}
