//! The transmitter's state machine. It follows a policy's advice, but trusts none of it.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Fallback, Occupancy, Time, Timing};

use super::hint::{HintLayout, HopPlan};
use super::{Rendezvous, Sense};
use crate::airtime::{Airtime, History, Limits};

/// A policy may ask for a wait of this, or of `backoff` or a slot if those are longer.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A transmitter that waits for airtime senses this often, so that its belief and the run's figures keep up.
const LONGEST_REST: Duration = Duration::from_secs(5);

/// Frames to send back to back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Burst {
    /// Where.
    pub channel: ChannelId,
    /// The end of the window that found the channel idle.
    pub sensed: Time,
    /// When the first frame begins.
    pub start: Time,
    /// How many there are.
    pub frames: u32,
    first_sequence: u32,
    /// How often the first sequence number is still to be repeated. It may spill into the next burst.
    copies: u32,
}

impl Burst {
    /// The sequence number of the frame at `index`.
    #[inline]
    pub fn sequence(&self, index: u32) -> u32 {
        self.first_sequence.wrapping_add(index.saturating_sub(self.copies))
    }
}

/// What the transmitter does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Send, and hand back the burst's end.
    Send(Burst),
    /// Sense the same channel again.
    Stay(Sense),
    /// Change channel at this time, then sense.
    Switch(Time, Sense),
}

/// Why advice was not followed as given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says it")]
pub enum Overruled {
    #[error("it says to send on a channel that was not found idle")]
    NotIdle,
    #[error("a burst has from 1 to N_frame frames")]
    BurstLength,
    #[error("it names a channel that the band does not have")]
    NoSuchChannel,
    #[error("its wait is longer than a minute, than `backoff` and than a slot")]
    LongWait,
    #[error("this version does not know it")]
    Unknown,
}

/// The transmitter's MAC.
pub struct Transmitter {
    timing: Timing,
    channels: usize,
    n_frame: u32,
    copies_after_switch: u32,
    channel: ChannelId,
    sequence: u32,
    copies: u32,
    longest_wait: Duration,
    /// Under `guided` rendezvous.
    layout: Option<HintLayout>,
    /// Where to go after the present burst, and when at the earliest, if not to the same channel at once.
    onward: Option<(ChannelId, Time)>,
    /// Under airtime limits.
    rationing: Option<Box<Rationing>>,
}

/// What a transmitter keeps under airtime limits.
struct Rationing {
    airtime: Airtime,
    longest_burst: u32,
    /// The frames of the present burst.
    frames: u32,
    /// The receiver loses a link that stays silent until then.
    lost_at: Time,
}

impl Transmitter {
    /// A transmitter that starts on the first of `channels`.
    pub fn new(timing: Timing, channels: usize, rendezvous: Rendezvous) -> Self {
        let copies = if rendezvous == Rendezvous::Cogmac { timing.extra_copies(channels) } else { 0 };
        // The receiver has to find the first channel too.
        Self {
            timing,
            channels,
            n_frame: timing.n_frame(),
            copies_after_switch: copies,
            channel: ChannelId(0),
            sequence: 0,
            copies,
            longest_wait: LONGEST_WAIT.max(timing.backoff).max(timing.pu_allow + timing.switch),
            layout: (rendezvous == Rendezvous::Guided).then(|| HintLayout::new(&timing, channels)),
            onward: None,
            rationing: None,
        }
    }

    /// Keeps to `limits`. It waits for airtime before it senses, since a burst needs a fresh verdict.
    pub fn limited(self, limits: Limits) -> Self {
        let longest_burst = limits.longest_burst(&self.timing);
        let rationing = |airtime| Rationing { airtime, longest_burst, frames: 0, lost_at: Time::NEVER };
        Self { rationing: Airtime::new(limits, &self.timing).map(rationing).map(Box::new), ..self }
    }

    pub(super) fn history(&self) -> Option<History> {
        Some(self.rationing.as_ref()?.airtime.history())
    }

    pub(super) fn airtime(&mut self) -> Option<&mut Airtime> {
        Some(&mut self.rationing.as_mut()?.airtime)
    }

    /// Only `frames` of the present burst were sent.
    pub(super) fn on_cut_short(&mut self, frames: u32) {
        if let Some(rationing) = &mut self.rationing {
            rationing.frames = rationing.frames.min(frames);
        }
    }

    /// Senses the present channel from `now`: the first step, and the one after a restart of the radio.
    #[inline]
    pub fn sense_at(&self, now: Time) -> Sense {
        Sense { channel: self.channel, start: now }
    }

    /// Takes the verdict on the window that ended `at`, with the policy's answer to it.
    #[inline(always)]
    pub fn on_verdict(
        &mut self,
        at: Time,
        state: Occupancy,
        advice: Option<Advice>,
    ) -> (Step, Option<Overruled>) {
        let overruled = match advice {
            Some(Advice::Send { .. } | Advice::SendThenSense { .. }) if state != Occupancy::Idle => {
                Overruled::NotIdle
            }
            Some(Advice::Send { frames }) => return self.send(at, frames, None),
            Some(Advice::Sense { channel, .. } | Advice::SendThenSense { channel, .. })
                if channel.index() >= self.channels =>
            {
                Overruled::NoSuchChannel
            }
            Some(Advice::Sense { after, .. } | Advice::SendThenSense { after, .. })
                if after > self.longest_wait =>
            {
                Overruled::LongWait
            }
            Some(Advice::SendThenSense { frames, channel, after }) => {
                return self.send(at, frames, Some((channel, at + after)));
            }
            Some(Advice::Sense { channel, after }) => return (self.sense(channel, at + after), None),
            _ => Overruled::Unknown,
        };
        (self.sense(self.channel.next(self.channels), at + self.timing.backoff), Some(overruled))
    }

    /// The header's hint for the frame at `index` of the present `burst`, given the policy's `fallbacks`.
    pub fn hint(&self, burst: &Burst, index: u32, fallbacks: &[Fallback]) -> [u8; 8] {
        let Some(layout) = self.layout else { return [0; 8] };
        let period = self.timing.frame_period();
        let ready = self.rested(burst.start + period * burst.frames + self.timing.rx_mode);
        let (channel, leaves) =
            self.onward.map_or((self.channel, ready), |(channel, at)| (channel, at.max(ready)));
        let start = if channel == self.channel { leaves } else { leaves + self.timing.switch };
        let plan = HopPlan::new(Sense { channel, start }, fallbacks.iter().copied());
        layout.encode(&plan, burst.start + period * index + self.timing.frame)
    }

    /// Takes the end of a burst.
    #[inline(always)]
    pub fn on_sent(&mut self, end: Time) -> Step {
        let mut ready = end + self.timing.rx_mode;
        if self.rationing.is_some() {
            ready = self.settle(end, ready);
        }
        self.on_ready(ready)
    }

    /// The step after a burst, for a radio that can sense again from `ready`.
    #[inline(always)]
    pub(crate) fn on_ready(&mut self, ready: Time) -> Step {
        match self.onward {
            None => Step::Stay(self.sense_at(ready)),
            Some((channel, at)) => self.sense(channel, at.max(ready)),
        }
    }

    /// Where it was advised to go after the present burst, and when at the earliest.
    pub(crate) fn onward(&self) -> Option<(ChannelId, Time)> {
        self.onward
    }

    #[inline(always)]
    fn send(
        &mut self,
        sensed: Time,
        asked: u32,
        onward: Option<(ChannelId, Time)>,
    ) -> (Step, Option<Overruled>) {
        let mut frames = asked.min(self.n_frame);
        if frames == 0 {
            return (Step::Stay(self.sense_at(sensed)), Some(Overruled::BurstLength));
        }
        let overruled = (frames != asked).then_some(Overruled::BurstLength);
        if self.rationing.is_some() {
            frames = self.ration(sensed + self.timing.tx_mode, frames);
            if frames == 0 {
                return (Step::Stay(self.sense_at(self.rested(sensed))), overruled);
            }
        }
        self.onward = onward;
        let burst = Burst {
            channel: self.channel,
            sensed,
            start: sensed + self.timing.tx_mode,
            frames,
            first_sequence: self.sequence,
            copies: self.copies,
        };
        self.sequence = burst.sequence(frames);
        self.copies = self.copies.saturating_sub(frames);
        (Step::Send(burst), overruled)
    }

    /// Books as many of `frames` as may be sent from `start`. Until there is airtime for the longest burst, that
    /// is none: a scanning receiver would miss a trickle of short ones.
    #[cold]
    fn ration(&mut self, start: Time, frames: u32) -> u32 {
        let Some(rationing) = &mut self.rationing else { return frames };
        if start < rationing.airtime.earliest_full() {
            return 0;
        }
        let frames = frames.min(rationing.longest_burst);
        rationing.frames = frames;
        rationing
            .airtime
            .record(start + self.timing.frame_period() * frames - self.timing.inter_frame, frames);
        if start + self.timing.frame > rationing.lost_at {
            // One frame is always new, or a link of short bursts would repeat itself for ever.
            self.copies = self.copies.max(self.copies_after_switch.min(frames.saturating_sub(1)));
        }
        frames
    }

    /// Books the burst as it ended, and gives the time from `ready` on at which to sense.
    #[cold]
    fn settle(&mut self, end: Time, ready: Time) -> Time {
        let Some(rationing) = &mut self.rationing else { return ready };
        let silent = end - self.timing.inter_frame;
        rationing.airtime.amend(silent, rationing.frames);
        let held = rationing.airtime.earliest_full() > ready + self.timing.sense + self.timing.tx_mode;
        rationing.lost_at = if held { silent + self.timing.timeout } else { Time::NEVER };
        self.rested(ready)
    }

    /// When to sense, from `ready` on, so that a burst may follow the window.
    fn rested(&self, ready: Time) -> Time {
        let Some(rationing) = &self.rationing else { return ready };
        let window = rationing.airtime.earliest_full() - self.timing.tx_mode - self.timing.sense;
        let rest = (window - ready).min(LONGEST_REST);
        ready + self.layout.map_or(rest, |layout| layout.round_up(rest))
    }

    #[inline]
    fn sense(&mut self, channel: ChannelId, at: Time) -> Step {
        if channel == self.channel {
            return Step::Stay(self.sense_at(at));
        }
        self.channel = channel;
        self.copies = self.copies_after_switch;
        Step::Switch(at, self.sense_at(at + self.timing.switch))
    }
}
