//! The Markov chain over the phases of a channel's two laws, solved once for exp(Qt).
//!
//! OFF phase i, of weight pᵢ and rate λᵢ, passes to ON phase j, of weight qⱼ and rate μⱼ, at the rate
//! λᵢqⱼ, and back at μⱼpᵢ. The chain is reversible, so with its stationary law Π on a diagonal,
//! S = −Π^½ Q Π^−½ is symmetric. S itself is never formed: beside its fast rates, the slow ones would
//! be lost in rounding. Its factor G, with S = GGᵀ, spans half as many decades, and Jacobi rotations
//! of G's columns turn each into an eigenvector whose squared length is its rate.

use crate::{ChannelModel, Law, Phase};

/// After this many time constants, what is left of a mode is lost in rounding.
const FADED: f64 = 38.0;
/// A lighter phase never occurs, and dividing by its share of the time could overflow.
const LEAST_WEIGHT: f64 = 1e-30;
/// Jacobi's method converges quadratically, in about ten sweeps.
const MAX_SWEEPS: usize = 60;

/// The phases of both laws, OFF phases first, and the modes by which a belief about them fades.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    off_rates: Box<[f64]>,
    on_rates: Box<[f64]>,
    /// Each phase's share of the time.
    stationary: Box<[f64]>,
    /// One fewer than the phases: the stationary law never fades.
    modes: Box<[Mode]>,
}

/// A belief v moves in a time t by (exp(−rate · t) − 1) · (v · right) · left.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    pub rate: f64,
    pub right: Box<[f64]>,
    pub left: Box<[f64]>,
    /// The sum of `left` over the OFF phases.
    idle: f64,
}

/// A value for each phase, and how each mode moves its expectation.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    values: Box<[f64]>,
    modes: Box<[f64]>,
}

/// What a belief expects at some instant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub idle: f64,
    pub value: f64,
}

impl Chain {
    /// A vacant channel has one OFF phase, which never ends.
    pub(super) fn new(model: &ChannelModel) -> Self {
        let Some((off, on)) = model.laws() else {
            let (on_rates, modes) = Default::default();
            return Self { off_rates: [0.0].into(), on_rates, stationary: [1.0].into(), modes };
        };
        Self::of(&phases(off), &phases(on))
    }

    /// The chain over these phases, all of which can occur.
    pub(crate) fn of(off: &[Phase], on: &[Phase]) -> Self {
        let time = |phase: &Phase| phase.weight * phase.mean_s;
        let cycle_s: f64 = off.iter().chain(on).map(time).sum();
        let stationary: Box<[f64]> = off.iter().chain(on).map(|phase| time(phase) / cycle_s).collect();
        let roots: Vec<f64> = stationary.iter().map(|share| share.sqrt()).collect();
        let mode = |column: Vec<f64>| {
            let rate = dot(&column, &column);
            let unit = column.iter().map(|x| x / rate.sqrt()).zip(&roots);
            let left: Box<[f64]> = unit.clone().map(|(x, root)| x * root).collect();
            let right = unit.map(|(x, root)| x / root).collect();
            Mode { rate, right, idle: left[..off.len()].iter().sum(), left }
        };
        Self {
            off_rates: off.iter().map(|phase| phase.mean_s.recip()).collect(),
            on_rates: on.iter().map(|phase| phase.mean_s.recip()).collect(),
            stationary,
            modes: orthogonalized(factor(off, on)).into_iter().map(mode).collect(),
        }
    }

    /// The number of phases, at least 1.
    pub(super) fn len(&self) -> usize {
        self.stationary.len()
    }

    /// The belief that time does not change.
    pub(crate) fn stationary(&self) -> &[f64] {
        &self.stationary
    }

    /// The ways in which a belief fades.
    pub(crate) fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The rate at which each OFF phase ends, per second.
    #[inline]
    pub(super) fn off_rates(&self) -> &[f64] {
        &self.off_rates
    }

    /// The rate at which each ON phase ends, per second.
    pub(super) fn on_rates(&self) -> &[f64] {
        &self.on_rates
    }

    /// Writes the belief of one who knows only the probability that the channel is idle.
    pub(super) fn spread(&self, idle: f64, belief: &mut [f64]) {
        let idle = if self.modes.is_empty() { 1.0 } else { idle };
        belief.copy_from_slice(&self.stationary);
        let (off, on) = belief.split_at_mut(self.off_rates.len());
        for (law, chance) in [(off, idle), (on, 1.0 - idle)] {
            let share: f64 = law.iter().sum();
            law.iter_mut().for_each(|p| *p = *p / share * chance);
        }
    }

    /// exp(−rate · dt) − 1 for each mode, which keeps the digits of a small change.
    #[inline]
    pub(super) fn fading(&self, dt_s: f64) -> impl Iterator<Item = f64> {
        self.modes.iter().map(move |mode| match mode.rate * dt_s {
            age if age < FADED => (-age).exp_m1(),
            _ => -1.0,
        })
    }

    /// Writes `belief` · exp(Q dt) to `later`, given the [`fading`](Self::fading) over dt.
    #[inline(always)]
    pub(super) fn advance(&self, belief: &[f64], fading: impl Iterator<Item = f64>, later: &mut [f64]) {
        let len = belief.len();
        later.copy_from_slice(belief);
        for (mode, fading) in self.modes[..len - 1].iter().zip(fading) {
            let amount = fading * dot(belief, &mode.right[..len]);
            later.iter_mut().zip(&mode.left[..len]).for_each(|(p, left)| *p += amount * left);
        }
        later.iter_mut().for_each(|p| *p = p.max(0.0));
    }

    /// The sum of `belief` · exp(Q dt) over the OFF phases.
    #[inline]
    pub(super) fn idle_after(&self, belief: &[f64], dt_s: f64) -> f64 {
        let idle: f64 = belief[..self.off_rates.len()].iter().sum();
        let modes = self.modes.iter().zip(self.fading(dt_s));
        let change: f64 = modes.map(|(mode, fading)| fading * dot(belief, &mode.right) * mode.idle).sum();
        (idle + change).clamp(0.0, 1.0)
    }

    pub(super) fn gauge(&self, values: Vec<f64>) -> Gauge {
        Gauge {
            modes: self.modes.iter().map(|mode| dot(&mode.left, &values)).collect(),
            values: values.into(),
        }
    }

    /// [`idle_after`](Self::idle_after), and `belief` · exp(Q dt) · the gauge's values.
    #[inline]
    pub(super) fn read(&self, belief: &[f64], gauge: &Gauge, dt_s: f64) -> Reading {
        let mut idle: f64 = belief[..self.off_rates.len()].iter().sum();
        let mut value = dot(belief, &gauge.values);
        if dt_s > 0.0 {
            for ((mode, fading), weight) in self.modes.iter().zip(self.fading(dt_s)).zip(&gauge.modes) {
                let amount = fading * dot(belief, &mode.right);
                idle += amount * mode.idle;
                value += amount * weight;
            }
        }
        Reading { idle: idle.clamp(0.0, 1.0), value }
    }
}

/// The phases that can occur, in the law or in the HED that stands in for it.
fn phases(law: &Law) -> Vec<Phase> {
    let hed = law.to_hed().law;
    hed.phases().unwrap_or_default().iter().copied().filter(|phase| phase.weight >= LEAST_WEIGHT).collect()
}

/// The columns of G. With each phase's row divided by the root of its rate, S has ones on its diagonal
/// and −√(pᵢqⱼ) between the laws. That is the outer square of (√p, −√q), plus the projections
/// orthogonal to √p and to √q, for which Helmert's contrasts are a basis that needs no subtraction.
fn factor(off: &[Phase], on: &[Phase]) -> Vec<Vec<f64>> {
    let root = |phase: &Phase| (phase.weight / phase.mean_s).sqrt();
    let mut columns = vec![off.iter().map(root).chain(on.iter().map(|phase| -root(phase))).collect()];
    for (start, law) in [(0, off), (off.len(), on)] {
        for (k, phase) in law.iter().enumerate().skip(1) {
            let before: f64 = law[..k].iter().map(|phase| phase.weight).sum();
            let through = before + phase.weight;
            let mut column = vec![0.0; off.len() + on.len()];
            for (x, earlier) in column[start..].iter_mut().zip(&law[..k]) {
                *x = root(earlier) * (phase.weight / through / before).sqrt();
            }
            column[start + k] = -(before / through / phase.mean_s).sqrt();
            columns.push(column);
        }
    }
    columns
}

/// Rotates pairs of columns until all are orthogonal (Hestenes' one-sided Jacobi method).
fn orthogonalized(mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        for k in 1..columns.len() {
            let (earlier, later) = columns.split_at_mut(k);
            earlier.iter_mut().for_each(|column| rotated |= rotate(column, &mut later[0]));
        }
        if !rotated {
            break;
        }
    }
    columns
}

/// Makes two columns orthogonal, and says whether they needed it.
fn rotate(a: &mut [f64], b: &mut [f64]) -> bool {
    let (aa, bb, ab) = (dot(a, a), dot(b, b), dot(a, b));
    // Measured against the terms of the product, so that a phase of little weight keeps its digits.
    let rounding: f64 = a.iter().zip(&*b).map(|(x, y)| (x * y).abs()).sum();
    if ab.abs() <= 4.0 * f64::EPSILON * rounding || ab.abs() <= f64::EPSILON.powi(2) * (aa * bb).sqrt() {
        return false;
    }
    let cotangent = (bb - aa) / (2.0 * ab);
    let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
    let cosine = tangent.hypot(1.0).recip();
    for (x, y) in a.iter_mut().zip(b) {
        (*x, *y) = (cosine * (*x - tangent * *y), cosine * (*y + tangent * *x));
    }
    true
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
