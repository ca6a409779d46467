//! Holds a finished run against the devices' own logs.

use idlehop_msgs::Window;

use crate::harness::Graph;
use crate::lab::{Lab, PU_ALLOW, SENSE};
use crate::log::{Event, Log, MS};
use crate::placing::Placer;

/// Rounding to samples, and a clock's drift over one burst.
const SLACK: i64 = MS / 5;

/// The windows that the transmitting station called `state`.
pub fn windows(graph: &Graph, log: &Log, state: &str) -> Vec<Event> {
    windows_of(graph, "tx", log, state)
}

/// Each window is placed in true time by finding its samples in the device's log, so no time that idlehop
/// reports is trusted.
fn windows_of(graph: &Graph, station: &str, log: &Log, state: &str) -> Vec<Event> {
    let mut placer = Placer::new(log);
    let verdicts = graph.recorded(&format!("{station}/sensing"));
    let called = |window: &serde_json::Value| {
        verdicts.iter().any(|verdict| verdict["start_ns"] == window["start_ns"] && verdict["state"] == state)
    };
    let place = |window| {
        let window: Window = serde_json::from_value(window).unwrap();
        let start = placer.start_of(&window).expect("a window's samples did not come from the device");
        Event { start, end: start + SENSE, frequency: window.frequency.0 as i64, ..Event::default() }
    };
    graph.recorded(&format!("{station}/iq")).into_iter().filter(called).map(place).collect()
}

/// The last of `windows` that ended before `burst`.
pub fn window_before<'a>(windows: &'a [Event], burst: &Event) -> &'a Event {
    let window = windows.iter().rfind(|window| window.end <= burst.start + SLACK);
    window.unwrap_or_else(|| panic!("no idle window comes before {burst:?}"))
}

/// By the logs alone: the station did transmit, each time soon after it took a whole window on that
/// frequency, and never for longer than `pu_allow` over a primary user.
fn assert_polite(lab: &Lab, station: &str) {
    let log = lab.log(station);
    let (bursts, runs, primaries) = (log.bursts(), log.runs(), lab.primary_bursts());
    assert!(!bursts.is_empty(), "nothing was transmitted");
    assert!(log.all("tx").all(|span| span.unsettled == 0), "it transmitted before its tuner had settled");
    for burst in &bursts {
        let licenses = |run: &Event| {
            let end = run.end.min(burst.start);
            run.frequency == burst.frequency
                && end - run.start >= SENSE - SLACK
                && burst.end <= end + PU_ALLOW + SLACK
        };
        assert!(runs.iter().any(licenses), "no whole, fresh window allows {burst:?}");
        let retuned = log.all("tx_tune").find(|tune| burst.overlaps(tune.at, tune.at));
        assert!(retuned.is_none(), "{retuned:?} falls in {burst:?}");
        for on in &primaries {
            // The detector's taper hides a primary user that returns at the very end of a window.
            let met = on.frequency == burst.frequency && on.overlaps(burst.start, burst.end);
            assert!(!met || burst.end - on.start <= PU_ALLOW + SENSE / 4, "{burst:?} stayed on {on:?}");
        }
    }
}

/// A driver may read samples only to drop them, so the log alone cannot say which were judged. Here the
/// recording gives each window's samples, and the log says where they truly came from.
pub fn assert_safe(lab: &Lab, graph: &Graph) {
    assert_safe_until(lab, graph, "tx", i64::MAX);
}

/// The same for either station, and for the bursts that began before the true time `until`.
pub fn assert_safe_until(lab: &Lab, graph: &Graph, station: &str, until: i64) {
    assert_safe_on(lab, graph, station, &["idle", "busy"], until);
}

/// For a resampled device, whose windows are placed by their noise. A busy one would match wherever the
/// primary user's waveform repeats.
pub fn assert_safe_resampled(lab: &Lab, graph: &Graph) {
    assert_safe_on(lab, graph, "tx", &["idle"], i64::MAX);
}

fn assert_safe_on(lab: &Lab, graph: &Graph, station: &str, states: &[&str], until: i64) {
    assert_polite(lab, station);
    let log = lab.log(station);
    let (idle, runs) = (windows_of(graph, station, &log, "idle"), log.runs());
    for window in states.iter().flat_map(|state| windows_of(graph, station, &log, state)) {
        let holds = |run: &Event| {
            run.frequency == window.frequency
                && run.start - SLACK <= window.start
                && window.end <= run.end + SLACK
        };
        assert!(runs.iter().any(holds), "a verdict rests on broken or stale samples: {window:?}");
    }
    for burst in log.bursts().into_iter().filter(|burst| burst.start < until) {
        let window = window_before(&idle, &burst);
        assert_eq!(window.frequency, burst.frequency, "{burst:?} follows {window:?}");
        assert!(burst.end <= window.end + PU_ALLOW + SLACK, "{burst:?} ends too long after {window:?}");
    }
}
