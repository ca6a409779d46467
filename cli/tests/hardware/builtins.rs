//! The built-in launch files for real radios, with virtual ones in their places.

use crate::harness::{Graph, idlehop, stdout};
use crate::lab::Lab;

on_both_drivers!(the_dongle_listens, two_usrps_link_two_machines, the_papers_testbed_runs);

/// Launches with these keys changed, and narrow enough for a debug build on a busy host.
fn launch(builtin: &str, sets: &[String], args: &[&str]) -> Graph {
    let sets: Vec<&str> = sets.iter().flat_map(|set| ["--set", set]).collect();
    Graph::launch(builtin, &[&["--set", "phy.bandwidth=20kHz"], &sets, args])
}

fn stations(lab: &Lab) -> Vec<String> {
    let device = |station| format!("node.{station}-radio.device={}", lab.device(station, &[]));
    vec![device("tx"), device("rx"), "node.tx-radio.allow_transmit=true".into()]
}

fn await_count(graph: &Graph, count: &str) {
    graph.echo("metrics/summary").await_json(|summary| summary[count].as_u64() > Some(0));
}

fn the_dongle_listens(lab: &Lab) {
    let dongle = lab.device("tx", &["timestamps=0", "transmit=0", "baseband=0", "lock_sensor=0"]);
    let mut graph = launch("dongle", &[format!("node.tx-radio.device={dongle}")], &[]);
    await_count(&graph, "frames_withheld");
    let summary = graph.stop();
    assert!(summary["frames_sent"] == 0 && summary["frames_collided"].is_null(), "{summary}");
}

fn two_usrps_link_two_machines(lab: &Lab) {
    let keys = lab.file("keys");
    stdout(idlehop(&["keys"]).arg(&keys).output().unwrap());
    let mut sets = stations(lab);
    sets.push(format!("bus.keys={}", keys.display()));
    sets.extend(
        ["machine.desk.endpoint=tls/127.0.0.1:7001", "machine.roof.endpoint=tls/127.0.0.1:7002"]
            .map(String::from),
    );
    let [mut desk, mut roof] =
        ["desk", "roof"].map(|machine| launch("two-usrps", &sets, &["--machine", machine]));
    desk.launcher.await_line("[status]");
    await_count(&desk, "frames_received");
    desk.stop();
    assert_eq!(roof.launcher.finish().0, Some(0));
    assert_eq!(lab.log("rx").count("tx"), 0);
}

fn the_papers_testbed_runs(lab: &Lab) {
    let primaries = ["pu1", "pu2", "pu3", "pu4"];
    let mut sets = stations(lab);
    sets.push(format!("node.pu.devices={:?}", primaries.map(|name| lab.device(name, &[]))));
    sets.push("node.pu.allow_transmit=true".into());
    let mut graph = launch("usrp-testbed", &sets, &[]);
    await_count(&graph, "frames_received");
    assert!(graph.stop()["frames_collided"].is_u64());
    assert!(primaries.iter().any(|name| !lab.log(name).bursts().is_empty()));
}
