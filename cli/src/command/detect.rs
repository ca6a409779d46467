//! `idlehop detect`: a capture's busy and idle intervals, as CSV.

use std::fmt::Write;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use idlehop_csa::Occupancy;
use idlehop_launch::parse_duration;
use idlehop_radio::Hertz;
use idlehop_radio::capture::Datatype;
use idlehop_survey::{Detection, Interval, Options, SurveyError, Track};
use idlehop_view::csv;

use crate::args::{hertz, positive_duration};
use crate::{Failure, print};

/// The channels that get a line each on standard error. A sweep has thousands.
const LISTED: usize = 64;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  idlehop detect g001_868.3M_1000k.cu8 --channel 868.3MHz/200kHz\n  \
                        idlehop detect rssi.txt --rate 1kHz --threshold=-90 > intervals.csv")]
pub struct Args {
    #[command(flatten)]
    pub capture: CaptureArgs,
}

/// A capture, and how to tell busy from idle in it.
#[derive(clap::Args)]
pub struct CaptureArgs {
    /// IQ as a recorder saved it, a sweep or a scan, RSSI, intervals or a run's recording; `-` is standard input
    #[arg(value_name = "CAPTURE")]
    pub capture: PathBuf,
    /// Samples or values a second, as in `2.4MHz` or `1000`, if the file does not say
    #[arg(long, value_name = "R", value_parser = hertz)]
    rate: Option<Hertz>,
    /// The capture's centre frequency, if the file does not say
    #[arg(long, value_name = "F", value_parser = hertz)]
    frequency: Option<Hertz>,
    /// The format of raw IQ: cu8, cs8, cs16, cf32, or any SigMF datatype
    #[arg(long)]
    format: Option<Datatype>,
    /// Busy is above this level, in the file's units (dBFS for IQ) [default: found from the data]
    #[arg(long, value_name = "X", value_parser = level, allow_hyphen_values = true)]
    threshold: Option<f64>,
    /// A channel's centre and width, as in `868.3MHz/200kHz`; repeatable [default: the capture's own]
    #[arg(long = "channel", value_name = "F/BW", value_parser = channel, allow_hyphen_values = true)]
    channels: Vec<(Hertz, Hertz)>,
    /// A column of an RSSI table to read, by its heading; repeatable [default: all that hold levels]
    #[arg(long = "column", value_name = "NAME")]
    columns: Vec<String>,
    /// A name for each column of a table, as in `time_ms,frequency_mhz,level`; `-` skips one [default: its header]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    header: Vec<String>,
    /// Stay busy until the level has fallen this far under the threshold
    #[arg(long, value_name = "X", value_parser = level, allow_hyphen_values = true)]
    hysteresis: Option<f64>,
    /// Count a shorter idle time between two busy ones as busy
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    min_gap: Option<Duration>,
    /// Average IQ over this long for each level [default: 0.1ms, or more for a narrow channel]
    #[arg(long, value_name = "TIME", value_parser = positive_duration)]
    block: Option<Duration>,
    #[arg(skip)]
    pub stream: Option<Box<dyn Read + Send>>,
    #[arg(skip)]
    pub stop: Arc<AtomicBool>,
}

impl CaptureArgs {
    /// Every channel with its intervals. Says on standard error what each threshold was.
    pub fn tracks(&mut self) -> Result<Vec<Track>, Failure> {
        let tracks = self.open()?.into_tracks()?;
        let mut report = Report::default();
        for track in &tracks {
            let mut tally = Tally::default();
            track.intervals.iter().for_each(|interval| tally.add(interval));
            report.add(track, &tally);
        }
        report.finish();
        Ok(tracks)
    }

    fn open(&mut self) -> Result<Detection, SurveyError> {
        match self.stream.take() {
            Some(stream) => Detection::read(stream, &self.capture.to_string_lossy(), &self.options()),
            None => Detection::open(&self.capture, &self.options()),
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.rate = self.rate;
        options.frequency = self.frequency;
        options.datatype = self.format;
        options.channels.clone_from(&self.channels);
        options.columns.clone_from(&self.columns);
        options.header = self.header.iter().map(|name| name.trim().into()).collect();
        options.threshold = self.threshold;
        options.hysteresis = self.hysteresis.unwrap_or_default();
        options.min_gap = self.min_gap.unwrap_or_default();
        options.block = self.block;
        options.stop = Arc::clone(&self.stop);
        options
    }
}

impl From<SurveyError> for Failure {
    fn from(error: SurveyError) -> Self {
        match error {
            SurveyError::Spool(_) => Self::Run(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

pub fn run(Args { mut capture }: Args) -> Result<(), Failure> {
    let detection = capture.open()?;
    let mut report = Report::default();
    let mut rows = String::from("channel,start_s,end_s,state");
    for (track, intervals) in detection.channels() {
        let (name, mut tally) = (csv::field(&track.name), Tally::default());
        for interval in intervals {
            let interval = interval?;
            tally.add(&interval);
            if rows.len() < 1 << 16 {
                rows.push('\n');
            } else {
                print::text(&rows)?;
                rows.clear();
            }
            let _ = write!(rows, "{name},{},{},{}", interval.start_s, interval.end_s, interval.state);
        }
        report.add(track, &tally);
    }
    print::text(&rows)?;
    report.finish();
    Ok(())
}

/// The sums of one channel's intervals.
#[derive(Default)]
struct Tally {
    idle_s: f64,
    busy_s: f64,
    unknown_s: f64,
    bursts: u64,
}

impl Tally {
    fn add(&mut self, interval: &Interval) {
        *match interval.state {
            Occupancy::Idle => &mut self.idle_s,
            Occupancy::Busy => &mut self.busy_s,
            Occupancy::Unknown => &mut self.unknown_s,
        } += interval.end_s - interval.start_s;
        self.bursts += u64::from(interval.state == Occupancy::Busy);
    }

    fn describe(&self) -> String {
        let known_s = self.idle_s + self.busy_s;
        let known = match (self.idle_s > 0.0, self.busy_s > 0.0) {
            (false, false) => return "always unknown".into(),
            (true, false) => "always idle".into(),
            (false, true) => "always busy".into(),
            (true, true) => {
                let plural = if self.bursts == 1 { "" } else { "s" };
                format!(
                    "busy {:.2}% of the time, in {} period{plural}",
                    100.0 * self.busy_s / known_s,
                    self.bursts
                )
            }
        };
        match self.unknown_s / (known_s + self.unknown_s) {
            0.0 => known,
            share if self.idle_s == 0.0 || self.busy_s == 0.0 => {
                format!("{known} when known, but {:.2}% of the capture is unknown", 100.0 * share)
            }
            share => format!("{known}; {:.2}% of the capture is unknown", 100.0 * share),
        }
    }
}

/// A line for each of the first channels, and one for all the rest.
#[derive(Default)]
struct Report {
    channels: usize,
    always_idle: usize,
    always_busy: usize,
    thresholds: Option<(f64, f64)>,
}

impl Report {
    fn add(&mut self, track: &Track, tally: &Tally) {
        self.channels += 1;
        if self.channels <= LISTED {
            let name: String = track.name.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
            let threshold = match track.threshold {
                Some(level) if level.abs() >= 1e15 => format!("threshold {level:e}, "),
                Some(level) => format!("threshold {level}, "),
                None => String::new(),
            };
            return print::note(&format!("{name}: {threshold}{}", tally.describe()));
        }
        self.always_idle += usize::from(tally.idle_s > 0.0 && tally.bursts == 0);
        self.always_busy += usize::from(tally.idle_s == 0.0 && tally.bursts > 0);
        if let Some(level) = track.threshold {
            let (low, high) = self.thresholds.unwrap_or((level, level));
            self.thresholds = Some((low.min(level), high.max(level)));
        }
    }

    fn finish(&self) {
        let Self { always_idle, always_busy, .. } = self;
        let thresholds = match self.thresholds {
            Some((low, high)) if low < high => format!("thresholds from {low} to {high}, "),
            Some((level, _)) => format!("threshold {level}, "),
            None => String::new(),
        };
        if let Some(more @ 1..) = self.channels.checked_sub(LISTED) {
            print::note(&format!(
                "and {more} more: {thresholds}{always_idle} always idle, {always_busy} always busy; \
                 --channel F/BW picks some"
            ));
        }
    }
}

fn level(text: &str) -> Result<f64, String> {
    let lower = text.trim().to_ascii_lowercase().replace('−', "-");
    let number = ["dbfs", "dbm", "db"].iter().find_map(|unit| lower.strip_suffix(unit)).unwrap_or(&lower);
    let level = number.trim().parse().ok().filter(|level: &f64| level.is_finite());
    level.ok_or_else(|| "expected a number in the capture's units, such as -30 or -90dBm".into())
}

fn channel(text: &str) -> Result<(Hertz, Hertz), String> {
    let (centre, width) =
        text.split_once('/').ok_or("expected a centre and a width, as in 868.3MHz/200kHz")?;
    Ok((hertz(centre)?, hertz(width)?))
}
