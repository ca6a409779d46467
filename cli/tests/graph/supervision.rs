//! What a graph survives, how it ends when it cannot, and what is left of its recording.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;
use serde_json::{Value, json};
use tempfile::TempDir;
use zenoh::Wait;
use zenoh::qos::Priority;
use zenoh::sample::SampleKind;

use crate::harness::{
    GIVE_UP, Graph, LIGHT, MAX_SPEED, Process, await_that, idlehop, is_alive, launch_file, signal, stdout,
};

/// That of `quick`.
const PU_ALLOW_S: f64 = 0.110;
/// Further than the air can get on what a dead node has promised it.
const PAST_ANY_PROMISE_NS: u64 = 600_000_000;

fn report(run: &Path) -> Value {
    serde_json::from_str(&stdout(idlehop(&["report", "--json"]).arg(run).output().unwrap())).unwrap()
}

fn count(summary: &Value, name: &str) -> u64 {
    summary[name].as_u64().unwrap()
}

fn pid(graph: &Graph, name: &str) -> Option<u32> {
    graph.nodes().into_iter().find(|(node, _)| node == name).map(|(_, pid)| pid)
}

fn await_successor(graph: &Graph, name: &str, old: u32) {
    await_that(&format!("{name} is back"), || pid(graph, name).is_some_and(|new| new != old));
}

/// Returns once the receiver has sensed, and has then had a frame that was not on its way before this call.
fn await_fresh_frame(graph: &Graph) {
    let mut deeds = graph.echo("rx/mac");
    let sensed = deeds.await_json(|deed| deed["event"]["sensed"].is_object());
    let fresh = count(&sensed, "time_ns") + PAST_ANY_PROMISE_NS;
    deeds.await_json(|deed| deed["event"]["received"].is_object() && count(deed, "time_ns") > fresh);
}

/// A summary with frames in it, which is a second old: the next one has been published.
fn summary_of_a_second_ago(graph: &Graph) -> Value {
    let mut summaries = graph.echo("metrics/summary");
    let earlier = summaries.await_json(|summary| summary["frames_received"].as_u64() > Some(0));
    summaries.await_json(|summary| count(summary, "seq") > count(&earlier, "seq"));
    earlier
}

#[test]
fn frames_flow_again_after_each_node_is_killed_in_turn() {
    let mut graph = Graph::launch("quick", &[LIGHT]);
    let before = summary_of_a_second_ago(&graph);
    let names = ["recorder", "air", "pu", "tx-radio", "tx-sensor", "tx-belief", "tx-mac"];
    let names = [&names[..], &["rx-radio", "rx-sensor", "rx-mac"]].concat();
    assert_eq!(graph.nodes().len(), names.len());
    for name in &names {
        let victim = pid(&graph, name).unwrap();
        signal(victim, Signal::SIGKILL);
        graph.launcher.await_line(&format!("{name} was killed by SIGKILL"));
        await_successor(&graph, name, victim);
        await_fresh_frame(&graph);
    }
    let summary = graph.stop();
    assert_eq!(summary["restarts"], names.len());
    assert!(count(&summary, "frames_received") > count(&before, "frames_received"), "{summary}");
    assert!((0.001..=PU_ALLOW_S).contains(&summary["longest_interference_s"].as_f64().unwrap()), "{summary}");

    let is_old_frame = |deed: &&Value| {
        deed["event"]["received"]["duplicate"] == false && count(deed, "time_ns") <= count(&before, "time_ns")
    };
    assert_eq!(before["frames_received"], graph.recorded("rx/mac").iter().filter(is_old_frame).count());
    assert_eq!(report(&graph.run_folder()), summary);
}

#[test]
fn hung_nodes_are_restarted_and_no_others() {
    let mut graph = Graph::launch("quick", &[LIGHT]);
    graph.await_frames();
    let hung = ["air", "tx-belief", "rx-radio"].map(|name| (name, pid(&graph, name).unwrap()));
    for (_, pid) in hung {
        signal(pid, Signal::SIGSTOP);
    }
    for (name, pid) in hung {
        await_that(&format!("{name} is killed"), || !is_alive(pid));
        await_successor(&graph, name, pid);
    }
    await_fresh_frame(&graph);
    assert_eq!(graph.stop()["restarts"], hung.len());
}

#[test]
fn no_process_outlives_its_launcher_and_the_recording_is_kept() {
    for (blow, status) in [(Signal::SIGKILL, None), (Signal::SIGTERM, Some(0))] {
        let mut graph = Graph::launch("quick", &[LIGHT]);
        let before = summary_of_a_second_ago(&graph);
        let nodes = graph.nodes();
        assert_eq!(nodes.len(), 10);
        // A node that cannot react has to go too.
        signal(pid(&graph, "rx-sensor").unwrap(), Signal::SIGSTOP);
        signal(graph.launcher.child.id(), blow);
        let (ended, log) = graph.launcher.finish();
        assert_eq!(ended, status, "{log}");
        for (name, pid) in nodes {
            await_that(&format!("{name} has ended after {blow}"), || !is_alive(pid));
        }
        let after = report(&graph.run_folder());
        assert!(count(&after, "frames_received") >= count(&before, "frames_received"), "{after}");
    }
}

#[test]
fn a_node_that_always_crashes_ends_the_run_and_is_named() {
    let (file, _folder) = launch_file("include = [\"quick\"]\n[node.tx-belief]\ncommand = [\"false\"]\n");
    let (status, log) = Graph::launch(&file, &[LIGHT]).launcher.finish();
    assert_eq!(status, Some(1), "{log}");
    assert_eq!(log.matches("restarting it").count(), 5, "{log}");
    let (_, error) = log.split_once("error: tx-belief ").expect(&log);
    assert!(error.contains("5 restarts") && error.contains("`false` ended with"), "{log}");
}

#[test]
fn a_killed_recorder_leaves_all_but_its_last_second() {
    let mut graph = Graph::launch("quick", &[LIGHT, &["--set", "node.recorder.max_restarts=0"]]);
    graph.await_frames();
    let recorder = pid(&graph, "recorder").unwrap();
    let before = summary_of_a_second_ago(&graph);
    signal(recorder, Signal::SIGKILL);
    assert_eq!(graph.launcher.finish().0, Some(1));

    let saved = graph.run_folder().join("summary.json");
    assert!(!saved.exists());
    let after = report(&graph.run_folder());
    assert!(count(&after, "frames_received") >= count(&before, "frames_received"), "{after}");
    assert_eq!(serde_json::from_slice::<Value>(&fs::read(saved).unwrap()).unwrap(), after);
}

#[test]
fn report_rebuilds_a_finished_run_exactly_and_a_cut_one_as_far_as_it_goes() {
    let mut graph = Graph::launch("quick", &[LIGHT, &["--duration", "3s"]]);
    let (whole, run) = (graph.summary(), graph.run_folder());
    let (saved, recording) = (run.join("summary.json"), run.join("run.mcap"));
    let original = fs::read(&saved).unwrap();
    for path in [&run, &recording] {
        fs::write(&saved, &original[..40]).unwrap();
        assert_eq!(report(path), whole);
        assert_eq!(fs::read(&saved).unwrap(), original);
    }
    assert!(stdout(idlehop(&["report", "run.mcap"]).current_dir(&run).output().unwrap()).contains("3.00 s"));

    let (bytes, cut) = (fs::read(&recording).unwrap(), run.join("cut.mcap"));
    let report_on = |length: usize| {
        fs::write(&cut, &bytes[..length]).unwrap();
        Process::spawn(idlehop(&["report"]).arg(&cut)).finish()
    };
    let launch_length = fs::metadata(run.join("resolved.launch.toml")).unwrap().len() as usize;
    for (length, status, words) in [
        (20, 2, "not an idlehop recording"),
        (launch_length + 200, 2, "before its first message"),
        (bytes.len() - 1, 0, "is cut or damaged"),
        (bytes.len() / 2, 0, "is cut or damaged"),
    ] {
        let (ended, log) = report_on(length);
        assert!(ended == Some(status) && log.contains(words), "{length} bytes: {log}");
    }
    assert!(count(&report(&cut), "frames_sent") < count(&whole, "frames_sent"));
    assert_eq!(fs::read(&saved).unwrap(), original, "a copy must not replace the run's own summary");
}

#[test]
fn report_refuses_what_is_no_recording_and_writes_nothing() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("empty.mcap"), "").unwrap();
    fs::write(folder.path().join("notes.txt"), "the antenna was loose\n").unwrap();
    for (run, words) in [
        ("empty.mcap", "empty.mcap: not an idlehop recording: the file is empty"),
        ("notes.txt", "notes.txt: not an idlehop recording"),
        ("missing", "missing: No such file"),
        (".", "run.mcap: No such file"),
    ] {
        let (status, log) = Process::spawn(idlehop(&["report", run]).current_dir(folder.path())).finish();
        assert!(status == Some(2) && log.contains(words), "{log}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn a_full_disk_ends_the_run_and_leaves_a_readable_recording() {
    // The disk lives as long as this shell, so the run is copied off it.
    const SCRIPT: &str = r#"mkdir disk && mount -t tmpfs -o size=128k tmpfs disk || exit 99
        "$0" launch quick --out disk/run --set bus.listen=tcp/127.0.0.1:0 "$@"
        status=$?; cp -r disk/run run; exit $status"#;
    let folder = TempDir::new().unwrap();
    let mut shell = Command::new("unshare");
    shell.args(["--mount", "sh", "-c", SCRIPT, env!("CARGO_BIN_EXE_idlehop")]).args(LIGHT).args(MAX_SPEED);
    let (status, log) = Process::spawn(shell.stdin(Stdio::null()).current_dir(folder.path())).finish();
    assert_eq!(status, Some(1), "{log}");
    let (_, error) = log.split_once("error: recorder cannot go on").expect(&log);
    assert!(error.contains("disk/run/run.mcap: No space left on device"), "{log}");
    assert!(!log.contains("panicked"), "{log}");
    assert!(count(&report(&folder.path().join("run")), "frames_received") > 0);
}

/// A plain zenoh client, as a user would write it.
fn client(endpoint: &str) -> zenoh::Session {
    let config = json!({
        "mode": "client",
        "connect": { "endpoints": [endpoint] },
        "scouting": { "multicast": { "enabled": false } },
        // What it publishes must reach the router, however loaded the host.
        "transport": { "link": { "tx": { "queue": { "congestion_control": {
            "drop": { "wait_before_drop": 60_000_000 },
        } } } } },
    });
    zenoh::open(zenoh::Config::from_json5(&config.to_string()).unwrap()).wait().unwrap()
}

/// The whole life of the subscriber's process. Its token lasts until the router gives it up.
fn watch_everything(endpoint: &str) {
    let session = client(endpoint);
    let samples = session.declare_subscriber("idlehop/**").wait().unwrap();
    let _token = session.liveliness().declare_token("watcher").wait().unwrap();
    for sample in samples.iter() {
        println!("{}", sample.key_expr());
    }
}

#[test]
fn a_stopped_subscriber_to_every_topic_does_not_stall_the_link() {
    // Only a process can be stopped, so the subscriber is this test again, with this variable set.
    const ROUTER: &str = "IDLEHOP_TEST_WATCH";
    if let Ok(endpoint) = std::env::var(ROUTER) {
        return watch_everything(&endpoint);
    }
    let mut graph = Graph::launch("quick", &[LIGHT]);
    graph.await_frames();
    let session = client(&graph.endpoint);
    let tokens = session.liveliness().declare_subscriber("watcher").history(true).wait().unwrap();
    let next_token = || tokens.recv_timeout(GIVE_UP).unwrap().map(|token| token.kind());
    let mut this_test = Command::new(std::env::current_exe().unwrap());
    this_test.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]);
    let mut watcher = Process::spawn(this_test.env(ROUTER, &graph.endpoint));
    watcher.await_line("/tx/iq");
    assert_eq!(next_token(), Some(SampleKind::Put));
    signal(watcher.child.id(), Signal::SIGSTOP);

    // Several times what the sockets and the router's queues hold, at each priority that the graph uses.
    for priority in [Priority::DataLow, Priority::Data] {
        for size in std::iter::repeat_n(32 << 10, 512).chain(std::iter::repeat_n(256, 512)) {
            session.put("idlehop/ballast", vec![0_u8; size]).priority(priority).wait().unwrap();
        }
    }
    await_fresh_frame(&graph);
    assert_eq!(next_token(), Some(SampleKind::Delete), "the subscriber's lease must run out");
    await_fresh_frame(&graph);

    // Had the router blocked, heartbeats would have failed and the recorder would have missed messages.
    let summary = graph.stop();
    assert_eq!((count(&summary, "restarts"), count(&summary, "messages_lost")), (0, 0), "{summary}");
}
