//! `best-fixed`: the one channel on which a transmitter that never left would deliver the most frames.

use std::time::Duration;

use super::baseline::Baseline;
use super::learning::Remodel;
use super::rules::{Rules, best};
use super::{Access, Advice, Algorithm, Fallback, Policy, PolicySetup, Spec};
use crate::{Activity, ChannelId, ChannelModel, Occupancy, Time, Timing, Verdict};

pub(super) const SPEC: Spec = Spec::new("best-fixed", |builder| match builder.access() {
    Access::Continuous => builder.policy(staying),
    Access::Slotted => builder.algorithm(|setup| preferring(best_channel(setup), setup)),
})
.needs_future();

fn preferring(home: ChannelId, setup: &PolicySetup) -> impl Algorithm + use<> {
    Baseline::<_, true>::new(setup, move |channel, _| f64::from(channel == home))
}

/// Goes to `home`, and then acts as if the band had no other channel.
struct Staying<A> {
    home: ChannelId,
    /// Keeps the belief. Its search is not used.
    rules: Rules<A>,
    frames: u32,
    backoff: Duration,
}

fn staying(setup: &PolicySetup) -> impl Remodel + use<> {
    let (home, timing) = (best_channel(setup), &setup.timing);
    let rules = Rules::new(preferring(home, setup), setup);
    Staying { home, rules, frames: timing.n_frame(), backoff: timing.backoff }
}

impl<A: Algorithm> Remodel for Staying<A> {
    fn remodel(&mut self, channel: ChannelId, model: &ChannelModel, setup: &PolicySetup) {
        self.rules.remodel(channel, model, setup);
    }
}

impl<A: Algorithm> Policy for Staying<A> {
    fn advise(&mut self, verdict: Verdict) -> Advice {
        self.observe(verdict);
        match (verdict.channel == self.home, verdict.state) {
            (true, Occupancy::Idle) => Advice::Send { frames: self.frames },
            (true, _) => Advice::Sense { channel: self.home, after: self.backoff },
            (false, _) => Advice::Sense { channel: self.home, after: Duration::ZERO },
        }
    }

    fn observe(&mut self, verdict: Verdict) {
        self.rules.observe(verdict);
    }

    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        self.rules.idle_probability(channel, at)
    }

    fn fallbacks(&mut self, channel: ChannelId, _: Time, steps: &mut [Fallback]) -> usize {
        if channel != self.home {
            return 0;
        }
        steps.fill(Fallback { channel, backoff: true });
        steps.len()
    }
}

/// The first of the channels that deliver the most, for a radio that starts on channel 0.
fn best_channel(setup: &PolicySetup) -> ChannelId {
    let (timing, channels) = (&setup.timing, setup.future.len());
    let start = Time::ZERO + timing.sense;
    // The first verdict that depends on the choice comes at `staying` on channel 0, and at `moving` elsewhere.
    let (after_idle, after_busy, staying, moving) = match setup.access {
        Access::Continuous => (
            timing.cycle(timing.n_frame()),
            timing.backoff.saturating_add(timing.sense),
            start,
            start + timing.switch + timing.sense,
        ),
        Access::Slotted => (setup.slot(), setup.slot(), start + setup.slot(), start + setup.slot()),
    };
    let stay = Stay { timing, after_idle, after_busy, end: Time::ZERO + setup.duration };
    let last = ChannelId((channels - 1) as u16);
    best(last, channels, |channel| {
        let first = if channel == ChannelId(0) { staying } else { moving };
        Some(stay.clean_frames(setup.future[channel.index()].clone(), first) as f64)
    })
}

/// A transmitter that keeps to one channel until `end`, with a sensor that is never wrong.
struct Stay<'a> {
    timing: &'a Timing,
    /// From each kind of verdict to the next.
    after_idle: Duration,
    after_busy: Duration,
    end: Time,
}

impl Stay<'_> {
    /// The frames that meet no primary user, if the first verdict comes at `next`. It takes one step for each
    /// period, however many bursts that holds.
    fn clean_frames(&self, activity: Activity, mut next: Time) -> u64 {
        let (mut clean, mut last_burst) = (0, None);
        for period in activity.take_while(|period| period.start < self.end) {
            let (start, end) = (period.start, period.end.min(self.end));
            if let (false, Some(verdict)) = (period.busy, last_burst) {
                clean += self.frames_within(verdict, start, end);
            }
            let heard = self.timing.last_heard(next);
            if heard >= end {
                continue;
            }
            let step = nanos(if period.busy { self.after_busy } else { self.after_idle }).max(1);
            let earlier = (nanos(end - heard) - 1) / step;
            let last = next + Duration::from_nanos(earlier * step);
            if !period.busy {
                clean += earlier * u64::from(self.timing.n_frame()) + self.frames_within(last, start, end);
                last_burst = Some(last);
            }
            next = last + Duration::from_nanos(step);
        }
        clean
    }

    /// How many frames of the burst that follows a `verdict` lie wholly between `start` and `end`.
    fn frames_within(&self, verdict: Time, start: Time, end: Time) -> u64 {
        let (first, period) = (verdict + self.timing.tx_mode, nanos(self.timing.frame_period()));
        let begun = nanos(start - first).div_ceil(period);
        let ended = nanos(end - first).saturating_add(nanos(self.timing.inter_frame)) / period;
        ended.min(self.timing.n_frame().into()).saturating_sub(begun)
    }
}

fn nanos(span: Duration) -> u64 {
    (Time::ZERO + span).as_nanos()
}
