//! What users have stored: the files in `../stored` were written in format 1, and are never regenerated.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::{Graph, MAX_SPEED, idlehop, stdout};

const RUN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/format-1");

fn stored(name: &str) -> String {
    format!("{RUN}/{name}")
}

#[test]
fn a_recording_of_format_1_gives_every_figure_of_its_summary() {
    let folder = TempDir::new().unwrap();
    fs::copy(stored("run.mcap"), folder.path().join("run.mcap")).unwrap();
    let output = idlehop(&["report", "--json"]).arg(folder.path()).output().unwrap();
    assert!(!String::from_utf8_lossy(&output.stderr).contains("warning"), "{output:?}");
    let rebuilt: Value = serde_json::from_str(&stdout(output)).unwrap();
    let summary: Value = serde_json::from_slice(&fs::read(stored("summary.json")).unwrap()).unwrap();
    assert!(summary["frames_received"].as_u64() > Some(0));
    for (key, value) in summary.as_object().unwrap() {
        assert_eq!(rebuilt[key], *value, "{key}");
    }
}

#[test]
fn launch_files_of_format_1_keep_every_key_and_still_run() {
    for name in ["resolved.launch.toml", "learned.launch.toml"] {
        let text = fs::read_to_string(stored(name)).unwrap();
        let resolved = idlehop_launch::Launch::load(&stored(name), &[]).unwrap().resolved();
        let mut kept = resolved.lines();
        assert_eq!(text.lines().find(|&line| !kept.any(|kept| kept == line)), None, "{name}");
    }
    let summary = Graph::launch(&stored("resolved.launch.toml"), &[MAX_SPEED]).summary();
    assert!(summary["frames_received"].as_u64() > Some(0), "{summary}");
}
