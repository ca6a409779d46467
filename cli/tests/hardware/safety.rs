//! The primary user comes first, whatever happens to the radio or the nodes.

use std::time::Duration;

use nix::sys::signal::Signal;

use crate::harness::signal;
use crate::judge::assert_safe;
use crate::lab::{ALLOW, Lab, N_FRAME, PU_ALLOW};

on_both_drivers!(
    nothing_is_sent_without_allow_transmit,
    nothing_is_sent_on_a_window_with_an_overflow,
    nothing_is_sent_on_samples_from_before_the_tuner_settled,
    a_delayed_node_never_makes_a_burst_end_later_than_pu_allow,
);

fn nothing_is_sent_without_allow_transmit(lab: &Lab) {
    let primaries = lab.primaries([&[], &[]]).replace(ALLOW, "");
    let mut graph = lab.launch(&[lab.radio("tx", &[], ""), lab.radio("rx", &[], ""), primaries]);
    graph.echo("metrics/summary").await_json(|summary| summary["frames_withheld"].as_u64() > Some(N_FRAME));
    assert_eq!(graph.stop()["frames_sent"], 0);
    for log in [lab.log("tx"), lab.log("rx")] {
        assert!(log.count("rx") > 0);
        assert_eq!(["tx", "late", "tx_stream", "tx_tune"].map(|event| log.count(event)), [0; 4]);
    }
    assert_eq!(lab.log("pu0").count("tx") + lab.log("pu1").count("tx"), 0);
}

fn nothing_is_sent_on_a_window_with_an_overflow(lab: &Lab) {
    let mut graph = lab.launch(&[lab.radio("tx", &[], ALLOW)]);
    lab.await_more(1, "tx");
    // First no window fits between two overflows, and then some do.
    for (every_ms, overflows) in [("25", 40), ("70", 20)] {
        std::fs::write(lab.file("draft"), every_ms).unwrap();
        std::fs::rename(lab.file("draft"), lab.file("tx.overflow")).unwrap();
        lab.await_more(overflows, "overflow");
    }
    std::fs::remove_file(lab.file("tx.overflow")).unwrap();
    lab.await_more(1, "tx");
    graph.stop();

    assert_safe(lab, &graph);
    let verdicts = graph.recorded("tx/sensing");
    let broken = |verdict: &serde_json::Value| verdict["state"] == "unknown" && verdict["power_db"].is_null();
    assert!(verdicts.iter().any(broken), "no overflow fell in a window");
}

fn nothing_is_sent_on_samples_from_before_the_tuner_settled(lab: &Lab) {
    // The tuner takes longer than `switch` and a window together, so trusting the MAC's times would fail.
    let mut graph = lab.launch(&[lab.radio("tx", &["settle_ms=90"], ALLOW), lab.primaries([&[], &[]])]);
    lab.await_log("bursts after three changes of channel", |log| {
        log.bursts().windows(2).filter(|pair| pair[0].frequency != pair[1].frequency).count() >= 3
    });
    graph.stop();
    assert_safe(lab, &graph);
}

fn a_delayed_node_never_makes_a_burst_end_later_than_pu_allow(lab: &Lab) {
    let mut graph = lab.launch(&[lab.radio("tx", &[], ALLOW)]);
    lab.await_more(1, "tx");
    let (nodes, pu_allow) = (graph.nodes(), Duration::from_nanos(PU_ALLOW as u64));
    let mut events = graph.echo("tx/radio/event");
    events.await_json(|_| true);
    // Stops a node once the MAC has asked for `action`, and gives the length of the next burst.
    let mut stall = |pid: u32, action: &str, delay: Duration| {
        // A new subscriber hears only new commands.
        let command =
            graph.echo("tx/radio/command").await_json(|command| command["action"][action].is_object());
        signal(pid, Signal::SIGSTOP);
        std::thread::sleep(delay);
        signal(pid, Signal::SIGCONT);
        let next = events.await_json(|event| {
            event["outcome"]["sent"].is_object() && event["id"].as_u64() >= command["id"].as_u64()
        });
        next["outcome"]["sent"]["frames"].as_u64().unwrap()
    };
    for name in ["tx-belief", "tx-mac", "tx-radio"] {
        let pid = nodes.iter().find(|(node, _)| node == name).unwrap().1;
        // A short delay leaves room for part of a burst, and a long one for none. A signal may miss its moment.
        for delay in [pu_allow * 2 / 3, pu_allow * 2] {
            let cut = (0..20).any(|_| stall(pid, "sense", delay) < N_FRAME);
            assert!(cut, "stopping {name} for {delay:?} never cut a burst");
        }
        stall(pid, "send", pu_allow * 2);
    }
    lab.await_more(1, "tx");
    graph.stop();
    assert_safe(lab, &graph);
}
