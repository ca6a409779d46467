//! Measures settings against `generalized` as configured, on the same primary users, and judges them.

use std::ops::Range;
use std::time::Duration;

use idlehop_csa::{Activity, ChannelModel, stream};
use idlehop_launch::{Channel, Launch, Rendezvous};
use rand::Rng;

use super::{Goal, Objective, Outcome, TuneError};
use crate::simulator::{Metric, Progress, Runs, SimError, Trial, simulate};

const SEEDS: u64 = u64::from_be_bytes(*b"tune    ");
/// The work of one run, in steps of roughly a nanosecond. Counting work, and not reading a clock,
/// keeps the result the same on every host.
const RUN_WORK: f64 = 2.7e7;
/// `sim` by default covers this many times `pu_allow`, over all its runs.
const USUAL_CHECK: f64 = 1.6e6;
/// A margin in standard deviations, which chance passes about once in 200 times.
const DEVIATIONS: f64 = 2.6;
/// Collisions that are truly equal could never be shown not to rise. They may rise by less than this.
const RESOLUTION: f64 = 0.01;
/// A rise of this many standard errors is one that `sim` would show.
const VISIBLE: f64 = 2.0;
/// Stays within the 100 years that a trial may last.
const LONGEST_RUN_S: f64 = 3e9;

/// Each stage has a seed of its own.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Search,
    Refine,
    Confirm,
    /// Only for a trace, of which this stage alone meets the second half.
    Report,
}

impl Stage {
    pub fn runs(self) -> u32 {
        match self {
            Self::Search => 2,
            Self::Refine => 16,
            Self::Confirm | Self::Report => 24,
        }
    }
}

/// What it takes to say that collisions have not risen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Proof {
    /// They are lower, or within [`RESOLUTION`], by a margin.
    Margin,
    /// The runs show no rise. No more can be asked where idle times have no memory, so that every policy
    /// collides as often, and collisions are too few to count to a hundredth.
    NoSign,
}

/// A metric over the baseline's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    pub mean: f64,
    /// The standard deviation of one run's share.
    deviation: f64,
    runs: usize,
}

impl Share {
    /// The largest difference from the baseline that could be chance.
    pub fn doubt(&self) -> f64 {
        VISIBLE * self.deviation / (self.runs.max(1) as f64).sqrt()
    }

    fn new(runs: &Runs, baseline: &Runs, metric: Metric) -> Self {
        let (own, base) = (runs.values(metric), baseline.values(metric));
        let average = |values: &[f64]| values.iter().sum::<f64>() / values.len().max(1) as f64;
        let (level, unit) = (average(&own), average(&base));
        if unit == 0.0 {
            return Self {
                mean: if level == 0.0 { 1.0 } else { f64::INFINITY },
                deviation: 0.0,
                runs: own.len(),
            };
        }
        let mean = level / unit;
        let squares: f64 = own.iter().zip(&base).map(|(own, base)| (own - mean * base).powi(2)).sum();
        Self { mean, deviation: (squares / (own.len().max(2) - 1) as f64).sqrt() / unit, runs: own.len() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shares {
    pub switches: Share,
    pub throughput: Share,
    pub collisions: Share,
}

impl Shares {
    fn new(runs: &Runs, baseline: &Runs) -> Self {
        let share = |metric| Share::new(runs, baseline, metric);
        Self {
            switches: share(Metric::Switches),
            throughput: share(Metric::Throughput),
            collisions: share(Metric::Collisions),
        }
    }

    pub fn of(&self, metric: Metric) -> Option<f64> {
        match metric {
            Metric::Switches => Some(self.switches.mean),
            Metric::Throughput => Some(self.throughput.mean),
            Metric::Collisions => Some(self.collisions.mean),
            _ => None,
        }
    }

    /// Whether the constraints hold, with no margin.
    pub fn keep(&self, goal: Goal) -> bool {
        let calm = self.collisions.mean <= 1.0 + RESOLUTION;
        self.throughput.mean >= goal.keep && (calm || goal.minimize == Objective::Collisions)
    }

    pub fn objective(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Switches => self.switches.mean,
            Objective::Collisions => self.collisions.mean,
        }
    }
}

pub(super) struct Bench<'a> {
    pub goal: Goal,
    progress: &'a Progress,
    duration: Duration,
    /// The margin for a share whose runs deviate by 1.
    margin: f64,
    /// The baseline's runs at each stage.
    baselines: Vec<Runs>,
    /// The band on each half of its traces, if it has any.
    halves: Option<[Vec<Channel>; 2]>,
}

impl<'a> Bench<'a> {
    pub fn new(baseline: &Launch, goal: Goal, progress: &'a Progress) -> Result<Self, TuneError> {
        let halves = baseline.halves().map_err(SimError::from)?;
        let mut bench =
            Self { goal, progress, duration: Duration::ZERO, margin: 0.0, baselines: Vec::new(), halves };
        let searched = bench.staged(Stage::Search, baseline)?;
        let lasting = |sending| -> Result<_, SimError> {
            let seconds = goal.effort * RUN_WORK / work_per_s(&searched, sending)?;
            Ok(Duration::from_secs_f64(seconds.clamp(1e-9, LONGEST_RUN_S)).max(baseline.timing.pu_allow * 10))
        };
        bench.duration = lasting(0.0)?;
        let pilot = bench.simulate(Stage::Search, std::slice::from_ref(baseline))?.remove(0);
        bench.duration = lasting(sending_share(baseline, &pilot))?;
        // The share has to show in the user's own check too, which has its own noise.
        let check_runs = USUAL_CHECK * baseline.timing.pu_allow.div_duration_f64(bench.duration);
        bench.margin = DEVIATIONS * (f64::from(Stage::Confirm.runs()).recip() + check_runs.recip()).sqrt();
        let report = bench.halves.is_some().then_some(Stage::Report);
        for stage in [Stage::Search, Stage::Refine, Stage::Confirm].into_iter().chain(report) {
            let runs = bench.simulate(stage, std::slice::from_ref(baseline))?;
            bench.baselines.extend(runs);
        }
        let delivers =
            |stage: Stage| bench.baselines[stage as usize].estimate(Metric::Throughput).mean > Some(0.0);
        match report {
            None if !delivers(Stage::Confirm) => Err(TuneError::NoThroughput),
            Some(_) if !delivers(Stage::Confirm) => Err(TuneError::NoThroughputOnHalf("first")),
            Some(report) if !delivers(report) => Err(TuneError::NoThroughputOnHalf("second")),
            _ => Ok(bench),
        }
    }

    /// The parts of the longest trace that are searched and reported on, if `launch` has a trace.
    pub fn parts(&self, launch: &Launch) -> Result<Option<[Range<Duration>; 2]>, SimError> {
        let longest = |stage| -> Result<_, SimError> {
            let activities = self.staged(stage, launch)?.activities(0)?;
            Ok(activities.iter().filter_map(|activity| Some(activity.trace()?.length())).max())
        };
        let lengths = longest(Stage::Search)?.zip(longest(Stage::Report)?);
        Ok(lengths.map(|(first, second)| [Duration::ZERO..first, first..first + second]))
    }

    /// Gives `outcome` its figures on the second half of the trace.
    pub fn report(&self, outcome: &mut Outcome) -> Result<(), SimError> {
        (outcome.runs, outcome.shares) = self.measure_one(Stage::Report, &outcome.launch)?;
        outcome.collision_doubt = None;
        Ok(())
    }

    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// The outcome of the baseline, which is `launch`.
    pub fn baseline(&self, launch: Launch) -> Outcome {
        let runs = self.baselines[Stage::Confirm as usize].clone();
        Outcome {
            launch,
            shares: Shares::new(&runs, &runs),
            runs,
            confirmed: true,
            collision_doubt: None,
            tried: Vec::new(),
        }
    }

    pub fn measure(&self, stage: Stage, launches: &[Launch]) -> Result<Vec<(Runs, Shares)>, SimError> {
        let with_shares = |runs: Runs| {
            let shares = Shares::new(&runs, &self.baselines[stage as usize]);
            (runs, shares)
        };
        Ok(self.simulate(stage, launches)?.into_iter().map(with_shares).collect())
    }

    pub fn measure_one(&self, stage: Stage, launch: &Launch) -> Result<(Runs, Shares), SimError> {
        Ok(self.measure(stage, std::slice::from_ref(launch))?.remove(0))
    }

    /// Whether the constraints hold with this many `margins` to spare.
    pub fn holds(&self, shares: &Shares, margins: f64, proof: Proof) -> bool {
        let spare = |share: Share| margins * self.margin * share.deviation;
        let collisions = shares.collisions;
        let calm = collisions.mean + spare(collisions) <= 1.0 + RESOLUTION
            || proof == Proof::NoSign && collisions.mean <= 1.0 + collisions.doubt();
        shares.throughput.mean - spare(shares.throughput) >= self.goal.keep
            && (calm || self.goal.minimize == Objective::Collisions)
    }

    /// By how much the search's few runs may overstate a setting's collisions.
    pub fn search_doubt(&self) -> f64 {
        let collisions = self.baselines[Stage::Confirm as usize].values(Metric::Collisions);
        let count = collisions.len().max(2) as f64;
        let mean = collisions.iter().sum::<f64>() / count;
        let variance = collisions.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / (count - 1.0);
        // The setting's runs and the baseline's each bring that variance.
        let error = (2.0 * variance / f64::from(Stage::Search.runs())).sqrt();
        if mean > 0.0 { VISIBLE * error / mean } else { 0.0 }
    }

    /// `launch` on the band that this stage meets.
    fn staged(&self, stage: Stage, launch: &Launch) -> Result<Launch, SimError> {
        let mut launch = launch.clone();
        if let Some([first, second]) = &self.halves {
            launch.channels.clone_from(if matches!(stage, Stage::Report) { second } else { first });
        }
        settled(launch)
    }

    fn simulate(&self, stage: Stage, launches: &[Launch]) -> Result<Vec<Runs>, SimError> {
        let trial = |launch: &Launch| {
            let mut launch = self.staged(stage, launch)?;
            launch.seed = stream(self.goal.seed, &[SEEDS, stage as u64]).next_u64();
            Trial::new(launch, self.duration, stage.runs())
        };
        let trials = launches.iter().map(trial).collect::<Result<Vec<_>, _>>()?;
        simulate(&trials, self.progress).into_iter().collect()
    }
}

/// `launch` as it is once it has learned its band, for runs this short would measure only the learning.
/// Where a trace is all there is, it has to learn in each run.
fn settled(mut launch: Launch) -> Result<Launch, SimError> {
    if launch.learn {
        let activities = launch.activities(0)?;
        launch.learn = false;
        for (channel, activity) in launch.channels.iter_mut().zip(activities) {
            if activity.trace().is_none() {
                channel.model = channel.actual.clone();
            } else if channel.model.laws().is_none() {
                launch.learn = true;
            }
        }
    }
    Ok(launch)
}

/// The share of the time that `runs` of `launch` spent in bursts and the windows before them.
fn sending_share(launch: &Launch, runs: &Runs) -> f64 {
    let mean = |metric| runs.estimate(metric).mean.unwrap_or(0.0);
    let (timing, frames) = (&launch.timing, launch.timing.n_frame());
    let on_air = mean(Metric::Throughput) / (1.0 - mean(Metric::Collisions)).max(0.01);
    (on_air * timing.cycle(frames).div_duration_f64(timing.frame * frames)).min(1.0)
}

/// The work of one second of the planner, if `generalized` is `sending` for this share of the time.
fn work_per_s(launch: &Launch, sending: f64) -> Result<f64, SimError> {
    const STEP: f64 = 30.0;
    const PHASE: f64 = 12.0;
    const LEARNING: f64 = 8.0;
    /// A two-way link's frames carry their bytes, which takes this much for each hertz.
    const PACKETS: f64 = 0.3;
    /// The settings that are tried wait for more of the time than `generalized` does.
    const MORE_WAITING: f64 = 0.05;
    let phases = |model: &ChannelModel| {
        let laws = model.laws().into_iter().flat_map(|(off, on)| [off, on]);
        laws.map(|law| law.to_hed().law.phases().map_or(1, <[_]>::len)).sum::<usize>().max(1) as f64
    };
    let band: f64 = launch.channels.iter().map(|channel| phases(&channel.model)).sum();
    let (timing, frames) = (&launch.timing, launch.timing.n_frame());
    let (window, decision) = (timing.sense.as_secs_f64(), 2.0 * STEP + PHASE * band);
    // They also send shorter bursts, and a burst that collides is stepped frame by frame.
    let burst = timing.cycle(frames.div_ceil(2)).as_secs_f64();
    let (a_frame, a_burst, a_window) = match launch.rendezvous {
        Rendezvous::Ideal => (0.1 * STEP, 3.0 * STEP, decision),
        Rendezvous::Guided => (3.0 * STEP, 3.0 * STEP + 8.0 * decision, decision + STEP),
        _ => (STEP, 3.0 * STEP, decision + STEP),
    };
    let periods: f64 = launch.activities(0)?.iter().map(Activity::periods_per_s).sum();
    // A wideband window also updates the belief about every channel.
    let others =
        if launch.sensor.wideband { STEP * launch.channels.len() as f64 + PHASE * band } else { 0.0 };
    let (a_burst, a_window) = (a_burst + others, a_window + others);
    let searching = (1.0 - sending + MORE_WAITING) * a_window / window;
    let bursts = sending * (a_burst / burst + a_frame / timing.frame_period().as_secs_f64());
    let packets = if launch.link.is_two_way() { PACKETS * launch.bandwidth.0 } else { 0.0 };
    Ok((searching + bursts) * if launch.learn { LEARNING } else { 1.0 } + periods * STEP + packets)
}
