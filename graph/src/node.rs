//! Connects one node to the bus, and runs it until it ends or is stopped.

use std::path::PathBuf;
use std::time::Instant;

use idlehop_launch::Launch;
use idlehop_msgs::{Bus, Connection, Identity, Keys, Kind, NodeInfo};
use idlehop_nodes::{Context, NodeError};

use crate::{program, wiring};

/// What a node needs to know besides its launch file.
#[derive(Clone)]
#[non_exhaustive]
pub struct NodeOptions {
    /// The router to connect to, such as `tcp/127.0.0.1:7447`.
    pub endpoint: String,
    /// The certificates for a `tls/` endpoint.
    pub keys: Option<Keys>,
    /// How often the node has been restarted.
    pub incarnation: u32,
    /// The run's folder. A recorder needs one, and other nodes ignore it.
    pub folder: Option<PathBuf>,
    /// When this machine's part of the run began. A hardware radio's clock counts from then.
    pub origin: Instant,
    /// Whether stopping a node that has a `command` ends with SIGKILL to the process group that this process
    /// leads. That ends whatever the command has started, **and the calling process too**, so set it only in
    /// a process that exists to run this node.
    pub kills_process_group: bool,
    /// Whether a `tun` leaves the network namespace that it made, because it may be started again.
    pub keeps_namespace: bool,
}

impl NodeOptions {
    /// Options for a node's first start, in a run that begins now.
    pub fn new(endpoint: impl Into<String>) -> Self {
        Self {
            endpoint: endpoint.into(),
            keys: None,
            incarnation: 0,
            folder: None,
            origin: Instant::now(),
            kills_process_group: false,
            keeps_namespace: false,
        }
    }
}

/// How a node ended, when it did not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeExit {
    /// It was asked to stop, or its `command` exited with status 0. The rest of the graph may go on.
    Stopped,
    /// The whole run is over: the recorder has its full duration, or a capture has been played to its end.
    RunComplete,
}

/// Runs the node of `launch` that is called `name`, until it ends by itself or `stop` resolves.
///
/// The node acts only once every other enabled built-in node has joined the bus. Call this on a
/// multi-threaded tokio runtime, which zenoh requires.
///
/// # Errors
/// [`NodeError::Setting`] if there is no such node or it cannot be built from its settings. Otherwise,
/// whatever makes the bus, a device or the node itself fail.
pub async fn run_node(
    launch: &Launch,
    name: &str,
    options: &NodeOptions,
    stop: impl Future<Output = ()> + Send + 'static,
) -> Result<NodeExit, NodeError> {
    let node =
        launch.node(name).ok_or_else(|| NodeError::Setting(format!("the graph has no node `{name}`")))?;
    let connection = Connection::client(&options.endpoint, options.keys.as_ref()).await?;
    let identity = Identity {
        graph: launch.name.clone(),
        sender: node.name.clone(),
        incarnation: options.incarnation,
        encoding: launch.bus.encoding,
    };
    let info = NodeInfo {
        name: node.name.clone(),
        kind: node.kind,
        machine: node.machine.clone(),
        pid: std::process::id(),
    };
    // Nobody waits for a user's program, since it may have exited before a restarted node looks for it.
    let peers = launch.nodes.iter().filter(|peer| peer.enabled && peer.kind != Kind::Program);
    let peers = peers.map(|peer| peer.name.clone()).collect();
    let context = Context::new(Bus::new(&connection, identity), info.clone(), peers);

    let stopper = tokio::spawn({
        let context = context.clone();
        async move {
            stop.await;
            context.stop();
        }
    });
    let outcome = match &node.command {
        Some(command) => context.run(program::run(&context, launch, node, options, command, info)).await,
        None => context.run(wiring::run(&context, launch, node, options)).await,
    };
    let is_complete = node.command.is_none() && !context.is_stopped();
    stopper.abort();
    context.stop();
    connection.close().await;
    outcome.map(|()| if is_complete { NodeExit::RunComplete } else { NodeExit::Stopped })
}
