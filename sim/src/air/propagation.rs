//! What happens to a signal on its way: loss, delay, echoes, fading, leakage, carrier offset and noise.

use std::f64::consts::TAU;

use idlehop_radio::{Hertz, Sample, modem};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::Settings;
use super::protocol::Emission;
use crate::multipath::{Multipath, Path, neighbours};

/// The amplitude that arrives, of the one that is sent.
const PATH_GAIN: f32 = 0.1;
/// Tells the noise apart from the other streams of a seed.
const NOISE_STREAM: u64 = u64::from_le_bytes(*b"airnoise");
/// Noise is drawn, and the carrier's phase is worked out afresh, in blocks of this many ticks.
const BLOCK: u64 = 256;
/// A fading path's gain is held for this share of a cycle of the Doppler shift, which errs by under -45 dB.
const HELD_CYCLES: f64 = 1.0 / 400.0;

pub(super) struct Propagation {
    /// The ticks that the last echo takes, and that the direct path takes.
    pub longest_delay: u64,
    delay: u64,
    multipath: Multipath,
    /// The ticks for which a path's gain is held, if it fades.
    held: Option<u64>,
    /// The amplitude that leaks, and the band's centres.
    leakage: Option<(f32, Vec<Hertz>)>,
    seed: u64,
    /// The standard deviation of the noise in I, and in Q.
    sigma: f32,
    /// Each radio's carrier offset, in turns a tick.
    offsets: Vec<f64>,
    hidden: Vec<(usize, usize)>,
}

impl Propagation {
    pub fn new(settings: &Settings) -> Self {
        let rate = modem::sample_rate(settings.bandwidth);
        let signal = f64::from(modem::POWER * PATH_GAIN * PATH_GAIN);
        let noise = signal / 10_f64.powf(settings.snr_db / 10.0) * rate.0 / settings.bandwidth.0;
        let Settings { seed, doppler, .. } = *settings;
        let delay = rate.samples_in(settings.delay);
        Self {
            longest_delay: delay
                + settings.echoes.iter().map(|echo| rate.samples_in(echo.delay)).max().unwrap_or(0),
            delay,
            multipath: Multipath { seed, sample_rate: rate, echoes: settings.echoes.clone(), doppler },
            held: (doppler.0 > 0.0).then(|| ((HELD_CYCLES * rate.0 / doppler.0) as u64).clamp(1, BLOCK)),
            leakage: settings.leakage_db.map(|db| (10_f64.powf(db / 20.0) as f32, settings.channels.clone())),
            seed,
            sigma: (noise / 2.0).sqrt() as f32,
            offsets: settings.radios.iter().map(|offset| offset.0 / rate.0).collect(),
            hidden: settings.hidden.clone(),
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

    /// Adds what arrives of `emission` to the `samples` that are taken at `frequency` from the tick `from` on.
    pub fn add(
        &self,
        emission: &Emission,
        (sender, receiver): (usize, usize),
        (frequency, from): (Hertz, u64),
        samples: &mut [Sample],
    ) {
        let misses =
            emission.until + self.longest_delay <= from || emission.from >= from + samples.len() as u64;
        if misses || self.hidden.contains(&(sender, receiver)) {
            return;
        }
        let offset = self.offsets[sender] - self.offsets[receiver];
        let arrive = |samples: &mut [Sample]| {
            for path in self.multipath.paths((sender, receiver), emission.frequency) {
                self.add_path(emission, &path, offset, from, samples);
            }
        };
        match &self.leakage {
            _ if emission.frequency == frequency => arrive(samples),
            Some((amplitude, band)) if neighbours(band, frequency).contains(&Some(emission.frequency)) => {
                let mut leaked = vec![Sample::ZERO; samples.len()];
                arrive(&mut leaked);
                // Its spectrum is mirrored, so that it has the signal's power but cannot be decoded.
                samples
                    .iter_mut()
                    .zip(leaked)
                    .for_each(|(sample, leaked)| *sample += leaked.conj() * amplitude);
            }
            _ => {}
        }
    }

    /// The same for one path, with a carrier `offset` in turns a tick.
    fn add_path(&self, emission: &Emission, path: &Path, offset: f64, from: u64, samples: &mut [Sample]) {
        let arrival = emission.from + self.delay + path.delay;
        let end = (emission.until + self.delay + path.delay).min(from + samples.len() as u64);
        let phasor = |tick: u64| Sample::cis(((offset * tick as f64).fract() * TAU) as f32);
        let step = phasor(1);
        let waveform = &emission.waveform.0;
        let mut tick = arrival.max(from);
        while tick < end {
            let sent = &waveform[((tick - arrival) % waveform.len() as u64) as usize..];
            let (since, most) = self.held.map_or((0, BLOCK), |held| (tick % held, held - tick % held));
            let length = sent.len().min((end - tick).min(most) as usize);
            let gain = path.gain((tick - since) as f64 / self.multipath.sample_rate.0);
            let mut carrier = phasor(tick) * PATH_GAIN * gain;
            for (sample, sent) in samples[(tick - from) as usize..][..length].iter_mut().zip(sent) {
                *sample += sent * carrier;
                carrier *= step;
            }
            tick += length as u64;
        }
    }
}
