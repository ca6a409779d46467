//! RSSI logs as loggers write them: rough time stamps, columns that are not levels, and dropouts.

use std::fs;

use idlehop_csa::Occupancy::{self, Busy, Unknown};
use idlehop_radio::Hertz;
use idlehop_survey::{Options, Track, detect};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};

const ROWS: usize = 10_000;

fn random() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

/// The last 20 of each 100 rows are busy.
fn level(row: usize) -> f64 {
    if row % 100 < 80 { -95.0 } else { -60.0 }
}

fn read_columns(
    header: &str,
    rows: impl Iterator<Item = String>,
    columns: &[&str],
) -> Result<Vec<Track>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, rows.fold(format!("{header}\n"), |text, row| text + &row + "\n")).unwrap();
    let mut options = Options::default();
    options.columns = columns.iter().map(|&name| name.into()).collect();
    detect(file.path(), &options).map_err(|error| error.to_string())
}

fn read(header: &str, rows: impl Iterator<Item = String>) -> Vec<Track> {
    read_columns(header, rows, &[]).unwrap()
}

/// A log with these stamps, printed to so many `places`.
fn stamped(places: usize, times_s: impl Iterator<Item = f64>) -> Track {
    let row = |(row, time_s)| format!("{time_s:.places$},{}", level(row));
    read("time_s,rssi", times_s.enumerate().map(row)).remove(0)
}

/// How many intervals have this state, and their share of the time.
fn tally(track: &Track, state: Occupancy) -> (usize, f64) {
    let chosen = || track.intervals.iter().filter(|interval| interval.state == state);
    let time_s: f64 = chosen().map(|interval| interval.end_s - interval.start_s).sum();
    (chosen().count(), time_s / track.intervals.last().unwrap().end_s)
}

#[test]
fn rounding_jitter_and_a_change_of_pace_leave_no_holes() {
    let mut random = random();
    let jitter: Vec<f64> = (0..ROWS).map(|_| random.random()).collect();
    let jitter = |n: f64| jitter[n as usize];
    let turning =
        |at: f64, before: f64, after: f64| move |n: f64| n.min(at) * before + (n - at).max(0.0) * after;
    let clocks: [(usize, &dyn Fn(f64) -> f64); 11] = [
        (3, &|n| n * 1.4e-3),
        (3, &|n| n * 1.7e-3),
        (0, &|n| n * 1.05),
        (0, &|n| n * 1.3 + 0.4 * jitter(n)),
        (0, &|n| n + 0.6 * jitter(n)),
        (6, &|n| (n * 0.02 * 64.0).floor() / 64.0),
        (3, &|n| (n * 0.016 * 64.0).floor() / 64.0),
        (6, &|n| n * 0.01 + 0.006 * jitter(n)),
        (6, &turning(5000.0, 0.01, 0.02)),
        (6, &turning(4090.0, 0.01, 0.1)),
        (6, &turning(2050.0, 0.1, 0.01)),
    ];
    for (case, (places, clock)) in clocks.into_iter().enumerate() {
        let track = stamped(places, (0..ROWS).map(|n| clock(n as f64)));
        assert_eq!((tally(&track, Unknown).0, tally(&track, Busy).0), (0, ROWS / 100), "case {case}");
    }
    let arrivals = (0..ROWS).scan(0.0, |time_s, _| {
        *time_s += random.sample::<f64, _>(Exp1);
        Some(*time_s)
    });
    assert!(tally(&stamped(6, arrivals), Unknown).1 < 0.001);
}

#[test]
fn each_lost_row_of_a_cleanly_stamped_log_is_unknown() {
    let mut random = random();
    let check = |places, kept: Vec<usize>| {
        let holes = kept.windows(2).filter(|pair| pair[1] > pair[0] + 1).count();
        assert_eq!(tally(&stamped(places, kept.iter().map(|&n| n as f64 * 1e-3)), Unknown).0, holes);
    };
    for loss in [0.0005, 0.003, 0.05, 0.3] {
        check(3, (0..ROWS).filter(|_| !random.random_bool(loss)).collect());
    }
    // The digits show that the clock is finer than the rows, so even losses in a rhythm are no rounding.
    check(6, (0..ROWS).filter(|n| n % 20 != 7).collect());
    // Nor does a change of pace, or rounding, hide a hole.
    let slowing = (0..ROWS).map(|n| (n + n.saturating_sub(5000)) as f64);
    assert_eq!(tally(&stamped(1, slowing.filter(|time_s| ![4900.0, 5100.0].contains(time_s))), Unknown).0, 2);
    let rounded = (0..ROWS).filter(|n| !(500..502).contains(n)).map(|n| n as f64 * 1.3);
    assert_eq!(tally(&stamped(0, rounded), Unknown).0, 1);
}

#[test]
fn stamps_may_be_compact_or_name_their_zone() {
    for (header, stamps, step_s) in [
        ("timestamp", ["20260228235959", "20260301000000", "20260301000001"], 1.0),
        ("timestamp", ["20260228235959900", "20260301000000000", "20260301000000100"], 0.1),
        ("timestamp", ["202602282359", "202603010000", "202603010001"], 60.0),
        ("time", ["20260228T235959Z", "20260301T000000Z", "20260301T000001Z"], 1.0),
        ("date,time", ["20260228,235959", "20260301,000000", "20260301,000001"], 1.0),
        ("time", ["2026-10-25 02:59:59 CEST", "2026-10-25 02:00:00 CET", "2026-10-25 02:00:01 CET"], 1.0),
        ("time", ["59:59.9", "00:00.0", "00:00.1"], 0.1),
        ("time", ["00:00.0", "00:00.1", "00:00.2"], 0.1),
        ("date", ["2026-02-28", "2026-03-01", "2026-03-02"], 86_400.0),
        ("sec,usec", ["1766000000,750000", "1766000001,0", "1766000001,250000"], 0.25),
        ("time_us", ["20260228235959", "20260228735959", "20260229235959"], 0.5),
        ("time", ["20260228", "20260229", "20260230"], 1.0),
    ] {
        let tracks = read(&format!("{header},rssi"), stamps.iter().map(|stamp| format!("{stamp},-95")));
        let [Track { intervals, .. }] = &tracks[..] else { panic!("{tracks:?}") };
        assert!(
            intervals.len() == 1 && (intervals[0].end_s - 3.0 * step_s).abs() < 1e-6,
            "{stamps:?}: {intervals:?}"
        );
    }
    let refusal = read_columns("time,rssi", (0..2000).map(|n| format!("day {n},-95")), &[]).unwrap_err();
    assert!(refusal.contains("line 2: expected") && refusal.contains("`day 0`"), "{refusal}");
}

#[test]
fn columns_that_are_not_levels_are_left_out_unless_they_are_chosen() {
    let names = |header: &str, columns: &[&str]| {
        let tracks = read_columns(header, (0..3).map(|n| format!("{n},{n},52.5,-95,-96")), columns);
        tracks.map_or_else(|error| error, |all| all.iter().map(|track| format!("{};", track.name)).collect())
    };
    assert_eq!(names("No.,Time,Lat,a,b", &[]), "a;b;");
    assert_eq!(names("Unnamed: 0,time_s,lon (deg),uptime,b", &[]), "b;");
    assert_eq!(names("No.,Time,Lat,a,b", &["B", "Lat", "b"]), "b;Lat;");
    assert!(names("No.,Time,Lat,a,b", &["c"]).contains("--column `c` is none of `a`, `b`"));
}

#[test]
fn a_channel_named_by_its_frequency_has_it() {
    let names = ["867.99MHz", "868MHz/5kHz", "2.4GHz#1", "2412", "ch36"];
    let tracks = read("channel,start_s,end_s,state", names.iter().map(|name| format!("{name},0,1,idle")));
    let centres: Vec<_> = tracks.iter().map(|track| track.frequency.map(|centre| centre.0.round())).collect();
    assert_eq!(centres, [Some(867.99e6), Some(868e6), Some(2.4e9), None, None]);
    assert_eq!(tracks[1].bandwidth, Some(Hertz(5e3)));
}

#[test]
fn a_channel_s_own_split_wins_over_a_quieter_column() {
    let tracks = read("time_s,rssi,noise,carrier", (0..ROWS).map(|n| format!("{n},{},-110,-95", level(n))));
    assert_eq!(tracks.iter().map(|track| tally(track, Busy).1).collect::<Vec<_>>(), [0.2, 0.0, 1.0]);
}

#[test]
fn a_few_low_levels_are_the_noise_unless_two_signs_make_them_dropouts() {
    let mut random = random();
    let mut duty = |value: &dyn Fn(usize, f64) -> f64| {
        let row = |n| format!("{n},{:.1}", value(n, random.sample(StandardNormal)));
        tally(&read("time_s,rssi", (0..ROWS).map(row))[0], Busy).1
    };
    assert_eq!(duty(&|n, noise| if n % 100 == 7 { -128.0 } else { level(n) + noise }), 0.2, "a mark");
    assert_eq!(duty(&|n, noise| noise + if n < 80 { -115.0 } else { level(n) }), 0.2, "a gain that settles");
    assert_eq!(duty(&|n, noise| if n < 100 { -115.0 } else { noise - 95.0 }), 0.0, "a start, then noise");
    assert_eq!(duty(&|n, noise| noise + if n % 100 == 7 { -115.0 } else { level(n) }), 0.99, "two senders");
    assert_eq!(duty(&|n, noise| noise + if n < 100 { -95.0 } else { -60.0 }), 0.99, "a late sender");
}
