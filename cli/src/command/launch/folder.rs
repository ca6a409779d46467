//! A run's folder. One that holds a run is never written to again.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use idlehop_launch::Launch;
use idlehop_nodes::recorder::{LEARNED, RECORDING, SUMMARY};

use crate::Failure;

const RESOLVED: &str = "resolved.launch.toml";

/// Takes `out`, or a new folder under `runs/`, by writing the resolved launch file into it.
pub fn claim(launch: &Launch, out: Option<PathBuf>) -> Result<PathBuf, Failure> {
    if let Some(out) = out {
        return match take(&out, launch) {
            Ok(()) => Ok(out),
            Err(cause) => Err(refusal(&out, &cause)),
        };
    }
    let name: String =
        launch.name.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).take(48).collect();
    let stem = format!("runs/{name}-{}", jiff::Zoned::now().strftime("%Y%m%d-%H%M%S"));
    let mut folder = PathBuf::from(&stem);
    for suffix in 2.. {
        match take(&folder, launch) {
            Ok(()) => break,
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists && folder.is_dir() => {
                folder = format!("{stem}-{suffix}").into()
            }
            Err(cause) => return Err(refusal(&folder, &cause)),
        }
    }
    Ok(folder)
}

fn take(folder: &Path, launch: &Launch) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    if [RECORDING, SUMMARY, LEARNED].iter().any(|file| folder.join(file).exists()) {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    let path = folder.join(RESOLVED);
    File::create_new(&path)?
        .write_all(launch.resolved().as_bytes())
        .inspect_err(|_| drop(fs::remove_file(&path)))
}

fn refusal(folder: &Path, cause: &io::Error) -> Failure {
    let shown = folder.display();
    match cause.kind() {
        io::ErrorKind::AlreadyExists if folder.is_dir() => Failure::Input(format!(
            "{shown} already holds a run, which is never overwritten: choose another --out"
        )),
        io::ErrorKind::AlreadyExists => {
            Failure::Input(format!("{shown} is not a folder: choose another --out"))
        }
        io::ErrorKind::StorageFull => Failure::Run(format!("cannot write to {shown}: {cause}")),
        _ => Failure::Input(format!("cannot write to {shown}: {cause}")),
    }
}

/// Frees a folder in which nothing was recorded, so that the same command can be tried again.
pub fn release_if_unused(folder: &Path) -> bool {
    let recording = idlehop_msgs::recording::Reader::open(&folder.join(RECORDING));
    let used = match recording {
        Ok(mut entries) => {
            entries.any(|entry| !entry.topic.starts_with("graph/") && !entry.topic.starts_with("metrics/"))
        }
        Err(_) => fs::metadata(folder.join(RECORDING)).is_ok_and(|file| file.len() > 0),
    };
    if !used {
        for file in [RESOLVED, LEARNED, RECORDING, SUMMARY] {
            let _ = fs::remove_file(folder.join(file));
        }
        // This fails, as it should, if the user keeps anything else there.
        let _ = fs::remove_dir(folder);
    }
    !used
}
