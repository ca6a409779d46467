//! The recorder's state machine: recorded messages go in, and the metrics come out.

use idlehop_msgs::recording::Entry;
use idlehop_msgs::{Activity, Belief, Channels, Header, MacEvent, Message, Station, Summary, Topic, topics};
use serde::de::DeserializeOwned;

use super::Settings;
use super::audit::Audit;
use super::timeline::Timeline;

/// Computes a run's metrics from its messages, whether they come live or from a recording.
pub struct Ledger {
    pub(super) timeline: Timeline,
    /// The clock of the station that leads the run.
    pub(super) clock: String,
    audit: Audit,
}

fn read<T: DeserializeOwned>(topic: &Topic<T>, entry: &Entry) -> Option<Message<T>> {
    (entry.topic == topic.name()).then(|| Message::decode(&entry.json).ok())?
}

impl Ledger {
    /// An empty ledger.
    pub fn new(settings: Settings) -> Self {
        Self { timeline: Timeline::new(settings), clock: String::new(), audit: Audit::default() }
    }

    /// Takes the next message.
    pub fn take(&mut self, entry: &Entry) {
        // The user's datagrams are strings or lists, and have no header.
        let header = entry.json.starts_with(b"{").then(|| serde_json::from_slice::<Header>(&entry.json).ok());
        let Some(header) = header.flatten() else { return };
        self.audit.on_message(&entry.topic, &header);
        if let Some(message) = read(&topics::TX.mac, entry) {
            self.on_deed(Station::Tx, message);
        } else if let Some(message) = read(&topics::RX.mac, entry) {
            self.on_deed(Station::Rx, message);
        } else if let Some(Message { header, body }) = read::<Activity>(&topics::ACTIVITY, entry) {
            self.timeline.on_activity(header.time, body);
        } else if let Some(Message { body: Belief { p_idle }, .. }) = read(&topics::BELIEF, entry) {
            self.timeline.on_belief(&p_idle);
        } else if let Some(Message { header, body }) = read(&topics::HEALTH, entry) {
            self.audit.on_health(header, body);
        } else if let Some(Message { body, .. }) = read(&topics::STATUS, entry) {
            self.audit.on_status(body);
        }
    }

    fn on_deed(&mut self, station: Station, Message { header, body }: Message<MacEvent>) {
        if station == self.timeline.leader() {
            self.clock = header.clock;
        }
        self.timeline.on_deed(station, header.time, body);
    }

    /// The run's figures, up to the time that all publishers have passed.
    pub fn summary(&self) -> Summary {
        let mut summary = self.timeline.summary();
        self.audit.fill_in(&mut summary);
        summary
    }

    /// Each channel's figures, up to the same time.
    pub fn channels(&self) -> Channels {
        self.timeline.channels()
    }
}
