//! `clairvoyant`: the channel that will stay idle longest, or else the one that will be idle soonest.

use super::last_verdict::LastVerdict;
use super::{Algorithm, PolicyError, PolicySetup, generalized};
use crate::{Activity, ChannelId, Period, Time};

pub(super) struct Clairvoyant {
    /// Reported, never consulted.
    belief: LastVerdict,
    /// The period last asked about on each channel, and those after it. The rules never ask about an
    /// earlier one, so none is kept.
    future: Box<[(Period, Activity)]>,
}

pub(super) fn new(setup: &PolicySetup) -> Result<Clairvoyant, PolicyError> {
    if setup.future.len() != setup.channels.len() {
        return Err(PolicyError::NoFuture { channels: setup.channels.len(), given: setup.future.len() });
    }
    let empty = Period { busy: false, start: Time::ZERO, end: Time::ZERO };
    let future = setup.future.iter().map(|activity| (empty, activity.clone())).collect();
    Ok(Clairvoyant { belief: generalized::new(setup), future })
}

impl Algorithm for Clairvoyant {
    const FORESEEABLE: bool = false;

    #[inline]
    fn learn(&mut self, channel: ChannelId, at: Time, idle: bool) {
        self.belief.learn(channel, at, idle);
    }

    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        self.belief.idle_probability(channel, at)
    }

    /// The idle time left, or minus the busy time left.
    #[inline]
    fn score(&mut self, channel: ChannelId, at: Time) -> f64 {
        let (period, later) = &mut self.future[channel.index()];
        while period.end <= at
            && period.end < Time::NEVER
            && let Some(next) = later.next()
        {
            *period = next;
        }
        let left_s = period.end.seconds_since(at);
        if period.busy { -left_s } else { left_s }
    }
}
