//! What happened in a run, piece by piece, for whoever draws it.

use idlehop_csa::{ChannelId, Occupancy, Time};
use idlehop_msgs::{Sensing, Station};
use idlehop_radio::modem::Mode;

/// One piece of a run. All its times are on one scale, which starts with the run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Something took up a channel from the first time to the second.
    Span(ChannelId, Time, Time, SpanKind),
    /// Each channel's idle probability, after the verdict at this time.
    Belief(Time, Vec<f64>),
    /// What the transmitter's sensor measured in the window that ended then.
    Measured(Time, Sensing),
    /// On a two-way link, a station sent a frame with this many bytes of packets, from the first time to the second.
    Data(Station, Time, Time, Mode, u32),
    /// On a two-way link, this many packets were acknowledged.
    Acknowledged(Time, u32),
}

/// What takes up a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpanKind {
    /// The primary user is ON.
    Pu,
    /// The transmitter senses, and comes to this verdict.
    Sensed(Occupancy),
    /// A frame is sent, clear of the primary user as far as is known.
    Sent,
    /// A frame is sent, and overlaps an ON time.
    Collided,
    /// A frame is waited out.
    Withheld,
    /// The receiver is tuned here.
    Tuned,
    /// A frame arrives, or a copy of one.
    Received,
    /// On a two-way link, `rx` sends a frame, clear of the primary user as far as is known.
    SentBack,
    /// It sends one that overlaps an ON time.
    CollidedBack,
    /// It waits one out.
    WithheldBack,
    /// A frame of its arrives at `tx`.
    ReceivedBack,
}

impl SpanKind {
    /// The same for an event of `station`'s, which on a two-way link may be about a frame on the way back.
    #[must_use]
    pub fn at(self, station: Station) -> Self {
        match (station, self) {
            (Station::Rx, Self::Sent) => Self::SentBack,
            (Station::Rx, Self::Collided) => Self::CollidedBack,
            (Station::Rx, Self::Withheld) => Self::WithheldBack,
            (Station::Tx, Self::Received) => Self::ReceivedBack,
            _ => self,
        }
    }
}

impl Event {
    /// When it began.
    pub fn start(&self) -> Time {
        match *self {
            Self::Span(_, start, ..) | Self::Data(_, start, ..) => start,
            Self::Belief(at, _) | Self::Measured(at, _) | Self::Acknowledged(at, _) => at,
        }
    }

    /// The same with its times counted from `origin`.
    pub(super) fn since(self, origin: Time) -> Self {
        let since = |time: Time| Time::ZERO + (time - origin);
        match self {
            Self::Span(channel, start, end, kind) => Self::Span(channel, since(start), since(end), kind),
            Self::Belief(at, p_idle) => Self::Belief(since(at), p_idle),
            Self::Measured(at, sensing) => Self::Measured(since(at), sensing),
            Self::Data(station, start, end, mode, bytes) => {
                Self::Data(station, since(start), since(end), mode, bytes)
            }
            Self::Acknowledged(at, packets) => Self::Acknowledged(since(at), packets),
        }
    }
}

/// What the recorder has heard from one sender on one topic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The node, launcher or tool.
    pub sender: String,
    /// The topic.
    pub topic: String,
    /// How often the sender had been restarted by its last message.
    pub incarnation: u32,
    /// The messages that arrived.
    pub messages: u64,
}
