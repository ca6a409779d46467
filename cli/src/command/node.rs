//! `idlehop node`: lists the running nodes, and is each node's process.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use idlehop_graph::{NodeExit, NodeOptions, run_node};
use idlehop_launch::supervisor::{Brief, EXIT_COMPLETE, EXIT_HOPELESS, fit_to_graph, remove_namespace};
use idlehop_launch::{Launch, Node};
use idlehop_msgs::{FORMAT, Kind, NodeInfo};
use idlehop_nodes::NodeError;
use idlehop_radio::RadioError;
use nix::sys::signal::{Signal, killpg};
use serde_json::json;

use super::launch::folder;
use crate::args::LaunchArgs;
use crate::attach::GraphArgs;
use crate::{Failure, print, process};

/// A node whose launcher has gone ends within this, whatever it is doing.
const ORPHAN_TIMEOUT: Duration = Duration::from_secs(2);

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

fn find<'a>(launch: &'a Launch, name: &str) -> Result<&'a Node, Failure> {
    launch.node(name).ok_or_else(|| {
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
    let kind = find(&launch, name)?.kind;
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
    if let Some(other) = running.iter().find(|running| running.name == name) {
        let advice = format!("stop it first, or if the launcher started it, set node.{name}.manual = true");
        return Err(Failure::Run(format!("{name} is already running, as process {}: {advice}", other.pid)));
    }
    if adopted? {
        print::note(
            "notice: it takes the graph's seed, [mac], [phy] and [air], which differ from this file's",
        );
    }
    launch.check_live()?;
    let folder = (kind == Kind::Recorder).then(|| folder::claim(&launch, out)).transpose()?;
    let mut options = NodeOptions::new(&graph.endpoint);
    (options.keys, options.folder) = (graph.keys.clone(), folder);
    serve(&launch, name, &options, graph.ended()).await?.map_err(failure)?;
    if let Some(folder) = &options.folder {
        idlehop_launch::report::write(folder, None)?;
        print::note(&format!("the run's files are in {}", folder.display()));
    }
    Ok(())
}

async fn supervised(name: &str) -> Result<(), Failure> {
    static IS_DISMISSED: AtomicBool = AtomicBool::new(false);
    let startup = process::read_startup::<Brief>(|| {
        std::thread::sleep(ORPHAN_TIMEOUT);
        let _ = killpg(nix::unistd::getpid(), Signal::SIGKILL);
    });
    let (brief, launcher_gone) = startup.ok_or_else(|| {
        Failure::Input("this is how the launcher starts a node: use `idlehop node run`".into())
    })?;
    let launch = Launch::parse(&brief.launch, "the launcher's file", &[])?;
    let node = find(&launch, name)?;
    let mut options = NodeOptions::new(brief.endpoint);
    (options.incarnation, options.folder) = (brief.incarnation, brief.folder);
    options.origin = Instant::now().checked_sub(brief.elapsed).unwrap_or_else(Instant::now);
    // The launcher has made this process the leader of a group of its own.
    options.kills_process_group = true;
    options.keeps_namespace = true;
    let dismissed = async {
        launcher_gone.await;
        IS_DISMISSED.store(true, Ordering::Relaxed);
    };
    let outcome = serve(&launch, name, &options, dismissed).await?;
    // A launcher that was killed cannot do this.
    if IS_DISMISSED.load(Ordering::Relaxed) {
        remove_namespace(node);
    }
    match outcome {
        Ok(NodeExit::RunComplete) => Err(Failure::Exit(EXIT_COMPLETE)),
        Ok(_) => Ok(()),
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

/// Runs the node until it ends, this process is signalled, or `launcher_gone` resolves.
async fn serve(
    launch: &Launch,
    name: &str,
    options: &NodeOptions,
    launcher_gone: impl Future<Output = ()> + Send + 'static,
) -> Result<Result<NodeExit, NodeError>, Failure> {
    let signalled = process::stop_signal()?;
    let stop = async {
        tokio::select! {
            () = signalled => {}
            () = launcher_gone => {}
        }
    };
    Ok(run_node(launch, name, options, stop).await)
}
