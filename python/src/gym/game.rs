//! One environment: an episode of the simulator, with its observation, its reward and its baseline.

use std::sync::Arc;

use idlehop_csa::{Advice, Fallback, Policy, Time};
use idlehop_launch::Rendezvous;
use idlehop_msgs::Summary;
use idlehop_proto::belief::fallbacks;
use idlehop_proto::mac::MAX_FALLBACKS;
use idlehop_sim::simulator::{Episode, SimError, Trial};

use super::agent::Memory;
use crate::advice::Band;

/// What is taken off the reward, in frames.
#[derive(Clone, Copy)]
pub struct Prices {
    pub collision: f64,
    pub switch: f64,
}

/// What one step has brought.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub reward: f64,
    pub elapsed_s: f64,
    pub received: u64,
    pub collided: u64,
    pub switches: u64,
    pub overruled: bool,
    pub is_last: bool,
}

/// A built-in policy that sees every verdict, and its advice on the latest.
struct Baseline {
    policy: Box<dyn Policy>,
    advice: Option<Advice>,
    fallbacks: Vec<Fallback>,
}

pub struct Game {
    trial: Arc<Trial>,
    run: u32,
    episode: Episode,
    memory: Memory,
    now: Time,
    baseline: Option<Baseline>,
}

impl Game {
    /// The run of this number, at its first verdict. The baseline is the trial's policy.
    pub fn new(trial: Arc<Trial>, run: u32, has_baseline: bool) -> Result<Self, SimError> {
        let baseline = |policy| Baseline { policy, advice: None, fallbacks: Vec::new() };
        let mut game = Self {
            episode: trial.episode(run)?,
            memory: Memory::new(&Band::of(trial.launch(), run)),
            now: Time::ZERO,
            baseline: has_baseline.then(|| trial.policy(run)).transpose()?.map(baseline),
            trial,
            run,
        };
        game.look();
        Ok(game)
    }

    /// The run of this number with the same seed, or else the next one.
    pub fn again(&self, run: Option<u32>) -> Result<Self, SimError> {
        Self::new(Arc::clone(&self.trial), run.unwrap_or(self.run.wrapping_add(1)), self.baseline.is_some())
    }

    pub fn band(&self) -> Band {
        Band::of(self.trial.launch(), self.run)
    }

    pub fn is_over(&self) -> bool {
        self.episode.verdict().is_none()
    }

    /// What the baseline advises. `None` if there is none, or the run is over.
    pub fn advice(&self) -> Option<Advice> {
        self.baseline.as_ref()?.advice
    }

    pub fn summary(&self) -> Summary {
        self.episode.summary()
    }

    /// Appends the observation.
    pub fn write(&self, observation: &mut Vec<f32>) {
        self.memory.write(self.now, observation);
    }

    pub fn step(&mut self, advice: Advice, prices: Prices) -> Outcome {
        let (before, began) = (self.counts(), self.now);
        // Whoever does as the baseline says also gets the hints that it would give the receiver.
        let followed = self.baseline.as_ref().filter(|baseline| baseline.advice == Some(advice));
        let overruled =
            self.episode.step_guided(advice, followed.map_or(&[], |baseline| &baseline.fallbacks));
        self.look();
        let after = self.counts();
        let [received, collided, switches] = std::array::from_fn(|index| after[index] - before[index]);
        let frames = received as f64 - prices.collision * collided as f64 - prices.switch * switches as f64;
        Outcome {
            reward: frames * self.trial.launch().timing.frame.as_secs_f64(),
            elapsed_s: self.now.seconds_since(began),
            received,
            collided,
            switches,
            overruled: overruled.is_some(),
            is_last: self.is_over(),
        }
    }

    fn counts(&self) -> [u64; 3] {
        let tally = self.episode.tally();
        [tally.received, tally.collided, tally.switches]
    }

    /// Takes in the verdicts at which the episode has stopped.
    fn look(&mut self) {
        let (others, launch) = (self.episode.other_verdicts(), self.trial.launch());
        let Some(verdict) = self.episode.verdict() else {
            self.now = Time::ZERO + self.trial.duration();
            self.baseline.iter_mut().for_each(|baseline| baseline.advice = None);
            return;
        };
        self.now = verdict.at;
        others.iter().for_each(|&other| self.memory.observe(other));
        self.memory.arrive(verdict);
        if let Some(baseline) = &mut self.baseline {
            others.iter().for_each(|&other| baseline.policy.observe(other));
            let advice = *baseline.advice.insert(baseline.policy.advise(verdict));
            if launch.rendezvous == Rendezvous::Guided {
                let mut room = [Fallback::default(); MAX_FALLBACKS];
                fallbacks(&mut *baseline.policy, &launch.timing, verdict, advice, &mut room)
                    .clone_into(&mut baseline.fallbacks);
            }
        }
    }
}
