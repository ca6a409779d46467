//! The trials that the arguments of `sim` ask for, and the rows that their outcomes make.

use std::time::Duration;

use idlehop_launch::Launch;
use idlehop_sim::simulator::{Metric, Runs, SimError, Trial};
use serde_json::Value;

use super::Args;
use super::output::{self, Row};
use super::policies::{self, Choice, Entrant};
use super::sweep::{self, Point};
use crate::Failure;
use crate::args::{LaunchArgs, warn_of_own_policy};

/// With no duration, a run lasts this many times `pu_allow`.
const USUAL_BURSTS: u32 = 100_000;
/// A two-way link costs far more to simulate.
const USUAL_TURNS: u32 = 10_000;
/// A trace has nothing new to show once it repeats, so this many are enough.
const REPLAYED_BURSTS: u32 = 1000;
const MAX_RUNS_IN_ALL: u64 = 10_000_000;

/// A comparison that has been checked, and is ready to run.
pub struct Simulation {
    pub(super) args: Args,
    pub(super) points: Vec<Point>,
    /// One for each point and policy, with the policy changing fastest.
    pub trials: Vec<Trial>,
    /// Who advises in each trial.
    entrants: Vec<Entrant>,
}

impl Simulation {
    /// Each of `own` is the place in `--policy` and the name of a policy that the caller runs itself.
    pub(crate) fn new(mut args: Args, own: &[(usize, String)]) -> Result<Self, Failure> {
        for (index, (place, name)) in own.iter().enumerate() {
            let entrant = Entrant::Own { index, name: name.clone() };
            args.policy.insert(args.policy.len().min(*place), Choice::One(entrant));
        }
        let points = sweep::grid(&args.sweep)?;
        let (trials, entrants) = trials(&args, &points)?;
        if own.is_empty() {
            trials.iter().take(1).for_each(|trial| warn_of_own_policy(trial.launch()));
        }
        let simulation = Self { args, points, trials, entrants };
        match simulation.runs() {
            ..=MAX_RUNS_IN_ALL => Ok(simulation),
            runs => Err(Failure::Input(format!(
                "that makes {runs} runs in all, and the limit is {MAX_RUNS_IN_ALL}"
            ))),
        }
    }

    /// Which of the caller's policies advises in the trial of this number, unless a built-in one does.
    pub fn own_policy(&self, trial: usize) -> Option<usize> {
        match self.entrants[trial] {
            Entrant::Own { index, .. } => Some(index),
            Entrant::BuiltIn(_) => None,
        }
    }

    /// What `--json` prints, given the outcome of each trial.
    pub fn json(&self, outcomes: &[Result<Runs, SimError>]) -> Result<Value, Failure> {
        Ok(output::json(&self.rows(outcomes)?))
    }

    /// How many runs each policy has, over all points.
    pub fn runs_of_each(&self) -> u64 {
        self.points.len() as u64 * u64::from(self.args.runs)
    }

    pub(super) fn runs(&self) -> u64 {
        self.trials.len() as u64 * u64::from(self.args.runs)
    }

    /// The number of policies at each point.
    pub(super) fn width(&self) -> usize {
        self.trials.len() / self.points.len()
    }

    /// The rows of those points whose trials were all finished.
    pub(super) fn rows<'a>(
        &'a self,
        outcomes: &'a [Result<Runs, SimError>],
    ) -> Result<Vec<Row<'a>>, Failure> {
        if let Some(cause) =
            outcomes.iter().filter_map(|o| o.as_ref().err()).find(|c| !matches!(c, SimError::Cancelled))
        {
            return Err(Failure::Input(cause.to_string()));
        }
        let (width, mut rows) = (self.width(), Vec::new());
        for ((point, outcomes), first) in
            self.points.iter().zip(outcomes.chunks(width)).zip((0..).step_by(width))
        {
            let Ok(all) = outcomes.iter().map(Result::as_ref).collect::<Result<Vec<_>, _>>() else {
                continue;
            };
            for (&runs, index) in all.iter().zip(first..) {
                rows.push(Row {
                    point,
                    policy: &self.entrants[index],
                    trial: &self.trials[index],
                    runs,
                    against: (index > first).then(|| (&self.entrants[first], all[0])),
                    rank: None,
                });
            }
            if self.args.policy.contains(&Choice::All) {
                let start = rows.len() - width;
                rank(&mut rows[start..]);
            }
        }
        Ok(rows)
    }
}

/// Sorts the rows of one point by falling throughput, and numbers them. Equals share a rank.
fn rank(rows: &mut [Row<'_>]) {
    let throughput = |row: &Row<'_>| row.runs.estimate(Metric::Throughput).mean.unwrap_or(0.0);
    rows.sort_by(|a, b| throughput(b).total_cmp(&throughput(a)));
    for index in 0..rows.len() {
        let own = throughput(&rows[index]);
        rows[index].rank = Some(1 + rows.partition_point(|other| throughput(other) > own));
    }
}

fn trials(args: &Args, points: &[Point]) -> Result<(Vec<Trial>, Vec<Entrant>), Failure> {
    let flags = [
        ("belief.policy", "--policy", !args.policy.is_empty()),
        ("seed", "--seed", args.seed.is_some()),
        ("duration", "--duration", args.duration.is_some()),
    ];
    for (key, flag, given) in flags {
        if given && args.sweep.iter().any(|sweep| sweep.key == key) {
            return Err(Failure::Input(format!(
                "--sweep {key} and {flag} set the same thing: give one of them"
            )));
        }
    }
    let (mut trials, mut entrants, mut usual) = (Vec::new(), Vec::new(), None);
    for point in points {
        let mut launch = load(&args.launch, point)?;
        launch.seed = args.seed.unwrap_or(launch.seed);
        // Every point gets the first one's, so that a sweep of pu_allow compares like with like.
        let usual = *usual.get_or_insert(usual_duration(&launch)?);
        let duration = args.duration.or(launch.duration).unwrap_or(usual);
        for entrant in policies::expand(&args.policy, launch.policy) {
            if let Entrant::BuiltIn(policy) = entrant {
                launch.policy = policy;
            }
            entrants.push(entrant);
            let trial = Trial::new(launch.clone(), duration, args.runs);
            trials.push(trial.map_err(|cause| match cause {
                SimError::Runs(_) => Failure::Input(format!("--runs: {cause}")),
                _ => Failure::Input(format!("{}: {cause}", args.launch.launch)),
            })?);
        }
    }
    Ok((trials, entrants))
}

/// Whole passes of the longest trace, if there is one, so that each part of it counts the same.
fn usual_duration(launch: &Launch) -> Result<Duration, Failure> {
    let pu_allow = launch.timing.pu_allow;
    let lengths = launch.activities(0)?.into_iter().filter_map(|activity| Some(activity.trace()?.length()));
    let usual = if launch.link.is_two_way() { USUAL_TURNS } else { USUAL_BURSTS };
    Ok(lengths.max().map_or(pu_allow * usual, |length| {
        let passes = (pu_allow * REPLAYED_BURSTS).as_nanos().div_ceil(length.as_nanos());
        Duration::from_nanos_u128(passes * length.as_nanos())
    }))
}

fn load(args: &LaunchArgs, point: &Point) -> Result<Launch, Failure> {
    let swept: Vec<String> = point.iter().map(|(key, value)| format!("{key}={value}")).collect();
    Launch::load(&args.launch, &[&args.set[..], &swept].concat()).map_err(|error| {
        let blame = |message: String, set: &String| {
            message.replace(&format!("--set {set}"), &format!("--sweep {set}"))
        };
        Failure::Input(swept.iter().fold(error.to_string(), blame))
    })
}
