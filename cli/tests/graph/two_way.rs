//! A two-way link on simulated radios: its packets, and what a user sees of it.

use idlehop_msgs::{MAX_PACKET, Station, topics};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::dashboard::Watched;
use crate::harness::{Graph, LIGHT, MAX_SPEED, TWO_WAY, idlehop, launch_file, stdout};

/// Primary users that return so often that a long packet is sure to meet one.
const RESTLESS: &str = r#"
include = ["quick"]

[[channel]]
name = "a"
off = { kind = "exponential", mean = "250ms" }
on = { kind = "exponential", mean = "50ms" }

[[channel]]
name = "b"
off = { kind = "exponential", mean = "250ms" }
on = { kind = "exponential", mean = "50ms" }
"#;

/// Each direction's topics: in, out, and the sender's queue.
const WAYS: [(Station, [&str; 3]); 2] = [
    (Station::Tx, ["tx/payload", "rx/payload", "tx/queue"]),
    (Station::Rx, ["rx/return", "tx/return", "rx/queue"]),
];

fn recorded_packets(graph: &Graph, topic: &str) -> Vec<Vec<u8>> {
    graph.recorded(topic).into_iter().map(|json| topics::tx_payload().from_json(json).unwrap()).collect()
}

/// What `idlehop report` prints for these runs, and its page.
fn report(runs: &[&Graph], args: &[&str]) -> (String, String) {
    let folder = TempDir::new().unwrap();
    let mut command = idlehop(&["report", "-o", "page.html"]);
    command.args(runs.iter().map(|graph| graph.run_folder())).args(args).current_dir(&folder);
    (stdout(command.output().unwrap()), std::fs::read_to_string(folder.path().join("page.html")).unwrap())
}

#[test]
fn packets_of_every_size_cross_both_ways_once_and_in_order_and_every_view_counts_them() {
    let (file, folder) = launch_file(RESTLESS);
    let mut graph = Graph::launch(&file, &[TWO_WAY, MAX_SPEED]);
    graph.await_frames();
    let mut sent = Vec::new();
    for ((station, [input, _, queue]), count) in WAYS.into_iter().zip([300, 200]) {
        let mut queue = graph.echo(queue);
        let largest: Vec<u8> = (0..MAX_PACKET).map(|at| (at % 251 + count) as u8).collect();
        std::fs::write(folder.path().join("largest"), &largest).unwrap();
        stdout(
            graph.tool(&["topic", "pub", input, "--file", "largest"]).current_dir(&folder).output().unwrap(),
        );
        // Two publishers have no order between them.
        queue.await_json(|queue| queue["packets"] == 1 || queue["acknowledged"] == 1);
        let small: Vec<Vec<u8>> = (0..count).map(|index| vec![index as u8; index % 97]).collect();
        graph.put(small.iter().map(|packet| (topics::outgoing(station), &packet[..])));
        sent.push([vec![largest], small].concat());
    }
    for ((_, [.., queue]), packets) in WAYS.into_iter().zip(&sent) {
        graph.echo(queue).await_json(|queue| queue["acknowledged"] == packets.len());
    }
    graph.echo("metrics/summary").await_json(|summary| summary["packets_delivered"] == 502);
    // The status line names each direction's mode once it has carried data.
    let is_full = |line: &str| line.starts_with("[status]") && line.matches('(').count() == 2;
    let status = graph.launcher.await_map(|line| is_full(line).then(|| line.to_owned()));
    let summary = graph.stop();

    let figure = |name: &str| summary[name].as_f64().unwrap();
    let goodputs = ["goodput_forward_bps", "goodput_return_bps"].map(figure);
    for (((_, [_, output, _]), packets), goodput) in WAYS.into_iter().zip(&sent).zip(goodputs) {
        assert!(recorded_packets(&graph, output) == *packets, "{output}");
        assert_eq!((goodput * figure("duration_s") / 8.0).round() as usize, packets.concat().len());
    }
    assert_eq!([&summary["packets_delivered"], &summary["packets_given_up"]], [502, 0]);
    let events = [graph.recorded("tx/mac"), graph.recorded("rx/mac")].concat();
    let resent = events.iter().filter(|event| event["event"]["sent"]["resent"] == true).count();
    assert!(resent > 0 && summary["retransmissions"] == resent, "{resent}: {summary}");
    // No mode carries 4 bits a second a hertz, so the largest packet takes more than this.
    assert!(figure("longest_delay_s") > 0.65 && figure("delay_s") < figure("longest_delay_s"), "{summary}");
    assert!(status.contains("kbit/s forward") && status.contains("resent"), "{status}");

    assert_eq!(serde_json::from_str::<Value>(&report(&[&graph], &["--json"]).0).unwrap(), summary);
    let (printed, page) = report(&[&graph], &[]);
    let log = graph.launcher.finish().1;
    let values = [
        format!("{:.1} kbit/s", goodputs[0] / 1e3),
        format!("{:.1} kbit/s", goodputs[1] / 1e3),
        "502, and 0 given up".into(),
        format!("{:.1} ms, and at most {:.1} ms", figure("delay_s") * 1e3, figure("longest_delay_s") * 1e3),
    ];
    for value in values {
        assert!([&log, &printed, &page].iter().all(|text| text.contains(&value)), "{value}: {printed}");
    }
    for part in ["Goodput from rx to tx", "answer received", "bytes sent by rx", "Link quality at tx"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn a_packet_that_is_too_long_or_finds_no_room_is_handed_back() {
    // No turn is acknowledged, so the queue holds its 4,096 packets and no more.
    let mut graph =
        Graph::launch("quick", &[TWO_WAY, &["--set", "air.snr=-20dB", "--set", "link.give_up=1h"]]);
    graph.echo("tx/queue").await_json(|_| true);
    let mut packets = vec![vec![7; MAX_PACKET + 1]];
    packets.extend((0..6000_u32).map(|number| number.to_le_bytes().to_vec()));
    graph.put(packets.iter().map(|packet| (topics::outgoing(Station::Tx), &packet[..])));
    graph.echo("metrics/summary").await_json(|summary| {
        let count = |name: &str| summary[name].as_u64().unwrap_or(0);
        count("packets_given_up") + count("messages_dropped") >= 6000 - 4096
    });
    graph.stop();

    let handed_back = recorded_packets(&graph, "tx/undelivered");
    assert!(handed_back[0] == packets[0]);
    assert_eq!(handed_back.len(), packets.len() - 4096);
}

#[test]
fn the_dashboard_draws_both_stations_and_prometheus_has_the_recorders_figures() {
    let watched = Watched::two_way();
    watched.await_state("both stations' frames and reports show", |state| {
        let is_drawn = |layer: &&str| state["timeline"][layer] != json!([]);
        let is_known = |way: &Value| way["quality"].is_object() && way["data_mode"].is_string();
        ["sent", "received", "sent_back", "received_back"].iter().all(is_drawn)
            && state["ways"].as_array().unwrap().iter().all(is_known)
    });
    let metrics = watched.await_metrics();
    let sample = |name: &str| {
        let start = format!("idlehop_{name}{{graph=\"quick\"}} ");
        metrics.lines().find_map(|line| line.strip_prefix(&start)?.parse::<f64>().ok()).expect(name)
    };
    for (name, bytes) in [("forward", 9000.0), ("return", 3000.0)] {
        let goodput = sample(&format!("goodput_{name}_bytes_per_second"));
        assert_eq!((goodput * sample("radio_time_seconds_total")).round(), bytes, "{metrics}");
    }
    let figures = [
        ("retransmissions_total", "retransmissions"),
        ("packets_delivered_total", "packets_delivered"),
        ("packets_given_up_total", "packets_given_up"),
        ("delay_seconds", "delay_s"),
        ("longest_delay_seconds", "longest_delay_s"),
    ];
    // Reading a number from JSON may change its last bit.
    let agrees = |summary: &Value| {
        figures
            .iter()
            .all(|(name, key)| summary[key].as_f64().is_some_and(|value| (sample(name) - value).abs() < 1e-9))
    };
    assert!(watched.summaries().iter().any(agrees), "{metrics}");
}

#[test]
fn a_packet_that_cannot_be_sent_is_refused_or_handed_back() {
    let deaf = ["--set", "air.snr=-20dB", "--set", "link.give_up=300ms"];
    let mut graph = Graph::launch("quick", &[TWO_WAY, &deaf]);
    graph.launcher.await_line("[status]");
    let (too_long, program) = ("x".repeat(MAX_PACKET + 1), env!("CARGO_BIN_EXE_idlehop"));
    let refusals: [(&[&str], &str); 5] = [
        (&["tx/payload", &too_long], "65537 bytes, and a packet holds 65536"),
        (&["rx/return", &too_long], "65537 bytes, and a packet holds 65536"),
        (&["rx/return", "--file", program], "more than 65536 bytes"),
        (&["rx/return", "--file", "absent"], "--file absent: "),
        (&["tx/advice", "--file", program], "not tx/advice"),
    ];
    for (args, cause) in refusals {
        let refused = graph.tool(&["topic", "pub"]).args(args).output().unwrap();
        let said = String::from_utf8_lossy(&refused.stderr);
        assert!(refused.status.code() == Some(2) && said.contains(cause), "{cause}: {said}");
    }
    for (_, [input, ..]) in WAYS {
        stdout(graph.tool(&["topic", "pub", input, input]).output().unwrap());
    }
    graph.echo("metrics/summary").await_json(|summary| summary["packets_given_up"] == 2);
    let summary = graph.stop();
    assert_eq!(
        ["tx/undelivered", "rx/undelivered"].map(|topic| graph.recorded(topic)),
        [["tx/payload"], ["rx/return"]]
    );
    assert_eq!([&summary["packets_delivered"], &summary["delay_s"]], [&json!(0), &Value::Null]);
}

#[test]
fn a_seed_gives_the_same_summary_at_any_speed_and_a_one_way_run_compares_with_it() {
    let duration: &[&str] = &["--duration", "3s"];
    let mut graphs = [&[TWO_WAY, MAX_SPEED][..], &[TWO_WAY], &[LIGHT, MAX_SPEED]]
        .map(|args| Graph::launch("quick", &[&[duration], args].concat()));
    let [fast, paced, one_way] = graphs.each_mut().map(Graph::summary);
    assert_eq!(fast, paced);
    assert!(fast["frames_received"].as_u64() > Some(10) && fast["retransmissions"] == 0, "{fast}");
    assert_eq!(one_way.get("retransmissions"), None);

    let (printed, page) = report(&[&graphs[2], &graphs[0]], &[]);
    let row = printed.lines().find_map(|line| line.strip_prefix("goodput, tx to rx")).unwrap();
    assert_eq!(row.split_whitespace().collect::<Vec<_>>(), ["-", "0.0", "kbit/s"]);
    assert!(page.contains("Goodput from tx to rx since the start"));
}
