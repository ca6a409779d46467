//! The log-likelihood of a channel's verdicts under some laws, and its gradient.
//!
//! Each symbol has a matrix: exp(Qt) times the verdict's chance in each phase, squared once for each
//! level. A forward and a backward pass over a block give the gradient by those matrices. It is carried
//! back through the squarings, and through exp(Qt) in the chain's eigenvectors, once for all blocks.

use std::array::from_fn;
use std::ops::Range;

use super::history::{BINS, Block, Intervals, LEVELS, Symbol};
use super::laws::{Laws, OFF, PHASES, Point, SIDES, SIZE};
use super::matrix::{Square, add, apply, dot, product, transposed};
use crate::Phase;
use crate::filter::Chain;

type Vector = [f64; PHASES];
type Matrix = Square<PHASES>;

const ZERO: Matrix = [[0.0; PHASES]; PHASES];
/// No verdict and no change of phase is held impossible.
const LEAST_ERROR: f64 = 1e-9;
const LEAST_CHANCE: f64 = 1e-30;
/// A vector that has shrunk below this is scaled up.
const TINY: f64 = 1e-40;
const ABSENT: u16 = u16::MAX;

/// A symbol's matrix, which is kept divided by exp(`log_scale`).
struct Factor {
    matrix: Matrix,
    transposed: Matrix,
    log_scale: f64,
    /// The log-likelihood's gradient by `matrix`.
    gradient: Matrix,
}

/// An interval that occurs. The factor of a `busy` after it is `factor`, and the next is that of an `idle`.
struct Step {
    interval_s: f64,
    factor: usize,
    /// exp(−rate · interval) − 1 for each mode.
    fading: Vector,
}

/// A factor that is the square of another, divided by `scale`.
struct Squaring {
    factor: usize,
    root: usize,
    scale: f64,
}

/// A block of the history, as a range of [`Likelihood::sequence`].
pub(super) struct Part {
    pub range: Range<usize>,
    pub weight: f64,
}

/// exp(Qt) = Σ exp(−rate · t) · right ⊗ left. The first mode is the stationary law.
#[derive(Default)]
struct Modes {
    rates: Vector,
    right: Matrix,
    left: Matrix,
}

/// A copy of one channel's history, and the room to work on it.
#[derive(Default)]
pub(super) struct Likelihood {
    /// The chance of `busy`, then of `idle`, in each phase.
    sensor: [Vector; 2],
    pub parts: Vec<Part>,
    /// The verdicts, as places in `factors`.
    sequence: Vec<u16>,
    places: Vec<u16>,
    factors: Vec<Factor>,
    steps: Vec<Step>,
    squarings: Vec<Squaring>,
    modes: Modes,
    /// The belief before each symbol of a part.
    beliefs: Vec<Vector>,
    /// The weighted chance of each phase at the start of a part, added up.
    starts: Vector,
}

impl Likelihood {
    pub(super) fn new(false_alarm: f64, miss: f64) -> Self {
        let [false_alarm, miss] = [false_alarm, miss].map(|rate| rate.clamp(LEAST_ERROR, 1.0 - LEAST_ERROR));
        let busy: Vector = from_fn(|phase| if phase < OFF { false_alarm } else { 1.0 - miss });
        Self { sensor: [busy, busy.map(|p| 1.0 - p)], ..Self::default() }
    }

    /// Copies blocks of a history, which may then go on growing.
    pub(super) fn load<'a>(&mut self, blocks: impl Iterator<Item = &'a Block>, intervals: &Intervals) {
        self.parts.clear();
        self.sequence.clear();
        self.factors.clear();
        self.steps.clear();
        self.squarings.clear();
        self.places.clear();
        self.places.resize(BINS * 2 * LEVELS, ABSENT);
        for block in blocks {
            let start = self.sequence.len();
            for &symbol in &block.symbols {
                let place = match self.places[key(symbol)] {
                    ABSENT => self.enter(symbol, intervals),
                    place => place,
                };
                self.sequence.push(place);
            }
            self.parts.push(Part { range: start..self.sequence.len(), weight: block.weight });
        }
    }

    /// The place of a symbol's factor. Those that it is made from come before it.
    fn enter(&mut self, symbol: Symbol, intervals: &Intervals) -> u16 {
        let append = |this: &mut Self, symbol| {
            this.places[key(symbol)] = this.factors.len() as u16;
            this.factors.push(Factor { matrix: ZERO, transposed: ZERO, log_scale: 0.0, gradient: ZERO });
        };
        if self.places[key(symbol)] == ABSENT {
            if let Some(level) = symbol.level.checked_sub(1) {
                let root = self.enter(Symbol { level, ..symbol }, intervals).into();
                self.squarings.push(Squaring { factor: self.factors.len(), root, scale: 1.0 });
                append(self, symbol);
            } else {
                let (interval_s, factor) = (intervals.mean_s(symbol.bin), self.factors.len());
                self.steps.push(Step { interval_s, factor, fading: [0.0; PHASES] });
                append(self, Symbol { idle: false, ..symbol });
                append(self, Symbol { idle: true, ..symbol });
            }
        }
        self.places[key(symbol)]
    }

    /// The work of [`Self::prepare`] or of [`Self::gradient`], in steps of [`Self::pass`].
    pub(super) fn overhead(&self) -> i64 {
        64 + 4 * self.factors.len() as i64
    }

    /// Works out every factor under `laws`.
    pub(super) fn prepare(&mut self, laws: &Laws) {
        let phases = laws.phases();
        let chain = Chain::of(&phases[..OFF], &phases[OFF..]);
        let Modes { rates, right, left } = &mut self.modes;
        right[0] = [1.0; PHASES];
        left[0].copy_from_slice(chain.stationary());
        for (k, mode) in (1..).zip(chain.modes()) {
            rates[k] = mode.rate;
            right[k].copy_from_slice(&mode.right);
            left[k].copy_from_slice(&mode.left);
        }
        for step in &mut self.steps {
            step.fading = rates.map(|rate| (-rate * step.interval_s).exp_m1());
            let moves: Matrix = from_fn(|i| {
                let mut row = apply(&from_fn(|k| right[k][i] * step.fading[k]), left);
                row[i] += 1.0;
                row.map(|chance| chance.max(LEAST_CHANCE))
            });
            for (factor, sensor) in self.factors[step.factor..].iter_mut().zip(&self.sensor) {
                factor.set(from_fn(|i| from_fn(|j| moves[i][j] * sensor[j])), 0.0);
            }
        }
        for squaring in &mut self.squarings {
            let root = &self.factors[squaring.root];
            let square = product(&root.matrix, &root.matrix);
            squaring.scale = square.iter().map(|row| row.iter().sum()).fold(0.0, f64::max);
            let (log_scale, shrink) = (2.0 * root.log_scale + squaring.scale.ln(), squaring.scale.recip());
            self.factors[squaring.factor].set(square.map(|row| row.map(|x| x * shrink)), log_scale);
        }
        self.starts = [0.0; PHASES];
    }

    /// The weighted log-likelihood of one part, which starts from the stationary law.
    pub(super) fn pass(&mut self, part: usize) -> f64 {
        let Part { ref range, weight } = self.parts[part];
        let (sequence, stationary) = (&self.sequence[range.clone()], self.modes.left[0]);
        self.beliefs.resize(sequence.len(), stationary);
        let (mut belief, mut log) = (stationary, 0.0);
        for (&place, before) in sequence.iter().zip(&mut self.beliefs) {
            let factor = &self.factors[usize::from(place)];
            *before = belief;
            belief = apply(&belief, &factor.matrix);
            log += factor.log_scale;
            let total: f64 = belief.iter().sum();
            if total < TINY {
                log += total.ln();
                belief = belief.map(|p| p / total);
            }
        }
        log += belief.iter().sum::<f64>().ln();

        // The chance of all later verdicts from each phase, up to a common factor.
        let mut later = [1.0; PHASES];
        for (&place, before) in sequence.iter().zip(&self.beliefs).rev() {
            let factor = &mut self.factors[usize::from(place)];
            let earlier = apply(&later, &factor.transposed);
            let evidence = dot(before, &earlier);
            let share = weight / evidence;
            for (row, p) in factor.gradient.iter_mut().zip(before) {
                add(row, share * p, &later);
            }
            later = earlier;
            if evidence < TINY * TINY {
                let total: f64 = later.iter().sum();
                later = later.map(|p| p / total);
            }
        }
        add(&mut self.starts, weight / dot(&stationary, &later), &from_fn(|i| stationary[i] * later[i]));
        weight * log
    }

    /// The gradient of the parts that have been passed since `laws` were prepared.
    pub(super) fn gradient(&mut self, laws: &Laws) -> Point {
        let (by_rates, phases) = (self.by_rates(), laws.phases());
        let parts: f64 = self.starts.iter().sum();
        let mut gradient = [0.0; SIZE];
        for (side, other) in [(0, 1), (1, 0)].map(|(a, b)| (SIDES[a].clone(), SIDES[b].clone())) {
            let jumps = |from: usize, to: usize| by_rates[from][to] * phases[to].weight / phases[from].mean_s;
            let start = |i: usize| self.starts[i] - parts * self.modes.left[0][i];
            let entries = |i: usize| other.clone().map(|from| jumps(from, i)).sum::<f64>() + start(i);
            let all_entries: f64 = side.clone().map(entries).sum();
            for i in side {
                let Phase { weight, mean_s } = phases[i];
                let exits: f64 = other.clone().map(|to| jumps(i, to)).sum();
                gradient[i] = by_rates[i][i] / mean_s - exits + start(i);
                gradient[PHASES + i] = entries(i) - weight * all_entries;
            }
        }
        gradient
    }

    /// The gradient by the entries of Q. Its diagonal is the expected time in each phase.
    fn by_rates(&mut self) -> Matrix {
        for &Squaring { factor, root, scale } in self.squarings.iter().rev() {
            let (outer, root) = (self.factors[factor].gradient, &mut self.factors[root]);
            for term in [product(&outer, &root.transposed), product(&root.transposed, &outer)] {
                root.gradient.iter_mut().zip(&term).for_each(|(sum, row)| add(sum, scale.recip(), row));
            }
        }
        let Modes { rates, right, left } = &self.modes;
        let (mut in_modes, columns) = (ZERO, transposed(left));
        for &Step { interval_s, factor, fading } in &self.steps {
            let [busy, idle] = [0, 1].map(|verdict| &self.factors[factor + verdict].gradient);
            let by_moves =
                from_fn(|i| from_fn(|j| busy[i][j] * self.sensor[0][j] + idle[i][j] * self.sensor[1][j]));
            let turned = product(right, &product(&by_moves, &columns));
            for k in 0..PHASES {
                for l in 0..PHASES {
                    // ∫ exp(−rₖs) exp(−rₗ(t − s)) ds over the interval.
                    let gap = rates[l] - rates[k];
                    let overlap = if gap.abs() * interval_s < 1e-5 {
                        interval_s * (1.0 + fading[k].midpoint(fading[l]))
                    } else {
                        (fading[k] - fading[l]) / gap
                    };
                    in_modes[k][l] += overlap * turned[k][l];
                }
            }
        }
        product(&columns, &product(&in_modes, right))
    }
}

impl Factor {
    fn set(&mut self, matrix: Matrix, log_scale: f64) {
        *self = Self { transposed: transposed(&matrix), matrix, log_scale, gradient: ZERO };
    }
}

fn key(symbol: Symbol) -> usize {
    (usize::from(symbol.bin) * 2 + usize::from(symbol.idle)) * LEVELS + usize::from(symbol.level)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;

    use super::*;
    use crate::filter::Filter;
    use crate::learn::history::History;
    use crate::{ChannelModel, Law, Time, Timing};

    const ERRORS: (f64, f64) = (0.05, 0.2);

    proptest! {
        #![proptest_config(ProptestConfig { cases: 32, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn it_agrees_with_the_filter_and_with_its_own_differences(
            runs in prop::collection::vec((0..8_u32, any::<bool>(), 1..300), 1..25),
            shift in prop::array::uniform12(-2.0..2.0),
        ) {
            let mut laws = Laws::guess(&Timing::default());
            add(&mut laws.0, 1.0, &shift);
            let [off, on] = SIDES.map(|side| Law::hed(&laws.phases()[side]).unwrap());
            let mut filter = Filter::new(&ChannelModel::new(off, on), ERRORS.0, ERRORS.1);
            let (mut history, mut intervals) = (History::default(), Intervals::default());
            let (mut at, mut expected) = (Time::ZERO, 0.0);
            for (octaves, idle, length) in runs {
                for _ in 0..length {
                    at += Duration::from_millis(3_u64.pow(octaves) * 10);
                    let off = filter.idle_probability(at);
                    let found_idle = off * (1.0 - ERRORS.0) + (1.0 - off) * ERRORS.1;
                    expected += if idle { found_idle } else { 1.0 - found_idle }.ln();
                    filter.update(at, idle);
                    history.push(at, idle, &mut intervals, &mut 0);
                }
            }
            history.take_stock(1, |_| 1.0);
            let mut likelihood = Likelihood::new(ERRORS.0, ERRORS.1);
            likelihood.load(history.blocks(), &intervals);
            let mut at = |i: usize, nudge: f64| {
                let mut laws = laws;
                laws.0[i] += nudge;
                likelihood.prepare(&laws);
                (likelihood.pass(0), likelihood.gradient(&laws))
            };
            let (found, gradient) = at(0, 0.0);
            prop_assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
            for (i, slope) in gradient.into_iter().enumerate() {
                let difference = (at(i, 1e-4).0 - at(i, -1e-4).0) / 2e-4;
                prop_assert!((slope - difference).abs() < 1e-4 * (1.0 + slope.abs()), "{slope} is not {difference}");
            }
        }
    }
}
