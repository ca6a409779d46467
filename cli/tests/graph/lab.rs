//! A graph across three network namespaces on a bridge of their own: desk, roof and a watcher.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use serde_json::Value;
use tempfile::TempDir;

use crate::harness::{LIGHT, Process, is_alive, launch_file, signal, stdout};
use crate::machines::{make_keys, two_machines};

const IDLEHOP: &str = env!("CARGO_BIN_EXE_idlehop");
const DESK: &str = "tls/10.77.0.1:7447";
const ROOF: &str = "tls/10.77.0.2:7447";

/// A network namespace, which lasts as long as the process that holds it.
struct Host(Process);

impl Host {
    fn new() -> Self {
        let script = "ip link set lo up && echo ready && exec cat";
        let mut holder =
            Process::spawn(Command::new("unshare").args(["-n", "sh", "-c", script]).stdin(Stdio::piped()));
        holder.await_line("ready");
        Self(holder)
    }

    fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new("nsenter");
        command.args(["-n", "-t", &self.0.child.id().to_string()]).args(words).stdin(Stdio::null());
        command
    }

    fn shell(&self, script: &str) -> String {
        stdout(self.command(&["sh", "-ec", script]).output().unwrap())
    }
}

struct Lab {
    desk: Host,
    roof: Host,
    watcher: Host,
    switch: Host,
    file: String,
    folder: TempDir,
}

impl Lab {
    fn new() -> Self {
        let [desk, roof, watcher, switch] = [(); 4].map(|()| Host::new());
        switch.shell("ip link add bridge0 type bridge; ip link set bridge0 up");
        for (host, n) in [(&desk, 1), (&roof, 2), (&watcher, 3)] {
            let pid = host.0.child.id();
            switch.shell(&format!("ip link add port{n} type veth peer name eth0 netns {pid}; ip link set port{n} master bridge0 up"));
            host.shell(&format!("ip addr add 10.77.0.{n}/24 dev eth0; ip link set eth0 up"));
        }
        let (file, folder) = launch_file(&two_machines(DESK, ROOF));
        make_keys(&folder.path().join("keys"));
        Self { desk, roof, watcher, switch, file, folder }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn run(&self, host: &Host, args: &[&[&str]]) -> Process {
        let path = format!("{}:{}", self.folder.path().display(), std::env::var("PATH").unwrap());
        Process::spawn(
            host.command(&[IDLEHOP]).args(args.concat()).current_dir(&self.folder).env("PATH", path),
        )
    }

    fn launch(&self, host: &Host, args: &[&str]) -> Process {
        self.run(host, &[&["launch", &self.file, "--out", "run", "--wait", "2min"], LIGHT, args])
    }

    fn watch(&self, args: &[&str]) -> Process {
        self.run(&self.watcher, &[&["topic", "echo", "metrics/summary"], args])
    }

    /// Starts sshd on the roof, and puts an `ssh` that knows its keys first on the path.
    fn sshd(&self) -> Process {
        let at = self.folder.path().display();
        self.roof.shell(&format!(
            "mkdir -p /run/sshd; cd {at}; ssh-keygen -q -t ed25519 -N '' -f host; ssh-keygen -q -t ed25519 -N '' -f user
             echo \"10.77.0.2 $(cat host.pub)\" > known"
        ));
        let ssh = format!(
            "#!/bin/sh\nexec /usr/bin/ssh -F none -i {at}/user -o UserKnownHostsFile={at}/known \"$@\"\n"
        );
        std::fs::write(self.path("ssh.text"), ssh).unwrap();
        // A copy that another process makes is never open for writing in this one, as it forks.
        self.roof.shell(&format!("cp {at}/ssh.text {at}/ssh"));
        std::fs::set_permissions(self.path("ssh"), PermissionsExt::from_mode(0o755)).unwrap();
        let options = [format!("HostKey={at}/host"), format!("AuthorizedKeysFile={at}/user.pub")];
        let fixed = ["ListenAddress=10.77.0.2", "StrictModes=no", "PidFile=none", "UsePAM=yes"];
        let mut sshd = self.roof.command(&["/usr/sbin/sshd", "-D", "-e", "-f", "/dev/null"]);
        sshd.args(options.iter().map(String::as_str).chain(fixed).flat_map(|option| ["-o", option]));
        let mut sshd = Process::spawn(&mut sshd);
        sshd.await_line("listening");
        sshd
    }
}

fn await_frames(watcher: &mut Process, more_than: u64) -> u64 {
    let received = |summary: &Value| summary["frames_received"].as_u64().unwrap_or(0);
    received(&watcher.await_json(|summary| received(summary) > more_than))
}

fn await_link(desk: &mut Process) {
    desk.await_map(|line| (line.starts_with("[status]") && !line.contains("received 0 ")).then_some(()));
}

#[test]
#[ignore = "needs root, iproute2 and Python"]
fn by_hand_over_tls_the_link_runs_admits_only_its_keys_and_outlives_a_partition() {
    let lab = Lab::new();
    let mut roof = lab.launch(&lab.roof, &["--machine", "roof"]);
    let mut desk = lab.launch(&lab.desk, &["--machine", "desk"]);
    await_link(&mut desk);
    let mut watcher = lab.watch(&["--connect", DESK, "--keys", "keys"]);
    await_frames(&mut watcher, 0);

    make_keys(&lab.path("other"));
    for args in [&["--connect", DESK, "--keys", "other"][..], &["--connect", "tcp/10.77.0.1:7447"]] {
        let (status, log) = lab.watch(args).finish();
        assert!(status == Some(1) && !log.contains("frames"), "{log}");
    }
    let mut anonymous: Value =
        serde_json::from_slice(&std::fs::read(lab.path("keys/zenoh.json5")).unwrap()).unwrap();
    let tls = anonymous["transport"]["link"]["tls"].as_object_mut().unwrap();
    tls.retain(|key, _| key.starts_with("root_ca") || key.starts_with("verify"));
    std::fs::write(lab.path("anonymous.json5"), anonymous.to_string()).unwrap();
    let python = |configuration: &str| {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/subscribe_metrics.py");
        let mut python = lab.watcher.command(&[&std::env::var("IDLEHOP_PYTHON").unwrap(), script, ROOF, "1"]);
        Process::spawn(python.env("ZENOH_CONFIG", lab.path(configuration))).finish()
    };
    let (admitted, turned_away) = (python("keys/zenoh.json5"), python("anonymous.json5"));
    assert!(admitted.0 == Some(0) && admitted.1.contains("s: throughput"), "{admitted:?}");
    assert!(turned_away.0 != Some(0) && turned_away.1.contains("Unable to connect"), "{turned_away:?}");

    // Off the bridge, the roof's packets vanish with no error, as behind a dead switch.
    lab.switch.shell("ip link set port2 nomaster");
    watcher.await_json(|summary| {
        summary["gaps"].as_array().unwrap().iter().any(|gap| gap["length_s"].as_f64() > Some(5.0))
    });
    lab.switch.shell("ip link set port2 master bridge0");
    desk.await_line("machine roof is back");
    let mut watcher = lab.watch(&["--connect", ROOF, "--keys", "keys"]);
    let before = await_frames(&mut watcher, 0);
    await_frames(&mut watcher, before + 50);

    signal(roof.child.id(), Signal::SIGINT);
    let [(on_roof, _), (on_desk, log)] = [roof.finish(), desk.finish()];
    assert!((on_roof, on_desk) == (Some(0), Some(0)) && log.contains("nothing from machine roof"), "{log}");
}

#[test]
#[ignore = "needs root and iproute2"]
fn after_a_long_partition_each_message_is_on_its_own_topic() {
    let lab = Lab::new();
    // The desk's link goes on by itself, and fills its socket with what the recorder is due.
    let apart = [
        "--set",
        "node.rx-radio.machine=desk",
        "--set",
        "node.recorder.machine=roof",
        "--set",
        "bus.encoding=json",
    ];
    let launch = |host, machine| lab.launch(host, &[&apart[..], &["--machine", machine]].concat());
    let (mut roof, mut desk) = (launch(&lab.roof, "roof"), launch(&lab.desk, "desk"));
    await_link(&mut desk);
    let mut summaries = lab.run(&lab.roof, &[&["topic", "echo", "metrics/summary"]]);
    let before = await_frames(&mut summaries, 0);

    lab.switch.shell("ip link set port2 nomaster");
    summaries.await_json(|summary| summary["gap_s"].as_f64() > Some(11.0));
    lab.switch.shell("ip link set port2 master bridge0");
    desk.await_line("machine roof is back");
    let healed = await_frames(&mut summaries, before + 100);
    assert_eq!(
        summaries.await_json(|summary| summary["frames_received"].as_u64() > Some(healed))["messages_malformed"],
        0
    );

    lab.switch.shell("ip link set port2 nomaster");
    desk.await_line("machine roof is out of reach");
    signal(desk.child.id(), Signal::SIGINT);
    desk.await_line("machine roof could not be told to stop");
    lab.switch.shell("ip link set port2 master bridge0");
    signal(roof.child.id(), Signal::SIGINT);
    assert_eq!([desk.finish().0, roof.finish().0], [Some(0); 2]);
}

#[test]
#[ignore = "needs root, iproute2 and OpenSSH"]
fn through_sshd_one_launcher_starts_relays_and_stops_the_other_machine() {
    let lab = Lab::new();
    let by_ssh = ["--set", "machine.roof.ssh=root@10.77.0.2"];
    let _sshd = lab.sshd();
    let (status, log) = lab.launch(&lab.desk, &["--set", "machine.roof.ssh=root@10.77.0.3"]).finish();
    assert!(status == Some(1) && log.contains("ssh to machine roof") && log.contains("refused"), "{log}");

    for (stop, expected) in [(Signal::SIGTERM, Some(0)), (Signal::SIGKILL, None)] {
        let _ = std::fs::remove_dir_all(lab.path("run"));
        let mut desk = lab.launch(&lab.desk, &by_ssh);
        desk.await_line("[launch@roof] machine desk has joined");
        await_link(&mut desk);
        await_frames(&mut lab.watch(&["--connect", ROOF, "--keys", "keys"]), 0);
        let (_, nodes) = lab
            .run(&lab.watcher, &[&["node", "list", "--json", "--connect", DESK, "--keys", "keys"]])
            .finish();
        let nodes: Value = serde_json::from_str(&nodes).unwrap();
        let nodes = nodes["nodes"].as_array().unwrap();
        assert_eq!(nodes.iter().filter(|node| node["machine"] == "roof").count(), 3);

        signal(desk.child.id(), stop);
        assert_eq!(desk.finish().0, expected);
        let give_up = Instant::now() + Duration::from_secs(60);
        let listening = || !lab.roof.shell("ss -Hltn sport = :7447").is_empty();
        while listening() || nodes.iter().any(|node| is_alive(node["pid"].as_u64().unwrap() as u32)) {
            assert!(Instant::now() < give_up, "a process outlived its launcher");
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}
