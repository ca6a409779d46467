//! The pages of runs and simulations, and a recording as other programs get it.

use std::fs;
use std::path::Path;
use std::process::Command;

use idlehop_msgs::recording::{Entry, Reader, Writer};
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Graph, LIGHT, MAX_SPEED, Process, idlehop, launch_file, signal, stdout};

const AWKWARD: &str = "include = ['quick']\nname = '<script>'\n\
    [[channel]]\nname = '=1+1'\noff = [{ weight = 1, mean = '400ms' }]\non = [{ weight = 1, mean = '200ms' }]\n\
    [[channel]]\nname = '\"><img src=x>'\n";

fn finished(launch: &str, args: &[&str]) -> (Graph, Value) {
    let mut graph = Graph::launch(launch, &[LIGHT, MAX_SPEED, args]);
    let summary = graph.summary();
    (graph, summary)
}

fn page_of(graph: &Graph) -> String {
    fs::read_to_string(graph.run_folder().join("report.html")).unwrap()
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> &'a str {
    text.split_once(before).expect(before).1.split_once(after).expect(after).0
}

fn fact<'a>(page: &'a str, name: &str) -> &'a str {
    between(page, &format!("<dt>{name}</dt><dd>"), "</dd>")
}

/// The share of the first timeline's length that blocks of this class fill, over all its lanes.
fn filled(page: &str, class: &str) -> f64 {
    let opening = format!("<path class=\"{class}\" d=\"");
    let paths = between(page, "<div class=\"lanes\">", "</figure>").split(&opening).skip(1);
    let width = |block: &str| {
        let edge = |before, after| between(block, before, after).parse::<f64>().unwrap();
        edge("H", "V") - edge("M", " ")
    };
    paths.flat_map(|path| path.split('"').next().unwrap().split_terminator('z')).map(width).sum::<f64>()
        / 4000.0
}

fn assert_names_are_text(page: &str) {
    assert!(!page.contains("<script") && !page.contains("<img") && !page.contains("href=\"http"));
    for name in ["&lt;script&gt;", ">=1+1<", ">&quot;&gt;&lt;img src=x&gt;<"] {
        assert!(page.contains(name), "{name}");
    }
}

#[test]
fn a_runs_page_shows_its_summary_draws_its_frames_and_keeps_names_as_text() {
    let (file, _folder) = launch_file(AWKWARD);
    let (graph, summary) = finished(&file, &["--duration", "3s", "--set", "seed=77"]);
    let (page, number) = (page_of(&graph), |name: &str| summary[name].as_f64().unwrap());
    assert_names_are_text(&page);
    assert_eq!(fact(&page, "seed"), "77");
    for name in ["frames_sent", "frames_received", "frames_collided", "switches", "throughput", "restarts"] {
        let shown: f64 =
            fact(&page, &name.replace('_', " ")).split([' ', ',']).next().unwrap().parse().unwrap();
        assert!((shown - number(name)).abs() < 0.000_51, "{name}: {shown}");
    }
    // A frame of `quick` lasts 20 ms.
    let drawn = (filled(&page, "sent") + filled(&page, "collided")) * 3.0 / 0.020;
    assert!(number("frames_sent") > 50.0 && (drawn - number("frames_sent")).abs() < 1.0, "{drawn}");

    fs::remove_file(graph.run_folder().join("report.html")).unwrap();
    stdout(idlehop(&["report"]).arg(graph.run_folder()).output().unwrap());
    assert!(page_of(&graph) == page);
    assert!(!page.contains("class=\"warning\""));
}

/// Copies the recording in `run` to `copy`, with this launch file and only the messages that are `kept`.
fn rewrite(run: &Path, copy: &Path, launch: impl Fn(&str) -> String, kept: impl FnMut(&Entry) -> bool) {
    let entries = Reader::open(&run.join("run.mcap")).unwrap();
    let mut writer = Writer::create(copy, &launch(entries.launch())).unwrap();
    entries.filter(kept).for_each(|entry| writer.write(&entry).unwrap());
    writer.finish().unwrap();
}

#[test]
fn a_page_names_a_users_own_policy_and_says_first_that_messages_were_lost() {
    let (graph, _) = finished("quick", &["--duration", "1s"]);
    let (run, copy, mut seen) = (graph.run_folder(), graph.run_folder().join("holed.mcap"), 0);
    let own = |text: &str| text.replace("[node.tx-belief]", "[node.tx-belief]\ncommand = ['mine', '-x']");
    rewrite(&run, &copy, own, |entry| {
        seen += u32::from(entry.topic == "tx/mac");
        entry.topic != "tx/mac" || !(5..8).contains(&seen)
    });
    let printed = stdout(idlehop(&["report"]).arg(&copy).output().unwrap());
    assert!(printed.contains("3, so the figures may be too low"), "{printed}");
    let page = fs::read_to_string(copy.with_extension("html")).unwrap();
    let top = between(&page, "<h1>", "<dl class=\"tiles\">");
    assert!(top.contains("the policy mine -x,") && top.contains("missed 3 messages"), "{top}");
    assert_eq!(fact(&page, "belief.policy"), "mine -x");

    let both = run.join("both.html");
    let table = stdout(idlehop(&["report", "-o"]).args([&both, &run, &copy]).output().unwrap());
    assert!(between(&table, "belief.policy", "\n").ends_with("mine -x"), "{table}");
    let page = fs::read_to_string(both).unwrap();
    assert!(between(&page, "<h1>", "<h2>").contains("holed.mcap: The recorder missed 3 messages"));
}

#[test]
fn only_a_summary_of_idlehops_or_the_start_of_one_is_replaced() {
    let (graph, _) = finished("quick", &["--duration", "200ms"]);
    let folder = TempDir::new().unwrap();
    let (copy, saved) = (folder.path().join("x.mcap"), folder.path().join("summary.json"));
    fs::copy(graph.run_folder().join("run.mcap"), &copy).unwrap();
    let own = fs::read_to_string(graph.run_folder().join("summary.json")).unwrap();
    let older = r#"{"duration_s": 9, "format": 1, "frames_sent": 0, "switches": 0}"#;
    let ours = ["", &own[..9], &own[..own.len() / 2], older].map(|text| (text, true));
    let theirs = ["notes", "{}", "[1]", r#"{"format": 1}"#, r#"{"mine": [1,"#].map(|text| (text, false));
    for (text, is_ours) in ours.into_iter().chain(theirs) {
        fs::write(&saved, text).unwrap();
        let (status, log) = Process::spawn(idlehop(&["report"]).arg(&copy)).finish();
        assert!(status == Some(0) && log.contains("left as it is") != is_ours, "{text}: {log}");
        assert_eq!(fs::read_to_string(&saved).unwrap(), if is_ours { &own } else { text });
    }
}

#[test]
fn a_stopped_run_has_its_page_and_a_failed_one_says_why() {
    let mut stopped = Graph::launch("quick", &[LIGHT]);
    stopped.await_frames();
    let summary = stopped.stop();
    assert_eq!(fact(&page_of(&stopped), "frames sent"), summary["frames_sent"].to_string());

    let mut failed = Graph::launch("quick", &[LIGHT, &["--set", "node.tx-mac.max_restarts=0"]]);
    failed.await_frames();
    signal(failed.nodes().iter().find(|node| node.0 == "tx-mac").unwrap().1, Signal::SIGKILL);
    assert_eq!(failed.launcher.finish().0, Some(1));
    assert!(between(&page_of(&failed), "The run failed:", "</p>").contains("tx-mac"));
}

#[test]
fn a_users_own_file_is_never_replaced_by_a_page_and_the_run_loses_nothing_by_that() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("report.html"), "mine").unwrap();
    let run = |args: &[&[&str]]| Process::spawn(idlehop(&args.concat()).current_dir(folder.path())).finish();
    let launch =
        ["launch", "quick", "--duration", "200ms", "--out", ".", "--set", "bus.listen=tcp/127.0.0.1:0"];
    let (status, log) = run(&[&launch, LIGHT]);
    assert!(
        status == Some(0) && log.contains("no report was written") && log.contains("frames sent"),
        "{log}"
    );
    for args in [
        &["report", "."][..],
        &["report", ".", ".", "-o", "run.mcap"],
        &["sim", "quick", "--report", "report.html"],
        &["sim", "quick", "--report", "absent/page.html"],
    ] {
        let (status, log) = run(&[args]);
        assert!(status == Some(2) && (log.contains("left as it is") || log.contains("no folder")), "{log}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("report.html")).unwrap(), "mine");
}

#[test]
fn runs_are_compared_by_their_figures_and_by_the_settings_that_differ() {
    let runs = ["generalized", "random"]
        .map(|policy| finished("quick", &["--duration", "1s", "--set", &format!("belief.policy={policy}")]));
    let folder = TempDir::new().unwrap();
    let compare = |args: &[&str]| {
        let mut command = idlehop(args);
        stdout(command.args(runs.iter().map(|run| run.0.run_folder())).current_dir(&folder).output().unwrap())
    };
    let found: Value = serde_json::from_str(&compare(&["report", "--json"])).unwrap();
    assert_eq!(found["settings"], json!({ "belief.policy": ["generalized", "random"] }));
    for (place, (_, summary)) in runs.iter().enumerate() {
        assert_eq!(found["runs"][place]["summary"]["energy_j"], summary["energy_j"]);
    }
    let table = compare(&["report"]);
    let sent: Vec<&str> = between(&table, "frames sent", "\n").split_whitespace().collect();
    assert_eq!(sent, runs.each_ref().map(|run| run.1["frames_sent"].to_string()));
    let page = fs::read_to_string(folder.path().join("comparison.html")).unwrap();
    assert!(page.contains("<td>belief.policy</td><td>generalized</td><td>random</td>"));
    assert!(page.find("<h2>Timelines").unwrap() < page.find("<h2>Settings that differ").unwrap());

    let (file, _folder) = launch_file(AWKWARD);
    let (other, _) = finished(&file, &["--duration", "200ms"]);
    let table = compare(&["report", other.run_folder().to_str().unwrap()]);
    let settings = table.split("\n\n").nth(1).unwrap();
    assert!(settings.contains('…') && settings.lines().all(|line| line.chars().count() <= 120), "{table}");
}

#[test]
fn a_simulations_page_has_its_table_and_draws_the_run_that_was_counted() {
    let (file, folder) = launch_file(AWKWARD);
    let path = folder.path().join("page.html");
    let simulate = |args: &[&str]| {
        let mut command = idlehop(&["sim", &file, "--duration", "4s", "--report", path.to_str().unwrap()]);
        (stdout(command.args(args).output().unwrap()), fs::read_to_string(&path).unwrap())
    };
    let (printed, page) = simulate(&["--runs", "1", "--json", "--set", "mac.rendezvous=ideal"]);
    assert_names_are_text(&page);
    assert!(page.contains(": one run of 4s") && !page.contains("95% interval"));
    // Under ideal rendezvous, every frame that does not collide arrives.
    let counted = &serde_json::from_str::<Value>(&printed).unwrap()["results"][0]["throughput"]["mean"];
    assert!((filled(&page, "sent") - counted.as_f64().unwrap()).abs() < 0.005);

    let (printed, page) = simulate(&["--policy", "random,generalized", "--sweep", "mac.pu_allow=110ms,0.2s"]);
    let row = printed.lines().find(|line| line.starts_with("0.2s")).unwrap();
    assert!(
        row.split("  ").all(|cell| cell.trim().is_empty() || page.contains(&format!(">{}<", cell.trim())))
    );
    assert!(page.contains("against random") && page.contains("mac.pu_allow (s)"));
    assert!(page.contains("A curve&#39;s bars") && !page.contains("A box"));
    assert_eq!(page.matches("<figure class=\"timeline\">").count(), 2);
}

/// A replay that waits for its first subscriber, and its endpoint.
fn replay(run: &Path, args: &[&str]) -> (Process, String) {
    let mut replay =
        Process::spawn(idlehop(&["replay", "--speed", "max", "--wait", "1h"]).arg(run).args(args));
    let endpoint = replay.await_line("replaying").rsplit(' ').next().unwrap().to_owned();
    (replay, endpoint)
}

#[test]
fn a_replay_gives_every_message_in_order_and_a_cut_one_as_far_as_it_goes() {
    let (graph, _) = finished("quick", &["--duration", "2s"]);
    let (whole, cut) = (graph.run_folder().join("run.mcap"), graph.run_folder().join("cut.mcap"));
    let bytes = fs::read(&whole).unwrap();
    fs::write(&cut, &bytes[..bytes.len() - 20]).unwrap();
    for (path, is_cut) in [(whole, false), (cut, true)] {
        let name = format!("<again> {is_cut} {}", std::process::id());
        let (mut replay, _) = replay(&path, &["--name", &name]);
        let echoed = stdout(idlehop(&["topic", "echo", "rx/mac", "--graph", &name]).output().unwrap());
        let recorded = Reader::open(&path).unwrap().filter(|entry| entry.topic == "rx/mac");
        let recorded: Vec<String> = recorded.map(|entry| String::from_utf8(entry.json).unwrap()).collect();
        assert!(recorded.len() > 50 && echoed.lines().eq(&recorded), "{} lines", echoed.lines().count());
        let (status, log) = replay.finish();
        assert!(status == Some(0) && log.contains("is cut or damaged") == is_cut, "{log}");
    }
}

#[test]
fn a_replay_answers_a_late_get_and_reaches_neither_a_node_nor_the_graph_of_its_name() {
    let (old, summary) = finished("quick", &["--duration", "1s", "--set", "seed=5"]);
    let mut live = Graph::launch("quick", &[LIGHT]);
    live.await_frames();
    let (mut replay, endpoint) = replay(&old.run_folder(), &["--dashboard", "0"]);
    replay.await_line("stays until Ctrl-C");
    let tool = |args: &[&str]| Process::spawn(idlehop(args).args(["--connect", &endpoint])).finish();
    let latest: Value =
        serde_json::from_str(&tool(&["topic", "echo", "metrics/summary", "--once"]).1).unwrap();
    assert_eq!(latest["frames_sent"], summary["frames_sent"]);
    let (status, log) = tool(&["node", "run", "tx-radio", "quick"]);
    assert!(status == Some(2) && log.contains("is a replay"), "{log}");
    signal(replay.child.id(), Signal::SIGINT);
    assert_eq!(replay.finish().0, Some(0));

    live.stop();
    assert_eq!(live.recorded("tx/mac").iter().filter(|message| message["seq"] == 0).count(), 1);
}

#[test]
#[ignore = "needs IDLEHOP_PYTHON, a Python with mcap and jsonschema"]
fn pythons_mcap_reads_every_message_and_each_fits_its_schema() {
    const SCRIPT: &str = "
import json, sys, jsonschema, mcap.reader
checkers, count = {}, 0
reader = mcap.reader.make_reader(open(sys.argv[1], 'rb'), validate_crcs=True)
for schema, channel, message in reader.iter_messages():
    if schema.id not in checkers:
        document = json.loads(schema.data)
        jsonschema.Draft202012Validator.check_schema(document)
        checkers[schema.id] = jsonschema.Draft202012Validator(document)
        assert not checkers[schema.id].is_valid({}) or channel.topic.startswith(('metrics/', 'graph/ping'))
    checkers[schema.id].validate(json.loads(message.data))
    count += 1
print(count)
";
    let mut graph =
        Graph::launch("quick", &[LIGHT, &["--set", "recorder.iq=true", "--set", "mac.rendezvous=ideal"]]);
    graph.await_frames();
    stdout(graph.tool(&["topic", "pub", "tx/payload", "[255, 0]"]).output().unwrap());
    graph.stop();
    let path = graph.run_folder().join("run.mcap");
    let mut python = Command::new(std::env::var_os("IDLEHOP_PYTHON").unwrap());
    let read = stdout(python.args(["-c", SCRIPT]).arg(&path).output().unwrap());
    assert_eq!(read.trim(), Reader::open(&path).unwrap().count().to_string());
}
