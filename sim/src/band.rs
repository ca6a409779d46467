//! A simulated band that needs no graph: primary users and noise, made as fast as they are asked for.

use std::f64::consts::{PI, TAU};

use idlehop_csa::{Activity, Period, Time};
use idlehop_radio::{Capture, Hertz, Radio, RadioError, Sample, Sent, modem, primary_waveform};
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The amplitude that arrives, of the one that is sent: as on the simulated air.
const PATH_GAIN: f32 = 0.1;
const NOISE_STREAM: u64 = u64::from_le_bytes(*b"bandhiss");
/// The waveform is kept at this many times its own rate, where a straight line between samples will do.
const FINE: usize = 16;
/// The carrier's phase is worked out afresh this often, so that rounding cannot build up.
const BLOCK: usize = 256;

struct Primary {
    frequency: Hertz,
    periods: std::iter::Peekable<Activity>,
}

/// A receiver that hears every primary user within its sample rate. What it transmits goes nowhere.
pub struct Band {
    rate: Hertz,
    bandwidth: Hertz,
    centre: Hertz,
    primaries: Vec<Primary>,
    waveform: Vec<Sample>,
    /// The standard deviation of the noise in I, and in Q.
    sigma: f32,
    random: Xoshiro256PlusPlus,
    now: Time,
}

impl Band {
    /// Noise alone, at `snr_db` under a primary user in a channel of `bandwidth`.
    pub fn new(sample_rate: Hertz, bandwidth: Hertz, snr_db: f64, seed: u64) -> Self {
        let signal = f64::from(modem::POWER * PATH_GAIN * PATH_GAIN);
        let noise = signal / 10_f64.powf(snr_db / 10.0) * sample_rate.0 / bandwidth.0;
        Self {
            rate: sample_rate,
            bandwidth,
            centre: Hertz(0.0),
            primaries: Vec::new(),
            waveform: oversample(&primary_waveform()),
            sigma: (noise / 2.0).sqrt() as f32,
            random: idlehop_csa::stream(seed, &[NOISE_STREAM]),
            now: Time::ZERO,
        }
    }

    /// Puts a primary user at `frequency`.
    pub fn add(&mut self, frequency: Hertz, periods: Activity) {
        self.primaries.push(Primary { frequency, periods: periods.peekable() });
    }

    /// Adds the primary users' signals to the samples that begin at the tick `first`.
    fn key(&mut self, first: u64, buffer: &mut [Sample]) {
        let (rate, last) = (self.rate, first + buffer.len() as u64);
        let tick = |time: Time| rate.samples_in(time - Time::ZERO).clamp(first, last);
        let pace = modem::sample_rate(self.bandwidth).0 / rate.0 * FINE as f64;
        for (index, Primary { frequency, periods }) in self.primaries.iter_mut().enumerate() {
            let offset = frequency.0 - self.centre.0;
            if offset.abs() + self.bandwidth.0 / 2.0 > rate.0 / 2.0 {
                continue;
            }
            // Each starts elsewhere in the waveform, so that their peaks do not add up.
            let signal =
                Signal { waveform: &self.waveform, skew: index * 7919, pace, turns: offset / rate.0 };
            while let Some(&Period { busy, start, end }) = periods.peek() {
                let (from, until) = (tick(start), tick(end));
                if busy {
                    signal.add(from, &mut buffer[(from - first) as usize..(until - first) as usize]);
                }
                if until == last {
                    break;
                }
                periods.next();
            }
        }
    }
}

impl Radio for Band {
    fn sample_rate(&self) -> Hertz {
        self.rate
    }

    fn now(&mut self) -> Result<Time, RadioError> {
        Ok(self.now)
    }

    fn tune(&mut self, frequency: Hertz) -> Result<(), RadioError> {
        self.centre = frequency;
        Ok(())
    }

    fn receive(&mut self, from: Time, buffer: &mut [Sample]) -> Result<Capture, RadioError> {
        let first = self.rate.samples_in(from.max(self.now) - Time::ZERO);
        let Self { random, sigma, .. } = self;
        buffer
            .fill_with(|| Sample::new(random.sample(StandardNormal), random.sample(StandardNormal)) * *sigma);
        self.key(first, buffer);
        self.now = Time::ZERO + self.rate.span_of(first + buffer.len() as u64);
        Ok(Capture { start: Time::ZERO + self.rate.span_of(first), gap: false })
    }

    fn transmit(&mut self, at: Time, _samples: &[Sample]) -> Result<Sent, RadioError> {
        Ok(if at < self.now { Sent::Late } else { Sent::OnTime })
    }

    fn wait(&mut self, until: Time) -> Result<(), RadioError> {
        self.now = self.now.max(until);
        Ok(())
    }
}

/// The looped waveform, at another rate and frequency.
struct Signal<'a> {
    waveform: &'a [Sample],
    skew: usize,
    /// Samples of the waveform a tick.
    pace: f64,
    /// The carrier's turns a tick.
    turns: f64,
}

impl Signal<'_> {
    fn add(&self, first: u64, samples: &mut [Sample]) {
        let phasor = |tick: u64| Sample::cis(((self.turns * tick as f64).fract() * TAU) as f32);
        let at = |index: usize| self.waveform[(index + self.skew) % self.waveform.len()];
        let step = phasor(1);
        for (first, block) in (first..).step_by(BLOCK).zip(samples.chunks_mut(BLOCK)) {
            let mut carrier = phasor(first) * PATH_GAIN;
            for (tick, sample) in (first..).zip(block) {
                let place = tick as f64 * self.pace;
                let (before, after) = (at(place as usize), at(place as usize + 1));
                *sample += (before + (after - before) * (place - place as usize as f64) as f32) * carrier;
                carrier *= step;
            }
        }
    }
}

/// Interpolates a periodic waveform with a Hann-windowed sinc.
fn oversample(waveform: &[Sample]) -> Vec<Sample> {
    const REACH: usize = 8;
    let tap = |index: usize| {
        let angle = PI * (index as f64 / FINE as f64 - REACH as f64);
        let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
        (sinc * (0.5 + 0.5 * (angle / REACH as f64).cos())) as f32
    };
    let taps: Vec<f32> = (0..2 * REACH * FINE).map(tap).collect();
    let length = waveform.len() * FINE;
    let mut fine = vec![Sample::ZERO; length];
    for (index, sample) in waveform.iter().enumerate() {
        for (offset, tap) in taps.iter().enumerate() {
            fine[(index * FINE + offset) % length] += sample * tap;
        }
    }
    fine
}
