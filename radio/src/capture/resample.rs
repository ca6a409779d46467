//! A polyphase low-pass filter that changes the sample rate by any ratio.

use std::f64::consts::PI;
use std::ops::Range;

use crate::{Hertz, Sample};

/// Filter phases in a sample of the slower rate. Taking the nearest errs by under -60 dB.
const PHASES: f64 = 2048.0;
/// Independent sums in the inner loop, so that it vectorizes.
const LANES: usize = 8;

/// Output `n` lies at input `n × step`: the filter adds no delay.
pub(super) struct Resampler {
    step: f64,
    length: usize,
    phases: usize,
    /// `phases + 1` rows of `length` taps.
    taps: Vec<f32>,
}

impl Resampler {
    /// Keeps `bandwidth` flat and free of aliases, and as much around it as a short filter can.
    pub fn new(from: Hertz, to: Hertz, bandwidth: Hertz) -> Self {
        let step = from.0 / to.0;
        let stretch = step.max(1.0);
        // A Blackman window of N samples turns within 5.5 / N of the rate. It gets half of the room
        // beside the channel, since the detector reads the noise in the other half.
        let room = 1.0 - bandwidth.0 / from.0.min(to.0);
        let span = (11.0 / room.max(0.0)).clamp(16.0, 192.0);
        let length = ((span * stretch) as usize).next_multiple_of(LANES);
        let (half, phases) = ((length / 2) as f64, (PHASES / stretch).ceil() as usize);
        let mut taps = Vec::with_capacity((phases + 1) * length);
        for phase in 0..=phases {
            taps.extend((0..length).map(|tap| {
                let distance = tap as f64 + 1.0 - half - phase as f64 / phases as f64;
                let (angle, turn) = (PI * distance / stretch, PI * distance / half);
                let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
                (sinc * (0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos()) / stretch) as f32
            }));
        }
        Self { step, length, phases, taps }
    }

    /// Inputs for each output.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The input at or just before an output.
    pub fn input_at(&self, output: u64) -> i64 {
        // Past any capture's end, yet far from overflow.
        (output as f64 * self.step).min(1e18) as i64
    }

    /// The inputs that these outputs depend on.
    pub fn reach(&self, outputs: Range<u64>) -> Range<i64> {
        let half = self.length as i64 / 2;
        self.input_at(outputs.start) + 1 - half..self.input_at(outputs.end - 1) + 1 + half
    }

    /// Computes the outputs from `first` on, given their [`reach`](Self::reach).
    pub fn run(&self, inputs: &[Sample], first: u64, outputs: &mut [Sample]) {
        let origin = self.input_at(first);
        for (index, output) in (first..).zip(outputs) {
            let phase = ((index as f64 * self.step).fract() * self.phases as f64 + 0.5) as usize;
            let taps = &self.taps[phase * self.length..][..self.length];
            let inputs = &inputs[(self.input_at(index) - origin) as usize..][..self.length];
            let mut sums = [Sample::ZERO; LANES];
            for (inputs, taps) in inputs.as_chunks::<LANES>().0.iter().zip(taps.as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    sums[lane] += inputs[lane] * taps[lane];
                }
            }
            *output = sums.iter().sum();
        }
    }
}
