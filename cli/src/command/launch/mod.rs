//! `idlehop launch`: runs a graph, shows its status, and ends with its summary.

pub mod commissioned;
mod console;
pub mod folder;
mod page;
mod status;

use std::path::{Path, PathBuf};
use std::time::Duration;

use idlehop_launch::supervisor::{Options, Supervisor, this_machine};
use idlehop_launch::{Launch, format_duration};
use idlehop_msgs::{Ending, Kind, Summary};
use idlehop_nodes::recorder;

use self::console::Console;
use self::status::Status;
use crate::args::{LaunchArgs, positive_duration};
use crate::dashboard::{self, DashboardArgs};
use crate::{Failure, print, process, summary};

/// A launcher that starts the others expects them at once.
const SHORT_WAIT: Duration = Duration::from_secs(12);

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idlehop launch demo\n  idlehop launch testbed --dashboard\n  idlehop launch quick --duration 60s --set air.speed=max --out runs/first"
)]
pub struct Args {
    #[command(flatten)]
    launch: LaunchArgs,
    /// Stop after this much radio time, such as 30s
    #[arg(long, value_name = "T", value_parser = positive_duration, allow_hyphen_values = true)]
    duration: Option<Duration>,
    /// The run's folder [default: runs/<name>-<time>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only this machine's nodes, and wait for the others [default: start those that have `ssh`]
    #[arg(long, value_name = "NAME")]
    machine: Option<String>,
    /// How long to wait for the other machines [default: 2min with --machine, else 12s]
    #[arg(long, value_name = "T", value_parser = positive_duration, allow_hyphen_values = true)]
    wait: Option<Duration>,
    #[command(flatten)]
    dashboard: DashboardArgs,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let launch = args.launch.load()?;
    launch.check_live()?;
    // The nodes read this text, so it has to pass every check with the duration in it.
    Launch::parse(&lasting(&launch, args.duration).resolved(), "--duration", &[])?;
    for warning in launch.warnings() {
        print::note(&format!("warning: {warning}"));
    }
    for notice in &launch.notices {
        print::note(&format!("notice: {notice}"));
    }
    if !launch.nodes.iter().any(|node| node.enabled && node.kind != Kind::Recorder) {
        return Err(Failure::Input("no node is left to run".into()));
    }

    let console = Console::open();
    let mut options =
        Options::new(process::program()?, machine(&launch, args.machine.as_deref())?, console.log());
    (options.out, options.duration) = (args.out, args.duration);
    options.starts_others = args.machine.is_none();
    options.wait = args.wait.unwrap_or(if options.starts_others { SHORT_WAIT } else { options.wait });
    options.folder = claim_folder(&launch, &options)?;
    let folder = options.folder.clone();
    let outcome = process::block_on(supervise(launch, options, &args.dashboard, console));
    let folder = folder.filter(|folder| !folder::release_if_unused(folder));
    if let Some(folder) = &folder {
        page::write(folder, outcome.as_ref().map(|(ending, _)| ending));
    }
    let (ending, last_summary) = outcome?;

    if let Some(summary) = folder.as_deref().and_then(saved_summary).or(last_summary) {
        summary::print(&summary, args.json)?;
    }
    if let Some(folder) = folder {
        let line = format!("The run's files are in {}", folder.display());
        if args.json { print::note(&line) } else { print::text(&format!("\n{line}"))? }
    }
    conclude(ending)
}

fn conclude(ending: Ending) -> Result<(), Failure> {
    if ending == Ending::Finished { Ok(()) } else { Err(ending.into()) }
}

/// `launch` with `duration`, if there is one, in place of its own.
fn lasting(launch: &Launch, duration: Option<Duration>) -> Launch {
    let mut launch = launch.clone();
    launch.duration = duration.or(launch.duration);
    launch
}

fn machine(launch: &Launch, asked: Option<&str>) -> Result<String, Failure> {
    let names: Vec<&str> = launch.machines.iter().map(|machine| machine.name.as_str()).collect();
    match asked {
        None => Ok(this_machine(launch).name.clone()),
        Some(name) if names.contains(&name) => Ok(name.into()),
        Some(name) => {
            Err(Failure::Input(format!("--machine {name}: the launch file has only {}", names.join(", "))))
        }
    }
}

/// The run's folder, if the recorder is on this machine.
fn claim_folder(launch: &Launch, options: &Options) -> Result<Option<PathBuf>, Failure> {
    match launch.nodes.iter().find(|node| node.enabled && !node.manual && node.kind == Kind::Recorder) {
        Some(recorder) if recorder.machine == options.machine => {
            folder::claim(&lasting(launch, options.duration), options.out.clone()).map(Some)
        }
        Some(recorder) => {
            (options.log)("launch", &format!("the run is recorded on machine {}", recorder.machine));
            Ok(None)
        }
        None => {
            (options.log)("launch", "it starts no recorder, so it writes no files and may have no summary");
            Ok(None)
        }
    }
}

async fn supervise(
    launch: Launch,
    options: Options,
    watch: &DashboardArgs,
    console: Console,
) -> Result<(Ending, Option<Summary>), Failure> {
    let stop = process::stop_signal()?;
    let part =
        if launch.machines.len() > 1 { format!("machine {} of ", options.machine) } else { String::new() };
    let duration = options.duration.or(launch.duration);
    let supervisor = match Supervisor::open(launch.clone(), options).await {
        Ok(supervisor) => supervisor,
        Err(ending) => return Ok((ending, None)),
    };
    let launch = lasting(&launch, duration);
    let mut dashboard = None;
    if launch.dashboard || watch.is_asked() {
        dashboard = Some(dashboard::serve(supervisor.bus(), &launch, watch.address()).await?);
    }
    let until =
        duration.map_or("until Ctrl-C".into(), |duration| format!("for {}", format_duration(duration)));
    console.line("launch", &format!("running {part}{} {until}, on {}", launch.name, supervisor.endpoint()));
    for note in dashboard.iter().flat_map(dashboard::Handle::notes) {
        console.line("launch", &note);
    }

    let mut status = Status::new(supervisor.bus(), &launch, &console)?;
    let ending = tokio::select! {
        ending = supervisor.run(stop) => ending,
        never = status.show() => never,
    };
    let summary = status.last_summary();
    if let Some(dashboard) = dashboard {
        dashboard.close().await;
    }
    supervisor.bus().connection().close().await;
    Ok((ending, summary))
}

fn saved_summary(folder: &Path) -> Option<Summary> {
    serde_json::from_slice(&std::fs::read(folder.join(recorder::SUMMARY)).ok()?).ok()
}
