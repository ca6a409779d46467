//! Detection in IQ captures: blocks, channels, gaps, thresholds and damage.

use std::f64::consts::TAU;
use std::fs;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use idlehop_csa::Occupancy::{self, Busy, Idle, Unknown};
use idlehop_radio::{Hertz, Sample};
use idlehop_survey::{Options, SurveyError, Track, detect};
use proptest::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::{Value, json};

fn options(edit: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    edit(&mut options);
    options
}

fn normal(seed: u64) -> impl FnMut() -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move || random.sample(StandardNormal)
}

/// Gaussian noise at -40 dBFS.
fn noise(count: usize) -> Vec<Sample> {
    let mut draw = normal(1);
    (0..count).map(|_| Sample::new(draw() as f32, draw() as f32) * (0.5e-4f32).sqrt()).collect()
}

/// Adds a carrier whose frequency is `share` of the sample rate.
fn add_tone(samples: &mut [Sample], during: Range<usize>, share: f64, dbfs: f32) {
    for n in during {
        samples[n] += Sample::from_polar(10f32.powf(dbfs / 20.0), (TAU * (share * n as f64).fract()) as f32);
    }
}

fn cf32(samples: &[Sample]) -> Vec<u8> {
    samples.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(f32::to_le_bytes).collect()
}

/// Saves `files`, and detects in the first.
fn detect_in(files: &[(&str, &[u8])], options: &Options) -> Result<Vec<Track>, SurveyError> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    detect(&folder.path().join(files[0].0), options)
}

/// A capture of 1 MS/s at 100 MHz.
fn wide(samples: &[Sample], options: &Options) -> Vec<Track> {
    detect_in(&[("a_100M_1000k.cf32", &cf32(samples))], options).unwrap()
}

fn meta(channels: usize, captures: Value) -> Vec<u8> {
    let global = json!({"core:datatype": "cf32_le", "core:sample_rate": 1e6, "core:num_channels": channels});
    json!({"global": global, "captures": captures}).to_string().into()
}

/// A capture whose levels are `levels_db`, one a millisecond.
fn of_levels(levels_db: impl IntoIterator<Item = f64>, mut options: Options) -> Track {
    let samples: Vec<_> =
        levels_db.into_iter().map(|db| Sample::from(10f64.powf(db / 20.0) as f32)).collect();
    options.block = Some(Duration::from_millis(1));
    detect_in(&[("a_1k.cf32", &cf32(&samples))], &options).unwrap().remove(0)
}

fn spans(track: &Track, state: Occupancy) -> Vec<(f64, f64)> {
    let chosen = track.intervals.iter().filter(|interval| interval.state == state);
    chosen.map(|interval| (interval.start_s, interval.end_s)).collect()
}

fn duty(track: &Track) -> f64 {
    spans(track, Busy).iter().map(|(start, end)| end - start).sum::<f64>()
        / track.intervals.last().unwrap().end_s
}

#[track_caller]
fn assert_bursts(track: &Track, expected: &[(f64, f64)], within_s: f64) {
    let found = spans(track, Busy);
    let near =
        |(a, b): (&(f64, f64), &(f64, f64))| (a.0 - b.0).abs().max((a.1 - b.1).abs()) <= within_s + 1e-12;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(near), "{track:?}");
}

#[test]
fn a_burst_at_the_very_centre_is_found_to_the_block() {
    let mut samples = noise(100_003);
    add_tone(&mut samples, 30_000..30_700, 0.0, -20.0);
    let [track] = &wide(&samples, &Options::default())[..] else { panic!("one channel") };
    assert_eq!(spans(track, Busy), [(0.03, 0.0307)]);
    assert_eq!(spans(track, Idle), [(0.0, 0.03), (0.0307, 0.100003)]);
    assert_eq!(
        (track.name.as_str(), track.bandwidth, track.step_s),
        ("100MHz", Some(Hertz(1e6)), Some(1e-4))
    );
}

#[test]
fn each_channel_hears_its_own_bursts_and_one_that_never_pauses_is_busy() {
    let mut samples = noise(200_000);
    add_tone(&mut samples, 20_000..50_000, -0.2, -20.0);
    add_tone(&mut samples, 40_000..190_000, 0.0, -25.0);
    add_tone(&mut samples, 0..200_000, 0.31, -30.0);
    let channels =
        [(99.8e6, 1e5), (100e6, 1e5), (100.1e6, 1e5), (100.3e6, 5e4)].map(|(f, w)| (Hertz(f), Hertz(w)));
    let tracks = wide(&samples, &options(|o| o.channels = channels.into()));
    for (track, bursts) in tracks.iter().zip([&[(0.02, 0.05)][..], &[(0.04, 0.19)], &[], &[(0.0, 0.2)]]) {
        assert_bursts(track, bursts, 2e-4);
        assert_eq!(spans(track, Unknown), []);
    }
}

#[test]
fn a_channel_s_level_is_the_power_within_it() {
    let mut samples = noise(200_000);
    add_tone(&mut samples, 0..200_000, 0.2013, -10.0);
    // A tenth of the width holds a tenth of the noise.
    for (centre, dbfs) in [(100.2e6, -10.0), (99.55e6, -50.0)] {
        for (offset, expected) in [(-0.3, 1.0), (0.3, 0.0)] {
            let options = options(|o| {
                (o.channels, o.threshold) = (vec![(Hertz(centre), Hertz(1e5))], Some(dbfs + offset));
                o.block = Some(Duration::from_millis(100));
            });
            assert_eq!(duty(&wide(&samples, &options)[0]), expected, "{centre} {offset}");
        }
    }
}

#[test]
fn noise_alone_and_a_constant_are_always_idle() {
    let mut draw = normal(2);
    for count in [7, 50, 300, 3_000, 100_000] {
        for (deviation, quantum) in [(0.0, 1.0), (0.2, 1.0), (0.6, 1.0), (2.0, 1e-9), (3.0, 1.0), (1.5, 2.0)]
        {
            let levels = (0..count).map(|_| -90.0 + (deviation * draw() / quantum).round() * quantum);
            assert_eq!(duty(&of_levels(levels, Options::default())), 0.0, "{count} {deviation} {quantum}");
        }
    }
    assert_eq!(duty(&wide(&[Sample::ZERO; 5_000], &Options::default())[0]), 0.0);
    for block in [1, 4, 100] {
        let options = options(|o| o.block = Some(Duration::from_micros(block)));
        assert_eq!(duty(&wide(&noise(300_000), &options)[0]), 0.0, "{block}");
    }
}

#[test]
fn the_threshold_parts_noise_from_signal_at_any_duty() {
    let mut draw = normal(3);
    for busy in [1, 20, 1_000, 5_000, 9_000, 9_900] {
        for (deviation, lowest, highest) in [(0.6, -90.0, -40.0), (1.5, -78.0, -75.0), (0.2, -94.0, -94.0)] {
            let level = |n: usize| match n < busy {
                true => lowest + (highest - lowest) * (n as f64 * 0.618).fract(),
                false => (-98.0 + deviation * draw()).round(),
            };
            let track = of_levels((0..10_000).map(level), Options::default());
            assert_eq!(spans(&track, Busy), [(0.0, busy as f64 / 1e3)], "{deviation} {:?}", track.threshold);
        }
    }
}

#[test]
fn a_weak_burst_is_kept_beside_a_strong_one_and_beside_silence() {
    let mut samples = noise(100_000);
    add_tone(&mut samples, 10_000..40_000, 0.1, 0.0);
    add_tone(&mut samples, 60_000..60_500, 0.1, -34.0);
    samples[80_000..].fill(Sample::ZERO);
    assert_bursts(&wide(&samples, &Options::default())[0], &[(0.01, 0.04), (0.06, 0.0605)], 0.0);
}

#[test]
fn bursts_with_no_noise_between_them_are_found() {
    let mut samples = vec![Sample::ZERO; 10_000];
    add_tone(&mut samples, 1_000..9_000, 0.1, -6.0);
    assert_bursts(&wide(&samples, &Options::default())[0], &[(0.001, 0.009)], 0.0);
}

#[test]
fn busy_is_strictly_above_the_threshold_unless_hysteresis_or_a_shortest_gap_is_asked() {
    let levels = [-9.0, 0.0, 3.0, -2.0, 3.0, -9.0, -9.0, 3.0, -9.0, -2.0];
    let bursts = |hysteresis, gap| {
        let edit = |o: &mut Options| {
            (o.threshold, o.hysteresis, o.min_gap) = (Some(0.0), hysteresis, Duration::from_millis(gap));
        };
        spans(&of_levels(levels, options(edit)), Busy)
    };
    assert_eq!(bursts(0.0, 0), [(0.002, 0.003), (0.004, 0.005), (0.007, 0.008)]);
    assert_eq!(bursts(3.0, 0), [(0.002, 0.005), (0.007, 0.008)]);
    assert_eq!(bursts(0.0, 2), [(0.002, 0.005), (0.007, 0.008)]);
    assert_eq!(bursts(0.0, 3), [(0.002, 0.008)]);
}

#[test]
fn lost_samples_and_time_spent_at_another_frequency_are_unknown() {
    let mut samples = noise(30_000);
    samples[1_000..2_000].fill(Sample::new(f32::NAN, 0.0));
    let captures = json!([
        {"core:sample_start": 0, "core:frequency": 1e8, "core:global_index": 0},
        {"core:sample_start": 10_000, "core:frequency": 2e8},
        {"core:sample_start": 20_000, "core:frequency": 1e8, "core:global_index": 25_000},
    ]);
    let files = [("a.sigmf-meta", &meta(1, captures)[..]), ("a.sigmf-data", &cf32(&samples))];
    for channels in [vec![], vec![(Hertz(1e8), Hertz(2e5)), (Hertz(2e8), Hertz(2e5))]] {
        let tracks = detect_in(&files, &options(|o| o.channels = channels)).unwrap();
        assert_eq!(spans(&tracks[0], Unknown), [(0.001, 0.002), (0.01, 0.025)]);
        assert_eq!(spans(&tracks[1], Unknown), [(0.0, 0.01), (0.02, 0.035)]);
    }
    let merged = detect_in(&files, &options(|o| o.frequency = Some(Hertz(1e8))));
    assert!(merged.unwrap_err().to_string().contains("leave out --frequency"));
}

#[test]
fn each_interleaved_channel_is_a_track() {
    let mut samples = noise(20_000);
    samples[4_000..6_000].iter_mut().skip(1).step_by(2).for_each(|sample| sample.re = 0.5);
    let files = [("a.sigmf-data", &cf32(&samples)[..]), ("a.sigmf-meta", &meta(2, json!([])))];
    let tracks = detect_in(&files, &Options::default()).unwrap();
    let found: Vec<_> = tracks.iter().map(|track| (track.name.as_str(), spans(track, Busy))).collect();
    assert_eq!(found, [("capture#0", vec![]), ("capture#1", vec![(0.002, 0.003)])]);
}

#[test]
fn what_is_missing_is_named_with_its_flag() {
    let bytes = cf32(&noise(1_000));
    let channel = |centre, width| options(|o| o.channels = vec![(Hertz(centre), Hertz(width))]);
    for (name, options, expected) in [
        ("a.cf32", Options::default(), "--rate"),
        ("a.bin", Options::default(), "--format"),
        ("a_433920k_250k.cf32", Options::default(), "`433920k` or `250k`; give it with --rate"),
        ("a_10m_433M_250k.cf32", Options::default(), "`10m` or `433M`; give it with --frequency"),
        ("a_433,92M_250k.cf32", Options::default(), "`433,92M`; give it with --frequency"),
        ("a_1000k.cf32", options(|o| o.columns = vec!["a".into()]), "--column"),
        ("a_1000k.cf32", channel(1e8, 1e5), "--frequency"),
        ("a_100M_1000k.cf32", channel(100.5e6, 1e5), "covers 99.5MHz to 100.5MHz"),
        ("a_100M_1000k.cf32", channel(1e8, 1.0), "lengthen --block"),
        ("a_1000k.cf32", options(|o| o.block = Some(Duration::from_secs(1))), "shorten --block"),
        ("a_1000k.cf32", options(|o| o.hysteresis = -1.0), "--hysteresis"),
    ] {
        let message = detect_in(&[(name, &bytes)], &options).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn cut_or_damaged_iq_gives_an_error_or_sound_intervals(
        kind in 0..5usize,
        kept in 0.0..2.0f64,
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4),
        block_us in prop::option::of(1..3_000u64),
        banded: bool,
    ) {
        let captures = json!([
            {"core:sample_start": 0, "core:frequency": 1e8},
            {"core:sample_start": 900, "core:header_bytes": 8, "core:global_index": 1_500},
        ]);
        let data = cf32(&noise(2_000));
        let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        zipped.write_all(&data).unwrap();
        let mut files = [
            ("a.sigmf-meta", meta(1, captures)),
            ("a.sigmf-data", data.clone()),
            ("b_100M_1000k.cf32", data.clone()),
            ("b_100M_1000k.cu8", data),
            ("b_100M_1000k.cf32.gz", zipped.finish().unwrap()),
        ];
        files.swap(0, kind);
        let bytes = &mut files[0].1;
        damage.iter().for_each(|(place, byte)| *place.get_mut(bytes) = *byte);
        bytes.truncate((bytes.len() as f64 * kept) as usize);
        let options = options(|o| {
            o.block = block_us.map(Duration::from_micros);
            o.channels.extend(banded.then_some((Hertz(100.1e6), Hertz(2e5))));
        });
        match detect_in(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..])), &options) {
            Err(error) => prop_assert!(matches!(error, SurveyError::Input { .. }), "{error}"),
            Ok(tracks) => for Track { intervals, threshold, .. } in tracks {
                prop_assert!(threshold.is_none_or(f64::is_finite));
                prop_assert!(intervals.iter().all(|interval| interval.start_s < interval.end_s));
                prop_assert!(intervals.windows(2).all(|p| p[0].end_s == p[1].start_s && p[0].state != p[1].state));
            },
        }
    }
}

fn public(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("IDLEHOP_CAPTURES").expect("IDLEHOP_CAPTURES names a folder")).join(name)
}

#[test]
#[ignore = "needs the public captures in IDLEHOP_CAPTURES"]
fn the_dmr_call_has_26_bursts() {
    let bursts: Vec<_> = (0..26).map(|n| 0.06 * f64::from(n)).map(|s| (0.1675 + s, 0.197 + s)).collect();
    let track = |options| detect(&public("dmr_call_48k.sigmf-meta"), &options).unwrap().remove(0);
    for threshold in [-35.0, -30.0, -25.0] {
        let track = track(options(|o| o.threshold = Some(threshold)));
        assert_bursts(&track, &bursts, 0.0);
        assert!((duty(&track) - 0.451).abs() < 5e-4);
    }
    assert_bursts(&track(Options::default()), &bursts, 1e-3);
    assert_bursts(&track(options(|o| o.channels = vec![(Hertz(446.00625e6), Hertz(12.5e3))])), &bursts, 1e-3);
}

#[test]
#[ignore = "needs the public captures in IDLEHOP_CAPTURES"]
fn the_m_bus_capture_has_two_bursts() {
    let bursts = [(0.2393, 0.246), (0.4556, 0.4703)];
    let track = |threshold| {
        detect(&public("wmbus_868.95M_1600k.cu8"), &options(|o| o.threshold = threshold)).unwrap().remove(0)
    };
    assert_bursts(&track(Some(-14.0)), &bursts, 0.0);
    assert!((duty(&track(Some(-14.0))) - 0.0327).abs() < 5e-5);
    assert_bursts(&track(Some(-10.0)), &bursts, 1e-4);
    assert!(spans(&track(Some(-17.0)), Busy).len() > 2);
    assert_bursts(&track(None), &bursts, 1e-3);
}

#[test]
#[ignore = "needs the public captures in IDLEHOP_CAPTURES"]
fn found_thresholds_lie_near_those_published_for_the_rssi_traces() {
    for name in ["meyer-heavy.txt", "casino-lab.txt"] {
        let text = fs::read_to_string(public(name)).unwrap();
        let track = of_levels(text.split_whitespace().map(|word| word.parse().unwrap()), Options::default());
        assert!((track.threshold.unwrap() + 90.0).abs() < 5.0, "{name}: {:?}", track.threshold);
    }
}
