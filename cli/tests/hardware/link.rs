//! The whole link beside the PU emulator, and what the recorder makes of it.

use std::collections::BTreeMap;

use crate::harness::Graph;
use crate::judge::{assert_safe, window_before, windows};
use crate::lab::{ALLOW, FRAME, FREQUENCIES, Lab};
use crate::log::{Event, MS};

on_both_drivers!(
    the_link_delivers_frames_and_leaves_when_the_primary_user_returns,
    the_metrics_match_the_air_when_clocks_are_offset_and_drift,
);

fn the_link_delivers_frames_and_leaves_when_the_primary_user_returns(lab: &Lab) {
    let front_end = "gain = '36dB'\nantenna = 'TX/RX'\nclock_source = 'external'\nlo_offset = '100kHz'";
    let mut graph = lab.launch(&[
        lab.radio("tx", &[], &format!("{ALLOW}\ntx_gain = '33dB'\nlo_offset = '200kHz'")),
        lab.radio("rx", &[], front_end),
        lab.primaries([&[], &[]]),
    ]);
    graph.echo("metrics/channels").await_json(|band| {
        let channels = band["channels"].as_array();
        channels.is_some_and(|all| all.iter().all(|channel| channel["frames_received"].as_u64() > Some(0)))
    });
    lab.await_log("a move away from a primary user that returned", |log| {
        let primaries = lab.primary_bursts();
        log.bursts().windows(2).any(|pair| {
            let returned = |on: &Event| {
                on.frequency == pair[0].frequency && (pair[0].start..pair[0].end).contains(&on.start)
            };
            pair[0].frequency != pair[1].frequency && primaries.iter().any(returned)
        })
    });
    graph.stop();
    assert_safe(lab, &graph);

    let (tx, rx) = (lab.log("tx"), lab.log("rx"));
    assert_eq!(rx.count("tx"), 0);
    assert_eq!((tx.last("tx_gain").db, rx.last("rx_gain").db), (33, 36));
    assert_eq!((rx.last("rx_antenna").index, rx.last("clock_source").index), (1, 1));
    for (log, event, offset) in [(&tx, "tx_tune", 200_000), (&rx, "rx_tune", 100_000)] {
        let tune = log.all(event).rfind(|tune| FREQUENCIES.contains(&tune.frequency)).unwrap();
        assert_eq!(tune.oscillator - tune.frequency, offset);
    }
    for (device, frequency) in ["pu0", "pu1"].into_iter().zip(FREQUENCIES) {
        assert!(lab.log(device).bursts().iter().all(|on| on.frequency == frequency));
    }
}

/// When the emulator meant the primary user of `channel` to be on, in true time.
fn intended(lab: &Lab, graph: &Graph, channel: usize) -> Vec<Event> {
    let stretches = graph.recorded("pu/activity");
    let busy = stretches.iter().filter(|stretch| stretch["channel"] == channel && stretch["busy"] == true);
    // A period's last stretch has its end.
    let plan: BTreeMap<i64, i64> = busy
        .map(|stretch| ["since_ns", "until_ns"].map(|key| stretch[key].as_i64().unwrap()).into())
        .collect();
    // The plan's times and the device's differ by a constant: the one that lines up the most edges.
    let log = lab.log(&format!("pu{channel}"));
    let edges: Vec<i64> =
        log.bursts().iter().flat_map(|on| [on.clock, on.clock + on.end - on.start]).collect();
    let planned = || plan.iter().flat_map(|(&since, &until)| [since, until]);
    let shifts = edges.iter().flat_map(|edge| planned().map(move |time| edge - time));
    let lined_up = |shift: &i64| {
        planned().filter(|time| edges.iter().any(|edge| (time + shift - edge).abs() < MS / 2)).count()
    };
    let Some(shift) = shifts.max_by_key(lined_up) else { return Vec::new() };
    let on = |(since, until): (&i64, &i64)| {
        let [start, end] = [since, until].map(|time| log.true_time(time + shift));
        Event { start, end, frequency: FREQUENCIES[channel], ..Event::default() }
    };
    plan.iter().map(on).collect()
}

/// The frames that met an ON time, and the longest interference, with each ON time wider by `margin`.
fn harm(frames: &[Event], idle: &[Event], primaries: &[Event], margin: i64) -> (u64, i64) {
    let (mut collided, mut longest) = (0, 0);
    for frame in frames {
        let sensed = window_before(idle, frame).end;
        let first_since = |from: i64| {
            let same = primaries.iter().filter(|on| on.frequency == frame.frequency);
            same.filter(|on| on.overlaps(from - margin, frame.end + margin)).map(|on| on.start - margin).min()
        };
        collided += u64::from(first_since(frame.start).is_some());
        longest =
            first_since(sensed).map_or(longest, |returned| longest.max(frame.end - returned.max(sensed)));
    }
    (collided, longest)
}

fn the_metrics_match_the_air_when_clocks_are_offset_and_drift(lab: &Lab) {
    let mut graph = lab.launch(&[
        lab.radio("tx", &["clock_offset_ms=700", "drift_ppm=200"], ALLOW),
        lab.radio("rx", &["clock_offset_ms=5000", "drift_ppm=100"], ""),
        lab.primaries([&["drift_ppm=-200"], &["clock_offset_ms=1900", "drift_ppm=-100"]]),
    ]);
    graph.echo("metrics/summary").await_json(|summary| {
        summary["frames_collided"].as_u64() >= Some(8) && summary["frames_received"].as_u64() > Some(0)
    });
    let summary = graph.stop();
    assert_safe(lab, &graph);

    let log = lab.log("tx");
    let frames = log.bursts().into_iter().flat_map(|burst| {
        let starts = (burst.start..burst.end - FRAME + MS).step_by(FRAME as usize);
        starts.map(move |start| Event { start, end: start + FRAME, ..burst.clone() })
    });
    // A frame that a stall broke off is not counted, nor are those after the time that the summary covers.
    let frames: Vec<Event> = frames.take(summary["frames_sent"].as_u64().unwrap() as usize).collect();
    assert_eq!(summary["frames_sent"], frames.len());

    let nanoseconds = |name: &str| (summary[name].as_f64().unwrap() * 1e9) as i64;
    let uncertainty = nanoseconds("clock_uncertainty_s");
    assert!(uncertainty > 0, "{summary}");
    // The figure is a mean, so single times may be further out.
    let margin = 2 * uncertainty + MS;
    // A stalled emulator leaves out part of an ON time, so the air gives the least harm and its plan the most.
    let idle = windows(&graph, &log, "idle");
    let least = harm(&frames, &idle, &lab.primary_bursts(), -margin);
    let most = harm(&frames, &idle, &[0, 1].map(|channel| intended(lab, &graph, channel)).concat(), margin);
    let told = (summary["frames_collided"].as_u64().unwrap(), nanoseconds("longest_interference_s"));
    println!(
        "collided and longest: {told:?}; by the logs {least:?} to {most:?}; uncertainty {uncertainty} ns"
    );
    assert!(least.0 > 0, "the uncertainty hides every collision: {summary}");
    assert!((least.0..=most.0).contains(&told.0) && (least.1 - MS..=most.1 + MS).contains(&told.1));
}
