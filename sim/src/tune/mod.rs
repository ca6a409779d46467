//! The tuner: the planner's settings for the fewest switches or collisions, at nearly the throughput of
//! `generalized`.
//!
//! It searches on one seed, moves the best setting to the edge of the constraints on a second, and
//! confirms it on a third, backing off until it holds there. `generalized` gets the same treatment for
//! its `backoff` and `pu_allow`, so that the comparison is fair.

mod bench;
mod plot;
mod search;
mod space;

use std::time::Duration;

use idlehop_csa::PolicyKind;
use idlehop_launch::Launch;

use self::bench::{Bench, Shares, Stage};
use self::space::{Point, Space};
use crate::simulator::{Metric, Progress, Runs, SimError};

/// Halvings of each line that the best setting is moved along.
const HALVINGS: u32 = 5;
/// How much of a setting's distance from the safe one is kept at each attempt to confirm it.
const RETREAT: [f64; 8] = [1.0, 0.975, 0.94, 0.88, 0.75, 0.55, 0.3, 0.0];
/// The second stage asks for this many margins, so that the third mostly agrees.
const CAUTION: f64 = 1.3;

/// What to make small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// `switches_per_s`, with no more collisions.
    #[default]
    Switches,
    /// `collision_ratio`.
    Collisions,
}

impl Objective {
    /// The metric that is made small.
    pub fn metric(self) -> Metric {
        match self {
            Self::Switches => Metric::Switches,
            Self::Collisions => Metric::Collisions,
        }
    }

    /// `switches` or `collisions`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Switches => "switches",
            Self::Collisions => "collisions",
        }
    }
}

/// What the tuner is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// What to make small.
    pub minimize: Objective,
    /// The share of `generalized`'s throughput to keep: more than 0, and at most 1.
    pub keep: f64,
    /// The root of the tuner's seeds, none of which is this number itself.
    pub seed: u64,
    /// Scales the length of every run, from 0.001 to 100. At 1, tuning takes about 10 s of one core.
    pub effort: f64,
}

impl Default for Goal {
    fn default() -> Self {
        Self { minimize: Objective::Switches, keep: 0.98, seed: 1, effort: 1.0 }
    }
}

/// Why there is no tuning.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TuneError {
    /// [`Goal::keep`] is out of range.
    #[error("the share of the throughput must be more than 0 and at most 1, not {0}")]
    Keep(f64),
    /// [`Goal::effort`] is out of range.
    #[error("the effort must be from 0.001 to 100, not {0}")]
    Effort(f64),
    /// There is nothing to keep a share of.
    #[error("`generalized` delivers no frame on this band, so there is no throughput to keep")]
    NoThroughput,
    /// A simulation failed, or was cancelled.
    #[error(transparent)]
    Sim(#[from] SimError),
}

/// A setting, and how it did on the seed that confirms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The launch file with this policy and these settings.
    pub launch: Launch,
    /// Its runs. Those of one tuning meet the same primary users.
    pub runs: Runs,
    /// Whether it keeps the constraints, with their margins.
    pub confirmed: bool,
    shares: Shares,
    /// The settings of this policy that the search tried.
    tried: Vec<Shares>,
}

impl Outcome {
    /// Its switches, throughput or collisions as a share of those of `generalized` as configured.
    pub fn share(&self, metric: Metric) -> Option<f64> {
        self.shares.of(metric)
    }
}

/// What [`tune`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuning {
    /// What was asked for.
    pub goal: Goal,
    /// `generalized` with the file's own settings.
    pub configured: Outcome,
    /// `generalized` with its `backoff` and `pu_allow` tuned.
    pub paper: Outcome,
    /// `planner`. If no setting could be confirmed, this is its safest.
    pub planner: Outcome,
    /// The radio time of each run.
    pub duration: Duration,
}

impl Tuning {
    /// What to launch: the planner, unless it could not be confirmed.
    pub fn chosen(&self) -> &Outcome {
        if self.planner.confirmed { &self.planner } else { &self.paper }
    }

    /// Whether the planner is confirmed, and beats the tuned `generalized` by more than chance.
    pub fn planner_helps(&self) -> bool {
        let gain = self.paper.runs.minus(&self.planner.runs, self.goal.minimize.metric());
        self.planner.confirmed && gain.mean.zip(gain.ci95).is_some_and(|(mean, ci95)| mean > ci95)
    }

    /// The trade-off between throughput and the objective, as an SVG file.
    pub fn svg(&self) -> String {
        plot::trade_off(self).svg()
    }
}

/// About how many runs [`tune`] adds to its [`Progress`].
pub fn expected_runs() -> u64 {
    let settings = search::tries(PolicyKind::Planner) + search::tries(PolicyKind::Generalized);
    let stages = [(Stage::Search, settings as u32), (Stage::Refine, 4 * HALVINGS), (Stage::Confirm, 3)];
    stages.iter().map(|&(stage, settings)| u64::from(stage.runs() * (settings + 1))).sum()
}

/// Tunes `launch`, on all cores. The result depends on the arguments alone. `pu_allow` is never raised.
///
/// # Errors
/// If the goal is out of range, the band cannot be simulated, or `progress` is cancelled.
pub fn tune(launch: &Launch, goal: Goal, progress: &Progress) -> Result<Tuning, TuneError> {
    if !(goal.keep > 0.0 && goal.keep <= 1.0) {
        return Err(TuneError::Keep(goal.keep));
    }
    if !(0.001..=100.0).contains(&goal.effort) {
        return Err(TuneError::Effort(goal.effort));
    }
    let mut configured = launch.clone();
    configured.policy = PolicyKind::Generalized;
    let bench = Bench::new(&configured, goal, progress)?;
    let configured = bench.baseline(configured);

    let space = Space::new(launch, PolicyKind::Generalized);
    let (point, paper) = optimize(&bench, &space, space.safe())?;
    let gains = paper.confirmed && paper.shares.objective(goal.minimize) < 1.0;
    let paper = if gains { paper } else { Outcome { tried: paper.tried, ..configured.clone() } };
    let (_, planner) = optimize(&bench, &Space::new(launch, PolicyKind::Planner), point)?;
    Ok(Tuning { goal, configured, paper, planner, duration: bench.duration() })
}

/// Takes one policy through the three stages. The search begins with `hint` among its settings.
fn optimize(bench: &Bench<'_>, space: &Space<'_>, hint: Point) -> Result<(Point, Outcome), SimError> {
    let (best, tried) = search::search(bench, space, hint)?;
    let edge = refine(bench, space, best)?;
    let mut retreats = RETREAT.iter().peekable();
    loop {
        let point = space.safe().towards(edge, retreats.next().copied().unwrap_or(0.0));
        let launch = space.launch(point);
        let (runs, shares) = bench.measure_one(Stage::Confirm, &launch)?;
        let confirmed = bench.holds(&shares, 1.0);
        if confirmed || retreats.peek().is_none() {
            return Ok((point, Outcome { launch, runs, confirmed, shares, tried }));
        }
    }
}

/// Short runs place the edge of the constraints only roughly. This finds it on the line from the safe
/// setting through `best`. That may end at a cliff, so it spends what is left on the one smooth setting.
fn refine(bench: &Bench<'_>, space: &Space<'_>, best: Point) -> Result<Point, SimError> {
    let near = space.safe().towards(best, 0.6);
    let far = near.towards(best, 2.0);
    let found = bisect(bench, space, (near, f64::INFINITY), far)?;
    Ok(bisect(bench, space, found, space.boldest(found.0, bench.goal.minimize))?.0)
}

/// The best setting that holds between `start` and `far`, with its objective.
fn bisect(
    bench: &Bench<'_>,
    space: &Space<'_>,
    start: (Point, f64),
    mut far: Point,
) -> Result<(Point, f64), SimError> {
    let (mut near, mut found) = (start.0, start);
    for _ in 0..HALVINGS {
        let middle = near.towards(far, 0.5);
        let (_, shares) = bench.measure_one(Stage::Refine, &space.launch(middle))?;
        if !bench.holds(&shares, CAUTION) {
            far = middle;
            continue;
        }
        near = middle;
        let objective = shares.objective(bench.goal.minimize);
        if objective < found.1 {
            found = (middle, objective);
        }
    }
    Ok(found)
}
