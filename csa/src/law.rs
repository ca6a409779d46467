//! The probability law of a channel's ON times or of its OFF times.

mod error;
mod fit;

use std::f64::consts::SQRT_2;
use std::ops::RangeInclusive;

use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, StandardNormal};

pub use self::error::LawError;
pub use self::fit::HedFit;
use crate::memo::Memo;

const MEANS_S: RangeInclusive<f64> = 1e-9..=1e9;
const PARETO_SHAPES: RangeInclusive<f64> = -100.0..=1.0;
const WEIBULL_SHAPES: RangeInclusive<f64> = 0.01..=1e6;
const SIGMAS: RangeInclusive<f64> = 1e-6..=10.0;
/// A Pareto shape nearer to zero than this is the exponential, to within rounding.
const FLAT_SHAPE: f64 = 1e-20;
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

/// A law's family and parameters, as [`Law::kind`] shows them. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LawKind<'a> {
    /// A mixture of exponentials. An exponential has one phase.
    Hed(&'a [Phase]),
    /// Every period is equally long.
    Fixed {
        /// That length.
        length_s: f64,
    },
    /// The generalized Pareto law, with survival (1 + ξt/σ)^(−1/ξ).
    Pareto {
        /// ξ.
        shape: f64,
        /// σ.
        scale_s: f64,
    },
    /// The logarithm of the length is normal.
    Lognormal {
        /// The median length.
        median_s: f64,
        /// The standard deviation of the natural logarithm.
        sigma: f64,
    },
    /// The Weibull law, with survival exp(−(t/λ)^k).
    Weibull {
        /// k.
        shape: f64,
        /// λ.
        scale_s: f64,
    },
}

/// The law of a period's length. It is checked when it is made, so its mean is finite and positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    form: Form,
    mean_s: f64,
}

#[derive(Clone, Debug, PartialEq)]
enum Form {
    Mixture { phases: Box<[Phase]>, steps: Box<[Step]> },
    Other { kind: LawKind<'static>, fit: Memo<HedFit> },
}

/// A phase that can occur, with the total weight of those before it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    from: f64,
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
        let steps = phases.iter().filter(|phase| phase.weight > 0.0).scan(0.0, |total, phase| {
            let step = Step { from: *total, mean_s: phase.mean_s };
            *total += phase.weight;
            Some(step)
        });
        Ok(Self { form: Form::Mixture { steps: steps.collect(), phases }, mean_s })
    }

    /// The law whose periods all have this length, from 1 ns to 1e9 s.
    pub fn fixed(length_s: f64) -> Result<Self, LawError> {
        if !MEANS_S.contains(&length_s) {
            return Err(LawError::Length { length_s });
        }
        Self::other(LawKind::Fixed { length_s }, length_s)
    }

    /// The generalized Pareto law, whose mean `scale_s / (1 − shape)` lies between 1 ns and 1e9 s.
    ///
    /// The shape is at least −100 and below 1. A positive one gives a power tail, 0 the exponential,
    /// and a negative one periods no longer than `scale_s / −shape`.
    pub fn pareto(shape: f64, scale_s: f64) -> Result<Self, LawError> {
        if shape >= 1.0 {
            return Err(LawError::NoFiniteMean { shape });
        }
        within("shape", shape, PARETO_SHAPES)?;
        positive("scale", scale_s)?;
        Self::other(LawKind::Pareto { shape, scale_s }, scale_s / (1.0 - shape))
    }

    /// The log-normal law, whose mean `median_s · exp(sigma² / 2)` lies between 1 ns and 1e9 s.
    /// `sigma` is from 1e-6 to 10.
    pub fn lognormal(median_s: f64, sigma: f64) -> Result<Self, LawError> {
        positive("median", median_s)?;
        within("sigma", sigma, SIGMAS)?;
        Self::other(LawKind::Lognormal { median_s, sigma }, median_s * (sigma * sigma / 2.0).exp())
    }

    /// The Weibull law, whose mean `scale_s · Γ(1 + 1 / shape)` lies between 1 ns and 1e9 s. The shape
    /// is from 0.01 to 1e6: below 1 the tail is heavy, and above 1 periods are steady.
    pub fn weibull(shape: f64, scale_s: f64) -> Result<Self, LawError> {
        within("shape", shape, WEIBULL_SHAPES)?;
        positive("scale", scale_s)?;
        Self::other(LawKind::Weibull { shape, scale_s }, scale_s * libm::tgamma(1.0 + 1.0 / shape))
    }

    fn other(kind: LawKind<'static>, mean_s: f64) -> Result<Self, LawError> {
        if !MEANS_S.contains(&mean_s) {
            return Err(LawError::Mean { phase: None, mean_s });
        }
        Ok(Self { form: Form::Other { kind, fit: Memo::default() }, mean_s })
    }

    /// The family and the parameters.
    pub fn kind(&self) -> LawKind<'_> {
        match &self.form {
            Form::Mixture { phases, .. } => LawKind::Hed(phases),
            Form::Other { kind, .. } => *kind,
        }
    }

    /// The mean length of a period, in seconds.
    #[inline]
    pub fn mean_s(&self) -> f64 {
        self.mean_s
    }

    /// The phases in the order given, if the law was made of exponentials. An exponential has one.
    pub fn phases(&self) -> Option<&[Phase]> {
        match &self.form {
            Form::Mixture { phases, .. } => Some(phases),
            Form::Other { .. } => None,
        }
    }

    /// The probability that a period lasts longer than `t_s` seconds. A negative time counts as zero.
    pub fn survival(&self, t_s: f64) -> f64 {
        let t = if t_s > 0.0 { t_s } else { return 1.0 };
        match self.kind() {
            LawKind::Hed(phases) => {
                phases.iter().map(|phase| phase.weight * (-t / phase.mean_s).exp()).sum::<f64>().min(1.0)
            }
            LawKind::Fixed { length_s } => f64::from(t < length_s),
            LawKind::Pareto { shape, scale_s } if shape.abs() < FLAT_SHAPE => (-t / scale_s).exp(),
            LawKind::Pareto { shape, scale_s } => (-(shape * t / scale_s).max(-1.0).ln_1p() / shape).exp(),
            LawKind::Lognormal { median_s, sigma } => {
                libm::erfc((t / median_s).ln() / (sigma * SQRT_2)) / 2.0
            }
            LawKind::Weibull { shape, scale_s } => (-(t / scale_s).powf(shape)).exp(),
        }
    }

    /// The hyper-exponential law that stands in for this one where phases are needed, and its error.
    ///
    /// A HED stands for itself. A law no more variable than the exponential gets the exponential of
    /// its mean, since a mixture is more variable still. Any other gets up to 8 phases with its mean,
    /// which are fitted once for all equal laws.
    pub fn to_hed(&self) -> HedFit {
        match &self.form {
            Form::Mixture { .. } => HedFit { law: self.clone(), error: 0.0 },
            Form::Other { kind, fit } => fit.get(&fit::FITS, kind, || fit::fit(self)).clone(),
        }
    }

    /// Draws the length of a period, in seconds.
    #[inline]
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        let Form::Mixture { phases, steps } = &self.form else { return self.sample_other(rng) };
        let mut mean_s = self.mean_s;
        if phases.len() > 1 {
            // Counting has no branch to mispredict, as a search would.
            let chance: f64 = rng.random();
            mean_s =
                steps[steps[1..].iter().map(|step| usize::from(step.from <= chance)).sum::<usize>()].mean_s;
        }
        mean_s * rng.sample::<f64, _>(Exp1)
    }

    #[inline(never)]
    fn sample_other(&self, rng: &mut impl Rng) -> f64 {
        match self.kind() {
            LawKind::Hed(_) => self.sample(rng),
            LawKind::Fixed { length_s } => length_s,
            LawKind::Pareto { shape, scale_s } => sample_pareto(shape, scale_s, rng),
            LawKind::Lognormal { median_s, sigma } => {
                median_s * (sigma * rng.sample::<f64, _>(StandardNormal)).exp()
            }
            LawKind::Weibull { shape, scale_s } => scale_s * rng.sample::<f64, _>(Exp1).powf(1.0 / shape),
        }
    }

    /// Draws what is left of the period that an instant chosen at random falls in. Long periods
    /// catch more instants, so this is a uniform share of a length drawn in proportion to itself.
    pub(crate) fn sample_residual(&self, rng: &mut impl Rng) -> f64 {
        match self.kind() {
            LawKind::Hed(phases) => {
                let mut mean_s = self.mean_s;
                if phases.len() > 1 {
                    let mut left: f64 = rng.random();
                    // Should rounding leave some over, it goes to the last phase that can occur.
                    for phase in phases.iter().filter(|phase| phase.weight > 0.0) {
                        mean_s = phase.mean_s;
                        left -= phase.weight * phase.mean_s / self.mean_s;
                        if left < 0.0 {
                            break;
                        }
                    }
                }
                mean_s * rng.sample::<f64, _>(Exp1)
            }
            LawKind::Fixed { length_s } => length_s * rng.random::<f64>(),
            // What is left of a Pareto period is Pareto again, with a heavier tail.
            LawKind::Pareto { shape, .. } => sample_pareto(shape / (1.0 - shape), self.mean_s, rng),
            LawKind::Lognormal { sigma, .. } => {
                self.sample(rng) * (sigma * sigma).exp() * rng.random::<f64>()
            }
            LawKind::Weibull { shape, scale_s } => {
                let gamma = Gamma::new(1.0 + 1.0 / shape, 1.0).expect("the shape was checked to be positive");
                scale_s * rng.sample::<f64, _>(gamma).powf(1.0 / shape) * rng.random::<f64>()
            }
        }
    }
}

fn sample_pareto(shape: f64, scale_s: f64, rng: &mut impl Rng) -> f64 {
    let hazard: f64 = rng.sample(Exp1);
    scale_s * if shape.abs() < FLAT_SHAPE { hazard } else { (shape * hazard).exp_m1() / shape }
}

fn within(name: &'static str, value: f64, range: RangeInclusive<f64>) -> Result<(), LawError> {
    let (least, most) = (*range.start(), *range.end());
    if range.contains(&value) { Ok(()) } else { Err(LawError::Shape { name, value, least, most }) }
}

fn positive(name: &'static str, value_s: f64) -> Result<(), LawError> {
    if value_s > 0.0 { Ok(()) } else { Err(LawError::Scale { name, value_s }) }
}
