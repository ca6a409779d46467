//! The list of launchers on this machine, by which tools find a graph without scouting the network.
//!
//! Each launcher keeps a small file locked in a folder of its user's. The lock dies with the process.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// A launcher that runs on this machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Launcher {
    /// Its graph's name.
    pub graph: String,
    /// Its machine's name in the launch file.
    pub machine: String,
    /// Its router.
    pub endpoint: String,
    /// Its process.
    pub pid: u32,
    /// Its network namespace: a loopback address means nothing in another.
    network: Option<PathBuf>,
}

fn network() -> Option<PathBuf> {
    fs::read_link("/proc/self/ns/net").ok()
}

/// The same folder from every terminal, so no variable of the environment has a say in it.
fn folder() -> io::Result<PathBuf> {
    let user = nix::unistd::geteuid().as_raw();
    let folder = PathBuf::from(format!("/tmp/idlehop-{user}"));
    DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
    let metadata = fs::symlink_metadata(&folder)?;
    if !metadata.is_dir() || metadata.uid() != user || metadata.mode() & 0o022 != 0 {
        return Err(io::Error::other(format!("{} is not this user's alone", folder.display())));
    }
    Ok(folder)
}

/// This user's launchers that can be reached from here, sorted by graph.
pub fn launchers() -> Vec<Launcher> {
    let read = |path: PathBuf| {
        let file = File::open(&path).ok()?;
        // An entry is written only once it is locked, so a whole one with no lock is a dead launcher's.
        let launcher: Launcher = serde_json::from_reader(io::BufReader::new(&file)).ok()?;
        if file.try_lock_shared().is_ok() {
            let _ = fs::remove_file(path);
            return None;
        }
        (launcher.network == network()).then_some(launcher)
    };
    let entries = folder().and_then(fs::read_dir).into_iter().flatten().flatten();
    let mut launchers: Vec<_> = entries.filter_map(|entry| read(entry.path())).collect();
    launchers.sort_by(|a, b| (&a.graph, a.pid).cmp(&(&b.graph, b.pid)));
    launchers
}

/// This process's entry in the list, until it is dropped.
pub(super) struct Registration {
    path: PathBuf,
    _locked: File,
}

impl Registration {
    pub fn new(graph: &str, machine: &str, endpoint: &str) -> io::Result<Self> {
        let launcher = Launcher {
            graph: graph.into(),
            machine: machine.into(),
            endpoint: endpoint.into(),
            pid: std::process::id(),
            network: network(),
        };
        let path = folder()?.join(format!("{}.json", launcher.pid));
        let mut file = File::create(&path)?;
        file.lock()?;
        file.write_all(&serde_json::to_vec(&launcher)?)?;
        Ok(Self { path, _locked: file })
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
