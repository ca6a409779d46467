//! `idlehop launch`: runs a graph, shows its status, and ends with its summary.

mod console;
pub mod folder;
mod status;

use std::path::{Path, PathBuf};
use std::time::Duration;

use idlehop_launch::supervisor::{Options, Supervisor};
use idlehop_launch::{Launch, parse_duration};
use idlehop_msgs::{Ending, Kind, Summary};
use idlehop_nodes::recorder;

use self::console::Console;
use self::status::Status;
use crate::args::LaunchArgs;
use crate::{Failure, print, process, summary};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idlehop launch demo\n  idlehop launch quick --duration 60s --set air.speed=max --out runs/first"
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
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

fn positive_duration(text: &str) -> Result<Duration, String> {
    match parse_duration(text).map_err(|cause| cause.to_string())? {
        Duration::ZERO => Err("it must be more than zero".into()),
        duration => Ok(duration),
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut launch = args.launch.load()?;
    launch.duration = args.duration.or(launch.duration);
    // The nodes read this text, so it has to pass every check with the duration in it.
    Launch::parse(&launch.resolved(), "--duration", &[])?.check_live()?;
    for warning in launch.warnings() {
        print::note(&format!("warning: {warning}"));
    }
    for notice in &launch.notices {
        print::note(&format!("notice: {notice}"));
    }

    let machine = launch.machines[0].name.clone();
    let records = launch
        .nodes
        .iter()
        .any(|node| node.enabled && node.kind == Kind::Recorder && node.machine == machine);
    let folder = records.then(|| folder::claim(&launch, args.out)).transpose()?;
    let outcome = process::block_on(supervise(launch, machine, folder.as_deref()));
    let folder = folder.filter(|folder| !folder::release_if_unused(folder));
    let (ending, last_summary) = outcome?;

    if let Some(summary) = folder.as_deref().and_then(saved_summary).or(last_summary) {
        summary::print(&summary, args.json)?;
    }
    if let Some(folder) = folder {
        let line = format!("The run's files are in {}", folder.display());
        if args.json { print::note(&line) } else { print::text(&format!("\n{line}"))? }
    }
    match ending {
        Ending::Refused(cause) => Err(Failure::Input(cause)),
        Ending::Failed(cause) => Err(Failure::Run(cause)),
        _ => Ok(()),
    }
}

async fn supervise(
    launch: Launch,
    machine: String,
    folder: Option<&Path>,
) -> Result<(Ending, Option<Summary>), Failure> {
    let stop = process::stop_signal()?;
    let program = std::env::current_exe()
        .map_err(|cause| Failure::Run(format!("cannot find this program: {cause}")))?;
    let console = Console::open();
    let mut options = Options::new(program, machine, console.log());
    options.folder = folder.map(Into::into);
    let supervisor = match Supervisor::open(launch.clone(), options).await {
        Ok(supervisor) => supervisor,
        Err(ending) => return Ok((ending, None)),
    };
    let until = launch.duration.map_or("until Ctrl-C".into(), |duration| {
        format!("for {}", idlehop_launch::format_duration(duration))
    });
    console.line("launch", &format!("running {} {until}, on {}", launch.name, supervisor.endpoint()));

    let mut status = Status::new(supervisor.bus(), &launch, &console)?;
    let ending = tokio::select! {
        ending = supervisor.run(stop) => ending,
        never = status.show() => never,
    };
    let summary = status.last_summary();
    supervisor.bus().connection().close().await;
    Ok((ending, summary))
}

fn saved_summary(folder: &Path) -> Option<Summary> {
    serde_json::from_slice(&std::fs::read(folder.join(recorder::SUMMARY)).ok()?).ok()
}
