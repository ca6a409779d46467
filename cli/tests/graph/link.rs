//! What the link does on simulated radios.

use idlehop_msgs::topics;

use crate::harness::{Graph, LIGHT, MAX_SPEED, is_alive, launch_file, stdout};

const NO_PU: &str = "include = [\"quick\"]\n[[channel]]\nname = \"a\"\n[[channel]]\nname = \"b\"\n";

#[test]
fn a_seed_gives_the_same_summary_at_any_speed_and_beside_another_graph() {
    let duration: &[&str] = &["--duration", "6s"];
    let mut graphs =
        [&[LIGHT, duration, MAX_SPEED][..], &[LIGHT, duration]].map(|args| Graph::launch("quick", args));
    let [fast, paced] = graphs.each_mut().map(Graph::summary);
    assert_eq!(fast, paced);
    assert_eq!(
        (&fast["duration_s"], &fast["messages_lost"], &fast["restarts"]),
        (&6.0.into(), &0.into(), &0.into())
    );
    assert!(fast["frames_received"].as_u64() > Some(100) && fast["switches"].as_u64() > Some(0), "{fast}");
    assert!((0.001..=0.110).contains(&fast["longest_interference_s"].as_f64().unwrap()), "{fast}");
}

#[test]
fn with_no_primary_user_every_frame_after_rendezvous_arrives() {
    let (file, _folder) = launch_file(NO_PU);
    // A cycle is 4 + 1 + 5 × 20 + 2 = 107 ms. Scanning two channels takes 10 ms: one extra copy.
    for (rendezvous, copies) in [("mac.rendezvous=cogmac", 1), ("mac.rendezvous=ideal", 0)] {
        let summary =
            Graph::launch(&file, &[LIGHT, MAX_SPEED, &["--duration", "3210ms", "--set", rendezvous]])
                .summary();
        assert_eq!(
            (&summary["frames_sent"], &summary["frames_received"]),
            (&150.into(), &(150 - copies).into())
        );
        assert_eq!((&summary["switches"], &summary["frames_collided"]), (&0.into(), &0.into()));
        assert!((summary["throughput"].as_f64().unwrap() / (100.0 / 107.0) - 1.0).abs() < 0.02);
    }
}

#[test]
fn the_link_sends_only_where_the_primary_user_was_off() {
    // Times that are no whole number of samples, and the JSON encoding, must change nothing in this.
    let odd =
        ["--set", "phy.bandwidth=97.3kHz", "--set", "mac.rendezvous=ideal", "--set", "bus.encoding=json"];
    let mut graph = Graph::launch("quick", &[MAX_SPEED, &odd, &["--duration", "4s"]]);
    let summary = graph.summary();
    let count = |name: &str| summary[name].as_u64().unwrap();
    assert!(count("frames_received") >= count("frames_sent") - count("frames_collided"), "{summary}");

    let truth = graph.recorded("pu/activity");
    let bursts: Vec<_> =
        graph.recorded("tx/mac").into_iter().filter(|deed| deed["event"]["burst"].is_object()).collect();
    assert!(bursts.iter().any(|burst| burst["channel"] != bursts[0]["channel"]));
    for burst in bursts {
        let mid_window = burst["event"]["burst"]["sensed_ns"].as_u64().map(|end| end - 2_000_000);
        let covers = |on: &&serde_json::Value| {
            on["time_ns"].as_u64() <= mid_window && mid_window < on["until_ns"].as_u64()
        };
        let stretch = truth.iter().filter(|stretch| stretch["channel"] == burst["channel"]).find(covers);
        assert_eq!(stretch.unwrap()["busy"], false, "{burst}");
    }
}

#[test]
fn bytes_published_on_one_side_come_out_on_the_other_once() {
    let (file, _folder) = launch_file(NO_PU);
    let mut graph = Graph::launch(&file, &[LIGHT]);
    graph.await_frames();
    let mut frames = graph.echo("rx/mac");
    let too_long = "x".repeat(2000);
    let refused = graph.tool(&["topic", "pub", "tx/payload", &too_long]).output().unwrap();
    let said = String::from_utf8_lossy(&refused.stderr);
    assert!(refused.status.code() == Some(2) && said.contains("2000 bytes"), "{refused:?}");
    let back = graph.tool(&["topic", "pub", "rx/return", "hello"]).output().unwrap();
    assert!(String::from_utf8_lossy(&back.stderr).contains("link.mode=two-way"), "{back:?}");
    graph.put([(topics::tx_payload(), too_long.as_bytes())]);
    graph.launcher.await_line("2000 bytes, and a frame holds");
    for message in ["\"héllo\"", "[0, 255]", "\"\""] {
        stdout(graph.tool(&["topic", "pub", "tx/payload", message]).output().unwrap());
    }
    let commanded =
        graph.echo("tx/radio/command").await_json(|command| command["action"]["send"].is_object());
    let sequence = commanded["action"]["send"]["frames"][4]["header"]["sequence"].as_u64();
    frames.await_json(|deed| deed["event"]["received"]["sequence"].as_u64() > sequence);

    let nodes = graph.nodes();
    graph.stop();
    assert_eq!(graph.recorded("rx/payload"), ["héllo".into(), serde_json::json!([0, 255]), "".into()]);
    assert_eq!(nodes.len(), 10);
    assert!(!nodes.into_iter().any(|(_, pid)| is_alive(pid)));
}

#[test]
fn a_receiver_alone_scans_even_under_ideal_rendezvous() {
    let alone = ["--set", "node.tx-radio.enabled=false", "--set", "mac.rendezvous=ideal", "--duration", "1s"];
    assert_eq!(Graph::launch("quick", &[LIGHT, MAX_SPEED, &alone]).summary()["duration_s"], 1.0);
}
