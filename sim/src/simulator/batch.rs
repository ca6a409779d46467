//! Spreads the runs of many trials over all cores. Each run has its own streams, so order cannot matter.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::stats::figures;
use super::{Runs, SimError, Trial};

/// Progress is counted in this many parts of a run.
const PARTS: u64 = 1000;

/// Lets another thread watch a simulation, and cancel it.
#[derive(Debug, Default)]
pub struct Progress {
    parts: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// The runs that are done, with fractions for those under way.
    pub fn runs_done(&self) -> f64 {
        self.parts.load(Ordering::Relaxed) as f64 / PARTS as f64
    }

    /// Makes every run end soon. Trials that are complete keep their results.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(super) fn share(&self) -> Share<'_> {
        Share { progress: self, parts: 0 }
    }
}

/// What one run has added to a [`Progress`].
pub(super) struct Share<'a> {
    progress: &'a Progress,
    parts: u64,
}

impl Share<'_> {
    pub fn reach(&mut self, fraction: f64) -> Result<(), SimError> {
        let parts = ((fraction * PARTS as f64) as u64).min(PARTS);
        if parts > self.parts {
            self.progress.parts.fetch_add(parts - self.parts, Ordering::Relaxed);
            self.parts = parts;
        }
        if self.progress.is_cancelled() { Err(SimError::Cancelled) } else { Ok(()) }
    }

    pub fn finish(self) {
        self.progress.parts.fetch_add(PARTS - self.parts, Ordering::Relaxed);
    }
}

/// Runs `trials`, first to last, on rayon's threads. Gives each one's result in its place.
pub fn simulate(trials: &[Trial], progress: &Progress) -> Vec<Result<Runs, SimError>> {
    let outcomes: Vec<_> = trials.iter().map(|_| Mutex::new(Ok(Vec::new()))).collect();
    let jobs =
        trials.iter().zip(&outcomes).flat_map(|job| (0..job.0.runs()).map(move |number| (job, number)));
    jobs.take_while(|_| !progress.is_cancelled()).par_bridge().for_each(|((trial, outcome), number)| {
        let summary = trial.run_one(number, progress);
        match (&mut *outcome.lock().unwrap_or_else(PoisonError::into_inner), summary) {
            (Ok(done), Ok(summary)) => done.push((number, figures(&summary))),
            (outcome, Err(cause)) => *outcome = Err(cause),
            (Err(_), Ok(_)) => {}
        }
    });
    let collect = |(trial, outcome): (&Trial, Mutex<Result<Vec<_>, SimError>>)| {
        let mut done = outcome.into_inner().unwrap_or_else(PoisonError::into_inner)?;
        if done.len() < trial.runs() as usize {
            return Err(SimError::Cancelled);
        }
        done.sort_unstable_by_key(|&(number, _)| number);
        Ok(Runs(done.into_iter().map(|(_, figures)| figures).collect()))
    };
    trials.iter().zip(outcomes).map(collect).collect()
}
