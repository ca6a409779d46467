//! The energy detector against theory, and against what is known to fool such detectors.

use idlehop_csa::ChannelId;
use idlehop_csa::Occupancy::{self, Busy, Idle, Unknown};
use idlehop_radio::detector::{DetectorSettings, EnergyDetector, FrontEnd, MIN_WINDOW, Reading};
use idlehop_radio::{Hertz, Sample};
use proptest::prelude::*;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::{Fft, FftDirection};
use statrs::distribution::{ContinuousCDF, Gamma};

/// The density of the noise at unit gain: -44 dBFS in the band.
const NOISE: f32 = 1e-4;
const WINDOW: usize = 4000;

/// Spectra are densities over that of the noise, by offset in bandwidths: the channel is ±0.5.
fn noise(_: f32) -> f32 {
    1.0
}

/// Noise and a 20 dB PU over 80% of the channel.
fn pu(offset: f32) -> f32 {
    if offset.abs() < 0.4 { 126.0 } else { 1.0 }
}

fn settings() -> DetectorSettings {
    DetectorSettings::new(Hertz(1e6), Hertz(4e5))
}

/// A detector and a source of Gaussian signals of any spectrum.
struct Bench {
    detector: EnergyDetector,
    rng: Xoshiro256PlusPlus,
    inverse: std::sync::Arc<dyn Fft<f32>>,
    length: usize,
}

impl Bench {
    fn with(settings: DetectorSettings, channels: usize, length: usize) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(length as u64);
        Self {
            detector: EnergyDetector::new(settings, channels),
            rng,
            inverse: idlehop_fft::plan(length, FftDirection::Inverse),
            length,
        }
    }

    fn new(channels: usize) -> Self {
        Self::with(settings(), channels, WINDOW)
    }

    /// Low rates make minutes of air cheap: each window lasts 0.1 s.
    fn slow(channels: usize) -> Self {
        Self::with(DetectorSettings::new(Hertz(1e4), Hertz(4e3)), channels, 1000)
    }

    /// As [`Self::slow`], with other settings.
    fn changed(channels: usize, length: usize, change: impl FnOnce(&mut DetectorSettings)) -> Self {
        let mut settings = DetectorSettings::new(Hertz(1e4), Hertz(4e3));
        change(&mut settings);
        Self::with(settings, channels, length)
    }

    fn without_margin(false_alarm: f64, length: usize) -> Self {
        let mut settings = settings();
        (settings.false_alarm, settings.margin_db) = (false_alarm, 0.0);
        Self::with(settings, 1, length)
    }

    fn signal(&mut self, spectrum: impl Fn(f32) -> f32) -> Vec<Sample> {
        let length = self.length as f32;
        let mut bins: Vec<_> = (0..self.length)
            .map(|bin| {
                let offset = ((bin as f32 / length + 0.5).fract() - 0.5) * 2.5;
                let [re, im]: [f32; 2] = [(); 2].map(|()| StandardNormal.sample(&mut self.rng));
                Sample::new(re, im) * (NOISE * spectrum(offset) / (2.0 * length)).sqrt()
            })
            .collect();
        self.inverse.process(&mut bins);
        bins
    }

    fn read(&mut self, channel: u16, spectrum: impl Fn(f32) -> f32) -> Reading {
        let samples = self.signal(spectrum);
        self.detector.judge(ChannelId(channel), &samples)
    }

    /// How many of `windows` read as `state`.
    fn count(
        &mut self,
        state: Occupancy,
        windows: usize,
        channel: u16,
        spectrum: impl Fn(f32) -> f32,
    ) -> usize {
        (0..windows).filter(|_| self.read(channel, &spectrum).state == state).count()
    }

    #[track_caller]
    fn expect(&mut self, state: Occupancy, windows: usize, channel: u16, spectrum: impl Fn(f32) -> f32) {
        assert_eq!(self.count(state, windows, channel, spectrum), windows, "{state} on channel {channel}");
    }

    /// Moves on from every channel that is not idle, as a MAC does. Gives the windows spent, and where it stopped.
    fn search(&mut self, channels: u16, spectrum: impl Fn(u16, f32) -> f32) -> Option<(u16, u16)> {
        let mut visits = (0..1000).map(|window| (window, window % channels));
        visits.find(|&(_, channel)| self.read(channel, |offset| spectrum(channel, offset)).state == Idle)
    }
}

#[track_caller]
fn assert_rate(hits: usize, trials: usize, rate: f64) {
    let expected = rate * trials as f64;
    assert!((hits as f64 - expected).abs() < 4.0 * expected.sqrt(), "{hits} where theory says {expected}");
}

fn false_alarms(length: usize, rate: f64, windows: usize) -> usize {
    let alarms = Bench::without_margin(rate, length).count(Busy, windows, 0, noise);
    println!("{length} samples, asked {rate}: measured {}", alarms as f64 / windows as f64);
    alarms
}

#[test]
fn false_alarms_come_at_the_stated_rate() {
    for (length, rate, windows) in [(500, 0.001, 100_000), (4000, 0.01, 10_000), (40_000, 0.1, 1000)] {
        assert_rate(false_alarms(length, rate, windows), windows, rate);
    }
}

/// A few terms of unequal weight have a heavier tail than the gamma law that matches their variance.
#[test]
fn false_alarms_in_very_short_windows_are_within_half_of_the_stated_rate() {
    for length in [MIN_WINDOW, 100] {
        assert!((500..1500).contains(&false_alarms(length, 0.01, 100_000)));
    }
}

#[test]
fn the_rate_holds_when_the_floor_comes_from_one_window() {
    let mut bench = Bench::without_margin(0.02, 500);
    let alarms = (0..10_000).filter(|_| {
        bench.detector = Bench::without_margin(0.02, 500).detector;
        bench.read(0, noise);
        bench.read(0, noise).state == Busy
    });
    let alarms = alarms.count();
    println!("second window, asked 0.02: measured {}", alarms as f64 / 1e4);
    assert_rate(alarms, 10_000, 0.02);
}

#[test]
fn weak_signals_are_detected_as_often_as_by_an_ideal_radiometer() {
    // Of 64 bins, 22 lie in the band and clear of DC: the time-bandwidth product.
    let terms = WINDOW as f64 * 22.0 / 64.0;
    let law = Gamma::new(terms, terms).unwrap();
    for snr_db in [-12.0, -10.0, -8.0] {
        let snr = 10f64.powf(snr_db / 10.0);
        let theory = law.sf(law.inverse_cdf(0.99) / (1.0 + snr));
        let mut bench = Bench::without_margin(0.01, WINDOW);
        bench.count(Idle, 500, 0, noise);
        let weak = |offset: f32| if offset.abs() < 0.55 { 1.0 + snr as f32 } else { 1.0 };
        let measured = bench.count(Busy, 2000, 0, weak) as f64 / 2000.0;
        println!("{snr_db} dB: theory {theory:.3}, measured {measured:.3}");
        assert!((measured - theory).abs() < 0.05);
    }
}

#[test]
fn levels_are_in_band_power_in_dbfs() {
    let reading = Bench::with(settings(), 1, 2_000_000).read(0, noise);
    let power = 10.0 * (NOISE * 0.4).log10();
    assert!((reading.power_db - power).abs() < 0.02 && (reading.floor_db - power).abs() < 0.02);
    assert!((reading.threshold_db - (power + 2.0)).abs() < 0.05);
}

#[test]
fn a_dc_spike_is_not_a_pu() {
    for length in [500, WINDOW, 40_000] {
        let mut bench = Bench::with(settings(), 1, length);
        for window in 0..20 {
            let spike = Sample::from_polar(0.9, window as f32);
            for (spectrum, state) in [(noise as fn(f32) -> f32, Idle), (pu, Busy)] {
                let samples: Vec<_> = bench.signal(spectrum).iter().map(|s| s + spike).collect();
                assert_eq!(bench.detector.judge(ChannelId(0), &samples).state, state);
            }
        }
    }
}

#[test]
fn a_pu_on_every_channel_from_the_start_is_busy() {
    for length in [100, 500, WINDOW, 40_000] {
        let mut bench = Bench::with(settings(), 3, length);
        (0..90).for_each(|window| bench.expect(Busy, 1, window % 3, pu));
        assert!(bench.count(Idle, 20, 1, noise) >= 18);
        bench.expect(Busy, 5, 2, pu);
    }
}

#[test]
fn the_shortest_windows_never_take_a_pu_for_the_floor() {
    let mut bench = Bench::with(settings(), 1, MIN_WINDOW);
    assert_eq!(bench.count(Idle, 50_000, 0, pu), 0);
    assert!(bench.count(Idle, 1000, 0, noise) > 900);
    assert!(bench.count(Busy, 10_000, 0, pu) > 9_900);
}

#[test]
fn a_pu_that_stays_for_ten_minutes_stays_busy() {
    for strength in [3.0, 125.0] {
        let mut bench = Bench::slow(1);
        bench.expect(Idle, 5, 0, noise);
        bench.expect(Busy, 6000, 0, |offset| if offset.abs() < 0.5 { 1.0 + strength } else { 1.0 });
        bench.expect(Idle, 5, 0, noise);
    }
}

#[test]
fn a_pu_that_returns_at_either_end_of_a_window_is_caught() {
    for length in [1000, 2048, WINDOW, 4031, 40_000] {
        let mut bench = Bench::with(settings(), 1, length);
        bench.expect(Idle, 10, 0, noise);
        let part = length * 3 / 100;
        for start in [0, length - part].repeat(20) {
            let mut samples = bench.signal(noise);
            samples[start..start + part].copy_from_slice(&bench.signal(pu)[..part]);
            assert_eq!(bench.detector.judge(ChannelId(0), &samples).state, Busy, "{start} of {length}");
        }
    }
}

#[test]
fn a_wideband_pu_never_becomes_the_floor() {
    let mut bench = Bench::slow(3);
    bench.expect(Idle, 1, 0, noise);
    bench.expect(Busy, 1200, 0, |_| 100.0);
    for _ in 0..600 {
        bench.expect(Busy, 1, 0, |_| 100.0);
        bench.expect(Busy, 1, 1, |_| 100.0);
        bench.expect(Busy, 1, 2, pu);
    }
    assert_eq!(bench.search(3, |channel, _| [10.0, 100.0, 1000.0][usize::from(channel)]), None);
    bench.expect(Idle, 5, 1, noise);
}

#[test]
fn a_wideband_pu_taken_for_noise_at_the_start_is_found_out() {
    let mut bench = Bench::new(2);
    bench.count(Idle, 10, 0, |_| 100.0);
    bench.expect(Idle, 3, 1, noise);
    bench.expect(Busy, 10, 0, |_| 100.0);
}

#[test]
fn a_survey_never_finds_a_wide_signal_idle_wherever_the_clear_channel_is() {
    for (length, strength) in [(MIN_WINDOW, 300.0), (100, 30.0), (WINDOW, 4.0), (WINDOW, 300.0)] {
        for clear in 0..4 {
            let mut bench = Bench::changed(4, length, |settings| settings.surveys = true);
            let found = bench.search(4, |channel, _| if channel == clear { 1.0 } else { strength });
            assert_eq!(found.map(|(_, channel)| channel), Some(clear), "{length} samples, {strength}");
            bench.expect(Busy, 20, (clear + 1) % 4, |_| strength);
        }
    }
}

#[test]
fn the_guards_of_a_busy_channel_show_up_a_wide_signal_on_another() {
    let mut bench = Bench::changed(2, WINDOW, |settings| settings.surveys = true);
    bench.expect(Unknown, 14, 0, |_| 30.0);
    assert_eq!(bench.search(2, |channel, offset| if channel == 0 { 30.0 } else { pu(offset) }), None);
    bench.expect(Busy, 5, 0, |_| 30.0);
    bench.expect(Idle, 5, 1, noise);
}

#[test]
fn a_given_floor_holds_against_a_steady_signal_and_a_slow_rise() {
    let given = || Bench::changed(1, 1000, |settings| settings.floor_db = Some(-44.0));
    let mut bench = given();
    for _ in 0..2 {
        bench.expect(Busy, 200, 0, |_| 10.0);
        bench.expect(Idle, 20, 0, noise);
    }
    let rising = (0..2500).map(|step| bench.read(0, |_| 10f32.powf(step as f32 * 0.0004)));
    assert!(rising.last().is_some_and(|last| last.state == Busy && last.floor_db < -40.5));
    given().expect(Idle, 20, 0, |offset| f32::from(offset.abs() < 0.5));
}

#[test]
fn a_floor_that_was_given_too_high_falls_to_the_noise() {
    let mut bench = Bench::changed(1, 1000, |settings| settings.floor_db = Some(-20.0));
    bench.expect(Busy, 5, 0, pu);
    bench.expect(Idle, 5, 0, noise);
    bench.expect(Busy, 20, 0, |_| 10.0);
}

#[test]
fn at_a_fixed_gain_a_signal_that_comes_to_cover_every_channel_stays_busy() {
    let mut bench = Bench::changed(2, 1000, |settings| settings.follows_gain = false);
    (0..2).for_each(|channel| bench.expect(Idle, 5, channel, noise));
    assert_eq!(bench.search(2, |_, _| 100.0), None);
}

#[test]
fn a_real_device_that_falls_silent_is_unknown() {
    let mut bench = Bench::changed(1, 1000, |settings| settings.trusts_silence = false);
    bench.expect(Idle, 5, 0, noise);
    bench.expect(Unknown, 5, 0, |_| 0.0);
    let mut dying = bench.signal(noise);
    dying[700..].fill(Sample::ZERO);
    assert_eq!(bench.detector.judge(ChannelId(0), &dying).state, Unknown);
    bench.expect(Idle, 5, 0, noise);
}

#[test]
fn a_carrier_at_the_centre_is_busy_and_the_spike_beside_it_is_not() {
    let tone =
        |hertz: f64, n: usize| Sample::cis(((hertz * n as f64 / 1e6).fract() * std::f64::consts::TAU) as f32);
    for spike in [123_456.0, -260e3, 550e3] {
        let mut bench = Bench::new(1);
        let front_end = FrontEnd::new(Hertz(0.0), Hertz(spike), [Hertz(-1e6), Hertz(1e6)]);
        // A spike beyond the sample rate has been filtered out. The carrier is 4 dB over the noise.
        let spike_level = if spike.abs() < 500e3 { 0.5 } else { 0.0 };
        for (offset, level, state) in [(0.0, 0.01, Busy), (0.0, 0.0, Idle), (700.0, 0.01, Busy)].repeat(5) {
            let mut samples = bench.signal(noise);
            for (n, sample) in samples.iter_mut().enumerate() {
                *sample += tone(spike, n) * spike_level + tone(offset, n) * level;
            }
            assert_eq!(bench.detector.judge_with(ChannelId(0), &samples, front_end).state, state, "{spike}");
        }
    }
}

#[test]
fn a_guard_in_the_roll_off_is_not_heeded() {
    let mut bench = Bench::new(1);
    let front_end = FrontEnd::new(Hertz(0.0), Hertz(-800e3), [Hertz(-1.8e6), Hertz(200e3)]);
    for (spectrum, state) in [(noise as fn(f32) -> f32, Idle), (pu, Busy)].repeat(5) {
        let samples = bench.signal(|offset| spectrum(offset) * if offset > 0.5 { 0.05 } else { 1.0 });
        assert_eq!(bench.detector.judge_with(ChannelId(0), &samples, front_end).state, state);
    }
}

#[test]
fn a_step_up_in_gain_is_learnt_from_a_scan() {
    for gain in [2.5, 10.0, 1000.0] {
        let mut bench = Bench::new(4);
        bench.expect(Idle, 20, 0, noise);
        let found = bench.search(4, |channel, offset| gain * if channel == 2 { 1.0 } else { pu(offset) });
        // 0.2 s on each of four channels is 200 windows.
        assert!(matches!(found, Some((190..220, 2))), "{found:?} at a gain of {gain}");
        bench.expect(Busy, 20, 1, |offset| gain * pu(offset));
        bench.expect(Idle, 20, 0, |_| gain);
    }
}

#[test]
fn a_small_step_up_that_a_new_channel_took_in_strands_no_other() {
    let mut bench = Bench::new(2);
    bench.expect(Idle, 20, 0, noise);
    bench.expect(Idle, 20, 1, |_| 1.85);
    bench.count(Busy, 3, 0, |_| 1.85);
    bench.expect(Idle, 20, 0, |_| 1.85);
}

#[test]
fn a_lone_channel_takes_a_steady_rise_for_gain_but_not_a_bursty_one() {
    let mut bench = Bench::slow(1);
    for _ in 0..20 {
        bench.expect(Idle, 1, 0, noise);
        bench.expect(Busy, 45, 0, |_| 10.0);
    }
    bench.count(Busy, 7, 0, |_| 10.0);
    bench.expect(Idle, 20, 0, |_| 10.0);
}

#[test]
fn a_step_down_in_gain_hides_no_pu() {
    let mut bench = Bench::new(2);
    (0..2).for_each(|channel| bench.expect(Idle, 20, channel, |_| 100.0));
    bench.expect(Busy, 100, 0, pu);
    bench.expect(Idle, 3, 0, noise);
    (0..2).for_each(|channel| bench.expect(Busy, 20, channel, |_| 10.0));
}

#[test]
fn the_floor_follows_a_slow_drift() {
    let mut bench = Bench::new(2);
    for step in (0..1500).chain((0..1500).rev()) {
        let drift_db = step as f32 * 0.004;
        let reading = bench.read(0, |_| 10f32.powf(drift_db / 10.0));
        assert_eq!(reading.state, Idle, "{drift_db} dB up");
        assert!((reading.floor_db - (drift_db - 44.0)).abs() < 1.0, "{reading:?} at {drift_db} dB");
    }
}

#[test]
fn roll_off_and_a_strong_neighbour_change_no_verdict() {
    let response = |offset: f32| 1.0 / (1.0 + offset.abs().powi(8));
    for side in [-1.0, 1.0] {
        let neighbour = |offset: f32| if (0.6..1.25).contains(&(side * offset)) { 1000.0 } else { 0.0 };
        let mut bench = Bench::new(1);
        bench.expect(Busy, 20, 0, |offset| (pu(offset) + neighbour(offset)) * response(offset));
        bench.expect(Idle, 20, 0, |offset| (1.0 + neighbour(offset)) * response(offset));
        bench.expect(Idle, 20, 0, response);
    }
}

#[test]
fn a_filtered_capture_is_unknown_until_a_burst_has_ended() {
    let filter = |offset: f32| f32::from(offset.abs() < 0.5);
    let mut bench = Bench::slow(1);
    bench.expect(Unknown, 10, 0, filter);
    for _ in 0..3 {
        bench.expect(Busy, 100, 0, |offset| pu(offset) * filter(offset));
        bench.expect(Idle, 100, 0, filter);
    }
}

#[test]
fn digital_silence_is_idle_and_no_floor() {
    let mut bench = Bench::new(1);
    for _ in 0..2 {
        assert_eq!(bench.read(0, |_| 0.0).power_db, -200.0);
        bench.expect(Idle, 10, 0, |_| 0.0);
        bench.expect(Busy, 10, 0, |offset| pu(offset) - 1.0);
        bench.expect(Idle, 10, 0, noise);
    }
}

#[test]
fn what_cannot_be_judged_is_unknown_and_leaves_no_trace() {
    let mut bench = Bench::new(1);
    let mut undisturbed = EnergyDetector::new(settings(), 1);
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX] {
        let good = bench.signal(noise);
        let mut spoilt = good.clone();
        spoilt[WINDOW - 1].im = bad;
        for (channel, samples) in [(0, &spoilt[..]), (0, &good[..MIN_WINDOW - 1]), (0, &[]), (1, &good)] {
            assert_eq!(bench.detector.judge(ChannelId(channel), samples).state, Unknown);
        }
        assert_eq!(bench.detector.judge(ChannelId(0), &good), undisturbed.judge(ChannelId(0), &good));
    }
}

/// Known values from the capture's notes: 26 bursts of 29.5 ms, every 60 ms from 167.5 ms.
#[test]
#[ignore = "needs the folder of captures named by IDLEHOP_CAPTURES"]
fn verdicts_follow_the_bursts_of_a_real_dmr_call() {
    let folder = std::env::var("IDLEHOP_CAPTURES").expect("IDLEHOP_CAPTURES is set");
    let bytes = std::fs::read(format!("{folder}/dmr_call_48k.sigmf-data")).unwrap();
    let parts: Vec<_> = bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect();
    let samples: Vec<_> = parts.chunks(2).map(|iq| Sample::new(iq[0], iq[1])).collect();
    for ms in [2, 3, 5, 10] {
        let mut detector = EnergyDetector::new(DetectorSettings::new(Hertz(48e3), Hertz(12.5e3)), 1);
        let (mut judged, mut wrong) = (0, Vec::new());
        for (index, window) in samples.chunks_exact(48 * ms).enumerate() {
            let state = detector.judge(ChannelId(0), window).state;
            let (from, to) = ((index * ms) as f64, ((index + 1) * ms) as f64);
            let bursts = (0..26).map(|burst| 167.5 + 60.0 * f64::from(burst));
            let overlap = bursts.map(|on| to.min(on + 29.5) - from.max(on)).fold(f64::MIN, f64::max);
            // The edges are known to 0.5 ms, and the first floor takes a few short windows.
            if overlap.abs() > 0.5 && to > 6.0 {
                judged += 1;
                wrong.extend((state != if overlap > 0.0 { Busy } else { Idle }).then_some((from, state)));
            }
        }
        println!("{ms} ms: {} of {judged} wrong", wrong.len());
        assert_eq!(wrong, []);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn levels_stay_finite_whatever_comes_in(
        bandwidth in prop_oneof![1.0..2e6, prop::num::f64::ANY],
        false_alarm in prop_oneof![0.0..1.0, prop::num::f64::ANY],
        margin_db in prop_oneof![0.0..10.0, prop::num::f64::ANY],
        windows in prop::collection::vec((0..3u16, 1..600usize, -30..38), 1..20),
    ) {
        let mut settings = DetectorSettings::new(Hertz(1e6), Hertz(bandwidth));
        (settings.false_alarm, settings.margin_db) = (false_alarm, margin_db);
        let mut bench = Bench::with(settings, 2, 1);
        for (channel, length, exponent) in windows {
            bench.length = length;
            let reading = bench.read(channel, |_| 10f32.powi(exponent));
            for level in [reading.power_db, reading.floor_db, reading.threshold_db] {
                prop_assert!(level.is_finite() && level >= -200.0, "{reading:?}");
            }
        }
    }
}
