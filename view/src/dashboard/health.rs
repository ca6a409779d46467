//! How each node fares, by its heartbeats, and how fast each topic runs.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use idlehop_msgs::{Header, Health, Kind, Station};
use serde::Serialize;

use super::Node;

/// A node beats twice a second. It is silent once it has missed this much while the others went on,
const MISSED: Duration = Duration::from_secs(2);
/// or this much in any case. A slow replay spaces all heartbeats out alike.
const LONG_MISSED: Duration = Duration::from_secs(10);
/// An answer that is less overdue than this is only a busy host.
const OVERDUE_MS: u64 = 1000;
/// Rates are means over this much wall time.
const RATE_SPAN: Duration = Duration::from_secs(3);

struct Beat {
    at: Instant,
    /// How many heartbeats all nodes had sent by then.
    place: u64,
    incarnation: u32,
    health: Health,
}

pub(super) struct Roster {
    nodes: Vec<(Node, Option<Beat>)>,
    beats: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Condition {
    Starting,
    Up,
    Waiting,
    Silent,
}

#[derive(Serialize)]
pub(super) struct NodeState<'a> {
    pub name: &'a str,
    pub kind: Kind,
    station: Option<&'static str>,
    pub machine: &'a str,
    pub condition: Condition,
    waiting_on: Option<Kind>,
    pub restarts: u32,
    malformed: u64,
    dropped: u64,
}

impl Roster {
    pub fn new(nodes: &[Node]) -> Self {
        Self { nodes: nodes.iter().map(|node| (node.clone(), None)).collect(), beats: 0 }
    }

    pub fn on_beat(&mut self, header: &Header, health: Health, at: Instant) {
        if let Some((_, beat)) = self.nodes.iter_mut().find(|(node, _)| node.name == header.sender) {
            self.beats += 1;
            *beat = Some(Beat { at, place: self.beats, incarnation: header.incarnation, health });
        }
    }

    fn condition(&self, beat: &Beat, now: Instant) -> Condition {
        let (age, rounds) =
            (now.saturating_duration_since(beat.at), (self.beats - beat.place) / self.nodes.len() as u64);
        match beat.health.waiting {
            _ if age > LONG_MISSED || (age > MISSED && rounds >= 2) => Condition::Silent,
            Some(waiting) if waiting.overdue_ms >= OVERDUE_MS => Condition::Waiting,
            _ => Condition::Up,
        }
    }

    pub fn states(&self, now: Instant) -> Vec<NodeState<'_>> {
        let shown = self.nodes.iter().filter(|(node, beat)| node.enabled || beat.is_some());
        shown
            .map(|(node, beat)| {
                let health = beat.as_ref().map(|beat| beat.health.clone()).unwrap_or_default();
                NodeState {
                    name: &node.name,
                    kind: node.kind,
                    station: node.station.map(|station| if station == Station::Tx { "tx" } else { "rx" }),
                    machine: &node.machine,
                    condition: beat.as_ref().map_or(Condition::Starting, |beat| self.condition(beat, now)),
                    waiting_on: health.waiting.map(|waiting| waiting.on),
                    restarts: beat.as_ref().map_or(0, |beat| beat.incarnation),
                    malformed: health.malformed,
                    dropped: health.dropped,
                }
            })
            .collect()
    }
}

/// The messages on each topic, and the radio time, against the wall clock.
pub(super) struct Traffic {
    names: Vec<String>,
    counts: Vec<u64>,
    /// The counts and the radio time at each recent tick.
    recent: VecDeque<(Instant, Vec<u64>, Duration)>,
}

#[derive(Serialize)]
pub(super) struct TopicState<'a> {
    pub name: &'a str,
    pub messages: u64,
    per_s: f64,
}

impl Traffic {
    pub fn new(names: Vec<String>) -> Self {
        Self { counts: vec![0; names.len()], names, recent: VecDeque::new() }
    }

    pub fn count(&mut self, topic: usize) {
        self.counts[topic] += 1;
    }

    pub fn tick(&mut self, now: Instant, radio_time: Duration) {
        while self.recent.get(1).is_some_and(|(at, ..)| now.saturating_duration_since(*at) >= RATE_SPAN) {
            self.recent.pop_front();
        }
        self.recent.push_back((now, self.counts.clone(), radio_time));
    }

    fn per_second(&self, total: impl Fn(&[u64], Duration) -> f64) -> f64 {
        match (self.recent.front(), self.recent.back()) {
            (Some(first), Some(last)) if last.0 > first.0 => {
                (total(&last.1, last.2) - total(&first.1, first.2)).max(0.0)
                    / (last.0 - first.0).as_secs_f64()
            }
            _ => 0.0,
        }
    }

    /// Radio time over wall time.
    pub fn speed(&self) -> f64 {
        self.per_second(|_, radio_time| radio_time.as_secs_f64())
    }

    pub fn states(&self) -> Vec<TopicState<'_>> {
        let topics = self.names.iter().zip(&self.counts).enumerate();
        topics
            .map(|(topic, (name, &messages))| TopicState {
                name,
                messages,
                per_s: self.per_second(|counts, _| counts[topic] as f64),
            })
            .collect()
    }
}
