//! The experiments of Senthilmurugan et al. (arXiv:1607.04450), with each claim judged by our numbers.
//!
//! The paper does not print its HED parameters, so the bands are variants of the built-in launch files.

mod bands;
mod claim;
mod grid;
mod page;
mod probabilities;
mod switching;
mod tails;
mod throughput;

use idlehop_csa::LawError;
use idlehop_launch::LaunchError;
use idlehop_view::plot::Figure;

pub use self::claim::{Claim, Judgement};
use self::grid::{Grid, Plan};
pub use self::page::{TITLE, page};
use crate::simulator::{Progress, SimError};

const MAX_RUNS: u32 = 1000;
/// Quick runs are this many times shorter.
const QUICK: f64 = 100.0;

/// How the experiments are run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The root of every random stream.
    pub seed: u64,
    /// The runs of each policy at each point: from 2 to 1,000.
    pub runs: u32,
    /// Makes each run a hundred times shorter.
    pub quick: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 1, runs: 16, quick: false }
    }
}

impl Settings {
    /// What becomes of a run of this length.
    fn length(&self, full: f64) -> f64 {
        if self.quick { full / QUICK } else { full }
    }
}

/// Why an experiment cannot be set up or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PaperError {
    /// The number of runs is out of range.
    #[error("there must be from 2 to {MAX_RUNS} runs, not {0}: a verdict needs an interval")]
    Runs(u32),
    /// A built-in band cannot be read.
    #[error(transparent)]
    Launch(#[from] LaunchError),
    /// A variant of a band's law is no law.
    #[error(transparent)]
    Law(#[from] LawError),
    /// The simulator refused a trial, or was cancelled.
    #[error(transparent)]
    Sim(#[from] SimError),
}

/// One experiment, ready to run.
#[derive(Debug)]
pub struct Experiment {
    name: &'static str,
    title: &'static str,
    setup: String,
    work: Work,
}

#[derive(Debug)]
enum Work {
    Exact(Results),
    Simulated(Plan, fn(&Grid) -> Results),
}

#[derive(Clone, Debug)]
struct Results {
    claims: Vec<Claim>,
    panels: Vec<Figure>,
    csv: String,
}

/// Every experiment, in the paper's order, and then the sweeps over tail weight and load.
///
/// # Errors
/// If the number of runs is out of range.
pub fn experiments(settings: &Settings) -> Result<Vec<Experiment>, PaperError> {
    if !(2..=MAX_RUNS).contains(&settings.runs) {
        return Err(PaperError::Runs(settings.runs));
    }
    Ok(vec![
        probabilities::experiment()?,
        throughput::against_pu_allow(settings)?,
        throughput::against_search_time(settings)?,
        switching::over_time(settings)?,
        switching::rate(settings)?,
        switching::search_delay(settings)?,
        switching::energy(settings)?,
        tails::equal_channels(settings)?,
        tails::unequal_channels(settings)?,
    ])
}

impl Experiment {
    /// The names of its CSV and its SVG file, as the page links to them.
    pub fn files(&self) -> [String; 2] {
        ["csv", "svg"].map(|extension| format!("{}.{extension}", self.name))
    }

    /// How many runs it adds to a [`Progress`].
    pub fn runs(&self) -> u64 {
        match &self.work {
            Work::Exact(_) => 0,
            Work::Simulated(plan, _) => plan.runs(),
        }
    }

    /// Runs it on all cores.
    ///
    /// # Errors
    /// If `progress` is cancelled.
    pub fn run(&self, progress: &Progress) -> Result<Finding<'_>, SimError> {
        let results = match &self.work {
            Work::Exact(results) => results.clone(),
            Work::Simulated(plan, conclude) => conclude(&plan.run(progress)?),
        };
        Ok(Finding { experiment: self, results })
    }
}

/// What an experiment found.
#[derive(Clone, Debug)]
pub struct Finding<'a> {
    experiment: &'a Experiment,
    results: Results,
}

impl Finding<'_> {
    /// The paper's claims, each beside our figure.
    pub fn claims(&self) -> &[Claim] {
        &self.results.claims
    }

    /// Every point, as means with the half-widths of their 95% intervals.
    pub fn csv(&self) -> &str {
        &self.results.csv
    }

    /// All its plots, as one SVG file.
    pub fn svg(&self) -> String {
        Figure::grid(self.experiment.title, &self.results.panels, 2).svg()
    }
}
