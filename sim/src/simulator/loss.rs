//! Which frames the modem would lose, worked out with no samples.
//!
//! A frame is cut into slices, and each has an Es/N0 from the noise, the paths and the primary users at that
//! time. These are pooled as the mode's code pools them, and the mode's measured curve gives the chance of loss.

use std::array;
use std::f32::consts::{PI, TAU};
use std::ops::Range;

use idlehop_csa::{Activity, ChannelId, Time, stream};
use idlehop_launch::{Launch, Station};
use idlehop_radio::Sample;
use idlehop_radio::modem::{self, Mode, Phy};
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::band::Band;
use crate::multipath::{Multipath, Path};

const LOSS: u64 = u64::from_be_bytes(*b"loss    ");
const SAMPLES_PER_SYMBOL: f32 = 4.0;
/// Es/N0 over the SNR in the channel's width.
const SYMBOL_GAIN: f32 = 1.6;
/// What a primary user adds to N0/Es. It is as strong as the link, over 80% of the channel.
const PRIMARY: f32 = 1.0 / (0.8 * SYMBOL_GAIN);
/// The equalizer undoes the paths within this many samples of the strongest. The others are noise to it.
const REACH: u64 = 56;
/// The frequencies in one symbol rate at which the channel is worked out.
const BINS: usize = 64;
/// Echoes also mislead the uncoded receiver's loops, so they close its eye this much more than they would.
const UNEQUALIZED: f32 = 1.2;
/// The symbols in the frames that the curves were measured on.
const MEASURED_SYMBOLS: f64 = 5000.0;

/// A mode's losses in white noise, fitted to what `cargo bench --bench modem -- curves` prints.
#[derive(Clone, Copy)]
struct Curve {
    /// The Es/N0 at which half of the frames are lost.
    half_db: f32,
    /// By how much the logarithm of the errors in a frame falls when Es/N0 is twice that.
    steepness: f32,
    /// The scale of Es/N0 in the exponential mean by which the code pools good and bad slices.
    pooling: f32,
}

impl Curve {
    fn of(mode: Mode) -> Curve {
        let (half_db, steepness, pooling) = match mode {
            Mode::BpskHalf => (-0.51, 8.8, 1.0),
            Mode::QpskHalf => (2.81, 10.1, 1.6),
            Mode::QpskThreeQuarters => (5.47, 10.1, 1.7),
            Mode::Qam16Half => (8.75, 9.4, 5.0),
            Mode::Qam16ThreeQuarters => (12.04, 8.4, 7.5),
            Mode::Qam64ThreeQuarters => (17.89, 8.3, 28.0),
            _ => (11.71, 7.4, 2.0),
        };
        Curve { half_db, steepness, pooling }
    }

    /// The chance that a frame of `symbols` is lost at `es_n0`.
    fn loss(self, es_n0: f32, symbols: f64) -> f64 {
        let excess = f64::from(self.steepness * (es_n0 / 10_f32.powf(self.half_db / 10.0) - 1.0));
        -(-std::f64::consts::LN_2 * symbols / MEASURED_SYMBOLS * (-excess).exp()).exp_m1()
    }
}

pub(super) struct Loss {
    mode: Mode,
    symbols: f64,
    /// N0/Es.
    noise: f32,
    /// What a primary user on a neighbouring channel adds to that.
    leak: f32,
    /// Whether the carrier offset is one that the receiver can find.
    in_reach: bool,
    fades: bool,
    slices: u32,
    channels: Vec<Channel>,
    band: Band,
    draws: Xoshiro256PlusPlus,
}

struct Channel {
    paths: Vec<Path>,
    /// What each path that the equalizer reaches adds to each bin, and to that bin's alias.
    spectra: Vec<Option<[[Sample; BINS]; 2]>>,
    strongest: usize,
    /// The last N0/Es that was asked about, whether for a coded mode, and the answer, which holds unless the paths fade.
    last: ((f32, bool), f32),
}

impl Loss {
    /// `None` if a frame is lost just when it collides, as in the uncoded mode on a clean and strong link.
    pub fn one_way(launch: &Launch, run: u64, activities: &[Activity]) -> Option<Loss> {
        let (air, mode) = (&launch.air, launch.mode);
        let plain = launch.echoes.is_empty()
            && air.doppler.0 == 0.0
            && air.leakage_db.is_none()
            && launch.offset_is_in_reach()
            && launch.channels.iter().all(|channel| channel.hidden_from != Some(Station::Rx));
        let is_strong = Curve::of(mode).loss(noise(launch).recip(), symbols(launch)) < 1e-12;
        (!plain || mode.is_coded() || !is_strong).then(|| Loss::new(launch, run, activities, Station::Rx))
    }

    /// The losses at `receiver`.
    pub fn new(launch: &Launch, run: u64, activities: &[Activity], receiver: Station) -> Loss {
        let (air, mode, frame) = (&launch.air, launch.mode, launch.timing.frame.as_secs_f64());
        let sample_rate = modem::sample_rate(launch.bandwidth);

        // Run 0 has the paths of a live graph, whose stations have the air's first two ports.
        let mut draws = stream(launch.seed, &[LOSS, run]);
        let seed = if run == 0 { launch.seed } else { draws.next_u64() };
        if receiver == Station::Tx {
            draws.jump();
        }
        let multipath = Multipath { seed, sample_rate, echoes: launch.echoes.clone(), doppler: air.doppler };
        let channel =
            |channel: &idlehop_launch::Channel| Channel::new(multipath.paths((0, 1), channel.frequency));
        Loss {
            mode,
            symbols: symbols(launch),
            noise: noise(launch),
            leak: air.leakage_db.map_or(0.0, |level| PRIMARY * 10_f32.powf(level as f32 / 10.0)),
            in_reach: launch.offset_is_in_reach(),
            fades: air.doppler.0 > 0.0,
            slices: (air.doppler.0 * frame * 32.0).clamp(8.0, 128.0) as u32,
            channels: launch.channels.iter().map(channel).collect(),
            band: Band::new(activities, launch, run, receiver),
            draws,
        }
    }

    /// Whether the frame over `span` can be decoded. It is `clean` if no primary user overlaps it.
    pub fn spares(&mut self, id: ChannelId, span: Range<Time>, clean: bool) -> bool {
        let clean = clean || self.band.hides(id);
        self.in_reach
            && (clean || self.mode.is_coded())
            && self.draw(id, span, clean, (self.mode, self.symbols)).0
    }

    /// The Es/N0 in dB that the receiver measures of the frame in `slot` over `span`, and whether it decodes that.
    /// `None` if it does not notice the frame.
    pub fn receive(&mut self, id: ChannelId, span: Range<Time>, slot: Phy) -> Option<(f32, bool)> {
        let period = self.band.period(id, span.start);
        let clean = !period.busy && period.end >= span.end || self.band.hides(id);
        let symbols = slot.frame_samples() as f64 / f64::from(SAMPLES_PER_SYMBOL);
        let (decoded, es_n0) = self.draw(id, span, clean, (slot.mode(), symbols));
        let (snr_db, intact) = (10.0 * es_n0.log10(), decoded && (clean || slot.mode().is_coded()));
        (self.in_reach && (intact || snr_db > Curve::of(Mode::BpskHalf).half_db)).then_some((snr_db, intact))
    }

    /// Whether a frame survives the noise, and its Es/N0 by the mean of that noise.
    fn draw(
        &mut self,
        id: ChannelId,
        span: Range<Time>,
        clean: bool,
        (mode, symbols): (Mode, f64),
    ) -> (bool, f32) {
        let (curve, channel) = (Curve::of(mode), &mut self.channels[id.index()]);
        let slices = if clean && !self.fades && self.leak == 0.0 { 1 } else { self.slices };
        // The exponentials are taken from the worst slice so far, so that they cannot all round to zero.
        let (mut worst, mut sum, mut noises) = (f32::MAX, 0.0, 0.0);
        for slice in 0..slices {
            let at =
                span.start + (span.end - span.start).mul_f64((f64::from(slice) + 0.5) / f64::from(slices));
            let leaks = self.leak * f32::from(self.band.leaks(id, at));
            let noise = self.noise + leaks + PRIMARY * f32::from(!clean && self.band.period(id, at).busy);
            if self.fades || channel.last.0 != (noise, mode.is_coded()) {
                channel.last = ((noise, mode.is_coded()), channel.es_n0(mode, at.as_secs_f64(), noise));
            }
            noises += channel.last.1.recip();
            let (scaled, before) = (channel.last.1 / curve.pooling, worst);
            worst = worst.min(scaled);
            sum = sum * (worst - before).exp() + (worst - scaled).exp();
        }
        let pooled = curve.pooling * (worst - (sum / slices as f32).ln());
        (self.draws.random::<f64>() >= curve.loss(pooled, symbols), slices as f32 / noises)
    }
}

/// N0/Es.
fn noise(launch: &Launch) -> f32 {
    10_f32.powf(-launch.air.snr_db as f32 / 10.0) / SYMBOL_GAIN
}

/// The symbols in `mac.frame`.
fn symbols(launch: &Launch) -> f64 {
    launch.timing.frame.as_secs_f64() * modem::sample_rate(launch.bandwidth).0 / f64::from(SAMPLES_PER_SYMBOL)
}

impl Channel {
    fn new(paths: Vec<Path>) -> Channel {
        let strongest =
            (0..paths.len()).rev().max_by(|&a, &b| paths[a].power.total_cmp(&paths[b].power)).unwrap_or(0);
        let spectrum = |path: &Path| {
            let late = (path.delay as f32 - paths[strongest].delay as f32) / SAMPLES_PER_SYMBOL;
            let at = |frequency: f32| {
                let pulse = (PI * (frequency.abs() - 0.25).clamp(0.0, 0.5)).cos();
                Sample::from_polar(pulse, -TAU * frequency * late)
            };
            (path.delay.abs_diff(paths[strongest].delay) <= REACH)
                .then(|| [0.0, 1.0].map(|alias| array::from_fn(|bin| at(bin as f32 / BINS as f32 - alias))))
        };
        Channel { spectra: paths.iter().map(spectrum).collect(), paths, strongest, last: ((0.0, false), 0.0) }
    }

    /// Es/N0 where the receiver decides, if N0/Es is `noise` at its antenna.
    fn es_n0(&self, mode: Mode, seconds: f64, noise: f32) -> f32 {
        match &self.paths[..] {
            [only] => only.gain(seconds).norm_sqr() / noise,
            _ if mode.is_coded() => self.equalized(seconds, noise),
            _ => self.unequalized(seconds, noise),
        }
    }

    /// After a linear equalizer of least mean square error.
    fn equalized(&self, seconds: f64, mut noise: f32) -> f32 {
        let mut sums = [[Sample::ZERO; BINS]; 2];
        for (path, spectrum) in self.paths.iter().zip(&self.spectra) {
            let gain = path.gain(seconds);
            match spectrum {
                Some(spectrum) => {
                    let bins = sums.as_flattened_mut().iter_mut().zip(spectrum.as_flattened());
                    bins.for_each(|(sum, bin)| *sum += gain * bin);
                }
                None => noise += gain.norm_sqr(),
            }
        }
        let error = |bin: usize| noise / (noise + sums[0][bin].norm_sqr() + sums[1][bin].norm_sqr());
        BINS as f32 / (0..BINS).map(error).sum::<f32>() - 1.0
    }

    /// In what the other paths leave open of the strongest one's eye. One within half a symbol joins it.
    fn unequalized(&self, seconds: f64, noise: f32) -> f32 {
        let near = |path: &&Path| path.delay.abs_diff(self.paths[self.strongest].delay) < 2;
        let main: Sample = self.paths.iter().filter(near).map(|path| path.gain(seconds)).sum();
        let others = self.paths.iter().filter(|path| !near(path)).map(|path| path.gain(seconds) / main);
        let closed = UNEQUALIZED * others.map(|echo| echo.l1_norm()).sum::<f32>();
        main.norm_sqr() * (1.0 - closed).max(0.0).powi(2) / noise
    }
}
