//! Merges what the stations and the primary users say into one order of time, and counts it.
//!
//! The bus does not order different publishers. So nothing is counted until every one of them has
//! passed its time, and the figures do not depend on who was heard first.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy, Period, Time, Timing};
use idlehop_msgs::{Activity, ChannelMetrics, Channels, MacEvent, MacEventKind, Station, Summary};

use super::tally::Tally;
use super::{Event, Frames, Settings, SpanKind, TwoWayTally, period_at};

/// A publisher that is this far behind the stations, beyond their own longest step, is not waited for.
const MAX_LAG: Duration = Duration::from_secs(30);
/// The same once the run is over.
const FINAL_MAX_LAG: Duration = Duration::from_millis(500);
/// No live burst has more frames, so a message that claims more cannot fill the memory.
const MAX_BURST: u32 = 1 << 16;

/// One thing that a station did, waiting to be counted.
#[derive(Clone, Copy)]
enum Fact {
    Sensed(Occupancy),
    Switched,
    /// A frame was sent, in the burst that followed the window that ended then.
    Sent {
        sensed: Time,
    },
    Withheld,
    Received {
        duplicate: bool,
    },
    /// On a two-way link, any event that is not about the transmitter's windows and switches.
    TwoWay(Station, MacEventKind),
    /// Anything else. It only shows which channel the station is on.
    Present,
}

/// What one station has reported, and how far its reports reach.
#[derive(Default)]
struct Source {
    facts: VecDeque<(Time, ChannelId, Fact)>,
    passed: Time,
}

/// What the emulator has reported of one primary user, and how far its reports reach.
#[derive(Clone, Default)]
struct Truth {
    /// The start and end of the recent ON times.
    on: VecDeque<(Time, Time)>,
    passed: Time,
}

impl Truth {
    fn period_at(&self, at: Time) -> Period {
        let next_on = self.on.get(self.on.partition_point(|&(_, until)| until <= at));
        period_at(at, next_on.map(|&(since, until)| since..until))
    }
}

pub(super) struct Merger {
    settings: Settings,
    tx: Source,
    rx: Source,
    truth: Vec<Truth>,
    /// When the run began.
    origin: Option<Time>,
    /// Everything up to here is counted.
    counted: Time,
    complete: bool,
    tally: Tally,
    two_way: TwoWayTally,
    band: Channels,
    /// What is yet to be drawn, if anybody draws.
    pub events: Option<Vec<Event>>,
    /// The time of the receiver's last counted fact.
    rx_counted: Option<Time>,
}

impl Merger {
    pub fn new(settings: Settings) -> Self {
        let mut band = Channels::default();
        band.channels.extend(settings.channels.iter().map(|(name, frequency)| {
            let mut channel = ChannelMetrics::default();
            (channel.name, channel.frequency_hz) = (name.clone(), frequency.0);
            channel.frames_collided = settings.has_pu.then_some(0);
            channel
        }));
        Self {
            tx: Source::default(),
            rx: Source::default(),
            truth: vec![Truth::default(); if settings.has_pu { settings.channels.len() } else { 0 }],
            origin: None,
            counted: Time::ZERO,
            complete: false,
            tally: Tally::default(),
            two_way: TwoWayTally::default(),
            band,
            events: None,
            rx_counted: None,
            settings,
        }
    }

    /// The station whose first step begins the run.
    pub fn leader(&self) -> Station {
        if self.settings.has_transmitter { Station::Tx } else { Station::Rx }
    }

    /// `exact` if `time` is on a clock that needs no conversion, and so never steps back by itself.
    pub fn on_mac_event(
        &mut self,
        station: Station,
        time: Time,
        MacEvent { channel, event }: MacEvent,
        exact: bool,
    ) {
        if self.complete || channel.index() >= self.band.channels.len() {
            return;
        }
        if let (MacEventKind::Sensed { start, .. } | MacEventKind::Listened { start }, true) =
            (event, station == self.leader())
        {
            self.origin.get_or_insert(start);
        }
        let Settings { timing, two_way, .. } = self.settings;
        let source = if station == Station::Tx { &mut self.tx } else { &mut self.rx };
        // If the air dies with all its radios, the run starts over. Time that repeats is counted once.
        let mut note = |time, fact| {
            if !exact || time >= source.passed {
                source.facts.push_back((time, channel, fact));
            }
        };
        match (station, event) {
            (Station::Tx, MacEventKind::Sensed { state, .. }) => note(time, Fact::Sensed(state)),
            (Station::Tx, MacEventKind::Switched { .. }) => note(time, Fact::Switched),
            _ if two_way => note(time, Fact::TwoWay(station, event)),
            (Station::Tx, MacEventKind::Burst { sensed, start, frames, withheld, .. }) => {
                let burst = Frames::new(start, frames.saturating_add(withheld).min(MAX_BURST), &timing);
                for index in 0..burst.ended_by(time).count() {
                    let end = burst.span(index).end;
                    note(end, if index < frames { Fact::Sent { sensed } } else { Fact::Withheld });
                }
            }
            (Station::Rx, MacEventKind::Received { duplicate, .. }) => {
                note(time, Fact::Received { duplicate })
            }
            _ => note(time, Fact::Present),
        }
        source.passed = source.passed.max(time);
        self.advance();
    }

    pub fn on_activity(&mut self, from: Time, activity: Activity) {
        let Some(truth) = self.truth.get_mut(activity.channel.index()).filter(|_| !self.complete) else {
            return;
        };
        let from = from.max(truth.passed);
        if activity.busy && activity.until > from {
            match truth.on.back_mut() {
                Some((_, until)) if *until >= activity.since => *until = activity.until,
                _ => truth.on.push_back((from, activity.until)),
            }
        }
        truth.passed = truth.passed.max(activity.until);
        if activity.busy {
            self.show(activity.channel, from, activity.until, SpanKind::Pu);
        }
        self.advance();
    }

    pub fn on_belief(&mut self, p_idle: &[f64]) {
        for (channel, &p_idle) in self.band.channels.iter_mut().zip(p_idle) {
            channel.p_idle = Some(p_idle);
        }
    }

    /// How far each publisher has come, and the time that is a whole step behind the foremost station.
    fn progress(&self) -> (impl Iterator<Item = Time>, Time) {
        let Settings { timing, has_transmitter, has_receiver, .. } = self.settings;
        let stations = [(has_transmitter, self.tx.passed), (has_receiver, self.rx.passed)];
        let stations = stations.into_iter().filter_map(|(present, passed)| present.then_some(passed));
        let front = stations.clone().max().unwrap_or_default();
        let all = stations.chain(self.truth.iter().map(|truth| truth.passed));
        (all, front - timing.timeout - timing.pu_allow - timing.backoff)
    }

    fn advance(&mut self) {
        let (all, behind) = self.progress();
        let passed = all.min().unwrap_or_default().max(behind - MAX_LAG);
        self.count_up_to(passed);
    }

    /// No more will come, so a publisher that fell silent is no longer waited for.
    pub fn close(&mut self) {
        let (all, behind) = self.progress();
        let passed = all.filter(|&passed| passed >= behind - FINAL_MAX_LAG).min().unwrap_or_default();
        self.count_up_to(passed);
    }

    fn count_up_to(&mut self, passed: Time) {
        let Some(origin) = self.origin else { return };
        let Settings { timing, duration, .. } = self.settings;
        // A publisher may say more about the very instant that it has reached, so the end must be behind all.
        let end = duration.map_or(Time::NEVER, |duration| origin + duration);
        self.complete = passed > end;
        self.counted = self.counted.max(passed.min(end));

        let counted = self.counted;
        while let Some((time, channel, fact)) = self.tx.facts.pop_front_if(|(time, ..)| *time <= counted) {
            self.band.tx_channel = Some(channel.index());
            self.count(time, channel, fact);
        }
        while let Some((time, channel, fact)) = self.rx.facts.pop_front_if(|(time, ..)| *time <= counted) {
            self.band.rx_channel = Some(channel.index());
            let since = self.rx_counted.replace(time).unwrap_or(origin);
            self.show(channel, since, time, SpanKind::Tuned);
            self.count(time, channel, fact);
        }
        let forgotten = counted - timing.pu_allow * 2;
        for truth in &mut self.truth {
            while truth.on.pop_front_if(|(_, until)| *until < forgotten).is_some() {}
        }
    }

    fn count(&mut self, time: Time, channel: ChannelId, fact: Fact) {
        let (tally, metrics) = (&mut self.tally, &mut self.band.channels[channel.index()]);
        let Timing { sense, frame, .. } = self.settings.timing;
        let (length, kind) = match fact {
            Fact::Sensed(state) => {
                tally.sensed(time, state);
                metrics.verdict = Some(state);
                metrics.sensed += 1;
                metrics.sensed_idle += u64::from(state == Occupancy::Idle);
                (sense, SpanKind::Sensed(state))
            }
            Fact::Switched => {
                tally.switches += 1;
                return;
            }
            Fact::Sent { sensed } => {
                let (truth, unknown) = (self.truth.get(channel.index()), Truth::default());
                let period_at = |at| truth.unwrap_or(&unknown).period_at(at);
                let frames = Frames::new(time - frame, 1, &self.settings.timing);
                let collided = tally.transmitted(frames, (sensed, period_at(sensed)), period_at) > 0;
                metrics.frames_sent += 1;
                metrics.frames_collided = metrics.frames_collided.map(|frames| frames + u64::from(collided));
                (frame, if collided { SpanKind::Collided } else { SpanKind::Sent })
            }
            Fact::Withheld => {
                tally.withheld += 1;
                (frame, SpanKind::Withheld)
            }
            Fact::Received { duplicate } => {
                tally.duplicated += u64::from(duplicate);
                tally.received += u64::from(!duplicate);
                metrics.frames_received += u64::from(!duplicate);
                (frame, SpanKind::Received)
            }
            Fact::TwoWay(station, event) => {
                if let Some(events) = &mut self.events {
                    events.extend(match event {
                        MacEventKind::Sent { start, mode, bytes: bytes @ 1.., withheld: false, .. } => {
                            Some(Event::Data(station, start, time, mode, bytes))
                        }
                        MacEventKind::Acknowledged { packets, .. } => {
                            Some(Event::Acknowledged(time, packets))
                        }
                        _ => None,
                    });
                }
                let (truth, unknown) = (self.truth.get(channel.index()), Truth::default());
                let (period_at, received) = (|at| truth.unwrap_or(&unknown).period_at(at), tally.received);
                let Some((start, kind)) = self.two_way.count(tally, (station, time, event), period_at) else {
                    return;
                };
                let collided = u64::from(kind == SpanKind::Collided);
                metrics.frames_sent += u64::from(kind == SpanKind::Sent) + collided;
                metrics.frames_collided = metrics.frames_collided.map(|frames| frames + collided);
                metrics.frames_received += tally.received - received;
                (time - start, kind.at(station))
            }
            Fact::Present => return,
        };
        self.show(channel, time - length, time, kind);
    }

    fn show(&mut self, channel: ChannelId, start: Time, end: Time, kind: SpanKind) {
        if let Some(events) = self.events.as_mut().filter(|_| start < end) {
            events.push(Event::Span(channel, start, end, kind));
        }
    }

    /// Takes out what is yet to be drawn. Before the run has begun, nothing has a place in it.
    pub fn drain_events(&mut self) -> impl Iterator<Item = Event> {
        let origin = self.origin;
        let events = self.events.iter_mut().flat_map(|events| events.drain(..));
        events.filter_map(move |event| Some(event.since(origin?)))
    }

    /// The radio time that is counted.
    pub fn elapsed(&self) -> Duration {
        self.counted - self.origin.unwrap_or(Time::NEVER)
    }

    /// Whether the run's whole duration is counted.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    pub fn counted(&self) -> Time {
        self.counted
    }

    pub fn summary(&self) -> Summary {
        let Settings {
            timing, energy, payload_bytes, has_transmitter, has_receiver, has_pu, two_way, ..
        } = self.settings;
        let mut summary = match two_way {
            true => self.two_way.summary(&self.tally, &timing, energy, self.elapsed()),
            false => self.tally.summary(&timing, energy, self.elapsed()),
        };
        if let Some(figures) = &mut summary.two_way {
            // Packets are counted where they arrive.
            figures.goodput_forward_bps = figures.goodput_forward_bps.filter(|_| has_receiver);
            figures.goodput_return_bps = figures.goodput_return_bps.filter(|_| has_transmitter);
        } else if !has_receiver {
            (summary.frames_received, summary.frames_duplicated, summary.throughput) = (None, None, None);
        }
        if !has_pu {
            (summary.frames_collided, summary.collision_ratio, summary.longest_interference_s) =
                (None, None, None);
        }
        let bit_rate = 8.0 * payload_bytes as f64 / timing.frame.as_secs_f64();
        summary.throughput_bps = summary.throughput_bps.or(summary.throughput.map(|share| share * bit_rate));
        summary
    }

    pub fn channels(&self) -> Channels {
        let mut band = self.band.clone();
        let instant = Duration::from_nanos(1);
        for (channel, truth) in band.channels.iter_mut().zip(&self.truth) {
            channel.pu_busy = Some(self.counted > Time::ZERO && truth.period_at(self.counted - instant).busy);
        }
        band
    }
}
