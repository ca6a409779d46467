//! Starts graphs and tools, and waits on what they print.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use idlehop_msgs::recording::Reader;
use idlehop_msgs::{AnyTopic, Bus, Connection, Encoding, Identity};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

/// Only a test that has already failed waits this long.
pub const GIVE_UP: Duration = Duration::from_secs(180);

/// `quick` with a quarter of the samples, which a debug build gets through sooner.
pub const LIGHT: &[&str] = &["--set", "phy.bandwidth=100kHz"];
/// A two-way link with half the samples of `quick`.
pub const TWO_WAY: &[&str] =
    &["--set", "link.mode=two-way", "--set", "phy.mode=auto", "--set", "phy.bandwidth=200kHz"];
pub const MAX_SPEED: &[&str] = &["--set", "air.speed=max"];

pub fn idlehop(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_idlehop"));
    command.args(args).stdin(Stdio::null());
    command
}

pub fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn signal(pid: u32, signal: Signal) {
    kill(Pid::from_raw(pid as i32), signal).unwrap();
}

/// A process whose lines of output can be waited for. It is killed when this is dropped.
pub struct Process {
    pub child: Child,
    lines: Receiver<String>,
    seen: Vec<String>,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        let outputs: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for (output, sender) in outputs.into_iter().zip([sender.clone(), sender]) {
            std::thread::spawn(move || {
                BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
            });
        }
        Self { child, lines, seen: Vec::new() }
    }

    /// What `pick` makes of the first new line that it accepts.
    pub fn await_map<T>(&mut self, mut pick: impl FnMut(&str) -> Option<T>) -> T {
        let deadline = Instant::now() + GIVE_UP;
        while let Ok(line) = self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            let picked = pick(&line);
            self.seen.push(line);
            if let Some(picked) = picked {
                return picked;
            }
        }
        panic!("the line never came, after:\n{}", self.seen[self.seen.len().saturating_sub(40)..].join("\n"));
    }

    pub fn await_line(&mut self, part: &str) -> String {
        self.await_map(|line| line.contains(part).then(|| line.to_owned()))
    }

    pub fn await_json(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        self.await_map(|line| serde_json::from_str(line).ok().filter(&wanted))
    }

    /// Its exit status, and all that it printed.
    pub fn finish(&mut self) -> (Option<i32>, String) {
        let deadline = Instant::now() + GIVE_UP;
        self.seen.extend(std::iter::from_fn(|| {
            self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
        }));
        assert!(Instant::now() < deadline, "it never ended:\n{}", self.seen.join("\n"));
        (self.child.wait().unwrap().code(), self.seen.join("\n"))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A launched graph, on a port of its own.
pub struct Graph {
    pub launcher: Process,
    pub endpoint: String,
    folder: TempDir,
}

impl Graph {
    pub fn launch(launch: &str, args: &[&[&str]]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = idlehop(&["launch", launch, "--out", "run", "--set", "bus.listen=tcp/127.0.0.1:0"]);
        let mut launcher = Process::spawn(command.args(args.concat()).current_dir(folder.path()));
        let endpoint = launcher.await_line("[launch] running").rsplit(' ').next().unwrap().to_owned();
        Self { launcher, endpoint, folder }
    }

    pub fn run_folder(&self) -> PathBuf {
        self.folder.path().join("run")
    }

    /// A tool that is aimed at this graph.
    pub fn tool(&self, args: &[&str]) -> Command {
        let mut command = idlehop(args);
        command.args(["--connect", &self.endpoint]);
        command
    }

    pub fn echo(&self, topic: &str) -> Process {
        Process::spawn(&mut self.tool(&["topic", "echo", topic]))
    }

    /// Publishes the bytes as they are, past the checks of `topic pub`.
    pub fn put<'a>(&self, messages: impl IntoIterator<Item = (AnyTopic, &'a [u8])>) {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let connection = Connection::client(&self.endpoint, None).await.unwrap();
            let (graph, _) = connection.nodes().await.unwrap().remove(0);
            let identity =
                Identity { graph, sender: "test".into(), incarnation: 0, encoding: Encoding::Json };
            let bus = Bus::new(&connection, identity);
            messages.into_iter().for_each(|(topic, bytes)| bus.put(&topic, bytes.to_vec()).unwrap());
            connection.close().await;
        });
    }

    /// Returns once the first frames have been counted, by when every node is up.
    pub fn await_frames(&mut self) {
        self.launcher
            .await_map(|line| (line.starts_with("[status]") && !line.contains("received 0 ")).then_some(()));
    }

    pub fn nodes(&self) -> Vec<(String, u32)> {
        let list: Value =
            serde_json::from_str(&stdout(self.tool(&["node", "list", "--json"]).output().unwrap())).unwrap();
        let node =
            |node: &Value| (node["name"].as_str().unwrap().to_owned(), node["pid"].as_u64().unwrap() as u32);
        list["nodes"].as_array().unwrap().iter().map(node).collect()
    }

    /// Waits for a clean end, and gives `summary.json`.
    pub fn summary(&mut self) -> Value {
        let (status, log) = self.launcher.finish();
        assert_eq!(status, Some(0), "{log}");
        serde_json::from_slice(&std::fs::read(self.run_folder().join("summary.json")).unwrap()).unwrap()
    }

    pub fn stop(&mut self) -> Value {
        signal(self.launcher.child.id(), Signal::SIGINT);
        self.summary()
    }

    pub fn recorded(&self, topic: &str) -> Vec<Value> {
        recorded(&self.run_folder(), topic)
    }
}

pub fn recorded(run: &Path, topic: &str) -> Vec<Value> {
    let entries = Reader::open(&run.join("run.mcap")).unwrap().filter(|entry| entry.topic == topic);
    entries.map(|entry| serde_json::from_slice(&entry.json).unwrap()).collect()
}

/// A launch file with this text, and the folder that keeps it.
pub fn launch_file(text: &str) -> (String, TempDir) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("test.launch.toml");
    std::fs::write(&path, text).unwrap();
    (path.to_str().unwrap().to_owned(), folder)
}

/// Whether the process exists, and is more than an exit status that waits to be read.
pub fn is_alive(pid: u32) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", &pid.to_string()]).output().unwrap().stdout;
    state.trim_ascii().first().is_some_and(|&state| state != b'Z')
}

/// Returns once `holds` does, for what prints no line to wait for. `what` says it in words.
pub fn await_that(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + GIVE_UP;
    while !holds() {
        assert!(Instant::now() < deadline, "it never became true that {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}
