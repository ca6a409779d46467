//! The recorder's state machine: recorded messages go in, and the metrics come out.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_msgs::recording::Entry;
use idlehop_msgs::{
    Activity, Belief, Channels, Deed, FORMAT, Header, MacEvent, Station, Summary, Topic, topics,
};
use serde::de::DeserializeOwned;

use super::audit::Audit;
use super::clocks::Clocks;
use super::timeline::Timeline;
use super::{Event, Settings, Traffic};
use crate::AIR_CLOCK;

/// How long a message waits for its clock to be known, and how many may.
const LONGEST_WAIT_NS: u64 = 10_000_000_000;
const MAX_WAITING: usize = 4096;
const MAX_UNPLACED: usize = 256;

/// Computes a run's metrics from its messages, whether they come live or from a recording.
pub struct Ledger {
    pub(super) timeline: Timeline,
    /// The clock of the station that leads the run.
    pub(super) clock: String,
    audit: Audit,
    clocks: Clocks,
    waiting: VecDeque<Timed>,
    /// What is only drawn, with its clock. It waits apart, so that drawing cannot change a figure.
    unplaced: VecDeque<(String, Event)>,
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

/// Reads a message's header, and gives the fields that follow it.
///
/// The recorder writes the header first and `time_ns` last in it, so a body that nobody needs is never
/// scanned. No string can hold that key, since a string's quotes are escaped.
fn split(json: &[u8]) -> Option<(Header, &[u8])> {
    const LAST: &[u8] = b",\"time_ns\":";
    // The user's datagrams are strings or lists, and have no header.
    let fields = json.strip_prefix(b"{")?;
    let Some(key) = json.windows(LAST.len()).position(|window| window == LAST) else {
        return Some((serde_json::from_slice(json).ok()?, fields));
    };
    let value = key + LAST.len();
    let (header, rest) = json.split_at(value + json[value..].iter().position(|byte| b",}".contains(byte))?);
    Some((serde_json::from_slice(&[header, b"}"].concat()).ok()?, rest.strip_prefix(b",").unwrap_or(rest)))
}

/// The body that has these `fields`, if the message is on `topic`.
fn read<T: DeserializeOwned>(topic: &Topic<T>, entry: &Entry, fields: &[u8]) -> Option<T> {
    (entry.topic == topic.name()).then(|| serde_json::from_slice(&[b"{", fields].concat()).ok())?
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
            unplaced: VecDeque::new(),
        }
    }

    /// An empty ledger that also keeps [`Event`]s, until [`Self::events`] takes them out.
    pub fn with_events(settings: Settings) -> Self {
        let mut ledger = Self::new(settings);
        ledger.timeline.events = Some(Vec::new());
        ledger
    }

    /// Takes the next message, as the recorder writes it.
    pub fn take(&mut self, entry: &Entry) {
        let Some((header, fields)) = split(&entry.json).filter(|(header, _)| header.format == FORMAT) else {
            return;
        };
        let (arrived_ns, drawn) = (entry.log_time_ns, self.timeline.events.is_some());
        self.audit.on_message(&entry.topic, &header, arrived_ns);
        let mut wait = |header, body| self.waiting.push_back(Timed { header, arrived_ns, body });
        if let Some(body) = read(&topics::TX.mac, entry, fields) {
            wait(header, Body::Deed(Station::Tx, body));
        } else if let Some(body) = read(&topics::RX.mac, entry, fields) {
            wait(header, Body::Deed(Station::Rx, body));
        } else if let Some(body) = read(&topics::ACTIVITY, entry, fields) {
            wait(header, Body::Activity(body));
        } else if let Some(body) = read(&topics::PONG, entry, fields) {
            self.clocks.on_pong(header.clock, header.time, body, arrived_ns);
        } else if let Some(Belief { p_idle }) = read(&topics::BELIEF, entry, fields) {
            self.timeline.on_belief(&p_idle);
            self.unplaced.extend(drawn.then_some((header.clock, Event::Belief(header.time, p_idle))));
        } else if drawn && let Some(body) = read(&topics::TX.sensing, entry, fields) {
            self.unplaced.push_back((header.clock, Event::Measured(header.time, body)));
        } else if let Some(body) = read(&topics::HEALTH, entry, fields) {
            self.audit.on_health(header, body);
        } else if let Some(body) = read(&topics::STATUS, entry, fields) {
            self.audit.on_status(body, arrived_ns);
        }
        self.release(arrived_ns);
        self.place();
    }

    /// Puts what is only drawn on the run's scale, once its clock is known.
    fn place(&mut self) {
        // A clock that never becomes known must not hold up what follows.
        while self.unplaced.len() > MAX_UNPLACED && !self.clocks.knows(&self.unplaced[0].0, false) {
            self.unplaced.pop_front();
        }
        while let Some((clock, mut event)) =
            self.unplaced.pop_front_if(|(clock, _)| self.clocks.knows(clock, false))
        {
            if let Event::Belief(at, _) | Event::Measured(at, _) = &mut event {
                *at = self.clocks.place(&clock, *at);
            }
            self.timeline.events.get_or_insert_default().push(event);
        }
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
                self.timeline.on_deed(station, scale(header.time), deed, header.clock == AIR_CLOCK);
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

    /// Notes that the run is over. What the transmitter did after another publisher died then counts too.
    pub fn close(&mut self) {
        self.timeline.close();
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

    /// The radio time that those figures cover.
    pub fn elapsed(&self) -> Duration {
        self.timeline.elapsed()
    }

    /// Takes out what has happened since the last call. Some of it may lie beyond [`Self::elapsed`].
    pub fn events(&mut self) -> impl Iterator<Item = Event> {
        self.timeline.drain_events()
    }

    /// Who has published what, by sender and then by topic.
    pub fn traffic(&self) -> Vec<Traffic> {
        self.audit.traffic()
    }
}
