//! What a sensor says about a channel.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Time;

/// A channel's place in the band, counted from 0.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(transparent)]
pub struct ChannelId(pub u16);

impl ChannelId {
    /// The channel's index in a slice that has one entry a channel.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The next channel in cyclic order, in a band of `channels`.
    #[inline]
    pub const fn next(self, channels: usize) -> Self {
        if self.index() + 1 < channels { Self(self.0 + 1) } else { Self(0) }
    }
}

/// Whether a channel is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Occupancy {
    /// Nothing above the noise.
    Idle,
    /// Someone transmits.
    Busy,
    /// The samples cannot tell. Never a reason to send.
    Unknown,
}

impl fmt::Display for Occupancy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Idle => "idle",
            Self::Busy => "busy",
            Self::Unknown => "unknown",
        })
    }
}

/// The outcome of one sensing window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Verdict {
    /// The channel that was sensed.
    pub channel: ChannelId,
    /// The end of the window.
    #[serde(rename = "at_ns")]
    pub at: Time,
    /// What was found.
    pub state: Occupancy,
}
