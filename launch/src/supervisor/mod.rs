//! The supervisor: it holds a machine's router, starts that machine's nodes, restarts them and stops them.

mod child;
mod detour;
mod endpoint;
mod joining;
mod peers;
mod reach;
mod replay;
mod restarts;
mod router;
pub mod running;
mod ssh;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use idlehop_msgs::{Bus, BusError, Ending, Identity, Keys, Latest};
use serde::{Deserialize, Serialize};

use self::endpoint::Endpoint;
pub use self::joining::{fit_to_graph, launch_of};
use self::peers::Peers;
pub use self::reach::{Unreachable, reach};
pub use self::replay::{Pass, Replay};
use self::running::Registration;
pub use self::ssh::Commission;
use self::watch::Watch;
use crate::{Launch, Machine, Node, keys};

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
    /// How long its launcher has been running.
    pub elapsed: Duration,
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
    /// The folder that the user asked for, to pass on to a machine that is started through ssh.
    pub out: Option<PathBuf>,
    /// The radio time to stop after, in place of the file's. The shortest of any machine holds for all.
    pub duration: Option<Duration>,
    /// The keys for TLS, in place of those in the folder `bus.keys`.
    pub keys: Option<Keys>,
    /// Whether to start the other machines that have `ssh`.
    pub starts_others: bool,
    /// How long to wait for the other machines.
    pub wait: Duration,
    /// Where the log goes.
    pub log: Log,
}

impl Options {
    /// Runs `machine`'s nodes with `program`.
    pub fn new(program: PathBuf, machine: String, log: Log) -> Self {
        let wait = Duration::from_secs(120);
        Self {
            program,
            machine,
            folder: None,
            out: None,
            duration: None,
            keys: None,
            starts_others: false,
            wait,
            log,
        }
    }
}

/// The machine that this computer most likely is: the first whose endpoint is here, and that has no `ssh`.
pub fn this_machine(launch: &Launch) -> &Machine {
    let elsewhere = |machine: &Machine| {
        launch.machines.len() > 1
            && machine.endpoint.as_deref().is_some_and(|own| !Endpoint::new(own).is_here())
    };
    let likeliest = launch.machines.iter().min_by_key(|machine| (elsewhere(machine), machine.ssh.is_some()));
    likeliest.unwrap_or(&launch.machines[0])
}

fn broken(cause: BusError) -> Ending {
    Ending::Failed(format!("the bus failed: {cause}"))
}

/// One machine's launcher.
pub struct Supervisor {
    launch: Launch,
    options: Options,
    endpoint: String,
    bus: Bus,
    keys: Option<Keys>,
    opened: Instant,
    _offer: Latest<String>,
    _registration: Option<Registration>,
}

impl Supervisor {
    /// Opens the machine's router, where this machine's tools can find it. No node is started yet.
    pub async fn open(launch: Launch, options: Options) -> Result<Self, Ending> {
        let machine = launch.machines.iter().find(|machine| machine.name == options.machine);
        let machine =
            machine.ok_or_else(|| Ending::Refused(format!("there is no machine `{}`", options.machine)))?;
        let endpoints =
            launch.machines.iter().flat_map(|machine| &machine.endpoint).chain(&launch.bus.listen);
        let uses_tls = endpoints.into_iter().any(|endpoint| Endpoint::new(endpoint).tls);
        let keys = match launch.bus.keys.as_deref().filter(|_| uses_tls && options.keys.is_none()) {
            Some(folder) => Some(keys::read(folder).map_err(|cause| Ending::Refused(cause.to_string()))?),
            None => options.keys.clone(),
        };
        let (connection, endpoint) = router::open(&launch, machine, keys.as_ref()).await?;
        let identity = Identity {
            graph: launch.name.clone(),
            sender: format!("launch@{}", options.machine),
            incarnation: 0,
            encoding: launch.bus.encoding,
        };
        let bus = Bus::new(&connection, identity);
        let offer = joining::offer(&bus, &launch).map_err(broken)?;
        let registration = Registration::new(&launch.name, &machine.name, &endpoint).inspect_err(|cause| {
            (options.log)("launch", &format!("tools will need --connect {endpoint}: {cause}"))
        });
        Ok(Self {
            bus,
            _offer: offer,
            launch,
            options,
            endpoint,
            keys,
            opened: Instant::now(),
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

    /// Meets the other machines, then runs the nodes until the run is over or `stop` resolves. None of
    /// them outlives this call.
    pub async fn run(&self, stop: impl Future<Output = ()>) -> Ending {
        let mut peers = match Peers::new(self) {
            Ok(peers) => peers,
            Err(cause) => return broken(cause),
        };
        let mut stop = std::pin::pin!(stop);
        let meeting = tokio::select! {
            () = &mut stop => Err(Ending::Finished),
            meeting = peers.meet() => meeting,
        };
        let ending = match meeting {
            Ok(duration) => match Watch::new(self, &Launch { duration, ..self.launch.clone() }, &mut peers) {
                Ok(watch) => watch.run(stop).await,
                Err(cause) => broken(cause),
            },
            Err(ending) => ending,
        };
        peers.announce(&ending);
        match (ending, peers.part().await) {
            (Ending::Finished, Some(trouble)) => Ending::Failed(trouble),
            (ending, _) => ending,
        }
    }

    fn say(&self, line: &str) {
        (self.options.log)("launch", line);
    }
}

/// Removes the network namespace that `node` made, if any, once its run is over. Until then the namespace outlasts
/// restarts of the node, so that the programs in it keep their network.
#[doc(hidden)]
pub fn remove_namespace(node: &Node) {
    let Some(name) = node.tun.as_ref().and_then(|tun| tun.namespace.as_ref()) else { return };
    #[cfg(target_os = "linux")]
    if let Err(cause) = idlehop_nodes::tun::remove_if_abandoned(name) {
        tracing::debug!("the namespace {name} is left as it is: {cause}");
    }
}
