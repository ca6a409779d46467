//! The recorder's state machine: recorded messages go in, and the metrics come out.

use std::collections::VecDeque;

use idlehop_msgs::recording::Entry;
use idlehop_msgs::{
    Activity, Belief, Channels, Deed, Header, MacEvent, Message, Station, Summary, Topic, topics,
};
use serde::de::DeserializeOwned;

use super::Settings;
use super::audit::Audit;
use super::clocks::Clocks;
use super::timeline::Timeline;

/// How long a message waits for its clock to be known, and how many may.
const LONGEST_WAIT_NS: u64 = 10_000_000_000;
const MAX_WAITING: usize = 4096;

/// Computes a run's metrics from its messages, whether they come live or from a recording.
pub struct Ledger {
    pub(super) timeline: Timeline,
    /// The clock of the station that leads the run.
    pub(super) clock: String,
    audit: Audit,
    clocks: Clocks,
    waiting: VecDeque<Timed>,
}

/// A message whose times are on its own radio's clock.
struct Timed {
    header: Header,
    arrived_ns: u64,
    body: Body,
}

enum Body {
    Deed(Station, MacEvent),
    Activity(Activity),
}

fn read<T: DeserializeOwned>(topic: &Topic<T>, entry: &Entry) -> Option<Message<T>> {
    (entry.topic == topic.name()).then(|| Message::decode(&entry.json).ok())?
}

impl Ledger {
    /// An empty ledger.
    pub fn new(settings: Settings) -> Self {
        Self {
            timeline: Timeline::new(settings),
            clock: String::new(),
            audit: Audit::default(),
            clocks: Clocks::default(),
            waiting: VecDeque::new(),
        }
    }

    /// Takes the next message.
    pub fn take(&mut self, entry: &Entry) {
        // The user's datagrams are strings or lists, and have no header.
        let header = entry.json.starts_with(b"{").then(|| serde_json::from_slice::<Header>(&entry.json).ok());
        let Some(header) = header.flatten() else { return };
        let arrived_ns = entry.log_time_ns;
        self.audit.on_message(&entry.topic, &header, arrived_ns);
        let mut wait = |header, body| self.waiting.push_back(Timed { header, arrived_ns, body });
        if let Some(Message { body, .. }) = read(&topics::TX.mac, entry) {
            wait(header, Body::Deed(Station::Tx, body));
        } else if let Some(Message { body, .. }) = read(&topics::RX.mac, entry) {
            wait(header, Body::Deed(Station::Rx, body));
        } else if let Some(Message { body, .. }) = read(&topics::ACTIVITY, entry) {
            wait(header, Body::Activity(body));
        } else if let Some(Message { body, .. }) = read(&topics::PONG, entry) {
            self.clocks.on_pong(header.clock, header.time, body, arrived_ns);
        } else if let Some(Message { body: Belief { p_idle }, .. }) = read(&topics::BELIEF, entry) {
            self.timeline.on_belief(&p_idle);
        } else if let Some(Message { body, .. }) = read(&topics::HEALTH, entry) {
            self.audit.on_health(header, body);
        } else if let Some(Message { body, .. }) = read(&topics::STATUS, entry) {
            self.audit.on_status(body, arrived_ns);
        }
        self.release(arrived_ns);
    }

    fn leads(&self, timed: &Timed) -> bool {
        matches!(timed.body, Body::Deed(station, _) if station == self.timeline.leader())
    }

    /// Counts the messages whose clocks are known. Those of one clock keep their order.
    fn release(&mut self, now_ns: u64) {
        let ready = |ledger: &Self| {
            ledger.waiting.iter().position(|timed| {
                ledger.clocks.knows(&timed.header.clock, ledger.leads(timed))
                    || now_ns.saturating_sub(timed.arrived_ns) > LONGEST_WAIT_NS
                    || ledger.waiting.len() > MAX_WAITING
            })
        };
        while let Some(timed) = ready(self).and_then(|index| self.waiting.remove(index)) {
            self.count(timed);
        }
    }

    fn count(&mut self, timed: Timed) {
        let leads = self.leads(&timed);
        let Timed { header, arrived_ns, body } = timed;
        let scale = self.clocks.scale(&header.clock, leads, arrived_ns);
        match body {
            Body::Deed(station, mut deed) => {
                match &mut deed.event {
                    Deed::Sensed { start, .. } | Deed::Listened { start } => *start = scale(*start),
                    Deed::Burst { sensed, start, .. } => (*sensed, *start) = (scale(*sensed), scale(*start)),
                    _ => {}
                }
                self.timeline.on_deed(station, scale(header.time), deed);
            }
            Body::Activity(activity) => {
                let (since, until) = (scale(activity.since), scale(activity.until));
                self.timeline.on_activity(scale(header.time), Activity { since, until, ..activity });
            }
        }
        if leads && self.clock.is_empty() {
            self.clock = header.clock;
        }
    }

    /// The run's figures, up to the time that all publishers have passed.
    pub fn summary(&self) -> Summary {
        let mut summary = self.timeline.summary();
        self.audit.fill_in(&mut summary);
        summary.clock_uncertainty_s = self.clocks.uncertainty().as_secs_f64();
        summary
    }

    /// Each channel's figures, up to the same time.
    pub fn channels(&self) -> Channels {
        self.timeline.channels()
    }
}
