//! One run of a two-way link: both stations' state machines, stepped in the order of time.
//!
//! A turn is on the air from the moment that it becomes a station's task. The task that ends first is always
//! finished first, so it knows of every frame that could reach it.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use idlehop_csa::{Activity, ChannelId, Period, Policy, Time, Timing, Verdict};
use idlehop_launch::{Launch, Station};
use idlehop_msgs::{Arrival, MacEvent, MacEventKind, Summary, TurnFrame};
use idlehop_proto::Link;
use idlehop_proto::mac::Sense;
use idlehop_proto::metrics::{Energy, SpanKind, Tally, TwoWayTally};
use idlehop_proto::two_way::{Endpoint, Event, Task, Turn};

use super::band::{Band, Wideband};
use super::loss::Loss;
use super::observer::Observer;
use super::overrulings::Overrulings;

/// What a loaded station sends: packets as long as Ethernet's.
const PACKET: [u8; 1500] = [0; 1500];

/// A frame of the other station's, and when it arrives.
struct Incoming {
    channel: ChannelId,
    span: Range<Time>,
    frame: TurnFrame,
}

/// A station, and the air as it meets it.
struct End {
    station: Station,
    endpoint: Endpoint,
    is_loaded: bool,
    band: Band,
    loss: Loss,
    incoming: VecDeque<Incoming>,
    /// Where, and for how long without a break, it last listened.
    listened: (ChannelId, Range<Time>),
    /// The primary user's period in which its last window ended.
    sensed_in: Period,
}

pub(super) struct TwoWayRun {
    timing: Timing,
    energy: Energy,
    delay: Duration,
    end: Time,
    /// `tx`, then `rx`.
    ends: [End; 2],
    wideband: Option<Wideband>,
    tally: Tally,
    two_way: TwoWayTally,
    pub overrulings: Overrulings,
}

impl TwoWayRun {
    /// `None` unless `link` is one that [`Launch::two_way_link`] gave.
    pub fn new(
        launch: &Launch,
        link: &Link,
        run: u64,
        duration: Duration,
        activities: &[Activity],
    ) -> Option<Self> {
        let end = |station| {
            Some(End {
                station,
                endpoint: Endpoint::new(station, link, link.two_way?).ok()?,
                is_loaded: launch.link.loads(station),
                band: Band::new(activities, launch, run, station),
                loss: Loss::new(launch, run, activities, station),
                incoming: VecDeque::new(),
                listened: (ChannelId(0), Time::ZERO..Time::ZERO),
                sensed_in: Period { busy: false, start: Time::ZERO, end: Time::ZERO },
            })
        };
        Some(Self {
            timing: launch.timing,
            energy: launch.energy,
            delay: launch.air.delay,
            end: Time::ZERO + duration,
            ends: [end(Station::Tx)?, end(Station::Rx)?],
            wideband: Wideband::new(launch, run),
            tally: Tally::default(),
            two_way: TwoWayTally::default(),
            overrulings: Overrulings::default(),
        })
    }

    pub fn summary(&self) -> Summary {
        self.overrulings.add_to(self.two_way.summary(
            &self.tally,
            &self.timing,
            self.energy,
            self.end - Time::ZERO,
        ))
    }

    /// Finishes the task that ends first, and gives that time. `None` once the run is over.
    pub fn step(&mut self, policy: &mut dyn Policy, observer: &mut impl Observer) -> Option<Time> {
        // A turn that the run's end cuts short still counts with the frames before that.
        let is_left = |&(now, end): &(Time, &End)| {
            now <= self.end || matches!(end.endpoint.task(), Task::Send(turn) if turn.start < self.end)
        };
        let left = self.ends.iter().map(|end| (end.due(self.timing.sense), end)).filter(is_left);
        let (now, side) = left.map(|(now, end)| (now, usize::from(end.station == Station::Rx))).min()?;
        let end = &mut self.ends[side];
        if end.is_loaded {
            while end.endpoint.queue().room_bytes > 0 {
                end.endpoint.submit(&PACKET, now);
            }
        }
        match *end.endpoint.task() {
            Task::Sense(window) => self.sense(side, window, policy, observer),
            Task::Send(Turn { start, ref frames, .. }) => {
                let frames = frames.len() as u32;
                end.endpoint.on_sent(start, frames, 0, now);
            }
            Task::Receive { channel, start, .. } => {
                if end.station == Station::Rx {
                    observer.span(channel, start, now, SpanKind::Tuned);
                }
                let arrivals = end.receive(channel, start..now);
                end.endpoint.on_received(arrivals, now);
            }
            Task::Wait { .. } => end.endpoint.on_waited(now),
        }
        self.count(side, observer);
        self.broadcast(side);
        Some(now)
    }

    fn sense(
        &mut self,
        side: usize,
        Sense { channel, start }: Sense,
        policy: &mut dyn Policy,
        observer: &mut impl Observer,
    ) {
        let (end, at) = (&mut self.ends[side], start + self.timing.sense);
        end.forget(start);
        let heard = self.timing.last_heard(at);
        end.sensed_in = end.band.period(channel, heard);
        let hears_peer = end.incoming.iter().any(|frame| frame.channel == channel && frame.span.start < at);
        let busy = end.band.seems_busy(channel, heard, end.sensed_in.busy) || hears_peer;
        let state = end.band.verdict(busy);
        let advice = end.endpoint.evidence().map(|evidence| {
            let weigh = |verdict: Verdict| Verdict {
                state: evidence.weigh(verdict.channel, verdict.state),
                ..verdict
            };
            if let Some(wideband) = &mut self.wideband {
                wideband.sense(&mut end.band, channel, at, heard);
                wideband.verdicts.iter().for_each(|&other| policy.observe(weigh(other)));
            }
            self.tally.sensed(at, state);
            observer.span(channel, start, at, SpanKind::Sensed(state));
            policy.advise(weigh(Verdict { channel, at, state }))
        });
        self.overrulings.take(end.endpoint.on_verdict(at, state, advice));
    }

    /// Counts what the station has just done.
    fn count(&mut self, side: usize, observer: &mut impl Observer) {
        let End { station, endpoint, band, sensed_in, .. } = &mut self.ends[side];
        while let Some(event) = endpoint.poll_event() {
            let Event::Mac(time, MacEvent { channel, event }) = event else { continue };
            if time > self.end {
                continue;
            }
            self.tally.switches +=
                u64::from(*station == Station::Tx && matches!(event, MacEventKind::Switched { .. }));
            // The band cannot look back, and each frame asks about its turn's window again.
            let period_at = |at| if at < sensed_in.end { *sensed_in } else { band.period(channel, at) };
            if let Some((start, kind)) =
                self.two_way.count(&mut self.tally, (*station, time, event), period_at)
            {
                observer.span(channel, start, time, kind.at(*station));
            }
        }
    }

    /// Puts the station's turn on the air, if that is its new task.
    fn broadcast(&mut self, side: usize) {
        let [sender, receiver] = self.ends.get_disjoint_mut([side, 1 - side]).expect("there are two ends");
        let Task::Send(turn) = sender.endpoint.task() else { return };
        let mut start = turn.start + self.delay;
        for frame in &turn.frames {
            let end = start + sender.endpoint.schedule().length(frame);
            receiver.incoming.push_back(Incoming {
                channel: turn.channel,
                span: start..end,
                frame: frame.clone(),
            });
            start = end + self.timing.inter_frame;
        }
    }
}

impl End {
    /// When its task ends, by what is on the air so far.
    fn due(&self, sense: Duration) -> Time {
        match *self.endpoint.task() {
            Task::Sense(window) => window.start + sense,
            Task::Send(ref turn) => turn.end,
            Task::Wait { until, .. } => until,
            Task::Receive { channel, start, until, block } => {
                let since = self.listening_since(channel, start);
                let first =
                    self.incoming.iter().find(|frame| frame.channel == channel && frame.span.start >= since);
                // A radio notices a frame at the end of the block in which it ends.
                let noticed = first.map_or(until, |frame| {
                    let blocks = (frame.span.end - start).as_nanos().div_ceil(block.as_nanos());
                    start + Duration::from_nanos_u128(blocks * block.as_nanos())
                });
                noticed.min(until).max(start)
            }
        }
    }

    fn listening_since(&self, channel: ChannelId, start: Time) -> Time {
        let (before, span) = &self.listened;
        if (*before, span.end) == (channel, start) { span.start } else { start }
    }

    /// Listens for `span`, and gives the frames that were complete by its end.
    fn receive(&mut self, channel: ChannelId, span: Range<Time>) -> Vec<Arrival> {
        let (since, schedule) = (self.listening_since(channel, span.start), self.endpoint.schedule());
        let (tail, mut arrivals) = (schedule.tail(), Vec::new());
        self.listened = (channel, since..span.end);
        while let Some(incoming) = self.incoming.pop_front_if(|frame| frame.span.end - tail <= span.end) {
            let (end, is_whole) =
                (incoming.span.end - tail, incoming.channel == channel && incoming.span.start >= since);
            if let Some(slot) = schedule.slot(&incoming.frame).filter(|_| is_whole)
                && let Some((snr_db, intact)) = self.loss.receive(channel, incoming.span, slot)
            {
                let TurnFrame { frame, mode } = incoming.frame;
                arrivals.push(Arrival { frame: intact.then_some(frame), mode, end, snr_db });
            }
        }
        arrivals
    }

    /// Drops the frames that were over by `now`.
    fn forget(&mut self, now: Time) {
        while self.incoming.pop_front_if(|frame| frame.span.end <= now).is_some() {}
    }
}
