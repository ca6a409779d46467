//! The manual: the tutorial's commands work as they are printed, and every link leads somewhere.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use nix::sys::signal::Signal;
use serde_json::Value;
use tempfile::tempdir;

use crate::harness::{Process, signal};
use crate::namespaces::{isolated, listed};

/// The heading from which the tutorial needs root.
const TUNNEL: &str = "## 6. Carry IP over the link";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The Markdown files in `docs/`.
fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The commands in a page's `sh` blocks, with continued lines joined.
fn commands(page: &str) -> Vec<String> {
    let blocks = page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix("sh\n"));
    blocks.collect::<String>().replace("\\\n", "").lines().map(str::to_owned).collect()
}

/// A page without its fenced blocks.
fn prose(page: &Path) -> String {
    read(page).split("```").step_by(2).collect()
}

/// Where a page's relative links and images point.
fn links(page: &Path) -> Vec<String> {
    let text = prose(page);
    let destinations = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
    destinations.filter(|link| !link.contains("://")).map(str::to_owned).collect()
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

/// The tutorial's commands that anyone can run, and those that need root.
fn tutorial() -> [Vec<String>; 2] {
    let page = read(&root().join("docs/tutorial.md"));
    <[&str; 2]>::from(page.split_once(TUNNEL).unwrap()).map(commands)
}

fn start(command: &str, folder: &Path) -> Process {
    let programs = Path::new(env!("CARGO_BIN_EXE_idlehop")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), env::var("PATH").unwrap());
    // With `exec`, a command that hangs is itself the process that is killed.
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec {command}")]).stdin(Stdio::null());
    Process::spawn(shell.env("PATH", &path).current_dir(folder))
}

/// Runs each command to a good end, and gives all that they printed.
fn run(commands: &[String], folder: &Path) -> String {
    let run = |command: &String| {
        let (status, output) = start(command, folder).finish();
        assert_eq!(status, Some(0), "{command}\n{output}");
        output
    };
    commands.iter().map(run).collect()
}

#[test]
fn the_tutorial_goes_from_a_capture_to_a_link_that_delivers_frames() {
    let ([commands, _], folder) = (tutorial(), tempdir().unwrap());
    let printed = run(&commands, folder.path());
    let file = |name: &str| read(&folder.path().join(name));

    assert!(file("intervals.csv").starts_with("channel,start_s,end_s,state\n"));
    // Two of the three recorded channels have heavy-tailed idle times, and no busy time has.
    assert_eq!(printed.matches("They are heavy-tailed").count(), 2, "{printed}");
    assert!(file("band.launch.toml").contains("frequency = \"867.99MHz\""));
    assert!(file("band.svg").contains("measured"));
    assert!(printed.contains("against generalized"), "{printed}");

    assert!(file("first-run/resolved.launch.toml").contains("policy = \"planner\""));
    assert!(file("first-run/report.html").contains("<svg"));
    let summary: Value = serde_json::from_str(&file("first-run/summary.json")).unwrap();
    assert!(summary["frames_received"].as_u64() > Some(0), "{summary}");
    assert!(summary["switches"].as_u64() > Some(0), "{summary}");
}

#[test]
#[ignore = "needs root, iproute2, ping and iperf3"]
fn the_tutorial_ends_with_ping_and_tcp_across_the_tunnel() {
    let ([_, commands], folder) = (tutorial(), tempdir().unwrap());
    isolated(|| {
        let mut launcher = start(&commands[0], folder.path());
        launcher.await_line(" is up, with ");
        launcher.await_line(" is up, with ");
        let printed = run(&commands[1..], folder.path());
        assert!(printed.contains("bytes from 10.77.0.2") && printed.contains("receiver"), "{printed}");

        signal(launcher.child.id(), Signal::SIGINT);
        let (status, log) = launcher.finish();
        assert!(status == Some(0) && listed().is_empty(), "{log}");
    });
}

#[test]
fn every_relative_link_and_anchor_in_the_manual_resolves() {
    let mut broken = Vec::new();
    for page in pages().into_iter().chain([root().join("README.md")]) {
        for link in links(&page) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let linked = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !linked.exists() || !(anchor.is_empty() || anchors(&linked).iter().any(|own| own == anchor)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_index_lists_every_page() {
    let index = root().join("docs/README.md");
    let listed: Vec<PathBuf> = links(&index).iter().map(|link| index.with_file_name(link)).collect();
    for page in pages() {
        assert!(page == index || listed.contains(&page), "{} is not in the index", page.display());
    }
}
