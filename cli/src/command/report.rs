//! `idlehop report`: rebuilds a run's summary and page from its recording, or compares runs.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use idlehop_launch::report::{self, Recording};
use idlehop_msgs::{FORMAT, Summary};
use idlehop_nodes::recorder::{RECORDING, SUMMARY, save_summary};
use idlehop_view::html::Page;
use idlehop_view::report::{Comparison, Run};
use serde_json::{Map, Value, json};

use crate::{Failure, print, summary};

/// More curves than this cannot be told apart.
const MAX_RUNS: usize = 16;
const COMPARISON: &str = "comparison.html";
/// The table of settings is cut to this many characters, though no value to less than the narrowest.
const TABLE_WIDTH: usize = 120;
const NARROWEST_VALUE: usize = 12;
const WIDEST_KEY: usize = 32;
/// A summary with all of its gaps is far shorter.
const LONGEST_SUMMARY: u64 = 1 << 20;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idlehop report runs/first\n  idlehop report runs/first/run.mcap --json\n  \
                        idlehop report runs/first runs/second -o both.html"
)]
pub struct Args {
    /// A run's folder, or its recording, whole or cut; idlehop's summary.json and report.html beside it
    /// are replaced. Two to 16 runs are compared, and left as they are
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<PathBuf>,
    /// The page [default: report.html beside the recording; for several runs, comparison.html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if args.runs.len() > MAX_RUNS {
        return Err(Failure::Input(format!(
            "at most {MAX_RUNS} runs can be compared, not {}",
            args.runs.len()
        )));
    }
    args.output.as_deref().map(report::check_target).transpose()?;
    let recordings = args.runs.iter().map(|run| Recording::open(run)).collect::<Result<Vec<_>, _>>()?;
    let (mut runs, mut warnings) = (Vec::new(), Vec::new());
    for recording in &recordings {
        let (run, warning) = recording.read()?;
        warnings.extend(warning.inspect(|warning| print::note(&format!("warning: {warning}"))));
        runs.push(run);
    }
    let ([recording], [run]) = (&recordings[..], &runs[..]) else { return compare(&args, &runs, &warnings) };
    // The figures are worth printing even where they cannot be saved, as on the disk that ended the run.
    let saved = save(&recording.path, run.summary());
    let drawn = save_page(&run.page(&warnings), &args.output.unwrap_or_else(|| recording.page_path()));
    let printed = summary::print(run.summary(), args.json);
    saved.and(drawn).and(printed)
}

/// Writes `page`, and says so.
pub fn save_page(page: &Page, path: &Path) -> Result<(), Failure> {
    report::save(page, path)?;
    print::note(&format!("wrote {}", path.display()));
    Ok(())
}

fn compare(args: &Args, runs: &[Run], warnings: &[String]) -> Result<(), Failure> {
    let labels: Vec<String> = args.runs.iter().map(|run| run.display().to_string()).collect();
    let comparison = Comparison::new(labels.iter().map(String::as_str).zip(runs));
    let drawn =
        save_page(&comparison.page(warnings), args.output.as_deref().unwrap_or(Path::new(COMPARISON)));
    let printed = if args.json {
        let run = |(label, run): (&String, &Run)| json!({ "run": label, "summary": run.summary() });
        let runs: Vec<Value> = labels.iter().zip(runs).map(run).collect();
        let settings: Map<String, Value> =
            comparison.differences().into_iter().map(|(key, values)| (key, json!(values))).collect();
        print::json(&json!({ "format": FORMAT, "runs": runs, "settings": settings }))
    } else {
        let [figures, settings] = comparison.tables();
        let settings =
            if settings.len() > 1 { narrow_table(&settings) } else { "No setting differs.".into() };
        print::text(&format!("{}\n\n{settings}", print::table(&[], &figures)))
    };
    drawn.and(printed)
}

/// The settings under their header, with long cells cut in the middle.
fn narrow_table(rows: &[Vec<String>]) -> String {
    let keys = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0).min(WIDEST_KEY);
    let values = ((TABLE_WIDTH - keys) / (rows[0].len() - 1) - 2).max(NARROWEST_VALUE);
    let cut = |(column, cell): (usize, &String)| {
        let (letters, room) = (cell.chars().collect::<Vec<_>>(), if column == 0 { keys } else { values });
        if letters.len() <= room {
            return cell.clone();
        }
        letters[..(room - 1) / 2].iter().chain(&['…']).chain(&letters[letters.len() - room / 2..]).collect()
    };
    let shown: Vec<Vec<String>> = rows.iter().map(|row| row.iter().enumerate().map(cut).collect()).collect();
    let hint = if shown == rows { "" } else { "\n\nThe page and --json have what is cut here." };
    print::table(&[], &shown) + hint
}

/// Whether nothing is at `path` but one of idlehop's summaries, or the start of one.
fn is_replaceable(path: &Path) -> bool {
    let mut text = Vec::new();
    let mut read = || File::open(path)?.take(LONGEST_SUMMARY).read_to_end(&mut text);
    // Opening a named pipe would wait for ever.
    if !path.is_file() || read().is_err() {
        return fs::symlink_metadata(path).is_err();
    }
    match serde_json::from_slice::<Value>(&text) {
        Ok(found) => {
            ["format", "duration_s", "switches", "frames_sent"].iter().all(|&key| found[key].is_number())
        }
        Err(cause) => {
            let opening = format!(r#"{{"format":{FORMAT},"duration_s":"#);
            let letters = text.iter().filter(|byte| !byte.is_ascii_whitespace());
            cause.is_eof() && letters.zip(opening.as_bytes()).all(|(found, expected)| found == expected)
        }
    }
}

fn save(recording: &Path, summary: &Summary) -> Result<(), Failure> {
    let folder = recording.parent().unwrap_or(Path::new(""));
    let (path, owner) = (folder.join(SUMMARY), folder.join(RECORDING));
    if path.exists() && owner.exists() && !recording.ends_with(RECORDING) {
        print::note(&format!(
            "notice: {} belongs to {}, and is left as it is",
            path.display(),
            owner.display()
        ));
        return Ok(());
    }
    if !is_replaceable(&path) {
        print::note(&format!("notice: {} is not idlehop's summary, and is left as it is", path.display()));
        return Ok(());
    }
    save_summary(folder, summary).map_err(|cause| Failure::Run(cause.to_string()))?;
    print::note(&format!("wrote {}", path.display()));
    Ok(())
}
