//! All that the dashboard knows. Messages and the time go in; the page's state and the metrics come out.

use std::collections::HashMap;
use std::time::Instant;

use axum::body::Bytes;
use idlehop_msgs::{Channels, Ending, MacEventKind, Quality, Station, Status, Summary};
use idlehop_radio::modem::Mode;
use serde::Serialize;

use super::feed::{Body, Input, topic_names};
use super::health::{NodeState, Roster, TopicState, Traffic};
use super::history::{History, Picture};
use super::scale::Scale;
use super::trend::{Totals, Trend};
use super::{Setup, prometheus};

/// The most symbols of a constellation that the page is sent.
const MAX_POINTS: usize = 256;

/// The latest of one direction of the link.
#[derive(Default, Serialize)]
struct Way {
    /// The report of the station that hears it.
    quality: Option<Quality>,
    /// On a two-way link, the mode of its last frame with data. A report may be of a control frame.
    data_mode: Option<Mode>,
}

pub(super) struct Board {
    setup: Setup,
    ticked: Instant,
    scale: Scale,
    timeline: History,
    /// In a replay, the incarnation and sequence number that each topic of the timeline has reached.
    reached: HashMap<usize, (u32, u64)>,
    roster: Roster,
    traffic: Traffic,
    trend: Trend,
    summary: Option<Summary>,
    /// From `tx` to `rx`, and back.
    ways: [Way; 2],
    channels: Channels,
    /// How the run ended, and which machine said so.
    ending: Option<(Ending, String)>,
    /// This tick's answers, once somebody has asked for them.
    json: Option<Bytes>,
    metrics: Option<Bytes>,
}

/// `/state.json`, which `page/state.d.ts` describes for the page. Each one is whole, so a page keeps no past.
#[derive(Serialize)]
struct State<'a> {
    name: &'a str,
    facts: &'a [(String, String)],
    /// Each a name and a frequency.
    channels: Vec<(&'a str, String)>,
    duration_s: Option<f64>,
    has_transmitter: bool,
    has_receiver: bool,
    has_pu: bool,
    two_way: bool,
    is_replay: bool,
    begun: bool,
    ended: bool,
    failure: Option<&'a str>,
    speed: f64,
    partial: bool,
    summary: Option<&'a Summary>,
    ways: &'a [Way; 2],
    trend: &'a [Totals],
    nodes: Vec<NodeState<'a>>,
    topics: Vec<TopicState<'a>>,
    timeline: Picture<'a>,
}

impl Board {
    pub fn new(setup: Setup, now: Instant) -> Self {
        Self {
            ticked: now,
            scale: Scale::new(setup.leader()),
            timeline: History::new(&setup),
            reached: HashMap::new(),
            roster: Roster::new(&setup.nodes),
            traffic: Traffic::new(topic_names(&setup)),
            trend: Trend::default(),
            summary: None,
            ways: Default::default(),
            channels: Channels::default(),
            ending: None,
            json: None,
            metrics: None,
            setup,
        }
    }

    /// Takes the messages that have arrived by `now`.
    pub fn tick(&mut self, inputs: impl IntoIterator<Item = Input>, now: Instant) {
        inputs.into_iter().for_each(|input| self.take(input));
        self.scale.release(&mut self.timeline, now);
        self.timeline.trim();
        self.traffic.tick(now, self.timeline.covered());
        (self.ticked, self.json, self.metrics) = (now, None, None);
    }

    fn take(&mut self, input: Input) {
        self.traffic.count(input.topic);
        if self.setup.is_replay && matches!(input.body, Body::Mac(..) | Body::Activity(_)) {
            self.follow_loop(&input);
        }
        if let Body::Mac(station, event) = input.body {
            self.on_mac_event(station, event.event);
        }
        match input.body {
            Body::Mac(..) | Body::Activity(_) | Body::Sensing(_) | Body::Belief(_) => self.scale.hold(input),
            Body::Ping => self.scale.on_ping(input.header.time, input.arrived),
            Body::Pong(pong) => self.scale.on_pong(input.header, pong, input.arrived),
            Body::Health(health) => self.roster.on_beat(&input.header, health, input.arrived),
            Body::Channels(channels) => self.channels = channels,
            Body::Summary(summary) => {
                self.trend.take(&summary);
                self.summary = Some(*summary);
            }
            Body::Quality(station, mut quality) => {
                quality.constellation.truncate(MAX_POINTS);
                // The page cannot show a figure that is not a number.
                let sum = f64::from(quality.snr_db) + quality.carrier_offset.0 + quality.ppm;
                self.ways[usize::from(station == Station::Tx)].quality = sum.is_finite().then_some(*quality);
            }
            Body::Status(status) => self.on_status(status),
            Body::Unread => {}
        }
    }

    fn on_mac_event(&mut self, station: Station, event: MacEventKind) {
        match event {
            MacEventKind::Sent { mode, bytes: 1.., .. } => {
                self.ways[usize::from(station == Station::Rx)].data_mode = Some(mode);
            }
            MacEventKind::Acknowledged { packets, delay_ns, .. } => {
                self.trend.on_acknowledged(packets, delay_ns)
            }
            _ => {}
        }
    }

    /// Rewinds at the first message of a replay's next pass. Its time would not tell, if the recording is
    /// short, and the primary users speak before the leader does.
    fn follow_loop(&mut self, input: &Input) {
        let place = (input.header.incarnation, input.header.seq);
        if self.reached.get(&input.topic).is_some_and(|&reached| place <= reached) {
            self.scale.release(&mut self.timeline, input.arrived);
            self.timeline.rewind();
            self.reached.clear();
        }
        self.reached.insert(input.topic, place);
    }

    fn on_status(&mut self, Status { machine, ending, .. }: Status) {
        match (ending, &self.ending) {
            // A replay has started over.
            (None, Some((_, by))) if *by == machine => self.ending = None,
            // Of several machines' endings, a failure is the one to show.
            (Some(ending), None | Some((Ending::Finished, _))) => self.ending = Some((ending, machine)),
            _ => {}
        }
    }

    /// Notes that no more will come.
    pub fn end(&mut self) {
        self.ending.get_or_insert((Ending::Finished, String::new()));
        self.json = None;
    }

    pub fn json(&mut self) -> Bytes {
        let json = self.json.take().unwrap_or_else(|| {
            serde_json::to_vec(&self.state()).expect("the state has only lists and structs").into()
        });
        self.json.insert(json).clone()
    }

    pub fn metrics(&mut self) -> Bytes {
        let metrics = self.metrics.take().unwrap_or_else(|| {
            let (nodes, topics) = (self.roster.states(self.ticked), self.traffic.states());
            prometheus::text(&self.setup.name, self.summary.as_ref(), &self.channels, &nodes, &topics).into()
        });
        self.metrics.insert(metrics).clone()
    }

    fn state(&self) -> State<'_> {
        let Setup { name, settings, facts, .. } = &self.setup;
        State {
            name,
            facts,
            channels: settings
                .channels
                .iter()
                .map(|(name, centre)| (&name[..], centre.to_string()))
                .collect(),
            duration_s: settings.duration.map(|duration| duration.as_secs_f64()),
            has_transmitter: settings.has_transmitter,
            has_receiver: settings.has_receiver,
            has_pu: settings.has_pu,
            two_way: settings.two_way,
            is_replay: self.setup.is_replay,
            begun: self.timeline.has_begun(),
            ended: self.ending.is_some(),
            failure: match &self.ending {
                Some((Ending::Failed(cause) | Ending::Refused(cause), _)) => Some(cause),
                _ => None,
            },
            speed: self.traffic.speed(),
            partial: self.scale.is_partial(self.ticked),
            summary: self.summary.as_ref(),
            ways: &self.ways,
            trend: self.trend.points(),
            nodes: self.roster.states(self.ticked),
            topics: self.traffic.states(),
            timeline: self.timeline.picture(),
        }
    }
}
