//! Runs a simulation under a progress bar, and cancels it at Ctrl-C.

use std::time::Duration;

use idlehop_sim::simulator::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::{Failure, process};

const TICKS_A_RUN: f64 = 1000.0;

/// Does `work`, which is expected to take this many `runs`. The bar shows only on a terminal.
pub fn watch<T: Send>(runs: u64, progress: &Progress, work: impl FnOnce() -> T + Send) -> Result<T, Failure> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let bar = ProgressBar::new(runs * TICKS_A_RUN as u64).with_style(style.expect("the template is valid"));
    std::thread::scope(|scope| {
        process::block_on(async {
            let mut stop = std::pin::pin!(process::stop_signal()?);
            let (finished, mut outcome) = tokio::sync::oneshot::channel();
            scope.spawn(move || drop(finished.send(work())));
            let outcome = loop {
                tokio::select! {
                    outcome = &mut outcome => break outcome,
                    () = &mut stop, if !progress.is_cancelled() => progress.cancel(),
                    () = tokio::time::sleep(Duration::from_millis(100)) => {
                        bar.set_position((progress.runs_done() * TICKS_A_RUN) as u64);
                    }
                }
            };
            bar.finish_and_clear();
            outcome.map_err(|_| Failure::Run("the simulation crashed".into()))
        })
    })
}
