//! The supervisor: it holds a machine's router, starts that machine's nodes, restarts them and stops them.

mod child;
mod restarts;
mod router;
pub mod running;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use idlehop_msgs::{Bus, Ending, Identity};
use serde::{Deserialize, Serialize};

use self::running::Registration;
use crate::Launch;

/// The exit status of a supervised node whose work is done, so that the run is over.
pub const EXIT_COMPLETE: u8 = 10;
/// The exit status of a supervised node that a restart cannot help.
pub const EXIT_HOPELESS: u8 = 11;
/// The exit status of a node that finds a setting wrong.
pub const EXIT_REFUSED: u8 = 2;

/// Takes a line of the log, with the name of whoever said it. It must not block.
pub type Log = Arc<dyn Fn(&str, &str) + Send + Sync>;

/// What a supervised node reads as one line of JSON on its standard input. The end of that input
/// tells it to stop, so it also stops when its launcher dies.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Brief {
    /// The resolved launch file.
    pub launch: String,
    /// Its machine's router.
    pub endpoint: String,
    /// How often it has been restarted.
    pub incarnation: u32,
    /// The run's folder, if it is on this machine.
    pub folder: Option<PathBuf>,
}

/// How to run one machine's part of a graph.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The `idlehop` program.
    pub program: PathBuf,
    /// This machine's name in the launch file.
    pub machine: String,
    /// The run's folder, if the recorder is on this machine.
    pub folder: Option<PathBuf>,
    /// Where the log goes.
    pub log: Log,
}

impl Options {
    /// Runs `machine`'s nodes with `program`.
    pub fn new(program: PathBuf, machine: String, log: Log) -> Self {
        Self { program, machine, folder: None, log }
    }
}

/// One machine's launcher.
pub struct Supervisor {
    launch: Launch,
    options: Options,
    endpoint: String,
    bus: Bus,
    _registration: Option<Registration>,
}

impl Supervisor {
    /// Opens the machine's router, where this machine's tools can find it. No node is started yet.
    pub async fn open(launch: Launch, options: Options) -> Result<Self, Ending> {
        let (connection, endpoint) = router::open(&launch).await?;
        let registration = Registration::new(&launch.name, &endpoint).inspect_err(|cause| {
            (options.log)("launch", &format!("tools will need --connect {endpoint}: {cause}"))
        });
        let identity = Identity {
            graph: launch.name.clone(),
            sender: format!("launch@{}", options.machine),
            incarnation: 0,
            encoding: launch.bus.encoding,
        };
        Ok(Self {
            bus: Bus::new(&connection, identity),
            launch,
            options,
            endpoint,
            _registration: registration.ok(),
        })
    }

    /// The graph's bus.
    pub fn bus(&self) -> &Bus {
        &self.bus
    }

    /// Where clients on this machine reach the router.
    pub fn endpoint(&self) -> &str {
        &self.endpoint
    }

    /// Runs the nodes until the run is over or `stop` resolves. None of them outlives this call.
    pub async fn run(&self, stop: impl Future<Output = ()>) -> Ending {
        match watch::Watch::new(self) {
            Ok(watch) => watch.run(stop).await,
            Err(cause) => Ending::Failed(format!("the bus failed: {cause}")),
        }
    }

    fn say(&self, line: &str) {
        (self.options.log)("launch", line);
    }
}
