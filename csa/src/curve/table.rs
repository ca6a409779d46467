//! c(t) / c(∞) for any pair of laws, tabulated by inverting the paper's Eq. 5 and 6 numerically.
//!
//! A fixed or steady law puts a sharp feature into each of the first cycles, however short the other
//! law is. So those cycles are inverted one by one, each on a logarithmic scale from its own start.
//! Later times are inverted whole, an octave at a time, less the [`Ripple`] that is left.

use num_complex::Complex64 as Complex;

use super::fourier::{Inverter, Octave, STEPS, TERMS};
use super::ripple::Ripple;
use super::total_rate;
use super::transform::Transform;
use crate::Law;

/// The cycles that are inverted one by one.
const CYCLES: usize = 32;
/// The first octave's start, as a share of the shorter mean. The curve rises by no more before it.
const FINEST: f64 = 1.0 / 32768.0;
/// How far a straight line between two knots may stray.
const TOLERANCE: f64 = 2e-5;
/// The table ends once an octave stays this close to the limit, or else at a time past any clock.
const SETTLED: f64 = 5e-5;
const HORIZON_S: f64 = 1e11;

#[derive(Debug)]
pub(crate) struct Table {
    knots: Box<[Knot]>,
    /// From this time on, the knots leave the ripple out.
    late_s: f64,
    ripple: Ripple,
    /// Past the last knot, the distance from the limit falls as this power of time.
    tail_power: f64,
}

#[derive(Clone, Copy, Debug)]
struct Knot {
    t_s: f64,
    value: f64,
}

impl Table {
    pub(super) fn new(off: &Law, on: &Law) -> Self {
        let (short, long) = if off.mean_s() < on.mean_s() { (off, on) } else { (on, off) };
        let pair = Pair {
            short: Transform::new(short),
            long: Transform::new(long),
            total_rate: total_rate(off, on),
            first_s: short.mean_s() * FINEST,
            inverter: Inverter::new(),
        };
        let late_s = pair.delay_s() * CYCLES as f64;
        let ripple = Ripple::new([&pair.short, &pair.long], pair.total_rate, late_s);
        let mut knots = if late_s > 0.0 { pair.early(late_s) } else { vec![Knot { t_s: 0.0, value: 0.0 }] };
        let mut octave = Octave { end_s: 2.0 * if late_s > 0.0 { late_s } else { pair.first_s } };
        let tail_power = loop {
            let values = pair.late(octave, &ripple);
            let samples = values.iter().enumerate().map(|(i, &value)| Knot { t_s: octave.time(i), value });
            knots.extend(thin(&samples.collect::<Vec<_>>()));
            let settled = values.iter().all(|value| (value - 1.0).abs() < SETTLED);
            if octave.end_s > 16.0 * long.mean_s() && (settled || octave.end_s > HORIZON_S) {
                let power = ((values[0] - 1.0) / (values[STEPS] - 1.0)).log2();
                break if power > 0.0 && !settled { power } else { 1.0 };
            }
            octave.end_s *= 2.0;
        };
        Self { knots: knots.into(), late_s, ripple, tail_power }
    }

    /// The curve at a time that is not negative.
    pub(super) fn at(&self, t_s: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot.t_s <= t_s);
        let a = self.knots[next - 1];
        let value = match self.knots.get(next) {
            Some(b) => a.value + (b.value - a.value) * (t_s - a.t_s) / (b.t_s - a.t_s),
            None => 1.0 + (a.value - 1.0) * (a.t_s / t_s).powf(self.tail_power),
        };
        if t_s < self.late_s { value } else { value + self.ripple.at(t_s) }
    }
}

/// The two laws by the length of their means: c(t) is the same whichever of them is ON.
struct Pair<'a> {
    short: Transform<'a>,
    long: Transform<'a>,
    total_rate: f64,
    first_s: f64,
    inverter: Inverter,
}

/// The chance that a channel which starts in a short period has made so many changes of state by a
/// time, scaled as c(t) / c(∞) is. Odd changes add to the curve, and even ones take from it.
struct Change {
    /// The earliest time at which it can come.
    delay_s: f64,
    /// Samples of each octave of the time since then.
    octaves: Vec<Vec<f64>>,
}

impl Change {
    fn at(&self, t_s: f64, first_s: f64) -> f64 {
        let since = (t_s - self.delay_s).max(0.0) / first_s;
        if since < 1.0 {
            return self.octaves.first().map_or(0.0, |samples| samples[0] * since);
        }
        let octave = (since.log2() as usize).min(self.octaves.len() - 1);
        let place = (since / 2f64.powi(octave as i32) - 1.0) * STEPS as f64;
        let (samples, i) = (&self.octaves[octave], (place as usize).min(STEPS - 1));
        samples[i] + (samples[i + 1] - samples[i]) * (place - i as f64)
    }
}

impl Pair<'_> {
    fn delay_s(&self) -> f64 {
        self.short.delay_s + self.long.delay_s
    }

    /// Each point s of an octave, with 1 − f*(s) of the short and the long law after their delays.
    fn complements(&self, octave: Octave) -> impl Iterator<Item = (Complex, Complex, Complex)> {
        let [short, long] =
            [&self.short, &self.long].map(|law| law.complements(octave.point(0), octave.step(), TERMS));
        short.into_iter().zip(long).enumerate().map(move |(k, (short, long))| (octave.point(k), short, long))
    }

    /// The samples of one octave of the curve, less the ripple.
    fn late(&self, octave: Octave, ripple: &Ripple) -> Vec<f64> {
        let transform = self.complements(octave).map(|(s, short, long)| {
            let (x, y) = (self.short.delayed(s, short), self.long.delayed(s, long));
            self.total_rate * x * y / (s * s * (x + y - x * y)) - ripple.transform(s)
        });
        self.inverter.invert(octave, &transform.collect::<Vec<_>>())
    }

    /// The changes that can come before `end_s`: the terms of c*(s) as a geometric series.
    fn changes(&self, end_s: f64) -> Vec<Change> {
        let delay_s = |n: usize| self.delay_s() * (n / 2) as f64 + self.long.delay_s * (n % 2) as f64;
        let mut changes: Vec<_> =
            (0..2 * CYCLES).map(|n| Change { delay_s: delay_s(n), octaves: Vec::new() }).collect();
        let mut octave = Octave { end_s: 2.0 * self.first_s };
        while octave.end_s <= 2.0 * end_s {
            let points: Vec<_> = self.complements(octave).collect();
            let first =
                |&(s, short, _): &(Complex, _, _)| self.total_rate * self.short.delayed(s, short) / (s * s);
            let mut transform: Vec<_> = points.iter().map(first).collect();
            let mut possible = true;
            for (n, change) in changes.iter_mut().enumerate() {
                let samples =
                    if possible { self.inverter.invert(octave, &transform) } else { vec![0.0; STEPS + 1] };
                // Each change is less likely than the one before, so the rest need no inversion.
                possible = samples[STEPS] > TOLERANCE / 100.0;
                change.octaves.push(samples);
                for (value, (_, short, long)) in transform.iter_mut().zip(&points).filter(|_| possible) {
                    *value *= 1.0 - if n % 2 == 0 { long } else { short };
                }
            }
            octave.end_s *= 2.0;
        }
        changes
    }

    /// The knots from time zero to `end_s`.
    fn early(&self, end_s: f64) -> Vec<Knot> {
        let changes = self.changes(end_s);
        let knot = |t_s: f64| {
            let signed = changes.iter().zip([1.0, -1.0].into_iter().cycle());
            Knot { t_s, value: signed.map(|(change, sign)| sign * change.at(t_s, self.first_s)).sum() }
        };
        // Between the earliest times of two changes, these are close enough to meet every feature.
        let mut times = vec![end_s];
        let ends = changes.iter().skip(1).map(|change| change.delay_s).chain([end_s]);
        for (start, end) in changes.iter().map(|change| change.delay_s).zip(ends) {
            let since = std::iter::successors(Some(self.first_s), |t| Some(t * 1.1));
            times.extend(since.map(|t| start + t).take_while(|&t| t < end).chain([start.min(end_s)]));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mut knots = vec![knot(0.0)];
        for &t_s in &times[1..] {
            refine(&knot, knots[knots.len() - 1], knot(t_s), 12, &mut knots);
        }
        thin(&knots)
    }
}

/// Appends the knots after `a` up to `b`, halving the stretch at most `depth` times.
fn refine(knot: &impl Fn(f64) -> Knot, a: Knot, b: Knot, depth: u32, knots: &mut Vec<Knot>) {
    let middle = knot(a.t_s.midpoint(b.t_s));
    let inside = a.t_s < middle.t_s && middle.t_s < b.t_s;
    if depth > 0 && inside && (middle.value - a.value.midpoint(b.value)).abs() > TOLERANCE {
        refine(knot, a, middle, depth - 1, knots);
        refine(knot, middle, b, depth - 1, knots);
    } else {
        knots.push(b);
    }
}

/// Drops the knots that a straight line between their neighbours stands for.
fn thin(knots: &[Knot]) -> Vec<Knot> {
    let mut kept = vec![knots[0]];
    // The slopes from the last kept knot that pass close to every knot since.
    let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
    for pair in knots.windows(2) {
        let slope = |from: Knot, by: f64| (pair[1].value + by - from.value) / (pair[1].t_s - from.t_s);
        if !(least..=most).contains(&slope(kept[kept.len() - 1], 0.0)) {
            kept.push(pair[0]);
            (least, most) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        let from = kept[kept.len() - 1];
        (least, most) = (least.max(slope(from, -TOLERANCE)), most.min(slope(from, TOLERANCE)));
    }
    kept.extend(knots.last());
    kept
}
