//! The transmitter's state machine. It follows a policy's advice, but trusts none of it.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Occupancy, Time, Timing};

use super::{Rendezvous, Sense};

/// A policy may ask for a wait of this, or of `backoff` if that is longer.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// Frames to send back to back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Burst {
    pub channel: ChannelId,
    /// The end of the window that found the channel idle.
    pub sensed: Time,
    pub start: Time,
    pub frames: u32,
    first_sequence: u32,
    /// How often the first sequence number is still to be repeated. It may spill into the next burst.
    copies: u32,
}

impl Burst {
    /// The sequence number of the frame at `index`.
    pub fn sequence(&self, index: u32) -> u32 {
        self.first_sequence.wrapping_add(index.saturating_sub(self.copies))
    }
}

/// What to do after a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Send(Burst),
    /// Sense the same channel again.
    Stay(Sense),
    /// Change channel at this time, then sense.
    Switch(Time, Sense),
}

/// Why advice was not followed as given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Overruled {
    #[error("it says to send on a channel that was not found idle")]
    NotIdle,
    #[error("a burst has from 1 to N_frame frames")]
    BurstLength,
    #[error("it names a channel that the band does not have")]
    NoSuchChannel,
    #[error("its wait is longer than a minute and than `backoff`")]
    LongWait,
    #[error("this version does not know it")]
    Unknown,
}

pub(super) struct Transmitter {
    timing: Timing,
    channels: usize,
    n_frame: u32,
    copies_a_change: u32,
    channel: ChannelId,
    sequence: u32,
    copies: u32,
}

impl Transmitter {
    pub fn new(timing: Timing, channels: usize, rendezvous: Rendezvous) -> Self {
        let copies = if rendezvous == Rendezvous::Cogmac { timing.extra_copies(channels) } else { 0 };
        // The receiver has to find the first channel too.
        Self {
            timing,
            channels,
            n_frame: timing.n_frame(),
            copies_a_change: copies,
            channel: ChannelId(0),
            sequence: 0,
            copies,
        }
    }

    /// Senses the present channel from `now`: the first step, and the one after a restart of the radio.
    pub fn sense_at(&self, now: Time) -> Sense {
        Sense { channel: self.channel, start: now }
    }

    /// Takes the verdict on the window that ended `at`, with the policy's answer to it.
    pub fn on_verdict(
        &mut self,
        at: Time,
        state: Occupancy,
        advice: Option<Advice>,
    ) -> (Step, Option<Overruled>) {
        let overruled = match advice {
            Some(Advice::Send { .. }) if state != Occupancy::Idle => Overruled::NotIdle,
            Some(Advice::Send { frames }) => {
                let allowed = frames.min(self.n_frame);
                let step = if allowed == 0 { Step::Stay(self.sense_at(at)) } else { self.send(at, allowed) };
                return (step, (allowed != frames || frames == 0).then_some(Overruled::BurstLength));
            }
            Some(Advice::Sense { channel, .. }) if channel.index() >= self.channels => {
                Overruled::NoSuchChannel
            }
            Some(Advice::Sense { after, .. }) if after > LONGEST_WAIT.max(self.timing.backoff) => {
                Overruled::LongWait
            }
            Some(Advice::Sense { channel, after }) => return (self.sense(channel, at + after), None),
            _ => Overruled::Unknown,
        };
        (self.sense(self.channel.next(self.channels), at + self.timing.backoff), Some(overruled))
    }

    /// Takes the end of a burst.
    pub fn on_sent(&self, end: Time) -> Sense {
        self.sense_at(end + self.timing.rx_mode)
    }

    fn send(&mut self, sensed: Time, frames: u32) -> Step {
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
        Step::Send(burst)
    }

    fn sense(&mut self, channel: ChannelId, at: Time) -> Step {
        if channel == self.channel {
            return Step::Stay(self.sense_at(at));
        }
        self.channel = channel;
        self.copies = self.copies_a_change;
        Step::Switch(at, self.sense_at(at + self.timing.switch))
    }
}
