//! Laws of whole numbers of samples, their likelihood, and their counterparts in continuous time.

use std::f64::consts::{PI, SQRT_2};

use super::periods::{Row, Rows, total};
use crate::{Law, LawError, Phase};

/// An exponential phase, rounded up: it ends after each sample with the same chance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometric {
    pub(super) ln_weight: f64,
    /// The logarithm of the mean's excess over one sample, which is also the log-odds of going on.
    pub(super) ln_excess: f64,
}

impl Geometric {
    /// The logarithms of the chances to end and to go on.
    pub(super) fn ln_chances(self) -> (f64, f64) {
        (-self.ln_excess.exp().ln_1p(), -(-self.ln_excess).exp().ln_1p())
    }
}

/// A law with two parameters, in samples.
#[derive(Clone, Copy, Debug)]
pub(super) enum Smooth {
    Pareto { shape: f64, scale: f64 },
    Lognormal { median: f64, sigma: f64 },
    Weibull { shape: f64, scale: f64 },
}

impl Smooth {
    fn ln_survival(self, t: f64) -> f64 {
        match self {
            _ if t <= 0.0 => 0.0,
            Self::Pareto { shape, scale } if shape.abs() < 1e-12 => -t / scale,
            Self::Pareto { shape, scale } => -(shape * t / scale).max(-1.0).ln_1p() / shape,
            Self::Weibull { shape, scale } => -(t / scale).powf(shape),
            Self::Lognormal { median, sigma } => match (t / median).ln() / (sigma * SQRT_2) {
                z @ ..0.0 => (-libm::erfc(-z) / 2.0).ln_1p(),
                z @ ..25.0 => (libm::erfc(z) / 2.0).ln(),
                // erfc underflows here, and its asymptotic series takes over.
                z => -z * z - (2.0 * z * PI.sqrt()).ln() - 0.5 / (z * z),
            },
        }
    }

    fn ln_exactly(self, length: f64) -> f64 {
        // One sample in millions is lost to rounding, so a wider span is measured and shared out.
        let width = (length * 1e-6).max(1.0);
        let from = length - 0.5 - width / 2.0;
        match (self.ln_survival(from), self.ln_survival(from + width)) {
            (before, after) if after < before => before + (-(after - before).exp_m1() / width).ln(),
            _ => f64::NEG_INFINITY,
        }
    }

    /// What rounding up adds to the mean. Past the first samples, that is half a sample a period.
    fn rounding(self) -> f64 {
        const SAMPLES: u32 = 32;
        const PARTS: u32 = 16;
        let survival = |t: f64| self.ln_survival(t).exp();
        let whole: f64 = (0..SAMPLES).map(|k| survival(f64::from(k))).sum();
        let area: f64 = (0..SAMPLES * PARTS).map(|i| survival((f64::from(i) + 0.5) / f64::from(PARTS))).sum();
        whole - area / f64::from(PARTS) + survival(f64::from(SAMPLES)) / 2.0
    }

    fn stretched(self, sample_s: f64) -> Result<Law, LawError> {
        match self {
            Self::Pareto { shape, scale } => Law::pareto(shape, scale * sample_s),
            Self::Lognormal { median, sigma } => Law::lognormal(median * sample_s, sigma),
            Self::Weibull { shape, scale } => Law::weibull(shape, scale * sample_s),
        }
    }
}

/// A law of the lengths 1, 2, 3 and so on.
#[derive(Clone, Debug)]
pub(super) enum Lattice {
    Mixture(Vec<Geometric>),
    Smooth(Smooth),
    /// A fixed length, measured as each of these in proportion to its count.
    Jittered(Vec<Row>),
}

impl Lattice {
    pub(super) fn parameters(&self) -> usize {
        match self {
            Self::Mixture(phases) => 2 * phases.len() - 1,
            Self::Smooth(_) => 2,
            Self::Jittered(rows) => rows.len().max(2) - 1,
        }
    }

    pub(super) fn ln_at_least(&self, length: f64) -> f64 {
        match self {
            Self::Mixture(phases) => ln_mixture(&lines(phases, false), length),
            Self::Smooth(law) => law.ln_survival(length - 1.0),
            Self::Jittered(rows) => ln_share(rows, |other| other >= length),
        }
    }

    pub(super) fn log_likelihood(&self, rows: &Rows) -> f64 {
        let sum =
            |rows: &[Row], ln: &dyn Fn(f64) -> f64| rows.iter().map(|r| r.count * ln(r.length)).sum::<f64>();
        let complete = match self {
            Self::Mixture(phases) => {
                let lines = lines(phases, true);
                sum(&rows.complete, &|length| ln_mixture(&lines, length))
            }
            Self::Smooth(law) => sum(&rows.complete, &|length| law.ln_exactly(length)),
            Self::Jittered(seen) => sum(&rows.complete, &|length| ln_share(seen, |other| other == length)),
        };
        complete + sum(&rows.cut, &|length| self.ln_at_least(length))
    }

    /// The law of the same family and mean in continuous time.
    pub(super) fn law(&self, step_s: f64) -> Result<Law, LawError> {
        match self {
            Self::Mixture(phases) => {
                let phase = |phase: &Geometric| Phase {
                    weight: phase.ln_weight.exp(),
                    mean_s: (1.0 + phase.ln_excess.exp()) * step_s,
                };
                Law::hed(&phases.iter().map(phase).collect::<Vec<_>>())
            }
            Self::Smooth(law) => {
                let mean_s = law.stretched(step_s)?.mean_s();
                law.stretched(step_s * (1.0 + law.rounding() * step_s / mean_s))
            }
            Self::Jittered(rows) => {
                Law::fixed(rows.iter().map(|row| row.length * row.count).sum::<f64>() / total(rows) * step_s)
            }
        }
    }
}

/// Each phase's log-probability of a length, as its value at one sample and its slope.
pub(super) fn lines(phases: &[Geometric], ended: bool) -> Vec<(f64, f64)> {
    let line = |phase: &Geometric| {
        let (end, go_on) = phase.ln_chances();
        (phase.ln_weight + if ended { end } else { 0.0 }, go_on)
    };
    phases.iter().map(line).collect()
}

pub(super) fn ln_mixture(lines: &[(f64, f64)], length: f64) -> f64 {
    ln_sum(lines.iter().map(|(first, slope)| first + slope * (length - 1.0)))
}

/// The logarithm of a sum, from the logarithms of its terms.
pub(super) fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    top + terms.map(|term| (term - top).exp()).sum::<f64>().ln()
}

fn ln_share(rows: &[Row], counts: impl Fn(f64) -> bool) -> f64 {
    (rows.iter().filter(|row| counts(row.length)).map(|row| row.count).sum::<f64>() / total(rows)).ln()
}
