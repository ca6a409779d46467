//! The likeliest mixture of phases, by expectation–maximization.
//!
//! Phases are added one at a time, where the likelihood rises most steeply (Lindsay's gradient function),
//! for as long as BIC falls. SQUAREM (Varadhan and Roland) speeds EM up.

use super::lattice::{Geometric, lines, ln_mixture, ln_sum};
use super::periods::{LONGEST_S, Periods, Row, Rows, total};

const MAX_PHASES: usize = 6;
/// A phase this near to one sample is one sample.
const LEAST_LN_EXCESS: f64 = -20.0;
const LEAST_LN_WEIGHT: f64 = -40.0;
/// Gains in log-likelihood at which a climb stops: to compare starts, and to finish.
const ROUGH: f64 = 1e-3;
const FINE: f64 = 1e-8;
const MAX_CYCLES: usize = 500;
/// How many places are tried for each new phase.
const STARTS: usize = 3;

/// The exponential, and the mixture with the lowest BIC.
pub(super) fn fit(periods: &Periods) -> (Vec<Geometric>, Vec<Geometric>) {
    let rows = &periods.binned;
    // A phase seen only in cut periods would grow without end, so none may outlast all that was seen.
    let seen: f64 = rows.complete.iter().chain(&rows.cut).map(|row| row.count * row.length).sum();
    let em = Em { rows, most_ln_excess: (seen.min(LONGEST_S / periods.step_s) - 1.0).max(1.0).ln() };
    let exponential = em.step(&[Geometric { ln_weight: 0.0, ln_excess: 0.0 }]).1;
    let (mut height, mut best) = em.step(&exponential);
    let price = periods.penalty(2) / 2.0;
    while best.len() < MAX_PHASES {
        let climbs = em.starts(&best, price).into_iter().map(|start| em.climb(start, ROUGH));
        match climbs.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((higher, phases)) if higher > height + price => (height, best) = em.climb(phases, FINE),
            _ => break,
        }
    }
    best.sort_by(|a, b| a.ln_excess.total_cmp(&b.ln_excess));
    (exponential, best)
}

struct Em<'a> {
    rows: &'a Rows,
    most_ln_excess: f64,
}

impl Em<'_> {
    /// The complete rows and the cut ones, and whether their end was seen.
    fn sides(&self) -> [(&[Row], bool); 2] {
        [(&self.rows.complete, true), (&self.rows.cut, false)]
    }

    /// The log-likelihood of `phases`, and phases that are at least as likely.
    fn step(&self, phases: &[Geometric]) -> (f64, Vec<Geometric>) {
        // Each phase's expected periods, ends, and samples after which it went on.
        let [mut periods, mut ends, mut goes, mut shares] = [[0.0; MAX_PHASES]; 4];
        let (shares, mut height) = (&mut shares[..phases.len()], 0.0);
        for (rows, ended) in self.sides() {
            let lines = lines(phases, ended);
            for row in rows {
                for (share, (first, slope)) in shares.iter_mut().zip(&lines) {
                    *share = first + slope * (row.length - 1.0);
                }
                let top = shares.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                shares.iter_mut().for_each(|share| *share = (*share - top).exp());
                let sum: f64 = shares.iter().sum();
                height += row.count * (top + sum.ln());
                for (i, share) in shares.iter().enumerate() {
                    let count = share * (row.count / sum);
                    periods[i] += count;
                    goes[i] += count * (row.length - 1.0);
                    ends[i] += if ended { count } else { 0.0 };
                }
            }
        }
        let phase = |i: usize| Geometric {
            ln_weight: periods[i].ln(),
            ln_excess: (goes[i] / ends[i].max(f64::MIN_POSITIVE)).ln(),
        };
        (height, self.bounded((0..phases.len()).map(phase).collect()))
    }

    /// `phases` within their range, and with a total weight of 1.
    fn bounded(&self, mut phases: Vec<Geometric>) -> Vec<Geometric> {
        let whole = ln_sum(phases.iter().map(|phase| phase.ln_weight));
        for phase in &mut phases {
            phase.ln_weight = (phase.ln_weight - whole).max(LEAST_LN_WEIGHT);
            phase.ln_excess = phase.ln_excess.clamp(LEAST_LN_EXCESS, self.most_ln_excess);
        }
        phases
    }

    /// Two steps, then a leap along the curve through them, until the gain is below `enough`.
    fn climb(&self, mut phases: Vec<Geometric>, enough: f64) -> (f64, Vec<Geometric>) {
        let flat = |phases: &[Geometric]| -> Vec<f64> {
            phases.iter().flat_map(|phase| [phase.ln_weight, phase.ln_excess]).collect()
        };
        let (mut last, mut longest, mut stalls) = (f64::NEG_INFINITY, 4.0, 0);
        for _ in 0..MAX_CYCLES {
            let once = self.step(&phases).1;
            let (height, twice) = self.step(&once);
            let (a, b, c) = (flat(&phases), flat(&once), flat(&twice));
            let (pace, bend) = (|i: usize| b[i] - a[i], |i: usize| c[i] - 2.0 * b[i] + a[i]);
            let norm = |f: &dyn Fn(usize) -> f64| (0..a.len()).map(|i| f(i).powi(2)).sum::<f64>().sqrt();
            let reach = (norm(&pace) / norm(&bend).max(f64::MIN_POSITIVE)).clamp(1.0, longest);
            let leap = |i: usize| a[i] + 2.0 * reach * pace(i) + reach * reach * bend(i);
            let phase = |i: usize| Geometric { ln_weight: leap(2 * i), ln_excess: leap(2 * i + 1) };
            let landed = self.step(&self.bounded((0..phases.len()).map(phase).collect())).1;
            let (higher, settled) = self.step(&landed);
            let reached;
            (reached, phases, longest) = if higher >= height {
                (higher, settled, if reach == longest { longest * 4.0 } else { longest })
            } else {
                (height, twice, (reach / 4.0).max(2.0))
            };
            // One failed leap gains little even far from the top.
            stalls = if reached - last < enough { stalls + 1 } else { 0 };
            last = reached;
            if stalls == 3 {
                break;
            }
        }
        (last, phases)
    }

    /// `phases` and one more, at each of the best peaks of the gradient. The highest peak bounds what any
    /// number of phases can gain, so there are none if it is below `price`.
    fn starts(&self, phases: &[Geometric], price: f64) -> Vec<Vec<Geometric>> {
        const SPACING: f64 = 0.5;
        let count = total(&self.rows.complete) + total(&self.rows.cut);
        let present = self.sides().map(|(rows, ended)| {
            let lines = lines(phases, ended);
            rows.iter().map(|row| row.count.ln() - ln_mixture(&lines, row.length)).collect::<Vec<_>>()
        });
        // The logarithm of the mean ratio of a new phase's probabilities to the present ones.
        let lift = |ln_excess: f64| {
            let (end, go_on) = Geometric { ln_weight: 0.0, ln_excess }.ln_chances();
            let terms = self.sides().into_iter().zip(&present).flat_map(|((rows, ended), present)| {
                let first = if ended { end } else { 0.0 };
                rows.iter().zip(present).map(move |(row, ln)| ln + first + go_on * (row.length - 1.0))
            });
            ln_sum(terms) - count.ln()
        };
        let lowest = (self.rows.complete[0].length - 1.0).max(0.02).ln() - SPACING;
        let places = std::iter::successors(Some(lowest.min(self.most_ln_excess)), |at| Some(at + SPACING));
        let grid: Vec<(f64, f64)> =
            places.take_while(|&at| at <= self.most_ln_excess).map(|at| (lift(at), at)).collect();
        let is_peak =
            |&i: &usize| grid[i.saturating_sub(1)..grid.len().min(i + 2)].iter().all(|p| p.0 <= grid[i].0);
        let mut peaks: Vec<(f64, f64)> = (0..grid.len()).filter(is_peak).map(|i| grid[i]).collect();
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Half the price, since the grid may miss a peak's very top.
        if peaks.first().is_none_or(|peak| count * peak.0 < price / 2.0) {
            return Vec::new();
        }
        let start = |&(_, ln_excess): &(f64, f64)| {
            self.bounded([phases, &[Geometric { ln_weight: -3.0, ln_excess }]].concat())
        };
        peaks.iter().take(STARTS).filter(|peak| peak.0 > 0.0).map(start).collect()
    }
}
