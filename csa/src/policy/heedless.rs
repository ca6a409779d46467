//! What the policies share that choose without a belief: they report that of `generalized`.

use super::last_verdict::LastVerdict;
use super::{Algorithm, PolicySetup, generalized};
use crate::{ChannelId, Time};

/// Scores channels with `S`, whatever the verdicts were.
pub(super) struct Heedless<S, const FORESEEABLE: bool> {
    belief: LastVerdict,
    score: S,
}

impl<S, const FORESEEABLE: bool> Heedless<S, FORESEEABLE> {
    pub(super) fn new(setup: &PolicySetup, score: S) -> Self {
        Self { belief: generalized::new(setup), score }
    }
}

impl<S: FnMut(ChannelId, Time) -> f64 + Send, const FORESEEABLE: bool> Algorithm
    for Heedless<S, FORESEEABLE>
{
    const FORESEEABLE: bool = FORESEEABLE;

    #[inline]
    fn learn(&mut self, channel: ChannelId, at: Time, idle: bool) {
        self.belief.learn(channel, at, idle);
    }

    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        self.belief.idle_probability(channel, at)
    }

    #[inline]
    fn score(&mut self, channel: ChannelId, at: Time) -> f64 {
        (self.score)(channel, at)
    }
}
