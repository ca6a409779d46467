//! Some runs of one launch file, checked to be something that can finish.

use std::cell::Cell;
use std::time::Duration;

use idlehop_csa::{Activity, ChannelId, Policy, PolicyError, Time, stream};
use idlehop_launch::{Launch, LaunchError, Rendezvous, format_duration};
use idlehop_msgs::Summary;
use idlehop_proto::Link;
use idlehop_proto::mac::Overruled;
use idlehop_proto::metrics::{Event, SpanKind};
use rand::Rng;

use super::two_way::TwoWayRun;
use super::{Episode, Progress, Runs, simulate};

const MAX_RUNS: u32 = 100_000;
const CENTURY: Duration = Duration::from_secs(36_525 * 86_400);
/// At some tens of nanoseconds each, this many steps take hours.
const MAX_STEPS: f64 = 1e12;
/// A run reports its progress, and looks whether it is cancelled, after this many verdicts.
const STRIDE: u32 = 1 << 12;
/// A second of a two-way link costs as much as one step for this many hertz.
const HERTZ_A_STEP: f64 = 40.0;
const POLICY: u64 = u64::from_be_bytes(*b"run-seed");

/// Why a trial cannot be run.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// The number of runs is out of range.
    #[error("there must be from 1 to {MAX_RUNS} runs, not {0}")]
    Runs(u32),
    /// The duration is out of range.
    #[error("the duration must be more than zero, and at most 100 years")]
    Duration,
    /// One run would take too long.
    #[error(
        "a run of {} could never finish: {cause} would take {steps:.0e} steps, and the limit is {MAX_STEPS:e}; \
         shorten the duration",
        format_duration(*.duration)
    )]
    Endless {
        /// The duration asked for.
        duration: Duration,
        /// What makes the steps so many.
        cause: &'static str,
        /// How many there would be, at worst.
        steps: f64,
    },
    /// The policy cannot be built.
    #[error(transparent)]
    Policy(#[from] PolicyError),
    /// A trace cannot be read, or a two-way link's turns are too short.
    #[error(transparent)]
    Trace(#[from] LaunchError),
    /// It was cancelled through its [`Progress`].
    #[error("it was interrupted")]
    Cancelled,
    /// Only a one-way link has an [`Episode`].
    #[error("only a one-way link can be stepped from outside; set link.mode = \"one-way\"")]
    TwoWay,
}

/// Runs of one launch file, with its own policy and seed.
#[derive(Clone, Debug)]
pub struct Trial {
    launch: Launch,
    duration: Duration,
    runs: u32,
    two_way: Option<Link>,
}

impl Trial {
    /// `runs` runs of `launch`, each for `duration` of radio time.
    ///
    /// # Errors
    /// If either number is out of range, a trace cannot be read, or a run could never finish.
    pub fn new(launch: Launch, duration: Duration, runs: u32) -> Result<Self, SimError> {
        if !(1..=MAX_RUNS).contains(&runs) {
            return Err(SimError::Runs(runs));
        }
        if duration.is_zero() || duration > CENTURY {
            return Err(SimError::Duration);
        }
        let timing = &launch.timing;
        let scan = timing.sense + if launch.channels.len() > 1 { timing.switch } else { timing.backoff };
        let receiver =
            if launch.rendezvous == Rendezvous::Ideal { Duration::MAX } else { timing.sense + timing.switch };
        let periods_per_s = launch.activities(0)?.iter().map(Activity::periods_per_s).sum();
        let judged = if launch.sensor.wideband { launch.channels.len() as f64 } else { 1.0 };
        let two_way = launch.two_way_link()?;
        let rates = [
            ("its sensing windows (mac.sense)", judged / scan.min(receiver).as_secs_f64()),
            ("its frames (mac.frame)", 1.0 / timing.frame_period().as_secs_f64()),
            ("the primary users' ON and OFF times", periods_per_s),
            (
                "its packets (phy.bandwidth)",
                two_way.as_ref().map_or(0.0, |_| launch.bandwidth.0 / HERTZ_A_STEP),
            ),
        ];
        let steps = rates.map(|(cause, rate)| (cause, rate * duration.as_secs_f64()));
        match steps.into_iter().find(|&(_, steps)| steps > MAX_STEPS) {
            Some((cause, steps)) => Err(SimError::Endless { duration, cause, steps }),
            None => Ok(Self { launch, duration, runs, two_way }),
        }
    }

    /// What is simulated.
    pub fn launch(&self) -> &Launch {
        &self.launch
    }

    /// The radio time of each run.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// How many runs there are.
    pub fn runs(&self) -> u32 {
        self.runs
    }

    /// Does all its runs, on all cores.
    ///
    /// # Errors
    /// If the policy cannot be built.
    pub fn run(&self) -> Result<Runs, SimError> {
        simulate(std::slice::from_ref(self), &Progress::default()).pop().unwrap_or(Err(SimError::Cancelled))
    }

    /// Does the run of this number alone, and gives the summary that a live graph would.
    ///
    /// # Errors
    /// If the policy cannot be built, or `progress` is cancelled.
    pub fn run_one(&self, number: u32, progress: &Progress) -> Result<Summary, SimError> {
        Ok(self.run_with(number, &mut *self.policy(number)?, progress)?.0)
    }

    /// The same, with `policy` in place of the launch file's. It also says why the MAC first overruled it.
    #[doc(hidden)]
    pub fn run_with(
        &self,
        number: u32,
        policy: &mut dyn Policy,
        progress: &Progress,
    ) -> Result<(Summary, Option<Overruled>), SimError> {
        let mut share = progress.share();
        if let Some(mut run) = self.two_way_run(number)? {
            while let Some(now) = (0..STRIDE).map_while(|_| run.step(policy, &mut ())).last() {
                share.reach(now.as_secs_f64() / self.duration.as_secs_f64())?;
            }
            share.finish();
            return Ok((run.summary(), run.overrulings.first));
        }
        let mut episode = self.episode(number)?;
        while let Some(verdict) = episode.verdict() {
            share.reach(verdict.at.as_secs_f64() / self.duration.as_secs_f64())?;
            for _ in 0..STRIDE {
                episode.follow_observed(policy, &mut ());
                if episode.verdict().is_none() {
                    break;
                }
            }
        }
        share.finish();
        Ok((episode.summary(), episode.overrulings.first))
    }

    /// Tells `see` what happens in the run of this number. Each time, it answers how much of the run it
    /// wants. A receiver's spans may overlap.
    ///
    /// # Errors
    /// If the policy cannot be built.
    pub fn watch(&self, number: u32, mut see: impl FnMut(Event) -> Duration) -> Result<(), SimError> {
        let mut policy = self.policy(number)?;
        let wanted = Cell::new(Time::ZERO + self.duration);
        let mut tell = |event| wanted.set(wanted.get().min(Time::ZERO + see(event)));
        let mut observer: &mut dyn FnMut(Event) = &mut tell;
        let timing = &self.launch.timing;
        if let Some(mut run) = self.two_way_run(number)? {
            while run
                .step(&mut *policy, &mut observer)
                .is_some_and(|now| now - timing.pu_allow < wanted.get())
            {}
        } else {
            let mut episode = self.episode(number)?;
            while episode.verdict().is_some_and(|verdict| verdict.at - timing.sense < wanted.get()) {
                episode.follow_observed(&mut *policy, &mut observer);
            }
        }
        for (activity, channel) in self.launch.activities(number.into())?.into_iter().zip(0..=u16::MAX) {
            for period in
                activity.take_while(|period| period.start < wanted.get()).filter(|period| period.busy)
            {
                observer(Event::Span(ChannelId(channel), period.start, period.end, SpanKind::Pu));
            }
        }
        Ok(())
    }

    /// The run of this number, stopped at its first verdict. The number may be past [`Self::runs`].
    ///
    /// # Errors
    /// If a trace cannot be read, or the link is two-way.
    pub fn episode(&self, number: u32) -> Result<Episode, SimError> {
        if self.two_way.is_some() {
            return Err(SimError::TwoWay);
        }
        let run = u64::from(number);
        Ok(Episode::new(&self.launch, run, self.duration, &self.launch.activities(run)?))
    }

    /// The same of a two-way link, or `None`.
    fn two_way_run(&self, number: u32) -> Result<Option<TwoWayRun>, SimError> {
        let (Some(link), run) = (&self.two_way, u64::from(number)) else { return Ok(None) };
        Ok(TwoWayRun::new(&self.launch, link, run, self.duration, &self.launch.activities(run)?))
    }

    /// The launch file's policy, as the run of this number starts with it.
    ///
    /// # Errors
    /// If it cannot be built.
    pub fn policy(&self, number: u32) -> Result<Box<dyn Policy>, SimError> {
        let (launch, run) = (&self.launch, u64::from(number));
        let mut setup = launch.policy_setup();
        if run > 0 {
            setup.seed = stream(launch.seed, &[POLICY, run]).next_u64();
        }
        if launch.policy.needs_future() {
            (setup.future, setup.duration) = (launch.activities(run)?, self.duration);
        }
        Ok(launch.policy.build(&setup)?)
    }
}
