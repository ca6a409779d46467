//! What happens to a signal on its way: loss, delay, carrier offset and noise.

use std::f64::consts::TAU;

use idlehop_radio::{Sample, modem};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::Settings;
use super::protocol::Emission;

/// The amplitude that arrives, of the one that is sent.
const PATH_GAIN: f32 = 0.1;
/// Tells the noise apart from the other streams of a seed.
const NOISE_STREAM: u64 = u64::from_le_bytes(*b"airnoise");
/// Noise is drawn, and the carrier's phase is worked out afresh, in blocks of this many ticks.
const BLOCK: u64 = 256;

pub(super) struct Propagation {
    pub delay: u64,
    seed: u64,
    /// The standard deviation of the noise in I, and in Q.
    sigma: f32,
    /// Each radio's carrier offset, in turns a tick.
    offsets: Vec<f64>,
}

impl Propagation {
    pub fn new(settings: &Settings) -> Self {
        let rate = modem::sample_rate(settings.bandwidth);
        let signal = f64::from(modem::POWER * PATH_GAIN * PATH_GAIN);
        let noise = signal / 10_f64.powf(settings.snr_db / 10.0) * rate.0 / settings.bandwidth.0;
        Self {
            delay: rate.samples_in(settings.delay),
            seed: settings.seed,
            sigma: (noise / 2.0).sqrt() as f32,
            offsets: settings.radios.iter().map(|offset| offset.0 / rate.0).collect(),
        }
    }

    /// A radio's noise. It depends only on the tick, not on how the radio cuts up its listening.
    pub fn noise(&self, radio: usize, from: u64, count: usize) -> Vec<Sample> {
        let skipped = (from % BLOCK) as usize;
        let mut samples = vec![Sample::ZERO; skipped + count];
        for (block, samples) in (from / BLOCK..).zip(samples.chunks_mut(BLOCK as usize)) {
            let mut random = idlehop_csa::stream(self.seed, &[NOISE_STREAM, radio as u64, block]);
            samples.fill_with(|| {
                Sample::new(random.sample(StandardNormal), random.sample(StandardNormal)) * self.sigma
            });
        }
        samples.drain(..skipped);
        samples
    }

    /// Adds what arrives of `emission` to the `samples` that begin at the tick `from`.
    pub fn add(
        &self,
        emission: &Emission,
        (sender, receiver): (usize, usize),
        from: u64,
        samples: &mut [Sample],
    ) {
        let arrival = emission.from + self.delay;
        let end = (emission.until + self.delay).min(from + samples.len() as u64);
        let offset = self.offsets[sender] - self.offsets[receiver];
        let phasor = |tick: u64| Sample::cis(((offset * tick as f64).fract() * TAU) as f32);
        let step = phasor(1);
        let waveform = &emission.waveform.0;
        let mut tick = arrival.max(from);
        while tick < end {
            let sent = &waveform[((tick - arrival) % waveform.len() as u64) as usize..];
            let length = sent.len().min((end - tick).min(BLOCK) as usize);
            let mut carrier = phasor(tick) * PATH_GAIN;
            for (sample, sent) in samples[(tick - from) as usize..][..length].iter_mut().zip(sent) {
                *sample += sent * carrier;
                carrier *= step;
            }
            tick += length as u64;
        }
    }
}
