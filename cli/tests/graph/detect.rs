//! `detect`: its CSV, its notes, standard input and its refusals.

use std::io::{Seek, Write};
use std::process::Output;

use crate::harness::{idlehop, stdout};

/// 30 ms of `cu8` at 1 MS/s, at -45 dBFS but for a burst at 0 dBFS from 10.1 ms to 20.3 ms.
fn burst() -> Vec<u8> {
    (0..30_000).flat_map(|n| if (10_100..20_300).contains(&n) { [255, 128] } else { [127, 128] }).collect()
}

fn piped(bytes: &[u8], flags: &str) -> (String, Output) {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    let output = idlehop(&["detect", "-"]).args(flags.split_whitespace()).stdin(file).output().unwrap();
    (String::from_utf8_lossy(&output.stderr).into(), output)
}

#[test]
fn every_spelling_of_a_flag_gives_the_same_exact_csv() {
    let expected = "channel,start_s,end_s,state\n\
                    433.92MHz,0,0.0101,idle\n433.92MHz,0.0101,0.0203,busy\n433.92MHz,0.0203,0.03,idle\n";
    for flags in ["1MHz --threshold=-20", "1000000 --threshold -20", "1M --threshold -20dBFS", "1e6"] {
        let (notes, output) = piped(&burst(), &format!("--format cu8 --frequency 433.92MHz --rate {flags}"));
        assert_eq!(stdout(output), expected);
        assert!(notes.starts_with("433.92MHz: threshold -2") && notes.contains("busy 34.00%"), "{notes}");
    }
}

#[test]
fn a_channel_that_never_changes_is_said_to_be_so() {
    for (threshold, expected) in [("10", "always idle"), ("-60", "always busy")] {
        let (notes, output) = piped(&burst(), &format!("--format cu8 --rate 1MHz --threshold {threshold}"));
        assert_eq!((stdout(output).lines().count(), notes.contains(expected)), (2, true), "{notes}");
    }
}

#[test]
fn very_many_intervals_come_out_whole() {
    let bytes = [127, 128, 255, 128].repeat(10_000);
    let csv = stdout(piped(&bytes, "--format cu8 --rate 1000 --block 1ms").1);
    let rows = (0..20_000).map(|n| {
        let [start, end] = [n, n + 1].map(|ms| ms as f64 / 1e3);
        format!("capture,{start},{end},{}", ["idle", "busy"][n % 2])
    });
    assert!(csv.lines().skip(1).eq(rows));
}

#[test]
fn a_refusal_names_the_flag_and_prints_no_csv() {
    for (flags, expected) in [
        ("--rate 1MHz", "--format"),
        ("--format cu8", "--rate"),
        ("--format cu8 --rate 0", "--rate"),
        ("--format cu8 --rate 1MHz --channel 433MHz/10kHz", "--frequency"),
        ("--channel 433MHz", "a centre and a width"),
        ("--threshold nan", "expected a number"),
    ] {
        let (notes, output) = piped(&burst(), flags);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{flags}");
        assert!(notes.contains(expected), "{notes}");
    }
}

#[test]
fn what_is_doubtful_or_does_nothing_is_said() {
    let log =
        |row: fn(usize) -> String| (0..1000).map(row).fold("t,a,b\n".to_owned(), |text, row| text + &row);
    let nearly_full = log(|n| format!("{n},{},-95\n", if n % 25 == 7 { -95 } else { -60 }));
    let lossy = log(|n| format!("{},-95,-95\n", n + n / 10 * 5));
    for (bytes, flags, expected) in [
        (nearly_full.as_bytes(), "--column a", "if they are dropouts, give --threshold=-58"),
        (lossy.as_bytes(), "", "99 holes"),
        (lossy.as_bytes(), "--block 1ms", "--block does nothing"),
        (b"a,0,1,busy\na,2,3,busy\n", "", "lists only busy times"),
        (&[127, 128].repeat(100_000), "--format cs8 --rate 1MHz", "check --format"),
        (&[127, 126].repeat(100_000), "--format cf32 --rate 1MHz", "check --format"),
    ] {
        let (notes, output) = piped(bytes, flags);
        assert!(output.status.success() && notes.contains(expected), "{notes}");
    }
}
