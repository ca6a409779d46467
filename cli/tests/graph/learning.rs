//! `belief.learn` in a live graph: the model's topic, its recovery, and the launch file that it leaves.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::harness::{Graph, MAX_SPEED, await_that, idlehop, launch_file, signal, stdout};

/// Two unknown channels, which are busy for 25% and 75% of the time.
const BAND: &str = r#"
include = ["quick"]
mac.rendezvous = "ideal"
phy.bandwidth = "100kHz"
belief = { policy = "bayes", learn = true }
[[channel]]
actual = { off = { kind = "exponential", mean = "300ms" }, on = { kind = "exponential", mean = "100ms" } }
[[channel]]
actual = { off = { kind = "exponential", mean = "100ms" }, on = { kind = "exponential", mean = "300ms" } }
"#;

fn json_of(args: &[&str]) -> Value {
    serde_json::from_str(&stdout(idlehop(args).arg("--json").output().unwrap())).unwrap()
}

fn duty_cycles(report: &Value) -> Vec<Option<f64>> {
    report["channels"].as_array().unwrap().iter().map(|channel| channel["duty_cycle"].as_f64()).collect()
}

fn kill(graph: &Graph, name: &str) {
    let pid = || graph.nodes().into_iter().find(|(node, _)| node == name).map(|(_, pid)| pid);
    let victim = pid().unwrap();
    signal(victim, Signal::SIGKILL);
    await_that(&format!("{name} is back"), || pid().is_some_and(|new| new != victim));
}

#[test]
fn the_model_survives_kills_and_nonsense_and_is_left_as_a_launch_file() {
    let (file, _folder) = launch_file(BAND);
    let mut graph = Graph::launch(&file, &[MAX_SPEED]);
    let mut models = graph.echo("tx/model");
    models.await_json(|model| model["time_ns"].as_u64() > Some(20_000_000_000));

    kill(&graph, "recorder");
    let law = |mean_s: f64| json!([{ "weight": 1, "mean_s": mean_s }]);
    let band =
        |mean_s| ["ch1", "ch2"].map(|name| json!({ "name": name, "off": law(mean_s), "on": law(1.0) }));
    for nonsense in [
        json!({ "sender": "tx-belief", "channels": [] }),
        json!({ "sender": "tx-belief", "channels": band(-1.0) }),
        json!({ "sender": "somebody", "channels": band(1e9) }),
    ] {
        stdout(graph.tool(&["topic", "pub", "tx/model", &nonsense.to_string()]).output().unwrap());
    }
    kill(&graph, "tx-belief");
    models.await_json(|model| model["incarnation"] == 1 && model["fits"].as_u64() > Some(1));
    graph.echo("metrics/summary").await_json(|summary| summary["messages_malformed"].as_u64() >= Some(3));
    assert_eq!(graph.stop()["restarts"], 2);

    // The successor's first word comes before any verdict, and is what its predecessor had said.
    let recorded = graph.recorded("tx/model");
    let of = |incarnation: u32| {
        recorded
            .iter()
            .filter(move |model| model["sender"] == "tx-belief" && model["incarnation"] == incarnation)
    };
    let first = of(1).next().unwrap();
    assert_eq!(first["fits"], 0);
    let same = |model: &Value| {
        let pairs = duty_cycles(model).into_iter().zip(duty_cycles(first));
        pairs.filter(|(old, new)| old.zip(*new).is_some_and(|(old, new)| (old - new).abs() < 1e-9)).count()
            == 2
    };
    assert!(of(0).any(same), "{first}");

    let learned = graph.run_folder().join("learned.launch.toml");
    let learned = learned.to_str().unwrap();
    for (found, truth) in duty_cycles(&json_of(&["check", learned])).into_iter().zip([0.25, 0.75]) {
        assert!((found.unwrap() - truth).abs() < 0.22, "{found:?} is not near {truth}");
    }
    // The primary users are still the true ones.
    let blind =
        |file| json_of(&["sim", file, "--policy", "round-robin", "--duration", "100s"])["results"].take();
    assert_eq!(blind(learned)[0]["throughput"], blind(&file)[0]["throughput"]);
    let again = Graph::launch(learned, &[MAX_SPEED, &["--duration", "1s"]]).summary();
    assert!(again["frames_sent"].as_u64() > Some(0) && again["messages_lost"] == 0, "{again}");
}

#[test]
fn a_channel_with_no_laws_is_unknown_and_not_vacant() {
    let (file, _folder) = launch_file(BAND);
    assert_eq!(duty_cycles(&json_of(&["check", &file])), [None, None]);
    let predicted = json_of(&["predict", &file, "--seen", "1s:busy", "--at", "1s,1h"]);
    let p_idle = |point: usize| predicted["channels"][0]["points"][point]["p_idle"].as_f64().unwrap();
    assert!(p_idle(0) < 1e-9 && (0.2..0.8).contains(&p_idle(1)), "{predicted}");

    let blind = idlehop(&["check", &file, "--set", "belief.policy=random"]).output().unwrap();
    assert!(String::from_utf8_lossy(&blind.stderr).contains("nothing is learned"));
}
