//! What other programs build on: the examples, the schemas, the help, and a policy that misbehaves.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::harness::{Graph, LIGHT, MAX_SPEED, Process, idlehop, launch_file, stdout};

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn python() -> String {
    std::env::var("IDLEHOP_PYTHON").unwrap()
}

fn example(name: &str) -> Command {
    let mut command = Command::new(python());
    command.arg(in_repository("examples").join(name));
    command
}

#[test]
fn the_published_schemas_are_this_versions() {
    let fresh = tempfile::tempdir().unwrap();
    stdout(idlehop(&["schemas"]).arg(fresh.path()).output().unwrap());
    let read = |folder: &Path| -> BTreeMap<_, _> {
        let files = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
        files.map(|file| (file.file_name(), std::fs::read(file.path()).unwrap())).collect()
    };
    assert!(read(fresh.path()) == read(&in_repository("schemas")), "run `idlehop schemas schemas`");
}

#[test]
fn every_command_has_an_example_in_its_help_and_is_completed() {
    let completions = stdout(idlehop(&["completions", "bash"]).output().unwrap());
    let (mut pending, mut seen) = (vec![Vec::<String>::new()], 0);
    while let Some(words) = pending.pop() {
        let help = stdout(idlehop(&[]).args(&words).arg("--help").output().unwrap());
        let examples = help.split_once("\nExample").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("idlehop {}", words.join(" "))), "{words:?}");
        assert!(words.iter().all(|word| completions.contains(word)));
        let listed =
            help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|line| !line.is_empty());
        let names = listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
        pending.extend(names.map(|name| [&words[..], &[name.to_owned()]].concat()));
        seen += 1;
    }
    assert!(seen > 20);
}

#[test]
#[ignore = "needs IDLEHOP_PYTHON, a Python with jsonschema"]
fn the_schema_takes_every_built_in_and_its_resolved_form_but_no_misspelt_key() {
    let check = "import json, sys, tomllib, jsonschema\n\
                 jsonschema.validate(tomllib.loads(sys.argv[2]), json.load(open(sys.argv[1])))";
    let is_valid = |text: &str| {
        let mut command = Command::new(python());
        let output =
            command.args(["-c", check]).arg(in_repository("schemas/launch.schema.json")).arg(text).output();
        output.unwrap().status.success()
    };
    for name in idlehop_launch::builtin_names() {
        assert!(is_valid(&stdout(idlehop(&["init", name]).output().unwrap())), "{name}");
        assert!(is_valid(&idlehop_launch::Launch::load(name, &[]).unwrap().resolved()), "{name}");
    }
    assert!(!is_valid("mac.pu_alow = '1s'") && !is_valid("mac.pu_allow = '1'"));
}

#[test]
#[ignore = "needs IDLEHOP_PYTHON, a Python with eclipse-zenoh and mcap"]
fn the_python_policy_runs_the_link_and_its_recording_reads_into_a_table() {
    let file = in_repository("examples/python-policy.launch.toml");
    let command =
        format!("node.tx-belief.command=[{:?}, {:?}]", python(), in_repository("examples/policy.py"));
    let options = ["--duration", "5s", "--set", &command, "--set", "dashboard.enabled=false"];
    let mut graph = Graph::launch(file.to_str().unwrap(), &[LIGHT, MAX_SPEED, &options]);
    let summary = graph.summary();
    assert!(
        summary["throughput"].as_f64() > Some(0.5) && summary["switches"].as_u64() > Some(0),
        "{summary}"
    );
    assert_eq!((&summary["messages_malformed"], &summary["messages_lost"]), (&0.into(), &0.into()));

    let table = stdout(example("read_run.py").arg(graph.run_folder().join("run.mcap")).output().unwrap());
    assert_eq!(table.lines().count(), 1 + graph.recorded("tx/sensing").len());
    assert!(table.contains(",idle,") && table.contains(",busy,"));

    let (whole, cut) =
        (std::fs::read(graph.run_folder().join("run.mcap")).unwrap(), graph.run_folder().join("cut.mcap"));
    std::fs::write(&cut, &whole[..whole.len() - 100]).unwrap();
    assert_eq!(stdout(example("read_run.py").arg(cut).output().unwrap()), table);
}

#[test]
#[ignore = "needs IDLEHOP_PYTHON, a Python with eclipse-zenoh"]
fn python_sends_bytes_over_the_link() {
    let mut graph = Graph::launch("quick", &[LIGHT]);
    graph.await_frames();
    let (status, said) =
        Process::spawn(example("send_bytes.py").args(["quick", "hello", &graph.endpoint])).finish();
    assert!(status == Some(0) && said.contains("received b'hello'"), "{said}");
}

#[test]
#[ignore = "needs IDLEHOP_PYTHON, a Python with eclipse-zenoh"]
fn a_policy_that_is_absurd_then_crashes_then_hangs_is_reported_and_cannot_break_the_bound() {
    let (file, folder) = launch_file(&format!(
        "include = ['quick']\nbus.encoding = 'json'\nnode.tx-belief.command = [{:?}, '-B', 'rogue.py']",
        python()
    ));
    let rogue = format!(
        "import itertools, os, sys, time
sys.path.insert(0, {:?})
import policy
count = itertools.count()
def advise(verdict):
    if next(count) == 10:
        {{'0': lambda: 1 / 0, '1': lambda: time.sleep(1e6)}}.get(os.environ['IDLEHOP_INCARNATION'], int)()
    return {{'send': {{'frames': 1000000}}}}
policy.advise = advise
policy.main()
",
        in_repository("examples")
    );
    std::fs::write(folder.path().join("rogue.py"), rogue).unwrap();
    let mut graph = Graph::launch(&file, &[LIGHT, MAX_SPEED, &["--duration", "6s"]]);
    for words in ["N_frame", "ZeroDivisionError", "taken for hung"] {
        graph.launcher.await_line(words);
    }
    let summary = graph.summary();
    assert!(
        summary["restarts"].as_u64() >= Some(2) && summary["messages_malformed"].as_u64() > Some(0),
        "{summary}"
    );
    assert!((0.001..=0.110).contains(&summary["longest_interference_s"].as_f64().unwrap()), "{summary}");
    let deeds: Vec<Value> = graph.recorded("tx/mac").into_iter().map(|deed| deed["event"].clone()).collect();
    assert!(deeds.iter().any(|deed| deed["sensed"]["state"] == "busy"));
    for pair in deeds.windows(2).filter(|pair| pair[1]["burst"].is_object()) {
        assert!(
            pair[0]["sensed"]["state"] == "idle" && pair[1]["burst"]["frames"].as_u64() <= Some(5),
            "{pair:?}"
        );
    }
}

#[test]
fn a_policy_that_never_answers_is_told_what_it_lacks() {
    let (file, _folder) = launch_file(
        r#"include = ["quick"]
        [node.tx-belief]
        command = ["sh", "-c", 'echo "  unbuffered=$PYTHONUNBUFFERED"; sleep 1000']
        max_restarts = 0
        hung_after = "2s""#,
    );
    let mut graph = Graph::launch(&file, &[LIGHT]);
    let (status, log) = graph.launcher.finish();
    assert_eq!(status, Some(1), "{log}");
    for words in [
        "unless it reads that, set bus.encoding",
        "[tx-belief]   unbuffered=1",
        "error: tx-belief has given no valid answer for 2s (node.tx-belief.hung_after)",
    ] {
        assert!(log.contains(words), "{words}: {log}");
    }
}
