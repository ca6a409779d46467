//! `idlehop node`: lists the running nodes, and is each node's process.

mod program;
mod wiring;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use idlehop_launch::supervisor::{Brief, EXIT_COMPLETE, EXIT_HOPELESS, fit_to_graph};
use idlehop_launch::{Launch, Node};
use idlehop_msgs::{Bus, Connection, FORMAT, Identity, Keys, Kind, NodeInfo};
use idlehop_nodes::{Context, NodeError};
use idlehop_radio::RadioError;
use nix::sys::signal::{Signal, killpg};
use serde_json::json;

use super::launch::folder;
use crate::args::LaunchArgs;
use crate::attach::GraphArgs;
use crate::{Failure, print, process};

/// A node whose launcher has gone ends within this, whatever it is doing.
const LAST_CHANCE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop node list")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    graph: GraphArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the running nodes
    #[command(after_help = "Example:\n  idlehop node list --json")]
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Run one node by hand, in a graph that has it as `manual`, or was launched without it
    #[command(
        after_help = "Example:\n  idlehop launch quick --set node.tx-belief.manual=true &\n  idlehop node run tx-belief quick"
    )]
    Run {
        /// The node's name in the launch file
        name: String,
        #[command(flatten)]
        launch: LaunchArgs,
        /// The run's folder, for a recorder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// How the launcher starts a node
    #[command(hide = true)]
    Supervised { name: String },
}

/// Everything that one node's process is given.
struct Assignment {
    launch: Launch,
    node: Node,
    endpoint: String,
    keys: Option<Keys>,
    incarnation: u32,
    folder: Option<PathBuf>,
    /// A launcher has started it, as the leader of a process group.
    supervised: bool,
    /// When this machine's part of the run began.
    origin: Instant,
}

pub fn run(args: Args) -> Result<(), Failure> {
    process::block_on(async {
        match args.action {
            Action::List { json } => list(&args.graph, json).await,
            Action::Run { name, launch, out } => by_hand(args.graph, &name, launch.load()?, out).await,
            Action::Supervised { name } => supervised(&name).await,
        }
    })
}

async fn list(graph: &GraphArgs, json: bool) -> Result<(), Failure> {
    let graph = graph.attach().await?;
    let nodes = graph.nodes().await?;
    graph.connection.close().await;
    if json {
        return print::json(&json!({ "format": FORMAT, "nodes": nodes }));
    }
    let row = |node: NodeInfo| vec![node.name, node.kind.to_string(), node.machine, node.pid.to_string()];
    print::text(&print::table(
        &["node", "kind", "machine", "pid"],
        &nodes.into_iter().map(row).collect::<Vec<_>>(),
    ))
}

fn find(launch: &Launch, name: &str) -> Result<Node, Failure> {
    launch.node(name).cloned().ok_or_else(|| {
        let names: Vec<&str> = launch.nodes.iter().map(|node| node.name.as_str()).collect();
        Failure::Input(format!("the graph has no node `{name}`, only {}", names.join(", ")))
    })
}

async fn by_hand(
    mut graph: GraphArgs,
    name: &str,
    mut launch: Launch,
    out: Option<PathBuf>,
) -> Result<(), Failure> {
    let node = find(&launch, name)?;
    graph.graph.get_or_insert_with(|| launch.name.clone());
    let graph = graph.attach().await?;
    let running = graph.nodes().await?;
    let adopted = fit_to_graph(&graph.bus(), &mut launch).await;
    graph.connection.close().await;
    if idlehop_launch::supervisor::Replay::is_among(&running) {
        return Err(Failure::Input(format!(
            "{} at {} is a replay, which no node may join: it would act on recorded messages",
            graph.graph, graph.endpoint
        )));
    }
    if let Some(twin) = running.iter().find(|running| running.name == name) {
        let advice = format!("stop it first, or if the launcher started it, set node.{name}.manual = true");
        return Err(Failure::Run(format!("{name} is already running, as process {}: {advice}", twin.pid)));
    }
    if adopted? {
        print::note(
            "notice: it takes the graph's seed, [mac], [phy] and [air], which differ from this file's",
        );
    }
    launch.check_live()?;
    let folder = (node.kind == Kind::Recorder).then(|| folder::claim(&launch, out)).transpose()?;
    let assignment = Assignment {
        launch,
        node,
        endpoint: graph.endpoint.clone(),
        keys: graph.keys.clone(),
        incarnation: 0,
        folder,
        supervised: false,
        origin: Instant::now(),
    };
    serve(&assignment, graph.ended()).await?.map_err(failure)?;
    if let Some(folder) = &assignment.folder {
        idlehop_launch::report::write(folder, None)?;
        print::note(&format!("the run's files are in {}", folder.display()));
    }
    Ok(())
}

async fn supervised(name: &str) -> Result<(), Failure> {
    let orders = process::read_orders::<Brief>(|| {
        std::thread::sleep(LAST_CHANCE);
        let _ = killpg(nix::unistd::getpid(), Signal::SIGKILL);
    });
    let (brief, dismissed) = orders.ok_or_else(|| {
        Failure::Input("this is how the launcher starts a node: use `idlehop node run`".into())
    })?;
    let launch = Launch::parse(&brief.launch, "the launcher's file", &[])?;
    let node = find(&launch, name)?;
    let assignment = Assignment {
        launch,
        node,
        endpoint: brief.endpoint,
        keys: None,
        incarnation: brief.incarnation,
        folder: brief.folder,
        supervised: true,
        origin: Instant::now().checked_sub(brief.elapsed).unwrap_or_else(Instant::now),
    };
    match serve(&assignment, dismissed).await? {
        Ok(Served::Stopped) => Ok(()),
        Ok(Served::Complete) => Err(Failure::Exit(EXIT_COMPLETE)),
        Err(error @ NodeError::Recording(_)) => {
            print::note(&format!("error: {error}"));
            Err(Failure::Exit(EXIT_HOPELESS))
        }
        Err(error) => Err(failure(error)),
    }
}

fn failure(error: NodeError) -> Failure {
    match error {
        NodeError::Radio(RadioError::Unsupported(cause)) | NodeError::Setting(cause) => Failure::Input(cause),
        other => Failure::Run(other.to_string()),
    }
}

enum Served {
    Stopped,
    /// The run is over, as when the recorder has its whole duration.
    Complete,
}

/// Runs the node until it ends, is signalled, or is `dismissed`.
async fn serve(
    assignment: &Assignment,
    dismissed: impl Future<Output = ()> + Send + 'static,
) -> Result<Result<Served, NodeError>, Failure> {
    let Assignment { launch, node, endpoint, incarnation, .. } = assignment;
    let signalled = process::stop_signal()?;
    let connection = Connection::client(endpoint, assignment.keys.as_ref()).await?;
    let identity = Identity {
        graph: launch.name.clone(),
        sender: node.name.clone(),
        incarnation: *incarnation,
        encoding: launch.bus.encoding,
    };
    let info = NodeInfo {
        name: node.name.clone(),
        kind: node.kind,
        machine: node.machine.clone(),
        pid: std::process::id(),
    };
    // A user's program may be done before a restarted node looks for it.
    let peers = launch.nodes.iter().filter(|peer| peer.enabled && (peer.kind != Kind::Program));
    let context = Context::new(
        Bus::new(&connection, identity),
        info.clone(),
        peers.map(|peer| peer.name.clone()).collect(),
    );

    let stopper = context.clone();
    tokio::spawn(async move {
        tokio::select! {
            () = signalled => {}
            () = dismissed => {}
        }
        stopper.stop();
    });
    let outcome = match &node.command {
        Some(command) => context.run(program::run(&context, assignment, command, info)).await,
        None => context.run(wiring::run(&context, assignment)).await,
    };
    let complete = node.command.is_none() && !context.is_stopped();
    context.stop();
    connection.close().await;
    Ok(outcome.map(|()| if complete { Served::Complete } else { Served::Stopped }))
}
