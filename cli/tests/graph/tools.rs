//! The commands around a graph, and what they say to bad input.

use std::process::Command;

use idlehop_msgs::topics;
use serde_json::{Value, json};

use crate::harness::{Graph, LIGHT, Process, idlehop, launch_file, stdout};

#[test]
fn tools_find_each_of_two_graphs_by_its_name() {
    let names = ["first/*", "<second>"].map(|name| format!("{name} {}", std::process::id()));
    let mut graphs =
        names.each_ref().map(|name| Graph::launch("quick", &[LIGHT, &["--set", &format!("name={name}")]]));
    graphs.iter_mut().for_each(Graph::await_frames);
    let tool = |args: &[&str], graph: usize| {
        stdout(idlehop(args).args(["--graph", &names[graph]]).output().unwrap())
    };

    let summary: Value =
        serde_json::from_str(&tool(&["topic", "echo", "metrics/summary", "--once"], 0)).unwrap();
    assert!(summary["frames_received"].as_u64() > Some(0));
    assert!(tool(&["topic", "list"], 0).contains("metrics/channels"));
    assert!(tool(&["topic", "hz", "tx/sensing", "--once"], 1).starts_with("average rate"));
    assert!(tool(&["node", "list"], 1).contains(&graphs[1].nodes()[0].1.to_string()));
    assert_eq!(idlehop(&["node", "list"]).output().unwrap().status.code(), Some(2));

    tool(&["topic", "pub", "tx/payload", "for the first"], 0);
    graphs.iter_mut().for_each(|graph| drop(graph.stop()));
    assert_eq!(graphs.map(|graph| graph.recorded("tx/payload").len()), [1, 0]);
}

#[test]
fn a_ring_says_what_it_waits_for_until_a_node_that_is_run_by_hand_completes_it() {
    let mut graph =
        Graph::launch("quick", &[LIGHT, &["--duration", "2s", "--set", "node.tx-belief.enabled=false"]]);
    graph.launcher.await_line("tx-mac waits for its belief");
    let advice =
        |next: &str| graph.tool(&["topic", "pub", "tx/advice", &format!(r#"{{"id": 99, "next": {next}}}"#)]);
    let misspelt = advice(r#"{"sense": {"channel": 0, "after": 5}}"#).output().unwrap();
    assert!(String::from_utf8_lossy(&misspelt.stderr).contains("unknown field `after`"), "{misspelt:?}");
    stdout(advice(r#"{"send": {"frames": 1}}"#).output().unwrap());
    graph.launcher.await_line("its `id` is 99, and the verdict's is 1");
    let _belief = Process::spawn(graph.tool(&["node", "run", "tx-belief", "quick"]).args(LIGHT));
    assert!(graph.summary()["frames_received"].as_u64() > Some(10));
}

#[test]
fn a_graph_waits_for_its_manual_radio_and_then_runs_as_it_would_have() {
    let short: &[&str] = &["--duration", "1s"];
    let mut graph = Graph::launch("quick", &[LIGHT, short, &["--set", "node.tx-radio.manual=true"]]);
    graph.launcher.await_line("idlehop node run tx-radio");
    let other_band =
        graph.tool(&["node", "run", "tx-radio", "mixed"]).args(["--graph", "quick"]).output().unwrap();
    assert_eq!(other_band.status.code(), Some(2), "{other_band:?}");
    // Its own file has another bandwidth, at which no frame would arrive.
    let mut radio = Process::spawn(&mut graph.tool(&["node", "run", "tx-radio", "quick"]));
    radio.await_line("it takes the graph's");
    let (by_hand, launched) = (graph.summary(), Graph::launch("quick", &[LIGHT, short]).summary());
    assert!(by_hand["frames_received"].as_u64() > Some(10));
    for count in ["frames_sent", "frames_received", "switches"] {
        assert_eq!(by_hand[count], launched[count], "{count}");
    }
}

#[test]
fn malformed_and_senseless_messages_are_counted_and_kill_no_node() {
    let mut graph = Graph::launch("quick", &[LIGHT]);
    graph.await_frames();
    let senseless = [
        ("tx/sensing", json!({ "id": 0, "channel": 999, "start_ns": 0, "state": "idle" })),
        (
            "tx/iq",
            json!({ "id": 0, "channel": 999, "frequency_hz": 0, "sample_rate_hz": 0, "start_ns": 0, "gap": false, "samples": "" }),
        ),
        (
            "rx/radio/command",
            json!({ "id": 0, "channel": 0, "frequency_hz": -1, "start_ns": u64::MAX, "action": "wait" }),
        ),
        ("tx/mac", json!({ "channel": 999, "event": { "switched": { "from": 0 } } })),
        ("pu/activity", json!({ "channel": 999, "busy": true, "since_ns": 0, "until_ns": u64::MAX })),
        ("tx/belief", json!({ "p_idle": [-1e300, 1e300] })),
    ];
    for (topic, message) in senseless {
        stdout(graph.tool(&["topic", "pub", topic, &message.to_string()]).output().unwrap());
    }
    let garbage: [&[u8]; 4] =
        [b"", b"{\"format\": 2}", &[1, 253, 255, 255, 255, 255, 255, 255, 255, 255], b"\xff\xfe"];
    graph.put(topics::all().iter().flat_map(|topic| garbage.map(|bytes| (topic.clone(), bytes))));

    // The recorder alone reads every topic but the six of plain bytes and the four of samples.
    let least = 4 * (topics::all().len() as u64 - 10);
    let mut summaries = graph.echo("metrics/summary");
    let counted = summaries.await_json(|summary| summary["messages_malformed"].as_u64() >= Some(least));
    summaries.await_json(|summary| summary["frames_received"].as_u64() > counted["frames_received"].as_u64());
    assert_eq!(graph.stop()["restarts"], 0);
}

#[test]
fn a_bad_launch_file_exits_with_2_and_starts_nothing() {
    let (file, folder) = launch_file("include = [\"quick\"]\n[mac]\npu_alow = \"1s\"\n");
    let cases: [(&[&str], &[&str]); 5] = [
        (&[&file], &["test.launch.toml", "pu_alow", "pu_allow"]),
        (&["absent.toml"], &["absent.toml"]),
        (&["quick", "--set", "mac.pu_allow=5ms"], &["N_frame"]),
        (&["quick", "--duration", "20"], &["--duration", "unit"]),
        (&["crowded"], &["mac.frame", "MHz"]),
    ];
    for (args, words) in cases {
        let (status, said) =
            Process::spawn(idlehop(&["launch"]).args(args).current_dir(folder.path())).finish();
        assert!(status == Some(2) && words.iter().all(|word| said.contains(word)), "{args:?}: {said}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_runs_folder_is_never_overwritten() {
    let mut graph = Graph::launch("quick", &[LIGHT, &["--duration", "200ms"]]);
    graph.summary();
    let before = std::fs::read(graph.run_folder().join("run.mcap")).unwrap();
    let resolved = graph.run_folder().join("resolved.launch.toml");
    let again =
        idlehop(&["launch", resolved.to_str().unwrap(), "--out"]).arg(graph.run_folder()).output().unwrap();
    assert!(
        again.status.code() == Some(2)
            && String::from_utf8_lossy(&again.stderr).contains("already holds a run")
    );
    assert_eq!(std::fs::read(graph.run_folder().join("run.mcap")).unwrap(), before);
}

#[test]
#[ignore = "needs IDLEHOP_PYTHON, a Python with eclipse-zenoh"]
fn pythons_zenoh_reads_the_metrics() {
    let mut graph = Graph::launch("quick", &[LIGHT]);
    graph.await_frames();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/subscribe_metrics.py");
    let mut python = Command::new(std::env::var_os("IDLEHOP_PYTHON").unwrap());
    let (status, said) = Process::spawn(python.args([script, &graph.endpoint, "2"])).finish();
    assert!(status == Some(0) && said.matches(" s: throughput 0.").count() == 2, "{said}");
}
