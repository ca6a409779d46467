//! Inverts a Laplace transform over one octave of time, as a Fourier series on the Bromwich line.
//!
//! The series is tapered, so that a kink blurs only its own neighbourhood. Talbot's contour would
//! need a transform with no delay in it.

use std::f64::consts::PI;

use num_complex::Complex64 as Complex;

/// The points of the transform that one octave needs.
pub(super) const TERMS: usize = 1024;
/// The samples of one period of the series, which is twice the octave's end.
const SIZE: usize = 2 * TERMS;
/// The steps in which an octave is sampled.
pub(super) const STEPS: usize = SIZE / 4;
/// Re(s) times the octave's end. Later periods leak in by exp(−2 · this), and rounding grows by exp(this).
const DAMPING: f64 = 6.5;

/// The times from half of `end_s` up to it.
#[derive(Clone, Copy)]
pub(super) struct Octave {
    pub end_s: f64,
}

impl Octave {
    /// The distance between neighbouring points of the transform.
    pub(super) fn step(self) -> f64 {
        PI / self.end_s
    }

    pub(super) fn point(self, k: usize) -> Complex {
        Complex::new(DAMPING / self.end_s, self.step() * k as f64)
    }

    pub(super) fn time(self, sample: usize) -> f64 {
        self.end_s * (STEPS + sample) as f64 / (2 * STEPS) as f64
    }
}

pub(super) struct Inverter {
    taper: Vec<f64>,
    turns: Vec<Complex>,
    growth: Vec<f64>,
}

impl Inverter {
    pub(super) fn new() -> Self {
        let taper = |k| if k == 0 { 0.5 } else { (-25.0 * (k as f64 / TERMS as f64).powi(12)).exp() };
        Self {
            taper: (0..TERMS).map(taper).collect(),
            turns: (0..SIZE / 2).map(|k| Complex::cis(2.0 * PI * k as f64 / SIZE as f64)).collect(),
            growth: (0..=STEPS).map(|i| (DAMPING * Octave { end_s: 1.0 }.time(i)).exp()).collect(),
        }
    }

    /// The function at the octave's `STEPS + 1` times, from its transform at the octave's points.
    pub(super) fn invert(&self, octave: Octave, transform: &[Complex]) -> Vec<f64> {
        let mut data = vec![Complex::ZERO; SIZE];
        for (k, (value, taper)) in transform.iter().zip(&self.taper).enumerate() {
            data[k.reverse_bits() >> (usize::BITS - SIZE.ilog2())] = value * taper;
        }
        // A plain radix-2 FFT: a table takes few enough that a library would cost more to compile.
        for half in (0..SIZE.ilog2()).map(|stage| 1 << stage) {
            for block in data.chunks_exact_mut(2 * half) {
                let (low, high) = block.split_at_mut(half);
                for ((a, b), turn) in low.iter_mut().zip(high).zip(self.turns.iter().step_by(SIZE / 2 / half))
                {
                    let turned = *b * turn;
                    (*a, *b) = (*a + turned, *a - turned);
                }
            }
        }
        data[STEPS..].iter().zip(&self.growth).map(|(sum, growth)| sum.re * growth / octave.end_s).collect()
    }
}
