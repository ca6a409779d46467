//! `idlehop paper`: its files, its figures, and how it treats a folder.

use std::fs;
use std::path::Path;
use std::process::Output;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::harness::{GIVE_UP, Process, idlehop, signal, stdout};

const EXPERIMENTS: [&str; 9] = [
    "probabilities",
    "throughput-pu-allow",
    "throughput-switch-time",
    "switch-rate-time",
    "switch-rate-pu-allow",
    "search-delay",
    "switch-energy",
    "tail-and-load-crowded",
    "tail-and-load-mixed",
];

fn quick(folder: &Path, seed: &str) -> Output {
    idlehop(&["paper", "--quick", "--runs", "3", "--seed", seed, "--out"]).arg(folder).output().unwrap()
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

/// The numbers after `labels` in each row of `csv` that starts with them.
fn rows(csv: &str, labels: &str) -> Vec<Vec<f64>> {
    let numbers = |row: &str| row.split(',').filter_map(|field| field.parse().ok()).collect();
    csv.lines().filter_map(|line| line.strip_prefix(labels)).map(numbers).collect()
}

#[test]
fn each_experiment_gets_data_and_a_plot_and_the_page_says_what_was_printed() {
    let folder = TempDir::new().unwrap();
    let table = stdout(quick(folder.path(), "1"));
    let page = read(folder.path(), "index.html");
    for name in EXPERIMENTS {
        let [csv, svg] = ["csv", "svg"].map(|extension| read(folder.path(), &format!("{name}.{extension}")));
        assert!(csv.lines().count() > 10 && !csv.contains("NaN"), "{name}: {csv}");
        assert!(svg.starts_with("<svg") && !svg.contains("no data"), "{name}");
        assert!(page.contains(&format!("href=\"{name}.csv\"")), "{name}");
    }
    assert!(table.lines().count() > EXPERIMENTS.len() && !page.contains("Not finished"));
    for cell in table.lines().skip(1).flat_map(|line| line.split("  ")).map(str::trim) {
        assert!(page.contains(&format!(">{cell}<")), "{cell:?} is not on the page");
    }
}

#[test]
fn figures_with_a_closed_form_come_out_at_it() {
    let folder = TempDir::new().unwrap();
    stdout(quick(folder.path(), "1"));

    let exponential = rows(&read(folder.path(), "probabilities.csv"), "0.5,exponential,");
    assert!(exponential.len() > 50);
    for row in exponential {
        let swing = 0.5 * (-2.0 * row[0] / 7.7).exp();
        assert!((row[1] - 0.5 - swing).abs() < 1e-9 && (row[2] - 0.5 + swing).abs() < 1e-9, "{row:?}");
    }

    // With no primary user, nine frames of 200 ms follow each 205 ms of sensing and turning.
    let vacant = rows(&read(folder.path(), "throughput-pu-allow.csv"), "no PU,2,generalized,");
    assert!((vacant[0][0] - 1.8 / 2.005).abs() < 0.01, "{vacant:?}");

    // With exponential idle times, generalized is predictive: the paired change is nil.
    let light = rows(&read(folder.path(), "tail-and-load-mixed.csv"), "1,0.5,predictive,");
    assert_eq!(light[0][2..4], [0.0, 0.0]);
}

#[test]
fn results_follow_the_seed_and_replace_only_their_own_files() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    let [first, other, again] = ["1", "2", "1"].map(|seed| {
        stdout(quick(folder.path(), seed));
        read(folder.path(), "switch-energy.csv")
    });
    assert!(first == again && first != other);
    assert_eq!(read(folder.path(), "notes.txt"), "mine");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2 * EXPERIMENTS.len() + 2);
}

#[test]
fn a_page_of_the_users_own_and_too_few_runs_are_refused() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("index.html"), "mine").unwrap();
    let one_run = idlehop(&["paper", "--runs", "1"]).current_dir(folder.path()).output().unwrap();
    for (output, cause) in [(quick(folder.path(), "1"), "index.html is in the way"), (one_run, "--runs")] {
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
    assert_eq!(read(folder.path(), "index.html"), "mine");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn ctrl_c_keeps_the_finished_experiments() {
    let folder = TempDir::new().unwrap();
    let mut process = Process::spawn(idlehop(&["paper", "--runs", "1000", "--out"]).arg(folder.path()));
    let deadline = Instant::now() + GIVE_UP;
    while !folder.path().join("probabilities.svg").exists() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    signal(process.child.id(), Signal::SIGINT);
    let (status, output) = process.finish();
    assert_eq!(status, Some(1), "{output}");
    assert!(
        output.contains("of 9 experiments were finished") && output.contains("Idle probability"),
        "{output}"
    );
    let page = read(folder.path(), "index.html");
    assert!(page.contains("href=\"probabilities.csv\"") && page.contains("Not finished"));
    assert!(!page.contains("tail-and-load-mixed.csv"));
}
