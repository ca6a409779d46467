//! `round-robin`: the next channel in cyclic order.

use super::last_verdict::LastVerdict;
use super::{Algorithm, PolicySetup, generalized};
use crate::{ChannelId, Time};

pub(super) struct RoundRobin {
    /// Reported, never consulted.
    belief: LastVerdict,
}

pub(super) fn new(setup: &PolicySetup) -> RoundRobin {
    RoundRobin { belief: generalized::new(setup) }
}

impl Algorithm for RoundRobin {
    #[inline]
    fn learn(&mut self, channel: ChannelId, at: Time, idle: bool) {
        self.belief.learn(channel, at, idle);
    }

    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        self.belief.idle_probability(channel, at)
    }

    /// All channels tie, and ties go in cyclic order.
    #[inline]
    fn score(&mut self, _: ChannelId, _: Time) -> f64 {
        0.0
    }
}
