//! The Laplace transform of any law.
//!
//! A law is split into a delay, which every period lasts at least, and the rest. Where the rest has no
//! transform in closed form, its survival function is replaced by a polyline of the same area. That is
//! a law too, a mixture of uniform ones, so an inversion cannot blow the difference up.

use num_complex::Complex64 as Complex;

use crate::{Law, LawKind, Phase};

/// A share of the periods, or of the time, that is left out at either end of a law.
const NEGLIGIBLE: f64 = 1e-8;
/// The polyline's reach, far past the times that a law's mean or a clock can have.
const SHORTEST_S: f64 = 1e-15;
const LONGEST_S: f64 = 1e15;
/// Segments with |s| · t below one half are summed as a power series, with this many terms.
const MOMENTS: usize = 12;
/// exp(−this) is lost in rounding.
const FADED: f64 = 36.0;

pub(super) struct Transform<'a> {
    pub delay_s: f64,
    pub median_s: f64,
    rest: Rest<'a>,
}

enum Rest<'a> {
    Nothing,
    Phases(&'a [Phase]),
    Polyline(Vec<Knot>),
}

#[derive(Clone, Copy)]
struct Knot {
    t_s: f64,
    survival: f64,
}

impl<'a> Transform<'a> {
    pub(super) fn new(law: &'a Law) -> Self {
        let median_s = outlasted_by(law, 0.5);
        let (delay_s, rest) = match law.kind() {
            LawKind::Hed(phases) => (0.0, Rest::Phases(phases)),
            LawKind::Fixed { length_s } => (length_s, Rest::Nothing),
            _ => {
                let least = outlasted_by(law, 1.0 - NEGLIGIBLE);
                let delay_s = if least > 0.2 * median_s && least > SHORTEST_S { least } else { 0.0 };
                (delay_s, Rest::Polyline(polyline(law, delay_s)))
            }
        };
        Self { delay_s, median_s, rest }
    }

    /// 1 − f*(s) of the rest, at `count` points that go up from `first` in steps of i · `step`.
    pub(super) fn complements(&self, first: Complex, step: f64, count: usize) -> Vec<Complex> {
        let points = (0..count).map(|k| first + Complex::new(0.0, step * k as f64));
        match &self.rest {
            Rest::Nothing => vec![Complex::ZERO; count],
            Rest::Phases(phases) => points
                .map(|s| phases.iter().map(|p| p.weight * s * p.mean_s / (1.0 + s * p.mean_s)).sum())
                .collect(),
            Rest::Polyline(knots) => {
                let reach = first.norm() + step * count as f64;
                let near = knots.partition_point(|knot| knot.t_s * reach < 0.5) - 1;
                let far = knots.partition_point(|knot| knot.t_s * first.re < FADED).min(knots.len() - 1);
                let series = series(&knots[..=near], reach);
                let mut waves = waves(&knots[near..=far], first, step);
                let complement = |s: Complex| {
                    let mut sum = Complex::ZERO;
                    for (wave, turn) in &mut waves {
                        sum += *wave;
                        *wave *= *turn;
                    }
                    let x = -s / reach;
                    knots[near].survival
                        - sum / s
                        - series.iter().rfold(Complex::ZERO, |sum, c| (sum + c) * x)
                };
                points.map(complement).collect()
            }
        }
    }

    /// 1 − f*(s) of the whole law, from that of the rest, with no loss of digits where s is small.
    pub(super) fn delayed(&self, s: Complex, complement: Complex) -> Complex {
        let half = -s * self.delay_s / 2.0;
        if half.re < -FADED {
            return Complex::ONE;
        }
        half.exp() * (half.exp() * complement - 2.0 * half.sinh())
    }
}

/// The time that this share of the periods outlast.
fn outlasted_by(law: &Law, share: f64) -> f64 {
    crate::secular::bisect(LONGEST_S, |t| law.survival(t) <= share)
}

/// E[(reach · t)ᵏ] / k! over these segments, for k from 1.
fn series(knots: &[Knot], reach: f64) -> [f64; MOMENTS] {
    let mut terms = [0.0; MOMENTS];
    for pair in knots.windows(2) {
        let (a, b) = (pair[0].t_s * reach, pair[1].t_s * reach);
        let (mut weight, mut power, mut products) = (pair[0].survival - pair[1].survival, 1.0, 1.0);
        for (k, term) in terms.iter_mut().enumerate() {
            power *= a;
            products = products * b + power;
            weight *= 1.0 / (k + 2) as f64;
            *term += weight * products;
        }
    }
    terms
}

/// For each knot, the density's jump times exp(−st) at the first point, and its turn to the next.
fn waves(knots: &[Knot], first: Complex, step: f64) -> Vec<(Complex, Complex)> {
    let densities =
        knots.windows(2).map(|pair| (pair[0].survival - pair[1].survival) / (pair[1].t_s - pair[0].t_s));
    let mut before = 0.0;
    let wave = |(knot, density): (&Knot, f64)| {
        let jump = density - std::mem::replace(&mut before, density);
        (jump * (-first * knot.t_s).exp(), Complex::cis(-step * knot.t_s))
    };
    knots.iter().zip(densities.chain([0.0])).map(wave).collect()
}

/// The survival function after the delay, from 1 down to 0.
fn polyline(law: &Law, delay_s: f64) -> Vec<Knot> {
    let knot = |t_s| Knot { t_s, survival: law.survival(delay_s + t_s) };
    let mut last = knot(SHORTEST_S.max(delay_s * 1e-9));
    let mut knots = vec![Knot { t_s: 0.0, survival: 1.0 }, last];
    loop {
        let next = knot(last.t_s * 2.0);
        refine(&knot, last, next, &mut knots);
        let thin = next.survival * (next.t_s / law.mean_s()).max(1.0) < NEGLIGIBLE;
        if (thin && next.survival <= last.survival / 2.0) || next.t_s > LONGEST_S {
            knots.push(Knot { t_s: next.t_s * 2.0, survival: 0.0 });
            return knots;
        }
        last = next;
    }
}

/// Appends the knots after `a`, up to `b`.
fn refine(knot: &impl Fn(f64) -> Knot, a: Knot, b: Knot, knots: &mut Vec<Knot>) {
    let middle = knot(a.t_s.midpoint(b.t_s));
    let sag = middle.survival - a.survival.midpoint(b.survival);
    let allowed = (4e-4 * a.survival.sqrt()).min(0.02 * a.survival);
    let coarse = sag.abs() > allowed || a.survival - b.survival > 0.05;
    // A narrower segment's two waves would cancel to noise.
    if coarse && b.t_s - a.t_s > 1e-5 * b.t_s && a.survival > 1e-40 {
        refine(knot, a, middle, knots);
        refine(knot, middle, b, knots);
    } else {
        // A third of the sag more gives the two trapezoids the area of Simpson's rule.
        knots.extend([
            Knot { survival: (middle.survival + sag / 3.0).min(a.survival).max(b.survival), ..middle },
            b,
        ]);
    }
}
