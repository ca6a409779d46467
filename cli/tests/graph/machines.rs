//! A graph on several machines that all live on loopback.

use std::net::TcpListener;
use std::path::Path;

use serde_json::Value;

use crate::harness::{LIGHT, MAX_SPEED, Process, idlehop, launch_file, stdout};

/// A port for a launcher to take. It is below those that the kernel hands out, so nobody else gets it.
fn free_port() -> u16 {
    use std::sync::atomic::{AtomicU16, Ordering};
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let first = 10_000 + (std::process::id() % 200) as u16 * 100;
    let ports = std::iter::repeat_with(|| first + TAKEN.fetch_add(1, Ordering::Relaxed));
    ports.into_iter().find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}

/// `quick` with its receiver on a second machine.
pub fn two_machines(desk: &str, roof: &str) -> String {
    format!(
        "include = ['quick']\nbus = {{ keys = 'keys', listen = 'tcp/127.0.0.1:0' }}\n\
         machine.desk.endpoint = '{desk}'\nmachine.roof.endpoint = '{roof}'\nnode.rx-radio.machine = 'roof'\n"
    )
}

fn on_loopback(protocol: &str) -> (String, tempfile::TempDir) {
    let [desk, roof] = [(); 2].map(|()| format!("{protocol}/127.0.0.1:{}", free_port()));
    let (file, folder) = launch_file(&two_machines(&desk, &roof));
    make_keys(&folder.path().join("keys"));
    (file, folder)
}

pub fn make_keys(folder: &Path) {
    stdout(idlehop(&["keys", folder.to_str().unwrap()]).output().unwrap());
}

fn launch(file: &str, args: &[&[&str]]) -> Process {
    let mut command = idlehop(&["launch", file]);
    Process::spawn(command.args(LIGHT).args(args.concat()).current_dir(Path::new(file).parent().unwrap()))
}

fn refusal(mut launcher: Process, status: i32, words: &str) {
    let (code, log) = launcher.finish();
    assert!(code == Some(status) && log.contains(words), "{code:?}: {log}");
}

#[test]
fn two_machines_started_in_either_order_give_the_run_of_one() {
    let (file, folder) = on_loopback("tls");
    let summary = |run: &str| {
        let text = std::fs::read(folder.path().join(run).join("summary.json")).unwrap();
        let summary: Value = serde_json::from_slice(&text).unwrap();
        ["duration_s", "frames_sent", "frames_received", "frames_collided", "switches", "messages_lost"]
            .map(|key| summary[key].as_f64().unwrap())
    };
    let whole = ["--set", "node.rx-radio.machine=desk", "--duration", "3s", "--out", "whole"];
    assert_eq!(launch(&file, &[MAX_SPEED, &whole]).finish().0, Some(0));
    assert!(summary("whole")[2] > 50.0);

    for (first, second) in [("desk", "roof"), ("roof", "desk")] {
        let mut early = launch(&file, &[MAX_SPEED, &["--machine", first, "--out", first]]);
        early.await_line(&format!("machine {second} has not joined"));
        let mut late =
            launch(&file, &[MAX_SPEED, &["--machine", second, "--out", first, "--duration", "3s"]]);
        let [(early, one_log), (late, other_log)] = [early.finish(), late.finish()];
        assert_eq!((early, late), (Some(0), Some(0)), "{one_log}\n\n{other_log}");
        assert_eq!(summary(first), summary("whole"));
    }
}

#[test]
fn launch_files_that_differ_are_refused_on_both_machines() {
    let (file, _folder) = on_loopback("tcp");
    let desk = launch(&file, &[&["--machine", "desk"]]);
    let roof = launch(&file, &[&["--machine", "roof", "--set", "mac.pu_allow=1s"]]);
    refusal(desk, 2, "the launch file of machine roof differs");
    refusal(roof, 2, "the launch file of machine desk differs");
}

#[test]
fn a_machine_with_other_keys_is_refused_and_told_why() {
    let (file, folder) = on_loopback("tls");
    make_keys(&folder.path().join("other"));
    let desk = launch(&file, &[&["--machine", "desk"]]);
    let roof = launch(&file, &[&["--machine", "roof", "--set", "bus.keys=other"]]);
    refusal(desk, 2, "not from one run of `idlehop keys`");
    refusal(roof, 2, "not from one run of `idlehop keys`");
}

#[test]
fn a_missing_machine_a_taken_port_and_missing_keys_are_each_named() {
    let (file, _folder) = on_loopback("tls");
    refusal(launch(&file, &[&["--wait", "2s"]]), 1, "machine roof has not joined");
    refusal(launch(&file, &[&["--machine", "attic"]]), 2, "has only desk, roof");
    refusal(launch(&file, &[&["--set", "bus.keys=nowhere"]]), 2, "nowhere/ca.pem: there is no such file");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("machine.desk.endpoint=tls/{}", taken.local_addr().unwrap());
    refusal(launch(&file, &[&["--set", &endpoint]]), 1, "is in use");
}

#[test]
fn a_node_that_fails_on_one_machine_stops_the_other_with_its_name() {
    let (file, _folder) = on_loopback("tcp");
    let broken: &[&str] = &["--set", "node.rx-mac.command=['false']", "--set", "node.rx-mac.max_restarts=0"];
    let [desk, roof] = ["desk", "roof"].map(|machine| launch(&file, &[broken, &["--machine", machine]]));
    refusal(desk, 1, "on machine roof: rx-mac exited");
    refusal(roof, 1, "rx-mac exited");
}

#[test]
fn keys_are_private_and_never_overwritten() {
    use std::os::unix::fs::MetadataExt;
    let folder = tempfile::tempdir().unwrap();
    make_keys(folder.path());
    let key = folder.path().join("key.pem");
    let before = std::fs::read(&key).unwrap();
    assert_eq!(idlehop(&["keys", folder.path().to_str().unwrap()]).output().unwrap().status.code(), Some(2));
    assert_eq!((std::fs::read(&key).unwrap(), key.metadata().unwrap().mode() & 0o077), (before, 0));
}
