//! The hyper-exponential approximation of a heavy tail.
//!
//! Phases start on a geometric grid, and Levenberg–Marquardt moves their weights and means to the
//! least squares of the survival function. The fewest phases that fit well are kept.

use std::f64::consts::LN_2;

use super::{Law, LawKind, MEANS_S, Phase};
use crate::memo::Registry;

const MAX_PHASES: usize = 8;
/// The fit covers all periods but this share of the shortest, and this share of the time in the longest.
const NEGLIGIBLE: f64 = 1e-4;
/// A sum of squares that needs no further phase.
const CLOSE: f64 = 1e-7;
const ITERATIONS: usize = 60;

pub(super) static FITS: Registry<LawKind<'static>, HedFit> = Registry::new();

/// A hyper-exponential law that stands in for another, from [`Law::to_hed`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HedFit {
    /// The approximation. It has the same mean, and [`Law::phases`] lists its phases.
    pub law: Law,
    /// The greatest difference between the two survival functions.
    pub error: f64,
}

pub(super) fn fit(law: &Law) -> HedFit {
    let rate = |hed: Law| HedFit { error: distance(law, &hed), law: hed };
    let exponential = rate(Law::exponential(law.mean_s).expect("every law's mean is in range"));
    let heavy = match law.kind() {
        LawKind::Hed(_) | LawKind::Fixed { .. } => false,
        LawKind::Pareto { shape, .. } => shape > 0.0,
        LawKind::Lognormal { sigma, .. } => sigma * sigma > LN_2,
        LawKind::Weibull { shape, .. } => shape < 1.0,
    };
    let mixture = if heavy { Problem::new(law).solve().map(rate) } else { None };
    mixture.filter(|mixture| mixture.error < exponential.error).unwrap_or(exponential)
}

/// The greatest difference between two survival functions, of which the second is smooth.
fn distance(law: &Law, hed: &Law) -> f64 {
    let gap = |t: f64| (law.survival(t) - hed.survival(t)).abs();
    // A fixed length has its greatest gap just before its end; other peaks are found by zooming in.
    let (mut peak, mut step) = (law.mean_s.next_down(), 0.02);
    for reach in [3000, 20, 20, 20, 20, 20, 20] {
        let times = (-reach..=reach).map(|i| peak * (f64::from(i) * step).exp());
        peak = times.map(|t| (gap(t), t)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(peak, |best| best.1);
        step /= 20.0;
    }
    gap(peak)
}

struct Problem<'a> {
    law: &'a Law,
    rows: Vec<Row>,
}

/// A time at which the fit is judged.
struct Row {
    t_s: f64,
    survival: f64,
    weight: f64,
}

impl<'a> Problem<'a> {
    fn new(law: &'a Law) -> Self {
        let mut first = law.mean_s;
        while first > *MEANS_S.start() && law.survival(first) < 1.0 - NEGLIGIBLE {
            first /= 2.0;
        }
        // A rare long period holds much of the time, so the tail counts in proportion to its length.
        let row = |t_s| Row { t_s, survival: law.survival(t_s), weight: (0.1 * t_s / law.mean_s).max(1.0) };
        let rows = std::iter::successors(Some(first), |t| Some(t * 1.5))
            .map(row)
            .take_while(|row| row.t_s <= *MEANS_S.end() && row.survival * row.weight > NEGLIGIBLE / 10.0);
        Self { law, rows: rows.collect() }
    }

    /// The phases that pairs of logarithms stand for, scaled to a total weight of 1 and to the law's mean.
    fn phases(&self, logs: &[f64]) -> Vec<Phase> {
        let raw = || logs.chunks(2).map(|pair| (pair[0].exp(), pair[1].exp()));
        let total: f64 = raw().map(|(weight, _)| weight).sum();
        let stretch = self.law.mean_s * total / raw().map(|(weight, mean)| weight * mean).sum::<f64>();
        raw().map(|(weight, mean)| Phase { weight: weight / total, mean_s: mean * stretch }).collect()
    }

    /// The miss at each row, then a penalty for each mean that nears the end of its allowed range.
    fn misses(&self, logs: &[f64]) -> Vec<f64> {
        let phases = self.phases(logs);
        let survival = |t: f64| phases.iter().map(|p| p.weight * (-t / p.mean_s).exp()).sum::<f64>();
        let penalties = phases.iter().map(|p| (p.mean_s.ln().abs() - (MEANS_S.end() / 2.0).ln()).max(0.0));
        self.rows.iter().map(|row| row.weight * (survival(row.t_s) - row.survival)).chain(penalties).collect()
    }

    /// Phases spread evenly over the logarithm of time, each with the periods that lie nearest to it.
    fn start(&self, count: usize) -> Option<Vec<f64>> {
        let low = self.rows.iter().find(|row| row.survival < 0.8)?.t_s.ln();
        let high = self.rows.iter().rfind(|row| row.survival * row.weight > 2e-3)?.t_s.ln();
        let step = (high - low).max(1.0) / count as f64;
        let edge = |i: usize| if i == 0 { 1.0 } else { self.law.survival((low + step * i as f64).exp()) };
        let pair = |i| [(edge(i) - edge(i + 1)).max(1e-30).ln(), low + step * (i as f64 + 0.5)];
        Some((0..count).flat_map(pair).collect())
    }

    /// Levenberg–Marquardt from `logs`. Returns the sum of squares.
    fn descend(&self, logs: &mut Vec<f64>) -> f64 {
        const NUDGE: f64 = 1e-6;
        let mut misses = self.misses(logs);
        let mut damping = 1e-2;
        for _ in 0..ITERATIONS {
            let slope = |i: usize| {
                let mut nudged = logs.clone();
                nudged[i] += NUDGE;
                self.misses(&nudged).iter().zip(&misses).map(|(new, old)| (new - old) / NUDGE).collect()
            };
            let slopes: Vec<Vec<f64>> = (0..logs.len()).map(slope).collect();
            loop {
                let step = damped_step(&slopes, &misses, damping);
                let moved: Vec<f64> =
                    logs.iter().zip(step).map(|(log, by)| log - by.clamp(-1.0, 1.0)).collect();
                let new = self.misses(&moved);
                if dot(&new, &new) < dot(&misses, &misses) {
                    (*logs, misses, damping) = (moved, new, damping / 4.0);
                    break;
                }
                damping *= 4.0;
                if damping > 1e6 {
                    return dot(&misses, &misses);
                }
            }
        }
        dot(&misses, &misses)
    }

    fn solve(&self) -> Option<Law> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for count in 2..=MAX_PHASES {
            let mut logs = self.start(count)?;
            let cost = self.descend(&mut logs);
            let mut phases = self.phases(&logs);
            phases.sort_by(|a, b| a.mean_s.total_cmp(&b.mean_s));
            if let Some(law) = Law::hed(&phases).ok().filter(|_| cost < 0.9 * least) {
                (best, least) = (Some(law), cost);
            }
            if least < CLOSE {
                break;
            }
        }
        best
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Solves (JᵀJ + damping) x = Jᵀ misses. The matrix is positive definite, so it needs no pivoting.
fn damped_step(slopes: &[Vec<f64>], misses: &[f64], damping: f64) -> Vec<f64> {
    let n = slopes.len();
    let equation = |a: &Vec<f64>| slopes.iter().map(|b| dot(a, b)).chain([dot(a, misses)]).collect();
    let mut system: Vec<Vec<f64>> = slopes.iter().map(equation).collect();
    for i in 0..n {
        system[i][i] += damping;
        let pivot = system[i].clone();
        for (_, row) in system.iter_mut().enumerate().filter(|&(j, _)| j != i) {
            let factor = row[i] / pivot[i];
            row.iter_mut().zip(&pivot).for_each(|(value, base)| *value -= factor * base);
        }
    }
    system.iter().enumerate().map(|(i, row)| row[n] / row[i]).collect()
}
