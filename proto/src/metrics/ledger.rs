//! The recorder's state machine: recorded messages go in, and the metrics come out.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_csa::Time;
use idlehop_msgs::recording::Entry;
use idlehop_msgs::{
    Activity, Belief, Channels, FORMAT, Header, MacEvent, MacEventKind, Station, Summary, Topic, topics,
};
use serde::de::DeserializeOwned;

use super::bus_stats::BusStats;
use super::clocks::Clocks;
use super::merger::Merger;
use super::{Event, Settings, Traffic};
use crate::AIR_CLOCK;

/// How long a message waits for its clock to be known, and how many may.
const LONGEST_WAIT_NS: u64 = 10_000_000_000;
const MAX_WAITING: usize = 4096;
const MAX_UNPLACED: usize = 256;

/// Computes a run's metrics from its messages, whether they come live or from a recording.
pub struct Ledger {
    merger: Merger,
    /// The clock of the station that leads the run.
    clock: String,
    bus_stats: BusStats,
    clocks: Clocks,
    waiting: VecDeque<Timed>,
    /// Events that are only plotted, each with its clock. They have their own queue, so that plotting
    /// cannot change a figure.
    unplaced: VecDeque<(String, Event)>,
}

/// A message whose times are on its own radio's clock.
struct Timed {
    header: Header,
    arrived_ns: u64,
    body: Body,
}

enum Body {
    Mac(Station, MacEvent),
    Activity(Activity),
}

/// The header of a message in this version's format. The user's datagrams have none.
fn header(entry: &Entry) -> Option<Header> {
    let is_object = entry.json.trim_ascii_start().starts_with(b"{");
    is_object
        .then(|| serde_json::from_slice(&entry.json).ok())?
        .filter(|header: &Header| header.format == FORMAT)
}

/// The body of a message on `topic`. Reading it apart from the header is faster than a flattened `Message`.
fn read<T: DeserializeOwned>(topic: &Topic<T>, entry: &Entry) -> Option<T> {
    (entry.topic == topic.name()).then(|| serde_json::from_slice(&entry.json).ok())?
}

impl Ledger {
    /// An empty ledger.
    pub fn new(settings: Settings) -> Self {
        Self {
            merger: Merger::new(settings),
            clock: String::new(),
            bus_stats: BusStats::default(),
            clocks: Clocks::default(),
            waiting: VecDeque::new(),
            unplaced: VecDeque::new(),
        }
    }

    /// An empty ledger that also keeps [`Event`]s, until [`Self::events`] takes them out.
    pub fn with_events(settings: Settings) -> Self {
        let mut ledger = Self::new(settings);
        ledger.merger.events = Some(Vec::new());
        ledger
    }

    /// Takes the next message, as the recorder writes it.
    pub fn take(&mut self, entry: &Entry) {
        let Some(header) = header(entry) else { return };
        let (arrived_ns, drawn) = (entry.log_time_ns, self.merger.events.is_some());
        self.bus_stats.on_message(&entry.topic, &header, arrived_ns);
        let mut wait = |header, body| self.waiting.push_back(Timed { header, arrived_ns, body });
        if let Some(body) = read(&topics::TX.mac, entry) {
            wait(header, Body::Mac(Station::Tx, body));
        } else if let Some(body) = read(&topics::RX.mac, entry) {
            wait(header, Body::Mac(Station::Rx, body));
        } else if let Some(body) = read(&topics::ACTIVITY, entry) {
            wait(header, Body::Activity(body));
        } else if let Some(body) = read(&topics::PONG, entry) {
            self.clocks.on_pong(header.clock, header.time, body, arrived_ns);
        } else if let Some(Belief { p_idle }) = read(&topics::BELIEF, entry) {
            self.merger.on_belief(&p_idle);
            self.unplaced.extend(drawn.then_some((header.clock, Event::Belief(header.time, p_idle))));
        } else if drawn && let Some(body) = read(&topics::TX.sensing, entry) {
            self.unplaced.push_back((header.clock, Event::Measured(header.time, body)));
        } else if let Some(body) = read(&topics::HEALTH, entry) {
            self.bus_stats.on_health(header, body);
        } else if let Some(body) = read(&topics::STATUS, entry) {
            self.bus_stats.on_status(body, arrived_ns);
        }
        self.release(arrived_ns);
        self.place();
    }

    /// Converts the times of the events that are only plotted, once their clock is known.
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
            self.merger.events.get_or_insert_default().push(event);
        }
    }

    fn leads(&self, timed: &Timed) -> bool {
        matches!(timed.body, Body::Mac(station, _) if station == self.merger.leader())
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
            Body::Mac(station, mut event) => {
                match &mut event.event {
                    MacEventKind::Sensed { start, .. }
                    | MacEventKind::Listened { start }
                    | MacEventKind::Heard { start, .. } => *start = scale(*start),
                    MacEventKind::Burst { sensed, start, .. } | MacEventKind::Sent { sensed, start, .. } => {
                        (*sensed, *start) = (scale(*sensed), scale(*start))
                    }
                    _ => {}
                }
                self.merger.on_mac_event(station, scale(header.time), event, header.clock == AIR_CLOCK);
            }
            Body::Activity(activity) => {
                let (since, until) = (scale(activity.since), scale(activity.until));
                self.merger.on_activity(scale(header.time), Activity { since, until, ..activity });
            }
        }
        if leads && self.clock.is_empty() {
            self.clock = header.clock;
        }
    }

    /// Notes that the run is over. What the transmitter did after another publisher died then counts too.
    pub fn close(&mut self) {
        self.merger.close();
    }

    /// The run's figures, up to the time that all publishers have passed.
    pub fn summary(&self) -> Summary {
        let mut summary = self.merger.summary();
        self.bus_stats.fill_in(&mut summary);
        summary.clock_uncertainty_s = self.clocks.uncertainty().as_secs_f64();
        summary
    }

    /// Each channel's figures, up to the same time.
    pub fn channels(&self) -> Channels {
        self.merger.channels()
    }

    /// The radio time that those figures cover.
    pub fn elapsed(&self) -> Duration {
        self.merger.elapsed()
    }

    /// The leading station's clock, and the time on it that the figures reach.
    pub fn counted_until(&self) -> (&str, Time) {
        (&self.clock, self.merger.counted())
    }

    /// Whether the run has a duration, and all of it is counted.
    pub fn is_complete(&self) -> bool {
        self.merger.is_complete()
    }

    /// Takes out what has happened since the last call. Some of it may lie beyond [`Self::elapsed`].
    pub fn events(&mut self) -> impl Iterator<Item = Event> {
        self.merger.drain_events()
    }

    /// Who has published what, by sender and then by topic.
    pub fn traffic(&self) -> Vec<Traffic> {
        self.bus_stats.traffic()
    }
}
