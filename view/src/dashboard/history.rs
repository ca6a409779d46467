//! The recent past of the band, in bounded memory.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_csa::{Occupancy, Time, Timing};
use idlehop_msgs::{Activity, MacEvent, MacEventKind, Sensing, Station};
use idlehop_proto::metrics::{Frames, period_at};
use serde::Serialize;

use super::Setup;
use super::feed::Body;

/// The most of each kind of mark. The primary users' lanes share twice this.
const MAX_MARKS: usize = 4096;
/// The most frames of each station of a two-way link. The page gets them joined into turns.
const MAX_FRAMES: usize = 4 * MAX_MARKS;
/// The most probabilities in the history of all beliefs together.
const MAX_BELIEFS: usize = 16_384;
/// A leader whose time falls back by more than this has started over.
const SETBACK: Duration = Duration::from_secs(1);

/// Something that lasted from `start` to `end` on a channel.
#[derive(Clone, Copy)]
struct Mark {
    channel: u16,
    start: Time,
    end: Time,
    /// A number of frames, or a verdict's code.
    value: u32,
}

/// Marks in the order of their times.
#[derive(Clone, Default)]
struct Marks(VecDeque<Mark>);

impl Marks {
    /// Lengthens the last mark if `mark` begins within `slack` of it on the same channel, or else adds it.
    fn join(&mut self, mark: Mark, slack: Duration) {
        match self.0.back_mut() {
            Some(last) if last.channel == mark.channel && mark.start <= last.end + slack => {
                (last.end, last.value) = (last.end.max(mark.end), last.value.saturating_add(mark.value));
            }
            _ => self.0.push_back(mark),
        }
    }
}

/// Drops the items that ended before `horizon`, and those past the `most`. Gives the end of the last
/// that there was no room for.
fn forget<T>(items: &mut VecDeque<T>, end: fn(&T) -> Time, horizon: Time, most: usize) -> Time {
    while items.pop_front_if(|item| end(item) < horizon).is_some() {}
    let excess = items.len().saturating_sub(most);
    items.drain(..excess).next_back().map_or(Time::ZERO, |item| end(&item))
}

fn code(state: Occupancy) -> u32 {
    match state {
        Occupancy::Idle => 0,
        Occupancy::Busy => 1,
        Occupancy::Unknown => 2,
    }
}

pub(super) struct History {
    timing: Timing,
    two_way: bool,
    history: Duration,
    /// When the run began, and how far its leader has come.
    origin: Option<Time>,
    now: Time,
    /// The radio time of a replay's earlier passes.
    earlier: Duration,
    /// Up to here, marks were dropped for lack of room.
    crowded: Time,
    /// Each channel's ON times.
    pu: Vec<Marks>,
    verdicts: Marks,
    sent: Marks,
    withheld: Marks,
    received: Marks,
    /// On a two-way link, each frame that `tx` and `rx` have sent. They differ in length, so each has its mark.
    frames: [Marks; 2],
    withheld_back: Marks,
    received_back: Marks,
    /// Where each station was tuned.
    tx: Marks,
    rx: Marks,
    windows: VecDeque<(Time, Sensing)>,
    /// In thousandths.
    beliefs: VecDeque<(Time, Vec<u16>)>,
}

/// A channel, a start, an end and a value.
type Row = (u16, i64, i64, u32);
/// A window's end, its verdict's code, and its power, threshold and floor in tenths of a dBFS.
type Level = (i64, u32, Option<i32>, Option<i32>, Option<i32>);

/// The timeline as the page gets it. Times are microseconds since the run began.
#[derive(Serialize)]
pub(super) struct Picture<'a> {
    now: i64,
    history: u64,
    complete_from: i64,
    pu: Vec<Row>,
    verdicts: Vec<Row>,
    sent: Vec<Row>,
    withheld: Vec<Row>,
    collided: Vec<Row>,
    received: Vec<Row>,
    sent_back: Vec<Row>,
    withheld_back: Vec<Row>,
    collided_back: Vec<Row>,
    received_back: Vec<Row>,
    tx: Vec<Row>,
    rx: Vec<Row>,
    levels: Vec<Level>,
    beliefs: Vec<(i64, &'a [u16])>,
}

impl History {
    pub fn new(setup: &Setup) -> Self {
        let settings = &setup.settings;
        Self::empty(settings.timing, settings.two_way, setup.history(), settings.channels.len())
    }

    fn empty(timing: Timing, two_way: bool, history: Duration, channels: usize) -> Self {
        Self {
            timing,
            two_way,
            history,
            origin: None,
            now: Time::ZERO,
            earlier: Duration::ZERO,
            crowded: Time::ZERO,
            pu: vec![Marks::default(); channels],
            verdicts: Marks::default(),
            sent: Marks::default(),
            withheld: Marks::default(),
            received: Marks::default(),
            frames: Default::default(),
            withheld_back: Marks::default(),
            received_back: Marks::default(),
            tx: Marks::default(),
            rx: Marks::default(),
            windows: VecDeque::new(),
            beliefs: VecDeque::new(),
        }
    }

    pub fn has_begun(&self) -> bool {
        self.origin.is_some()
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// The radio time that has gone by. It keeps growing when a replay starts over.
    pub fn covered(&self) -> Duration {
        self.earlier.saturating_add(self.now - self.origin.unwrap_or(self.now))
    }

    /// Forgets every mark, and goes back to the run's beginning.
    pub fn rewind(&mut self) {
        let (origin, earlier) = (self.origin, self.covered());
        let now = origin.unwrap_or(Time::ZERO);
        let empty = Self::empty(self.timing, self.two_way, self.history, self.pu.len());
        *self = Self { origin, now, earlier, ..empty };
    }

    /// Takes a message of this `time`. `scale` turns its times into the run's.
    pub fn take(&mut self, time: Time, body: &Body, leads: bool, scale: impl Fn(Time) -> Time) {
        let time = scale(time);
        let start = match body {
            Body::Mac(_, event) => match event.event {
                MacEventKind::Sensed { start, .. }
                | MacEventKind::Listened { start }
                | MacEventKind::Sent { start, .. }
                | MacEventKind::Heard { start, .. }
                | MacEventKind::Burst { start, .. } => scale(start).min(time),
                MacEventKind::Received { .. } => time - self.timing.frame,
                _ => time,
            },
            _ => time,
        };
        if leads {
            if time + SETBACK < self.now {
                self.rewind();
                (self.origin, self.now) = (self.origin.filter(|&origin| origin <= start), time);
            }
            self.origin.get_or_insert(start);
            self.now = self.now.max(time);
        }
        match body {
            &Body::Mac(station, event) => self.on_mac_event(station, start, time, event),
            &Body::Activity(Activity { channel, busy: true, since, until }) => {
                if let Some(lane) = self.pu.get_mut(channel.index()) {
                    // Two stretches of one period may be a little apart once their clock is converted.
                    let slack = if scale(since) < time { self.timing.sense } else { Duration::ZERO };
                    lane.join(Mark { channel: channel.0, start, end: scale(until), value: 0 }, slack);
                }
            }
            &Body::Sensing(sensing) => self.windows.push_back((time, sensing)),
            Body::Belief(belief) => self.on_belief(time, &belief.p_idle),
            _ => {}
        }
    }

    fn on_mac_event(
        &mut self,
        station: Station,
        start: Time,
        end: Time,
        MacEvent { channel, event }: MacEvent,
    ) {
        if channel.index() >= self.pu.len() {
            return;
        }
        let (mark, timing) = (Mark { channel: channel.0, start, end, value: 0 }, self.timing);
        let tuned = if station == Station::Tx { &mut self.tx } else { &mut self.rx };
        tuned.join(mark, Duration::MAX);
        match (station, event) {
            (Station::Tx, MacEventKind::Sensed { state, .. }) => {
                self.verdicts.0.push_back(Mark { value: code(state), ..mark });
            }
            _ if self.two_way => self.on_turn(station, Mark { value: 1, ..mark }, event),
            (Station::Tx, MacEventKind::Burst { frames, withheld, .. }) => {
                let runs = [(&mut self.sent, 0, frames), (&mut self.withheld, frames, withheld)];
                for (track, before, value) in runs.into_iter().filter(|&(.., value)| value > 0) {
                    let start = start + timing.frame_period() * before;
                    let end = end.min(start + timing.frame_period() * value - timing.inter_frame);
                    track.0.push_back(Mark { start, end, value, ..mark });
                }
            }
            (Station::Rx, MacEventKind::Received { .. }) => {
                self.received.join(Mark { value: 1, ..mark }, timing.inter_frame + timing.frame / 10);
            }
            _ => {}
        }
    }

    /// Takes an event of a two-way link, if it is about a `frame`.
    fn on_turn(&mut self, station: Station, frame: Mark, event: MacEventKind) {
        let (leads, slack) = (station == Station::Tx, self.turn_slack());
        match event {
            MacEventKind::Sent { withheld: false, .. } => self.frames[usize::from(!leads)].0.push_back(frame),
            MacEventKind::Sent { .. } if leads => self.withheld.join(frame, slack),
            MacEventKind::Sent { .. } => self.withheld_back.join(frame, slack),
            MacEventKind::Heard { .. } if leads => self.received_back.join(frame, slack),
            MacEventKind::Heard { .. } => self.received.join(frame, slack),
            _ => {}
        }
    }

    /// Frames that are no further apart than this are of one turn, since a window comes between two turns.
    fn turn_slack(&self) -> Duration {
        self.timing.inter_frame + self.timing.sense / 2
    }

    /// One station's turns, and the runs of their frames that overlap an ON time.
    fn turns(&self, frames: &Marks) -> (Marks, Marks) {
        let (mut turns, mut collided) = (Marks::default(), Marks::default());
        for &frame in &frames.0 {
            turns.join(frame, self.turn_slack());
            if self.hits(frame, Frames::one(frame.start..frame.end)).next().is_some() {
                collided.join(frame, self.timing.inter_frame + Duration::from_micros(1));
            }
        }
        (turns, collided)
    }

    fn most_beliefs(&self) -> usize {
        (MAX_BELIEFS / self.pu.len().max(1)).clamp(64, 2048)
    }

    fn on_belief(&mut self, time: Time, p_idle: &[f64]) {
        // The latest always shows. It stays only if it is a step past the one before it.
        let step = self.horizon() / (self.most_beliefs() as u32 - 2);
        let mut recent = self.beliefs.iter().rev().map(|&(time, _)| time);
        if recent.next().zip(recent.next()).is_some_and(|(last, before)| last - before < step) {
            self.beliefs.pop_back();
        }
        let thousandths = p_idle.iter().take(self.pu.len()).map(|p| (p.clamp(0.0, 1.0) * 1e3).round() as u16);
        self.beliefs.push_back((time, thousandths.collect()));
    }

    /// A page scrolls a little behind the present, so it needs a little more than it shows.
    fn horizon(&self) -> Duration {
        self.history + self.history / 8
    }

    /// Forgets what is too old, or too much.
    pub fn trim(&mut self) {
        let (horizon, most_beliefs) = (self.now - self.horizon(), self.most_beliefs());
        let most_periods = (2 * MAX_MARKS / self.pu.len().max(1)).max(64);
        let Self {
            pu, verdicts, sent, withheld, received, frames, withheld_back, received_back, tx, rx, ..
        } = self;
        let lanes = pu.iter_mut().map(|lane| (lane, most_periods));
        let tracks = [verdicts, sent, withheld, received, withheld_back, received_back, tx, rx];
        let frames = frames.iter_mut().map(|track| (track, MAX_FRAMES));
        for (track, most) in lanes.chain(frames).chain(tracks.map(|track| (track, MAX_MARKS))) {
            self.crowded = self.crowded.max(forget(&mut track.0, |mark| mark.end, horizon, most));
        }
        forget(&mut self.windows, |window| window.0, horizon, MAX_MARKS);
        forget(&mut self.beliefs, |belief| belief.0, horizon, most_beliefs);
    }

    /// The runs of a burst's `frames` that overlap an ON time.
    fn hits(&self, burst: Mark, frames: Frames) -> impl Iterator<Item = Mark> {
        let lane = &self.pu[usize::from(burst.channel)].0;
        // A message may claim more frames than fit before its own time, and those are not drawn.
        let lookup = move |at| {
            let ahead = lane.range(lane.partition_point(|on| on.end <= at)..);
            let mut on_times = ahead.take_while(|on| on.start < burst.end).map(|on| on.start..on.end);
            period_at(at, on_times.find(|on| !on.is_empty()))
        };
        frames.collisions(lookup).map(move |hit| Mark {
            start: frames.span(hit.start).start,
            end: frames.span(hit.end - 1).end,
            value: hit.end - hit.start,
            ..burst
        })
    }

    pub fn picture(&self) -> Picture<'_> {
        let origin = self.origin.unwrap_or(self.now);
        let us = |time: Time| (time.as_nanos() / 1000) as i64 - (origin.as_nanos() / 1000) as i64;
        let row = |mark: &Mark| (mark.channel, us(mark.start), us(mark.end), mark.value);
        let rows = |track: &Marks| track.0.iter().map(row).collect::<Vec<Row>>();
        let tenths =
            |level: Option<f32>| level.filter(|db| db.is_finite()).map(|db| (db * 10.0).round() as i32);
        let level = |&(time, s): &(Time, Sensing)| {
            (us(time), code(s.state), tenths(s.power_db), tenths(s.threshold_db), tenths(s.floor_db))
        };
        let hits = |&burst: &Mark| self.hits(burst, Frames::new(burst.start, burst.value, &self.timing));
        let [(turns, collided), (sent_back, collided_back)] =
            self.frames.each_ref().map(|all| self.turns(all));
        Picture {
            now: us(self.now),
            history: self.history.as_micros().max(1) as u64,
            complete_from: us(self.crowded).max(0),
            pu: self.pu.iter().flat_map(|lane| lane.0.iter().map(row)).collect(),
            verdicts: rows(&self.verdicts),
            sent: self.sent.0.iter().chain(&turns.0).map(row).collect(),
            withheld: rows(&self.withheld),
            collided: self.sent.0.iter().flat_map(hits).chain(collided.0).map(|mark| row(&mark)).collect(),
            received: rows(&self.received),
            sent_back: rows(&sent_back),
            withheld_back: rows(&self.withheld_back),
            collided_back: rows(&collided_back),
            received_back: rows(&self.received_back),
            tx: rows(&self.tx),
            rx: rows(&self.rx),
            levels: self.windows.iter().map(level).collect(),
            beliefs: self.beliefs.iter().map(|(time, belief)| (us(*time), &belief[..])).collect(),
        }
    }
}
