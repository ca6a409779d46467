//! `idlehop sim`: compares policies in virtual time.

mod output;
mod page;
mod policies;
mod simulation;
mod sweep;

use std::path::PathBuf;
use std::time::Duration;

use idlehop_sim::simulator::{Progress, simulate};

use self::policies::Choice;
pub use self::simulation::Simulation;
use self::sweep::Sweep;
use crate::args::{LaunchArgs, positive_duration};
use crate::{Failure, print, progress};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idlehop sim testbed --policy predictive,generalized --report testbed.html\n  \
                        idlehop sim testbed --policy all\n  \
                        idlehop sim testbed --sweep mac.pu_allow=1s,2s,3s --csv"
)]
pub struct Args {
    #[command(flatten)]
    launch: LaunchArgs,
    /// The policies to compare; differences are against the first. `all` ranks every policy by
    /// throughput, against the file's unless you name another [default: the file's]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    policy: Vec<Choice>,
    /// The radio time of each run [default: the file's, else 100,000 times mac.pu_allow, or whole
    /// passes of a trace]
    #[arg(long, value_name = "T", value_parser = positive_duration, allow_hyphen_values = true)]
    duration: Option<Duration>,
    /// Independent runs of each policy and point
    #[arg(long, value_name = "N", default_value_t = 16, allow_hyphen_values = true)]
    runs: u32,
    /// The root of every random stream [default: the file's]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Try each value of a key; several sweeps make a grid
    #[arg(long, value_name = "KEY=V1,V2", value_parser = sweep::parse)]
    sweep: Vec<Sweep>,
    /// Print JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV
    #[arg(long)]
    csv: bool,
    /// Also write one HTML page, with the tables, plots and timelines
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    args.report.as_deref().map(idlehop_launch::report::check_target).transpose()?;
    let simulation = Simulation::new(args, &[])?;
    let Simulation { args, points, trials, .. } = &simulation;
    let progress = Progress::default();
    let outcomes = progress::watch(simulation.runs(), &progress, || simulate(trials, &progress))?;
    let rows = simulation.rows(&outcomes)?;
    let unfinished = (rows.len() < trials.len()).then(|| {
        format!("interrupted: {} of {} points were finished", rows.len() / simulation.width(), points.len())
    });
    // The figures are printed even if the page cannot be written, and the other way round.
    let drawn =
        args.report.as_deref().filter(|_| !rows.is_empty()).map_or(Ok(()), |path| {
            super::report::save_page(&page::page(&rows, unfinished.as_deref())?, path)
        });
    match (args.json, args.csv) {
        (true, _) => print::json(&output::json(&rows))?,
        (_, true) => print::text(&output::csv(&rows))?,
        _ if rows.is_empty() => {}
        _ => print::text(&output::tables(&rows))?,
    }
    drawn.and(unfinished.map_or(Ok(()), |cause| Err(Failure::Run(cause))))
}
