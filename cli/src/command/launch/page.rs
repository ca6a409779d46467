//! Writes `report.html` when a run ends. The run's other files and its status never depend on that.

use std::path::Path;
use std::time::Duration;

use idlehop_launch::report;
use idlehop_msgs::Ending;

use crate::{Failure, print, process};

/// A report that takes longer than this is announced.
const QUIET: Duration = Duration::from_secs(1);

pub fn write(folder: &Path, outcome: Result<&Ending, &Failure>) {
    let failure = match outcome {
        Ok(Ending::Failed(cause) | Ending::Refused(cause))
        | Err(Failure::Run(cause) | Failure::Input(cause)) => Some(cause.clone()),
        _ => None,
    };
    let owned = folder.to_owned();
    let written = process::block_on(async {
        let stop = process::stop_signal()?;
        let work = tokio::task::spawn_blocking(move || report::write(&owned, failure.as_deref()));
        let given_up = async {
            tokio::time::sleep(QUIET).await;
            print::note("writing the report; Ctrl-C skips it");
            stop.await;
        };
        tokio::select! {
            done = work => Ok(done.map_err(|crash| Failure::Run(crash.to_string()))??),
            () = given_up => Err(Failure::Run("it was interrupted".into())),
        }
    });
    if let Err(Failure::Run(cause) | Failure::Input(cause)) = written {
        print::note(&format!("warning: no report was written: {cause}; `idlehop report` tries again"));
    }
}
