//! The messages that only a two-way link has.

use idlehop_csa::{ChannelId, Occupancy, Time};
use idlehop_radio::modem::{Frame, Mode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The most bytes in one packet of a two-way link.
pub const MAX_PACKET: usize = 1 << 16;

/// One frame of a station's turn. In a coded mode, it lasts only as long as its payload needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TurnFrame {
    /// Its header and payload.
    pub frame: Frame,
    /// How it is sent.
    pub mode: Mode,
}

/// A frame off the air, whether or not its body could be read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Arrival {
    /// Its header and payload, unless it was damaged.
    pub frame: Option<Frame>,
    /// How it was sent.
    pub mode: Mode,
    /// When its last symbol arrived.
    #[serde(rename = "end_ns")]
    pub end: Time,
    /// Its estimated Es/N0.
    pub snr_db: f32,
}

/// What the other station's verdicts and silences add to a window. It comes before that window is sensed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct PeerEvidence {
    /// The command's.
    pub id: u64,
    /// The channels that count as busy in this window, whatever the sensor finds.
    pub busy: Vec<ChannelId>,
}

impl PeerEvidence {
    /// The verdict on `channel` that a policy is to learn from, if the sensor's was `state`.
    pub fn weigh(&self, channel: ChannelId, state: Occupancy) -> Occupancy {
        if state == Occupancy::Idle && self.busy.contains(&channel) { Occupancy::Busy } else { state }
    }
}

/// A station's queue of packets to send. It is always JSON, so it may gain fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Queue {
    /// How many more bytes keep the link busy and its delay short. Wait for the next report once you have
    /// published this many. A packet may overshoot it.
    pub room_bytes: u64,
    /// The packets that are not yet acknowledged.
    pub packets: u64,
    /// Their bytes.
    pub bytes: u64,
    /// The packets that the other station has acknowledged since this MAC started.
    pub acknowledged: u64,
    /// Those that were given up, or found the queue full.
    pub given_up: u64,
}
