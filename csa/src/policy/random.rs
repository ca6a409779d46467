//! `random`: any of the candidate channels, each as likely as the others.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::last_verdict::LastVerdict;
use super::{Algorithm, PolicySetup, generalized};
use crate::{ChannelId, Time, stream};

const STREAM: u64 = u64::from_be_bytes(*b"policies");

pub(super) struct Random {
    /// Reported, never consulted.
    belief: LastVerdict,
    rng: Xoshiro256PlusPlus,
}

pub(super) fn new(setup: &PolicySetup) -> Random {
    Random { belief: generalized::new(setup), rng: stream(setup.seed, &[STREAM]) }
}

impl Algorithm for Random {
    const FORESEEABLE: bool = false;

    #[inline]
    fn learn(&mut self, channel: ChannelId, at: Time, idle: bool) {
        self.belief.learn(channel, at, idle);
    }

    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        self.belief.idle_probability(channel, at)
    }

    #[inline]
    fn score(&mut self, _: ChannelId, _: Time) -> f64 {
        self.rng.random()
    }
}
