//! Stations in virtual time, on an air that carries whole frames. It holds every turn to the primary user's rules.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Occupancy, Time, Timing, stream};
use idlehop_msgs::{Arrival, Station, TurnFrame};
use idlehop_proto::Link;
use idlehop_proto::two_way::{Endpoint, Event, Settings, Task, Turn};
use idlehop_radio::Hertz;
use idlehop_radio::modem::{Mode, Phy};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::Account;

pub type Random = Xoshiro256PlusPlus;

pub const MS: Duration = Duration::from_millis(1);
pub const SECOND: Duration = Duration::from_secs(1);
/// The stations of the first link, in [`Air::nodes`].
pub const TX: usize = 0;
pub const RX: usize = 1;

/// A link with the timing of `quick`. With no `mode`, it follows the SNR.
pub fn link(name: &str, channels: u16, mode: Option<Mode>) -> Link {
    let timing = Timing {
        sense: 4 * MS,
        switch: 2 * MS,
        tx_mode: MS,
        rx_mode: 2 * MS,
        frame: 20 * MS,
        pu_allow: 110 * MS,
        timeout: 70 * MS,
        ..Timing::default()
    };
    let phy = Phy::with_mode(Hertz(400e3), timing.frame, mode.unwrap_or(Mode::BpskHalf)).unwrap();
    let mut link =
        Link::new(phy, timing, (0..channels).map(|index| Hertz(1e9 + 1e6 * f64::from(index))).collect());
    let mut settings = Settings::new(name);
    settings.auto_mode = mode.is_none();
    link.two_way = Some(settings);
    link
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

struct Signal {
    /// `None` for a stranger's frame, which takes no time and so jams nothing.
    sender: Option<usize>,
    channel: ChannelId,
    start: Time,
    end: Time,
    /// `None` if it is lost without a trace.
    arrival: Option<Arrival>,
}

pub struct Node {
    pub endpoint: Endpoint,
    pub packets: Account,
    /// All that it has sent.
    pub turns: Vec<Turn>,
    pub link: Link,
    /// The chance that a frame of its own is lost, and that its sensor does not say `idle` of a silent channel.
    pub loss: f64,
    pub alarms: f64,
    /// How often it has told of another link.
    pub strangers: u32,
    station: Station,
    /// When the present task was given.
    began: Time,
    /// Where it has been receiving without a break, and since when.
    listening: Option<(ChannelId, Time)>,
    /// The start and end of each frame that it has sent.
    airtime: Vec<(Time, Time)>,
    /// The time of its last event.
    reported: Time,
}

pub struct Air {
    pub now: Time,
    /// Each link's `tx`, and then its `rx`.
    pub nodes: Vec<Node>,
    pub random: Random,
    /// The frames that the policy advises, if fewer than N_frame.
    pub burst: u32,
    signals: Vec<Signal>,
}

impl Air {
    pub fn new(seed: u64, links: &[Link]) -> Self {
        let node = |link: &Link, station| Node {
            endpoint: Endpoint::new(station, link, link.two_way.unwrap()).unwrap(),
            packets: Account::new(station),
            turns: Vec::new(),
            link: link.clone(),
            loss: 0.0,
            alarms: 0.0,
            strangers: 0,
            station,
            began: Time::ZERO,
            listening: None,
            airtime: Vec::new(),
            reported: Time::ZERO,
        };
        let nodes =
            links.iter().flat_map(|link| [node(link, Station::Tx), node(link, Station::Rx)]).collect();
        let mut air =
            Self { now: Time::ZERO, nodes, random: stream(seed, &[]), burst: u32::MAX, signals: Vec::new() };
        (0..air.nodes.len()).for_each(|index| drop(air.restart(index)));
        air
    }

    /// Starts a station anew, and gives the old one. A frame that it is sending is its last.
    pub fn restart(&mut self, index: usize) -> Endpoint {
        self.signals.retain(|signal| signal.sender != Some(index) || signal.start <= self.now);
        let node = &mut self.nodes[index];
        let mut endpoint = Endpoint::new(node.station, &node.link, node.link.two_way.unwrap()).unwrap();
        endpoint.begin_session(self.random.random::<[u8; 8]>(), self.now);
        (node.began, node.listening, node.airtime, node.reported) = (self.now, None, Vec::new(), self.now);
        node.packets.on_start();
        std::mem::replace(&mut node.endpoint, endpoint)
    }

    pub fn set_loss(&mut self, loss: f64) {
        self.nodes.iter_mut().for_each(|node| node.loss = loss);
    }

    /// Gives a station a numbered packet with this many more bytes.
    pub fn offer(&mut self, index: usize, bytes: usize) {
        let packet = self.nodes[index].packets.offer(bytes);
        self.submit(index, &packet);
    }

    pub fn submit(&mut self, index: usize, packet: &[u8]) {
        self.nodes[index].endpoint.submit(packet, self.now);
        self.nodes[index].drain();
    }

    /// Puts a stranger's frame on every channel, to end `after` this moment.
    pub fn inject(&mut self, TurnFrame { frame, mode }: TurnFrame, after: Duration) {
        let end = self.now + after + Duration::from_nanos(1);
        let snr_db = pick(&mut self.random, &[25.0, -50.0, 1e30, f32::NAN, f32::INFINITY]);
        for channel in (0..self.nodes[TX].link.frequencies.len() as u16).map(ChannelId) {
            let arrival = Some(Arrival { frame: Some(frame.clone()), mode, end, snr_db });
            self.signals.push(Signal { sender: None, channel, start: end, end, arrival });
        }
    }

    pub fn run_for(&mut self, span: Duration) {
        self.run_until(span, |_| false);
    }

    /// Runs until every queue is empty, and says whether that took no more than `limit`.
    pub fn settle(&mut self, limit: Duration) -> bool {
        self.run_until(limit, |air| air.nodes.iter().all(|node| node.endpoint.queue().packets == 0))
    }

    /// Runs until `done` holds, and says whether that took no more than `limit`.
    pub fn run_until(&mut self, limit: Duration, done: impl Fn(&Self) -> bool) -> bool {
        let (deadline, mut standstill) = (self.now + limit, 0);
        while !done(self) {
            let (due, index) = (0..self.nodes.len()).map(|index| (self.due(index), index)).min().unwrap();
            if due > deadline {
                self.now = deadline;
                return false;
            }
            standstill = if due > self.now { 0 } else { standstill + 1 };
            assert!(standstill < 100, "time stands still at {:?}", self.nodes[index].endpoint.task());
            self.now = self.now.max(due);
            self.end_task(index);
            let oldest = self.nodes.iter().map(|node| node.began - node.link.timing.frame * 2).min().unwrap();
            self.signals.retain(|signal| signal.end >= oldest);
        }
        true
    }

    /// Checks the packets of every link, each way.
    #[track_caller]
    pub fn check_packets(&self, context: impl std::fmt::Debug) {
        for (index, node) in self.nodes.iter().enumerate() {
            let outcome =
                node.packets.check(&self.nodes[index ^ 1].packets, node.endpoint.queue().packets == 0);
            assert_eq!(outcome, Ok(()), "{context:?}");
        }
    }

    /// The frames that a station hears, if it receives on `channel` from `start` on.
    fn audible(
        &self,
        index: usize,
        channel: ChannelId,
        start: Time,
    ) -> impl Iterator<Item = (&Signal, &Arrival)> {
        let node = &self.nodes[index];
        let since = node.listening_since(channel, start);
        let whole = self.signals.iter().filter(move |signal| {
            signal.sender != Some(index) && signal.channel == channel && signal.start >= since
        });
        let traced = whole.filter_map(|signal| Some((signal, signal.arrival.as_ref()?)));
        traced.filter(move |(_, arrival)| arrival.end > node.began)
    }

    /// Whether a station other than `except` sends on `channel` between `start` and `end`.
    fn is_taken(&self, except: usize, channel: ChannelId, start: Time, end: Time) -> bool {
        let mut others =
            self.signals.iter().filter(|signal| signal.sender.is_some_and(|sender| sender != except));
        others.any(|signal| signal.channel == channel && signal.start < end && signal.end > start)
    }

    /// When a station's task ends, by the frames so far.
    fn due(&self, index: usize) -> Time {
        let node = &self.nodes[index];
        match *node.endpoint.task() {
            Task::Sense(window) => window.start.max(node.began) + node.link.timing.sense,
            Task::Send(ref turn) => turn.end,
            Task::Wait { until, .. } => until,
            Task::Receive { channel, start, until, block } => {
                let first = self.audible(index, channel, start).map(|(_, arrival)| arrival.end).min();
                let blocks = |end: Time| (end - start).as_nanos().div_ceil(block.as_nanos()) as u32;
                first.map_or(until, |end| until.min(start + block * blocks(end))).max(start)
            }
        }
    }

    fn end_task(&mut self, index: usize) {
        let (now, timing, mut idle, mut listening) = (self.now, self.nodes[index].link.timing, None, None);
        match *self.nodes[index].endpoint.task() {
            Task::Sense(window) => {
                let state = match self.is_taken(index, window.channel, now - timing.sense, now) {
                    true => Occupancy::Busy,
                    false if self.random.random_bool(self.nodes[index].alarms) => {
                        pick(&mut self.random, &[Occupancy::Busy, Occupancy::Unknown])
                    }
                    false => Occupancy::Idle,
                };
                idle = (state == Occupancy::Idle).then_some((window.channel, now));
                let Node { endpoint, link, .. } = &mut self.nodes[index];
                let advice =
                    endpoint.evidence().map(|evidence| match evidence.weigh(window.channel, state) {
                        // Some of the time it advises to send whatever the verdict.
                        state if state == Occupancy::Idle || self.random.random() => {
                            Advice::Send { frames: timing.n_frame().min(self.burst) }
                        }
                        _ => Advice::Sense {
                            channel: window.channel.next(link.frequencies.len()),
                            after: timing.backoff,
                        },
                    });
                endpoint.on_verdict(now, state, advice);
            }
            Task::Send(ref turn) => {
                let (start, frames) = (turn.start, turn.frames.len() as u32);
                self.nodes[index].endpoint.on_sent(start, frames, 0, now);
            }
            Task::Wait { .. } => self.nodes[index].endpoint.on_waited(now),
            Task::Receive { channel, start, .. } => {
                let heard = |(signal, arrival): (&Signal, &Arrival)| {
                    let collided = signal
                        .sender
                        .is_some_and(|sender| self.is_taken(sender, channel, signal.start, signal.end));
                    Arrival { frame: arrival.frame.clone().filter(|_| !collided), ..*arrival }
                };
                let over = self.audible(index, channel, start).filter(|(_, arrival)| arrival.end <= now);
                let mut arrivals: Vec<_> = over.map(heard).collect();
                arrivals.sort_by_key(|arrival| arrival.end);
                listening = Some((channel, self.nodes[index].listening_since(channel, start)));
                self.nodes[index].endpoint.on_received(arrivals, now);
            }
        }
        let node = &mut self.nodes[index];
        (node.began, node.listening) = (now, listening);
        node.drain();
        if let Task::Send(turn) = node.endpoint.task().clone() {
            assert_eq!(idle, Some((turn.channel, turn.sensed)), "a turn with no fresh `idle`");
            self.send(index, turn);
        }
    }

    fn send(&mut self, index: usize, turn: Turn) {
        let node = &mut self.nodes[index];
        let (Link { phy, timing, airtime: limits, .. }, mut start) = (&node.link, turn.start);
        assert!(start >= turn.sensed + timing.tx_mode, "a turn before the radio can send");
        assert!(
            node.airtime.last().is_none_or(|&(_, end)| start >= end + limits.pause),
            "a turn in the pause"
        );
        for TurnFrame { frame, mode } in &turn.frames {
            let bytes = frame.payload.as_ref().unwrap().len();
            let slot = phy.resized(*mode, usize::MAX).unwrap().shortened(bytes);
            assert!(bytes <= slot.capacity(), "a payload longer than its frame");
            let end = start + phy.sample_rate().span_of(slot.frame_samples() as u64);
            node.airtime.push((start, end));
            if let Some(budget) = limits.budget() {
                let since = end - limits.duty_window;
                let inside = node.airtime.iter().rev().take_while(|&&(_, end)| end > since);
                let filled: Duration = inside.map(|&(start, end)| end - start.max(since)).sum();
                assert!(filled <= budget, "a frame past the duty limit");
            }
            let last_symbol = end - node.endpoint.schedule().tail();
            let intact = Arrival { frame: Some(frame.clone()), mode: *mode, end: last_symbol, snr_db: 25.0 };
            let arrival = match self.random.random_bool(node.loss) {
                true => {
                    self.random.random_bool(0.5).then_some(Arrival { frame: None, snr_db: 0.0, ..intact })
                }
                false => Some(intact),
            };
            self.signals.push(Signal { sender: Some(index), channel: turn.channel, start, end, arrival });
            start = end + timing.inter_frame;
        }
        assert!(start + timing.rx_mode <= turn.sensed + timing.pu_allow, "a turn past pu_allow");
        assert_eq!(start, turn.end, "the frames do not last as long as their turn");
        node.turns.push(turn);
    }
}

impl Node {
    fn listening_since(&self, channel: ChannelId, start: Time) -> Time {
        self.listening
            .filter(|&(last, _)| last == channel && start <= self.began)
            .map_or(start, |(_, since)| since)
    }

    fn drain(&mut self) {
        while let Some(event) = self.endpoint.poll_event() {
            match event {
                Event::Packet(packet) => self.packets.received.push(packet),
                Event::GivenUp(packet) => self.packets.given_up.push(packet),
                Event::Mac(time, event) => {
                    assert!(time >= self.reported, "{event:?} is reported out of order");
                    self.reported = time;
                }
                Event::Stranger => self.strangers += 1,
                other => panic!("{other:?}"),
            }
        }
        self.packets.on_acknowledged(self.endpoint.queue().acknowledged);
    }
}
