//! The laws that are fitted: a fixed number of phases on each side, as a point in a space of logarithms.

use std::array::from_fn;
use std::ops::Range;

use super::matrix::{Square, add};
use crate::{ChannelModel, Law, Phase, Timing};

/// The phases of the OFF law, which come first.
pub(super) const OFF: usize = 4;
/// The phases of both laws.
pub(super) const PHASES: usize = OFF + 2;
pub(super) const SIDES: [Range<usize>; 2] = [0..OFF, OFF..PHASES];
/// Each phase's log mean, then each phase's log weight.
pub(super) const SIZE: usize = 2 * PHASES;
pub(super) type Point = [f64; SIZE];

/// The log ratio of neighbouring means in the guess, and its standard deviation in the prior.
const SPACING: (f64, f64) = (1.5, 1.3);
/// The same deviation for a phase's log weight, and for a law's time scale.
const WEIGHT: f64 = 1.5;
const SCALE: f64 = 4.0;
/// Log means stay within what a [`Law`] may have, and log weights within what it can tell from zero.
const LOG_MEAN: f64 = 20.0;
const LOG_WEIGHT: f64 = 25.0;
/// Phases whose means are within this ratio are handed on as one.
const ALIKE: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Laws(pub Point);

impl Laws {
    /// Busy about half the time, with periods on every scale around that of a burst.
    pub(super) fn guess(timing: &Timing) -> Self {
        let burst = timing.cycle(timing.n_frame()).as_secs_f64().ln();
        let log_mean = |phase: usize| match phase.checked_sub(OFF) {
            None => burst + SPACING.0 * (phase as f64 - 0.5),
            Some(on) => burst + SPACING.0 * on as f64,
        };
        Self(from_fn(|i| if i < PHASES { log_mean(i) } else { burst - log_mean(i - PHASES) })).bounded()
    }

    /// The nearest that these phases come to a pair of laws.
    pub(super) fn like(off: &Law, on: &Law) -> Self {
        let mut point = [0.0; SIZE];
        for (side, law) in SIDES.into_iter().zip([off, on]) {
            let mut phases = law.to_hed().law.phases().unwrap_or_default().to_vec();
            phases.retain(|phase| phase.weight > 0.0);
            merge(&mut phases, |count, _| count > side.len());
            while phases.len() < side.len() {
                split(&mut phases);
            }
            for (i, phase) in side.zip(phases) {
                (point[i], point[PHASES + i]) = (phase.mean_s.ln(), phase.weight.ln());
            }
        }
        Self(point).bounded()
    }

    pub(super) fn bounded(self) -> Self {
        let limit = |i| if i < PHASES { LOG_MEAN } else { LOG_WEIGHT };
        Self(from_fn(|i| self.0[i].clamp(-limit(i), limit(i))))
    }

    /// Every phase, with the weights of each law adding up to 1.
    pub(super) fn phases(&self) -> [Phase; PHASES] {
        let mut phases = from_fn(|i| Phase { weight: self.0[PHASES + i].exp(), mean_s: self.0[i].exp() });
        for side in SIDES {
            let total: f64 = phases[side.clone()].iter().map(|phase| phase.weight).sum();
            phases[side].iter_mut().for_each(|phase| phase.weight /= total);
        }
        phases
    }

    /// The model for a policy, which is quicker with fewer phases.
    pub(super) fn simplified(&self) -> ChannelModel {
        let phases = self.phases();
        let [off, on] = SIDES.map(|side| {
            let mut phases = phases[side].to_vec();
            merge(&mut phases, |_, ratio| ratio < ALIKE);
            Law::hed(&phases).expect("the means are bounded and the weights add up to 1")
        });
        ChannelModel::new(off, on)
    }
}

/// Sorts the phases, and joins the closest two while `wanted`, given the count and their means' ratio.
fn merge(phases: &mut Vec<Phase>, wanted: impl Fn(usize, f64) -> bool) {
    phases.sort_by(|a, b| a.mean_s.total_cmp(&b.mean_s));
    loop {
        let ratios = phases.windows(2).map(|pair| pair[1].mean_s / pair[0].mean_s).enumerate();
        let closest = ratios.min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((i, _)) = closest.filter(|&(_, ratio)| wanted(phases.len(), ratio)) else { return };
        let (a, b) = (phases[i], phases.remove(i + 1));
        let weight = a.weight + b.weight;
        phases[i] = Phase { weight, mean_s: (a.weight * a.mean_s + b.weight * b.mean_s) / weight };
    }
}

/// Halves the phase that holds the most time. The halves differ, or no gradient would ever part them.
fn split(phases: &mut Vec<Phase>) {
    let time = |i: &usize| phases[*i].weight * phases[*i].mean_s;
    let i = (0..phases.len()).max_by(|a, b| time(a).total_cmp(&time(b))).unwrap_or(0);
    let Phase { weight, mean_s } = phases[i];
    phases.splice(i..=i, [0.9, 1.1].map(|by| Phase { weight: weight / 2.0, mean_s: mean_s * by }));
}

/// The precision of a weak Gaussian prior about the guess.
///
/// It keeps the phases apart and each with some weight, since one that has merged or vanished would
/// not come back when the band changes. It says next to nothing about the time scale.
pub(super) fn precision() -> Square<SIZE> {
    let mut precision = [[0.0; SIZE]; SIZE];
    let mut expect = |deviation: f64, row: Point| {
        (0..SIZE).for_each(|i| add(&mut precision[i], row[i] / deviation.powi(2), &row));
    };
    for side in SIDES {
        let among = |i: usize| f64::from(side.contains(&i)) / side.len() as f64;
        for phase in side.clone() {
            expect(
                WEIGHT,
                from_fn(|i| i.checked_sub(PHASES).map_or(0.0, |i| f64::from(i == phase) - among(i))),
            );
            if phase > side.start {
                expect(SPACING.1, from_fn(|i| f64::from(i == phase) - f64::from(i + 1 == phase)));
            }
        }
        expect(SCALE, from_fn(among));
        // Only the ratios of the weights matter, so this just pins their common factor.
        expect(1.0, from_fn(|i| i.checked_sub(PHASES).map_or(0.0, among)));
    }
    precision
}
