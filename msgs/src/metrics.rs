//! The metrics. They are always JSON, so they may gain fields.

use idlehop_csa::Occupancy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A run's figures so far. `None` is a value that cannot be known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// The radio time that the figures cover.
    pub duration_s: f64,
    /// The transmitter's changes of channel.
    pub switches: u64,
    /// The same, a second.
    pub switches_per_s: f64,
    /// Frames that left the antenna, copies included.
    pub frames_sent: u64,
    /// Distinct frames that arrived.
    pub frames_received: Option<u64>,
    /// Frames that overlapped a primary user's ON time.
    pub frames_collided: Option<u64>,
    /// Copies that the receiver dropped.
    pub frames_duplicated: Option<u64>,
    /// Frames that were waited out because the radio may only listen.
    pub frames_withheld: u64,
    /// The share of the time that distinct received frames fill.
    pub throughput: Option<f64>,
    /// The same in payload bits a second, filler included.
    pub throughput_bps: Option<f64>,
    /// Collided frames over sent frames.
    pub collision_ratio: Option<f64>,
    /// The mean time from a first `busy` to the next `idle`.
    pub search_delay_s: Option<f64>,
    /// The transmitter's energy.
    pub energy_j: f64,
    /// The part of it that switches took.
    pub switch_energy_j: f64,
    /// The longest time from a primary user's return to the end of the burst that it fell in.
    pub longest_interference_s: Option<f64>,
    /// Messages that never reached the recorder, by their sequence numbers.
    pub messages_lost: u64,
    /// Messages that nodes could not read or refused, once for each node that did.
    pub messages_malformed: u64,
    /// Messages and datagrams that met a full queue in a node.
    pub messages_dropped: u64,
    /// Restarts of nodes, on all machines.
    pub restarts: u64,
    /// The mean bound on the error of a time that came from another radio's clock. 0 with one clock.
    pub clock_uncertainty_s: f64,
    /// The wall time for which machines were out of the recorder's reach, added up.
    pub gap_s: f64,
    /// The first hundred such gaps. What a machine did in one may be missing from the figures.
    pub gaps: Vec<Gap>,
    /// The further figures of a two-way link. In JSON they stand beside the others.
    #[serde(flatten)]
    pub two_way: Option<TwoWaySummary>,
}

/// The figures that only a two-way link has.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TwoWaySummary {
    /// The bits a second of the packets that were delivered from `tx` to `rx`.
    pub goodput_forward_bps: Option<f64>,
    /// The same from `rx` to `tx`.
    pub goodput_return_bps: Option<f64>,
    /// Frames whose data had been sent before.
    pub retransmissions: u64,
    /// Packets that were delivered, either way.
    pub packets_delivered: u64,
    /// Packets that were given up, or found the queue full.
    pub packets_given_up: u64,
    /// The mean time from queueing a packet to its acknowledgement.
    pub delay_s: Option<f64>,
    /// The longest such time.
    pub longest_delay_s: Option<f64>,
}

/// A time in which the recorder heard nothing from a machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Gap {
    /// The machine.
    pub machine: String,
    /// Its last word, in wall time since the recording began.
    pub start_s: f64,
    /// How long it was silent.
    pub length_s: f64,
}

/// The band, channel by channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Channels {
    /// In the launch file's order.
    pub channels: Vec<ChannelMetrics>,
    /// The transmitter's place in that list.
    pub tx_channel: Option<usize>,
    /// The receiver's.
    pub rx_channel: Option<usize>,
}

/// One channel's figures so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ChannelMetrics {
    /// Its name.
    pub name: String,
    /// Its centre.
    pub frequency_hz: f64,
    /// Whether the emulated primary user is ON.
    pub pu_busy: Option<bool>,
    /// The transmitter's last verdict on it.
    pub verdict: Option<Occupancy>,
    /// The policy's belief that it is idle.
    pub p_idle: Option<f64>,
    /// Windows that the transmitter sensed here.
    pub sensed: u64,
    /// Those that were `idle`.
    pub sensed_idle: u64,
    /// Frames sent here.
    pub frames_sent: u64,
    /// Distinct frames received here.
    pub frames_received: u64,
    /// Frames here that overlapped an ON time.
    pub frames_collided: Option<u64>,
}
