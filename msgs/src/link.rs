//! The messages of a station's ring, and the primary users' truth.
//!
//! bincode knows no field names, so these structs are frozen, and an enum grows only at its end.

use idlehop_csa::{ChannelId, Fallback, Occupancy, Time};
use idlehop_radio::Hertz;
use idlehop_radio::modem::{Frame, Mode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Arrival, Iq, TurnFrame};

/// What a MAC asks of its radio. It is repeated until it is answered, and carried out once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Command {
    /// Comes back in everything that answers this command.
    pub id: u64,
    /// The channel to do it on.
    pub channel: ChannelId,
    /// The radio tunes here first.
    #[serde(rename = "frequency_hz")]
    pub frequency: Hertz,
    /// The radio waits until then.
    #[serde(rename = "start_ns")]
    pub start: Time,
    /// What to do.
    pub action: Action,
}

/// The finite things that a radio does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Action {
    /// Publish one window of samples.
    Sense {
        /// The window's length.
        length_ns: u64,
    },
    /// Send a burst.
    Send {
        /// The end of the window that found the channel idle. No frame ends later than `pu_allow` after it.
        #[serde(rename = "sensed_ns")]
        sensed: Time,
        /// The frames, in order.
        frames: Vec<Frame>,
    },
    /// Demodulate until a frame arrives.
    Listen {
        /// When to give up.
        #[serde(rename = "until_ns")]
        until: Time,
    },
    /// Do nothing more.
    Wait,
    /// Send a turn of a two-way link: a burst whose frames each have their own mode and length.
    Turn {
        /// As for `send`.
        #[serde(rename = "sensed_ns")]
        sensed: Time,
        /// The frames, in order.
        frames: Vec<TurnFrame>,
    },
    /// Demodulate until a frame arrives, even a damaged one. If the radio starts late, it also ends late.
    Receive {
        /// When to give up.
        #[serde(rename = "until_ns")]
        until: Time,
        /// How often to look for frames.
        block_ns: u64,
    },
}

/// The end of a command. The message's time is the radio's at that moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RadioEvent {
    /// The command's.
    pub id: u64,
    /// How it went.
    pub outcome: Outcome,
}

/// How a command went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The window is published, or the wait is over.
    Done,
    /// The burst is over. Frames that are counted in neither number were too late, and were dropped.
    Sent {
        /// When the first frame began.
        #[serde(rename = "start_ns")]
        start: Time,
        /// Frames that left the antenna.
        frames: u32,
        /// Frames that were waited out because the radio may only listen.
        withheld: u32,
    },
    /// Listening has ended, with these frames or with none.
    Heard {
        /// Frames whose checksums hold.
        frames: Vec<HeardFrame>,
    },
    /// The command's start had passed on a simulated radio, as after a restart. Nothing was done.
    Missed,
    /// The command was refused.
    Fault {
        /// Why.
        reason: String,
    },
    /// Receiving has ended, with these frames or with none.
    Received {
        /// Frames whose modem header could be read.
        frames: Vec<Arrival>,
    },
}

/// A frame off the air.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct HeardFrame {
    /// Its header and payload.
    pub frame: Frame,
    /// When its last symbol arrived.
    #[serde(rename = "end_ns")]
    pub end: Time,
    /// Its estimated Es/N0.
    pub snr_db: f32,
}

/// One sensing window. The message's time is its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Window {
    /// The command's.
    pub id: u64,
    /// The channel that was sensed.
    pub channel: ChannelId,
    /// The centre frequency.
    #[serde(rename = "frequency_hz")]
    pub frequency: Hertz,
    /// Samples a second.
    #[serde(rename = "sample_rate_hz")]
    pub sample_rate: Hertz,
    /// The time of the first sample.
    #[serde(rename = "start_ns")]
    pub start: Time,
    /// Samples are missing.
    pub gap: bool,
    /// The samples.
    pub samples: Iq,
}

/// A verdict on one window. The message's time is the window's end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Sensing {
    /// The command's.
    pub id: u64,
    /// The channel that was sensed.
    pub channel: ChannelId,
    /// The window's start.
    #[serde(rename = "start_ns")]
    pub start: Time,
    /// The verdict.
    pub state: Occupancy,
    /// In-band power in dBFS, unless the window had a gap.
    pub power_db: Option<f32>,
    /// The noise floor in dBFS.
    pub floor_db: Option<f32>,
    /// The power in dBFS above which a channel is busy.
    pub threshold_db: Option<f32>,
}

/// What else a radio took in with a window. It comes just before that window, and has its time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Passband {
    /// The command's.
    pub id: u64,
    /// The window's start.
    #[serde(rename = "start_ns")]
    pub start: Time,
    /// Where the tuner sat. A simulated radio has none.
    pub tuner: Option<Tuner>,
    /// With wideband sensing, the same window of each other channel that the radio spans.
    pub others: Vec<Window>,
}

/// Where a radio's tuner sits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Tuner {
    /// The frequency of its DC spike.
    #[serde(rename = "oscillator_hz")]
    pub oscillator: Hertz,
    /// The lowest and the highest frequency at which its response is flat.
    #[serde(rename = "flat_hz")]
    pub flat: [Hertz; 2],
}

/// The verdicts of a wideband window on the channels that the radio is not on. It comes just before the verdict
/// on the radio's own, and has its time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Wideband {
    /// One for each other channel that the radio spans, in their order.
    pub verdicts: Vec<Sensing>,
}

/// The policy's answer to a verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Advice {
    /// The verdict's.
    pub id: u64,
    /// What to do.
    pub next: Next,
    /// With a burst, where the policy would go if it then found each channel busy. For `guided` rendezvous.
    #[serde(default)]
    pub fallbacks: Vec<Fallback>,
}

/// What a policy advises.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Next {
    /// Send a burst here, then sense here again.
    Send {
        /// At most N_frame.
        frames: u32,
    },
    /// Wait, then sense a channel.
    Sense {
        /// Where.
        channel: ChannelId,
        /// The wait, to which the MAC adds the time that a switch takes.
        #[serde(default)]
        after_ns: u64,
    },
    /// Send a burst here, then sense a channel, as slotted access does.
    SendThenSense {
        /// At most N_frame.
        frames: u32,
        /// Where to sense.
        channel: ChannelId,
        /// The time from the verdict to leaving for it, unless the burst takes longer.
        #[serde(default)]
        after_ns: u64,
    },
}

/// What the policy believes after a verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Belief {
    /// Each channel's probability of being idle.
    pub p_idle: Vec<f64>,
}

/// What a MAC has done. One MAC's events come in the order of their times.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct MacEvent {
    /// Where it happened; for a switch, the new channel.
    pub channel: ChannelId,
    /// What happened.
    pub event: MacEventKind,
}

/// The kinds of [`MacEvent`]. The message's time is the event's end, and a switch's start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "Deed")] // The name in the schemas of format 1.
#[non_exhaustive]
pub enum MacEventKind {
    /// A window was judged. A receiver locks onto `busy`.
    Sensed {
        /// The window's start.
        #[serde(rename = "start_ns")]
        start: Time,
        /// The verdict.
        state: Occupancy,
    },
    /// The station changed channel.
    Switched {
        /// The channel that it left.
        from: ChannelId,
    },
    /// A burst is over.
    Burst {
        /// The end of the window that allowed it.
        #[serde(rename = "sensed_ns")]
        sensed: Time,
        /// When the first frame began.
        #[serde(rename = "start_ns")]
        start: Time,
        /// Frames that left the antenna, copies included.
        frames: u32,
        /// Frames that were waited out because the radio may only listen.
        withheld: u32,
        /// The first frame's sequence number.
        sequence: u32,
    },
    /// A frame for this station arrived.
    Received {
        /// Its sequence number.
        sequence: u32,
        /// It had arrived before, and was dropped.
        duplicate: bool,
        /// Its estimated Es/N0.
        snr_db: f32,
    },
    /// The receiver listened, and no frame came.
    Listened {
        /// Since when.
        #[serde(rename = "start_ns")]
        start: Time,
    },
    /// On a two-way link, a frame of this station's turn is over. The turn's `burst` follows its last one.
    Sent {
        /// The end of the window that allowed it.
        #[serde(rename = "sensed_ns")]
        sensed: Time,
        /// When it began.
        #[serde(rename = "start_ns")]
        start: Time,
        /// How it was sent.
        mode: Mode,
        /// The bytes of packets in it. A control frame has none.
        bytes: u32,
        /// Some of them had been sent before.
        resent: bool,
        /// It was waited out, because the radio may only listen.
        withheld: bool,
    },
    /// On a two-way link, a frame of the other station's arrived.
    Heard {
        /// When it began.
        #[serde(rename = "start_ns")]
        start: Time,
        /// How it was sent.
        mode: Mode,
        /// The bytes of packets in it. A control frame has none.
        bytes: u32,
        /// All of them had arrived before.
        duplicate: bool,
        /// Its estimated Es/N0.
        snr_db: f32,
    },
    /// Packets from the other station were complete, and were handed on.
    Delivered {
        /// How many.
        packets: u32,
        /// Their bytes together.
        bytes: u64,
    },
    /// The other station acknowledged packets.
    Acknowledged {
        /// How many.
        packets: u32,
        /// The sum of their times since they were queued.
        delay_ns: u64,
        /// The longest of those times.
        longest_ns: u64,
    },
    /// Packets were given up, or found the queue full.
    GaveUp {
        /// How many.
        packets: u32,
    },
    /// The leading station paused between turns.
    Waited,
}

/// Where the transmitter is, for a receiver with `ideal` rendezvous.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Position {
    /// The transmitter's channel.
    pub channel: ChannelId,
    /// When its present command ends.
    #[serde(rename = "until_ns")]
    pub until: Time,
}

/// What a primary user does from the message's time on. A long period comes in several stretches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Activity {
    /// The primary user's channel.
    pub channel: ChannelId,
    /// Whether it is ON.
    pub busy: bool,
    /// When it took that state. At an edge, this is the message's time.
    #[serde(rename = "since_ns")]
    pub since: Time,
    /// The end of this stretch.
    #[serde(rename = "until_ns")]
    pub until: Time,
}
