//! `idlehop fit`: the laws of a capture's idle and busy times, as a report, a launch file and a plot.

mod intervals;
mod text;

use std::path::{Path, PathBuf};

use idlehop_survey::fit::BandFit;

use self::intervals::IntervalsFile;
use super::detect::CaptureArgs;
use crate::output::{self, Kind, Output};
use crate::{Failure, print};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idlehop fit roof.sigmf-meta --channel 868.3MHz/200kHz --replay -o band.launch.toml\n  \
                        idlehop fit rssi.txt --rate 1kHz --threshold=-90 --json"
)]
pub struct Args {
    #[command(flatten)]
    pub capture: CaptureArgs,
    /// Write a launch file, and the plot beside it
    #[arg(short, long, value_name = "FILE", alias = "out")]
    output: Option<PathBuf>,
    /// Also save the intervals beside the launch file, and have its primary users replay them
    #[arg(long)]
    replay: bool,
    /// Write the survival curves against each fit here, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (json, band) = (args.json, fit(args)?);
    if json { print::json(&band.json()) } else { print::text(&text::report(&band)) }
}

/// Fits the capture, and writes the files that were asked for.
pub fn fit(mut args: Args) -> Result<BandFit, Failure> {
    if args.replay && args.output.as_deref().is_none_or(|path| output::is_stream(path) && !path.is_dir()) {
        return Err(Failure::Input(
            "--replay saves the intervals beside the launch file, so -o must name one, as in -o band.launch.toml"
                .into(),
        ));
    }
    let plot = args.plot.or_else(|| args.output.as_deref().and_then(output::plot_beside));
    if plot.is_some() && plot == args.output {
        return Err(Failure::Input("the launch file and the plot need different names".into()));
    }
    // Both are checked before a long capture is read, and before either is written.
    let launch = args.output.map(|path| Output::new(path, Kind::Launch, "fit", "-o")).transpose()?;
    let plot = plot.map(|path| Output::new(path, Kind::Plot, "fit", "--plot")).transpose()?;

    let (tracks, capture) = (args.capture.tracks()?, &args.capture.capture);
    let unfit = |cause: &str| Failure::Input(format!("{}: {cause}", capture.display()));
    let band = BandFit::unless(&args.capture.stop, &tracks).ok_or_else(|| unfit("it was interrupted"))?;
    if band.channels.is_empty() {
        return Err(unfit("there is no channel to fit"));
    }
    if let Some(launch) = launch {
        let (text, notes) = if args.replay {
            let replay = band.replay(&tracks).ok_or_else(|| unfit("it is too short to replay"))?;
            let spared: Vec<&Path> = plot.iter().map(Output::path).chain([&**capture]).collect();
            let intervals = IntervalsFile::beside(&launch, replay.intervals(), &spared);
            intervals.write()?;
            let (text, notes) = replay.launch_file(&intervals.name);
            (text + &intervals.claim(), notes)
        } else {
            band.launch_file()
        };
        launch.write(&text)?;
        notes.iter().for_each(|note| print::note(&format!("notice: {note}")));
    }
    if let Some(plot) = plot {
        plot.write(&band.plot())?;
    }
    Ok(band)
}
