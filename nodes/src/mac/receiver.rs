//! The receiver's state machine: scan, lock onto energy, time out, and drop duplicates.

use idlehop_csa::{ChannelId, Occupancy, Time, Timing};

use super::Sense;

/// What the receiver does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    /// Sense a channel, and hand back the verdict.
    Sense(Sense),
    /// Demodulate, and hand back the first frame.
    Listen {
        /// Where.
        channel: ChannelId,
        /// When to give up.
        until: Time,
    },
}

#[derive(Clone, Copy)]
enum State {
    /// About to sense the present channel.
    Arriving,
    /// On the present channel until then. A time that has passed means: scan on.
    Locked(Time),
}

/// The receiver's MAC.
pub struct Receiver {
    timing: Timing,
    channels: usize,
    channel: ChannelId,
    state: State,
    /// The incarnation and sequence number of the last frame. Copies come in a row, so one is enough.
    last: Option<(u16, u32)>,
}

impl Receiver {
    /// A receiver that starts on the first of `channels`.
    pub fn new(timing: Timing, channels: usize) -> Self {
        Self { timing, channels, channel: ChannelId(0), state: State::Arriving, last: None }
    }

    /// The next step of `cogmac`, for a radio that is free at `now`.
    pub fn next(&mut self, now: Time) -> Watch {
        let start = match self.state {
            State::Locked(until) if until > now => return Watch::Listen { channel: self.channel, until },
            State::Locked(_) if self.channels > 1 => {
                self.channel = self.channel.next(self.channels);
                now + self.timing.switch
            }
            State::Locked(_) | State::Arriving => now,
        };
        self.state = State::Arriving;
        Watch::Sense(Sense { channel: self.channel, start })
    }

    /// Takes the verdict on the window that ended `at`.
    pub fn on_verdict(&mut self, at: Time, state: Occupancy) {
        self.state =
            State::Locked(if state == Occupancy::Busy { at + self.timing.timeout } else { Time::ZERO });
    }

    /// Takes a frame for this station that ended `at`, and says whether it is new.
    pub fn on_frame(&mut self, at: Time, incarnation: u16, sequence: u32) -> bool {
        self.state = State::Locked(at + self.timing.timeout);
        self.last.replace((incarnation, sequence)) != Some((incarnation, sequence))
    }
}
