//! `idlehop fit`: the laws of a capture's idle and busy times, as a report, a launch file and a plot.

mod text;

use std::path::PathBuf;

use idlehop_survey::fit::BandFit;

use super::detect::CaptureArgs;
use crate::output::{self, Kind, Output};
use crate::{Failure, print};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idlehop fit roof.sigmf-meta --channel 868.3MHz/200kHz -o band.launch.toml\n  \
                        idlehop fit rssi.txt --rate 1kHz --threshold=-90 --json"
)]
pub struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    /// Write a launch file, and the plot beside it
    #[arg(short, long, value_name = "FILE", alias = "out")]
    output: Option<PathBuf>,
    /// Write the survival curves against each fit here, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let plot = args.plot.or_else(|| args.output.as_deref().and_then(output::plot_beside));
    if plot.is_some() && plot == args.output {
        return Err(Failure::Input("the launch file and the plot need different names".into()));
    }
    // Both are checked before a long capture is read, and before either is written.
    let launch = args.output.map(|path| Output::new(path, Kind::Launch, "fit", "-o")).transpose()?;
    let plot = plot.map(|path| Output::new(path, Kind::Plot, "fit", "--plot")).transpose()?;

    let band = BandFit::new(&args.capture.tracks()?);
    if band.channels.is_empty() {
        return Err(Failure::Input(format!(
            "{}: there is no channel to fit",
            args.capture.capture.display()
        )));
    }
    if let Some(launch) = launch {
        let (text, notes) = band.launch_file();
        launch.write(&text)?;
        notes.iter().for_each(|note| print::note(&format!("notice: {note}")));
    }
    if let Some(plot) = plot {
        plot.write(&band.plot())?;
    }
    if args.json { print::json(&band.json()) } else { print::text(&text::report(&band)) }
}
