//! Gives a test named network namespaces of its own, and reaches into them.

use std::fs::File;
use std::process::Command;

use nix::mount::{MsFlags, mount};
use nix::sched::{CloneFlags, setns, unshare};

use crate::harness::{Graph, Process, stdout};

/// A namespace is a thread's, so work that changes one gets a thread to itself.
fn on_own_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| scope.spawn(work).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `test` with only loopback and an empty `/run`, so that its `hop-a` is nobody else's.
pub fn isolated(test: impl FnOnce() + Send) {
    const NONE: Option<&str> = None;
    on_own_thread(|| {
        unshare(CloneFlags::CLONE_NEWNS | CloneFlags::CLONE_NEWNET).expect("this test needs root");
        mount(NONE, "/", NONE, MsFlags::MS_PRIVATE | MsFlags::MS_REC, NONE).unwrap();
        mount(Some("tmpfs"), "/run", Some("tmpfs"), MsFlags::empty(), NONE).unwrap();
        ip("link set lo up");
        test();
    });
}

/// What `work` gives inside the namespace `name`. A socket stays where it was opened.
pub fn inside<T: Send>(name: &str, work: impl FnOnce() -> T + Send) -> T {
    on_own_thread(|| {
        setns(File::open(format!("/run/netns/{name}")).unwrap(), CloneFlags::CLONE_NEWNET).unwrap();
        work()
    })
}

pub fn ip(words: &str) -> String {
    stdout(Command::new("ip").args(words.split(' ')).output().unwrap())
}

/// The names that `ip netns` lists, sorted.
pub fn listed() -> Vec<String> {
    let mut names: Vec<String> = ip("netns list").lines().map(str::to_owned).collect();
    names.sort();
    names
}

/// Returns once so many more `tun` nodes carry packets.
pub fn await_tuns(graph: &mut Graph, count: usize) {
    for _ in 0..count {
        graph.launcher.await_line(" is up, with ");
    }
}

/// Returns once `ping`, with these `arguments` in the namespace `from`, has had so many replies.
pub fn ping(from: &str, arguments: &str, replies: usize) {
    let mut command = Command::new("ip");
    let mut ping = Process::spawn(command.args(["netns", "exec", from, "ping"]).args(arguments.split(' ')));
    for _ in 0..replies {
        let reply = ping.await_line(" bytes from ");
        assert!(!reply.contains("DUP!"), "{reply}");
    }
}
