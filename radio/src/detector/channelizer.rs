//! One window of every channel that a radio takes in.
//!
//! A single FFT covers the whole window, and a short inverse FFT of each channel's bins gives that channel's
//! samples. So a further channel costs only its own samples, however fast the radio runs.

use std::sync::Arc;

use idlehop_csa::Time;
use rustfft::{Fft, FftDirection};

use super::meter::remove_tone;
use crate::{Capture, Hertz, OtherChannels, Passband, Radio, RadioError, Sample};

/// The most of a radio's own samples in one window: 128 MiB.
const MAX_SAMPLES: u64 = 1 << 24;
/// The share by which a channel's sample rate may be off, for the sake of FFTs of a quick length.
const RATE_TOLERANCE: f64 = 1e-3;
/// Hertz to spare for rounding, in a channel that ends just where the passband does.
const SLACK: f64 = 1e-2;

/// Takes a radio's windows for wideband sensing.
pub struct Channelizer {
    bandwidth: Hertz,
    plan: Option<Plan>,
    spectrum: Vec<Sample>,
    scratch: Vec<Sample>,
}

struct Plan {
    /// The samples in a channel's window, and the radio's samples for each of them.
    made_for: (usize, f64),
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

impl Channelizer {
    /// For channels of this width.
    pub fn new(bandwidth: Hertz) -> Self {
        Self { bandwidth, plan: None, spectrum: Vec::new(), scratch: Vec::new() }
    }

    /// As [`Radio::receive`] on a radio that is `tuned` there, and gives the same window of each of the `others`
    /// that it takes in.
    ///
    /// # Errors
    /// If the radio fails, or the window would take over 2²⁴ of its samples.
    pub fn receive(
        &mut self,
        radio: &mut dyn Radio,
        from: Time,
        (tuned, buffer): (Hertz, &mut [Sample]),
        others: &[Hertz],
    ) -> Result<(Capture, OtherChannels), RadioError> {
        let Some(passband) = radio.passband() else { return radio.receive_channels(from, buffer, others) };
        let Passband { centre, oscillator, sample_rate, width } = passband;
        let room = (width.0 - self.bandwidth.0) / 2.0 + SLACK;
        let holds = |frequency: Hertz| (frequency.0 - centre.0).abs() <= room;
        if buffer.is_empty() || !holds(tuned) || !others.iter().any(|&other| holds(other)) {
            return Ok((radio.receive(from, buffer)?, Vec::new()));
        }
        let (count, ratio) = (buffer.len(), sample_rate.0 / radio.sample_rate().0);
        let wanted = ((count as f64 * ratio).round() as u64).max(1);
        if wanted > MAX_SAMPLES {
            return Err(RadioError::Unsupported(format!(
                "a wideband window at {sample_rate} takes {wanted} samples, and the limit is {MAX_SAMPLES}; \
                 shorten mac.sense"
            )));
        }
        self.spectrum.resize(wanted as usize, Sample::ZERO);
        let capture = radio.receive_passband(from, &mut self.spectrum)?;
        // Only here is its frequency exact, since each channel's centre is rounded to a bin.
        if (oscillator.0 - centre.0).abs() < sample_rate.0 / 2.0 {
            remove_tone(&mut self.spectrum, Hertz(oscillator.0 - centre.0), sample_rate);
        }

        self.plan.take_if(|plan| plan.made_for != (count, ratio));
        let Plan { forward, inverse, .. } = &*self.plan.get_or_insert_with(|| Plan::new(count, ratio));
        self.scratch
            .resize(forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len()), Sample::ZERO);
        self.spectrum.resize(forward.len(), Sample::ZERO);
        forward.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        let mut cut = |frequency: Hertz| {
            let mut samples =
                bins_around(&self.spectrum, (frequency.0 - centre.0) / sample_rate.0, inverse.len());
            inverse.process_with_scratch(&mut samples, &mut self.scratch);
            samples.truncate(count);
            samples
        };
        buffer.copy_from_slice(&cut(tuned));
        Ok((capture, others.iter().map(|&other| holds(other).then(|| cut(other))).collect()))
    }
}

impl Plan {
    fn new(count: usize, ratio: f64) -> Self {
        let input_for = |output: usize| ((output as f64 * ratio).round() as usize).max(1);
        // The window is padded with silence up to a pair of quick lengths, if there is one near.
        let quick_pair = |output: usize| {
            let (exact, slack) = (input_for(output), (input_for(output) as f64 * RATE_TOLERANCE) as usize);
            let mut near = (0..=slack).flat_map(|distance| [exact + distance, exact - distance]);
            Some((near.find(|&input| input >= input_for(count) && is_quick(input))?, output))
        };
        let pair = (count..=count + count / 4).filter(|&output| is_quick(output)).find_map(quick_pair);
        let (input, output) = pair.unwrap_or((input_for(count), count));
        Self {
            made_for: (count, ratio),
            forward: idlehop_fft::plan(input, FftDirection::Forward),
            inverse: idlehop_fft::plan(output, FftDirection::Inverse),
        }
    }
}

/// Whether `length`, which is not 0, has only small prime factors.
fn is_quick(mut length: usize) -> bool {
    for factor in [2, 3, 5, 7, 11] {
        while length.is_multiple_of(factor) {
            length /= factor;
        }
    }
    length == 1
}

/// The `count` bins of `spectrum` around `offset`, a share of its sample rate, ready for an inverse FFT.
fn bins_around(spectrum: &[Sample], offset: f64, count: usize) -> Vec<Sample> {
    let (size, kept) = (spectrum.len(), count.min(spectrum.len()));
    let mut bins = vec![Sample::ZERO; count];
    let middle = (offset * size as f64).round() as isize;
    let (below, scale) = (kept / 2, 1.0 / size as f32);
    for (first, part) in [(middle, 0..kept - below), (middle - below as isize, count - below..count)] {
        let (before, after) = spectrum.split_at(first.rem_euclid(size as isize) as usize);
        for (bin, source) in bins[part].iter_mut().zip(after.iter().chain(before)) {
            *bin = source * scale;
        }
    }
    bins
}
