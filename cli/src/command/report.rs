//! `idlehop report`: rebuilds a run's summary from its recording.

use std::fs;
use std::path::{Path, PathBuf};

use idlehop_launch::Launch;
use idlehop_msgs::Summary;
use idlehop_msgs::recording::Reader;
use idlehop_nodes::recorder::{Ledger, RECORDING, SUMMARY, save_summary};

use crate::{Failure, print, summary};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  idlehop report runs/first\n  idlehop report runs/first/run.mcap --json")]
pub struct Args {
    /// A run's folder, or its recording, whole or cut. The summary.json beside the recording is replaced
    #[arg(value_name = "RUN")]
    run: PathBuf,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let recording = if args.run.is_dir() { args.run.join(RECORDING) } else { args.run };
    let summary = rebuild(&recording)?;
    // The figures are worth printing even where they cannot be saved, as on the disk that ended the run.
    let saved = save(&recording, &summary);
    let printed = summary::print(&summary, args.json);
    saved.and(printed)
}

fn rebuild(recording: &Path) -> Result<Summary, Failure> {
    let shown = recording.display();
    let refuse = |cause: &str| Failure::Input(format!("{shown}: {cause}"));
    match fs::metadata(recording).map_err(|cause| refuse(&cause.to_string()))? {
        // Opening a named pipe would wait for ever.
        file if !file.is_file() => return Err(refuse("not an idlehop recording: it is not a regular file")),
        file if file.len() == 0 => return Err(refuse("not an idlehop recording: the file is empty")),
        _ => {}
    }
    let mut entries = Reader::open(recording).map_err(|cause| Failure::Input(cause.to_string()))?;
    let launch = Launch::parse(entries.launch(), &format!("the launch file in {shown}"), &[])?;
    let mut ledger = Ledger::new(launch.metrics()?);
    let mut messages = 0_u64;
    for entry in &mut entries {
        ledger.take(&entry);
        messages += 1;
    }
    match (messages, entries.damage()) {
        (0, None) => return Err(refuse("the recording holds no messages")),
        (0, Some(damage)) => {
            return Err(refuse(&format!(
                "the recording is cut or damaged before its first message: {damage}"
            )));
        }
        (_, Some(damage)) => print::note(&format!(
            "warning: {shown} is cut or damaged ({damage}); the summary covers its first {messages} messages"
        )),
        (_, None) => {}
    }
    Ok(ledger.summary())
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
    save_summary(folder, summary).map_err(|cause| Failure::Run(cause.to_string()))?;
    print::note(&format!("wrote {}", path.display()));
    Ok(())
}
