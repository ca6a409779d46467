//! Every topic of a graph. A topic's zenoh key is `idlehop/<graph>/<topic>`.

use crate::topic::Lane::{Control, Json, Samples};
use crate::{
    Activity, Advice, AnyTopic, Belief, Channels, Command, Health, MacEvent, Model, Passband, PeerEvidence,
    Ping, Pong, Position, Quality, Queue, RadioEvent, Sensing, Station, Status, Summary, Topic, Wideband,
    Window,
};

/// The topics that both stations have.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ring {
    /// From the MAC to the radio.
    pub command: Topic<Command>,
    /// From the radio to the MAC.
    pub event: Topic<RadioEvent>,
    /// From the radio to the sensor.
    pub iq: Topic<Window>,
    /// From the radio to the sensor, just before `iq`.
    pub passband: Topic<Passband>,
    /// From the sensor to the belief and the MAC.
    pub sensing: Topic<Sensing>,
    /// From the MAC to whoever watches.
    pub mac: Topic<MacEvent>,
    /// From the radio to whoever watches. The transmitter hears frames only on a two-way link.
    pub quality: Topic<Quality>,
    /// On a two-way link, from the MAC to whoever publishes its packets.
    pub queue: Topic<Queue>,
}

macro_rules! ring {
    ($station:literal) => {
        Ring {
            command: Topic::new(concat!($station, "/radio/command"), Control),
            event: Topic::new(concat!($station, "/radio/event"), Control),
            iq: Topic::new(concat!($station, "/iq"), Samples),
            passband: Topic::new(concat!($station, "/passband"), Samples),
            sensing: Topic::new(concat!($station, "/sensing"), Control),
            mac: Topic::new(concat!($station, "/mac"), Control),
            quality: Topic::new(concat!($station, "/quality"), Control),
            queue: Topic::new(concat!($station, "/queue"), Json),
        }
    };
}

/// The transmitter's ring.
pub static TX: Ring = ring!("tx");
/// The receiver's ring.
pub static RX: Ring = ring!("rx");
/// The verdicts on the other channels, with wideband sensing.
pub static WIDEBAND: Topic<Wideband> = Topic::new("tx/wideband", Control);
/// On a two-way link, the channels that the other station cannot answer on.
pub static PEER: Topic<PeerEvidence> = Topic::new("tx/peer", Control);
/// The policy's answers.
pub static ADVICE: Topic<Advice> = Topic::new("tx/advice", Control);
/// Each channel's idle probability.
pub static BELIEF: Topic<Belief> = Topic::new("tx/belief", Control);
/// The laws that the belief has learned.
pub static MODEL: Topic<Model> = Topic::new("tx/model", Json);
/// Where the transmitter is, under `ideal` rendezvous.
pub static POSITION: Topic<Position> = Topic::new("tx/position", Control);
/// How well the receiver hears the transmitter.
pub static QUALITY: Topic<Quality> = Topic::new("rx/quality", Control);
/// The primary users' truth, which no station reads.
pub static ACTIVITY: Topic<Activity> = Topic::new("pu/activity", Control);
/// The run's figures.
pub static SUMMARY: Topic<Summary> = Topic::new("metrics/summary", Json);
/// The figures of each channel.
pub static CHANNELS: Topic<Channels> = Topic::new("metrics/channels", Json);
/// The nodes' heartbeats.
pub static HEALTH: Topic<Health> = Topic::new("graph/health", Control);
/// The launchers' heartbeats.
pub static STATUS: Topic<Status> = Topic::new("graph/status", Control);
/// The recorder asks for the radios' times.
pub static PING: Topic<Ping> = Topic::new("graph/ping", Control);
/// Each real radio's answer.
pub static PONG: Topic<Pong> = Topic::new("graph/pong", Control);

/// The user's datagrams on their way in: plain bytes.
pub fn tx_payload() -> AnyTopic {
    AnyTopic::raw("tx/payload", "your bytes, to be sent")
}

/// The user's datagrams on their way out: plain bytes.
pub fn rx_payload() -> AnyTopic {
    AnyTopic::raw("rx/payload", "your bytes, as they arrived")
}

/// The packets that `station` is to send. Only a two-way link takes those of `rx`.
pub fn outgoing(station: Station) -> AnyTopic {
    match station {
        Station::Tx => tx_payload(),
        Station::Rx => AnyTopic::raw("rx/return", "your bytes, to be sent back over a two-way link"),
    }
}

/// The packets that have arrived at `station`.
pub fn incoming(station: Station) -> AnyTopic {
    match station {
        Station::Tx => AnyTopic::raw("tx/return", "the bytes that were sent back, as they arrived"),
        Station::Rx => rx_payload(),
    }
}

/// The packets that `station` has given up, on a two-way link.
pub fn undelivered(station: Station) -> AnyTopic {
    let name = if station == Station::Tx { "tx/undelivered" } else { "rx/undelivered" };
    AnyTopic::raw(name, "your bytes, handed back because they were given up")
}

/// [`MODEL`], as one asks for its latest message.
pub fn model() -> AnyTopic {
    AnyTopic::of(&MODEL, "each channel's learned laws")
}

/// A station's ring.
pub fn ring(station: Station) -> &'static Ring {
    match station {
        Station::Tx => &TX,
        Station::Rx => &RX,
    }
}

/// All topics, sorted by name.
pub fn all() -> Vec<AnyTopic> {
    let mut all = vec![
        AnyTopic::of(&ADVICE, "what the policy would do next"),
        AnyTopic::of(&BELIEF, "each channel's idle probability"),
        model(),
        AnyTopic::of(&WIDEBAND, "the verdicts on the other channels, with wideband sensing"),
        AnyTopic::of(&POSITION, "where the transmitter is, for ideal rendezvous"),
        AnyTopic::of(&PEER, "the channels that the other station cannot answer on"),
        AnyTopic::of(&ACTIVITY, "the primary users' true ON and OFF times"),
        AnyTopic::of(&SUMMARY, "the run's figures, once a second"),
        AnyTopic::of(&CHANNELS, "each channel's figures, once a second"),
        AnyTopic::of(&HEALTH, "each node's heartbeat"),
        AnyTopic::of(&STATUS, "each launcher's heartbeat"),
        AnyTopic::of(&PING, "the recorder asks for the radios' times"),
        AnyTopic::of(&PONG, "each real radio's time"),
    ];
    for station in [Station::Tx, Station::Rx] {
        let ring = ring(station);
        all.extend([
            outgoing(station),
            incoming(station),
            undelivered(station),
            AnyTopic::of(&ring.queue, "the packets that wait, and the room for more"),
            AnyTopic::of(&ring.quality, "SNR, carrier offset, bits corrected and a constellation"),
            AnyTopic::of(&ring.command, "sense, send, listen or wait"),
            AnyTopic::of(&ring.event, "how a command ended"),
            AnyTopic::of(&ring.iq, "the samples of one sensing window"),
            AnyTopic::of(&ring.passband, "where the tuner sat, and the other channels' samples"),
            AnyTopic::of(&ring.sensing, "a verdict, with power, floor and threshold"),
            AnyTopic::of(&ring.mac, "verdicts acted on, switches and frames"),
        ]);
    }
    all.sort_by(|a, b| a.name().cmp(b.name()));
    all
}
