//! The signal that an emulated primary user sends.

use std::f32::consts::TAU;

use rand::RngExt;
use rustfft::algorithm::Radix4;
use rustfft::{Fft, FftDirection};

use crate::modem::{self, POWER};
use crate::{Hertz, Sample};

const LENGTH: usize = 4096;

/// A noise-like signal over the middle 80% of a channel, at the modem's sample rate and power.
/// It is periodic, so it can be looped without a seam.
pub fn primary_waveform() -> Vec<Sample> {
    let tones_a_side = (0.4 * LENGTH as f64 / modem::sample_rate(Hertz(1.0)).0) as usize;
    let amplitude = (POWER / (2 * tones_a_side) as f32).sqrt();
    let mut random = idlehop_csa::stream(0, &[]);
    let mut samples = vec![Sample::ZERO; LENGTH];
    for bin in (1..=tones_a_side).chain(LENGTH - tones_a_side..LENGTH) {
        samples[bin] = Sample::from_polar(amplitude, random.random::<f32>() * TAU);
    }
    Radix4::new(LENGTH, FftDirection::Inverse).process(&mut samples);
    // One sample in fifty passes full scale. Limiting its magnitude distorts less than a DAC's clipping.
    samples.iter().map(|sample| sample / sample.norm().max(1.0)).collect()
}
