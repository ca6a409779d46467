//! The slowly fading oscillation of a channel whose cycles are nearly equal in length.
//!
//! It can outlast millions of cycles, which no table could follow. Each harmonic is a pole of c*(s)
//! near the imaginary axis, where f_X* f_Y* = 1.

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;

use super::transform::Transform;

const MAX_HARMONICS: usize = 2048;
/// After this many time constants, a harmonic no longer counts.
const FADED: f64 = 10.0;
/// A harmonic that keeps less than this from one cycle to the next is gone while the table still follows it.
const LASTING: f64 = 0.6;

/// The harmonics from the lowest, which fades last.
#[derive(Debug)]
pub(super) struct Ripple(Box<[Harmonic]>);

#[derive(Clone, Copy, Debug)]
struct Harmonic {
    pole: Complex,
    residue: Complex,
}

impl Ripple {
    /// The harmonics of c(t) · `total_rate` that last until `from_s`.
    pub(super) fn new(laws: [&Transform<'_>; 2], total_rate: f64, from_s: f64) -> Self {
        let mut harmonics = Vec::new();
        let (mut last, mut spacing) = (0.0, TAU / (laws[0].median_s + laws[1].median_s));
        while harmonics.len() < MAX_HARMONICS
            && let Some(Harmonic { pole, residue }) = harmonic(laws, last + spacing, spacing)
            && (0.5..2.0).contains(&((pole.im - last) / spacing))
            && -pole.re * from_s < FADED
        {
            harmonics.push(Harmonic { pole, residue: residue * total_rate });
            (last, spacing) = (pole.im, pole.im - last);
        }
        Self(harmonics.into())
    }

    pub(super) fn at(&self, t_s: f64) -> f64 {
        let alive = self.0.iter().take_while(|harmonic| -harmonic.pole.re * t_s < FADED);
        alive.map(|harmonic| 2.0 * (harmonic.residue * (harmonic.pole * t_s).exp()).re).sum()
    }

    pub(super) fn transform(&self, s: Complex) -> Complex {
        self.0.iter().map(|h| h.residue / (s - h.pole) + h.residue.conj() / (s - h.pole.conj())).sum()
    }
}

/// The pole near i · `frequency`, by Newton's method on ln(f_X* f_Y*). A heavy tail has no transform
/// left of the imaginary axis, so each step starts from the axis.
fn harmonic(laws: [&Transform<'_>; 2], mut frequency: f64, spacing: f64) -> Option<Harmonic> {
    let nudge = spacing / 100.0;
    for _ in 0..12 {
        let s = Complex::new(0.0, frequency);
        // Each law's transform, and the slope of its logarithm.
        let [(x, x_slope), (y, y_slope)] = laws.map(|law| {
            let rest = law.complements(s - Complex::I * nudge, nudge, 3);
            let slope = ((1.0 - rest[2]) / (1.0 - rest[0])).ln() / (2.0 * Complex::I * nudge);
            ((1.0 - rest[1]) * (-s * law.delay_s).exp(), slope - law.delay_s)
        });
        let shift = -(x * y).ln() / (x_slope + y_slope);
        if (x * y).norm() < LASTING || !shift.is_finite() {
            return None;
        }
        if shift.im.abs() < spacing * 1e-5 {
            let pole = Complex::new(shift.re.min(-f64::MIN_POSITIVE), frequency + shift.im);
            let numerator = (1.0 - x * (x_slope * shift).exp()) * (1.0 - y * (y_slope * shift).exp());
            return Some(Harmonic { pole, residue: -numerator / (pole * pole * (x_slope + y_slope)) });
        }
        frequency += shift.im;
    }
    None
}
