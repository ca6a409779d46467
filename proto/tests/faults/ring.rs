//! One station's four nodes, on a bus that misbehaves, in virtual time.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use idlehop_csa::{Time, stream};
use idlehop_msgs::{
    Action, Command, Header, MacEvent, MacEventKind, Message, Next, Outcome, Passband, PeerEvidence,
    Position, Queue, RadioEvent, Sensing, Station, TurnFrame, Window,
};
use idlehop_proto::AIR_CLOCK;
use idlehop_proto::belief::Adviser;
use idlehop_proto::mac::{Input, Mac, Output, Rendezvous};
use idlehop_proto::radio::{Answer, Controller};
use idlehop_proto::sensor::Sensor;
use idlehop_radio::detector::{DetectorSettings, EnergyDetector};
use idlehop_radio::modem::Frame;
use rand::RngExt;

use crate::air::Air;
use crate::common::Account;
use crate::device::Device;
use crate::monitor::Monitor;
use crate::schedule::{Chances, FAULTY, LONGEST_DELAY, Random, Schedule, delay};

/// What a message takes on a healthy bus.
const LATENCY: Duration = Duration::from_micros(300);
/// The commands that may wait for the radio.
const QUEUE: usize = 64;

#[derive(Clone, Copy)]
enum Node {
    Radio,
    Sensor,
    Belief,
    Mac,
}

#[derive(Clone)]
enum Event {
    ToRadio(Command),
    ToSensor(Time, Window),
    PassbandToSensor(Passband),
    ToBelief(Time, Sensing),
    OthersToBelief(Vec<Sensing>),
    EvidenceToBelief(PeerEvidence),
    ToMac(Input),
    /// The radio node of this incarnation has ended the command with this id.
    RadioDone(u32, u64, Answer),
    Start(Node),
    /// A two-way station is given a packet.
    Offer,
}

struct RadioNode {
    controller: Controller,
    queue: VecDeque<Command>,
    busy: bool,
}

pub struct Ring<'a> {
    /// The host's time.
    pub now: Duration,
    pub device: Device<'a>,
    pub monitor: Monitor<'a>,
    /// What the transmitter has told an `ideal` receiver, and when.
    pub positions: Vec<(Duration, Position)>,
    /// Each datagram holds its own number.
    pub datagrams_taken: u32,
    pub datagrams_received: Vec<u32>,
    /// On a two-way link. The queue is unknown from a packet or a restart until the MAC has reported it.
    pub packets: Account,
    pub queue: Option<Queue>,
    /// Of the waits that the MAC does not overrule.
    pub longest_advised_wait: Duration,
    pub station: Station,
    schedule: &'a Schedule,
    random: Random,
    /// By time, and then in the order of their making.
    events: BTreeMap<(Duration, u64), Event>,
    made: u64,
    /// How often each node has died. One that is down is `None`.
    deaths: [u32; 4],
    radio: Option<RadioNode>,
    sensor: Option<Sensor>,
    belief: Option<Adviser>,
    /// The last wideband verdicts that reached the belief.
    others: Vec<Sensing>,
    mac: Option<Mac>,
}

impl<'a> Ring<'a> {
    /// `positions` are what the other station has sent.
    pub fn new(
        schedule: &'a Schedule,
        station: Station,
        air: &'a Air,
        positions: Vec<(Duration, Position)>,
    ) -> Self {
        let random = |purpose| stream(schedule.seed, &[station as u64, purpose]);
        let mut ring = Self {
            now: Duration::ZERO,
            device: Device::new(schedule, station, air, random(0)),
            monitor: Monitor::new(&schedule.link),
            positions: Vec::new(),
            datagrams_taken: 0,
            datagrams_received: Vec::new(),
            packets: Account::new(station),
            queue: None,
            longest_advised_wait: Duration::ZERO,
            schedule,
            station,
            random: random(1),
            events: BTreeMap::new(),
            made: 0,
            deaths: [0; 4],
            radio: None,
            sensor: None,
            belief: None,
            others: Vec::new(),
            mac: None,
        };
        for node in [Node::Radio, Node::Sensor, Node::Belief, Node::Mac] {
            ring.at(Duration::ZERO, Event::Start(node));
        }
        if schedule.link.two_way.is_some() {
            for _ in 0..ring.random.random_range(0..30) {
                let time = FAULTY.mul_f64(ring.random.random::<f64>().powi(2));
                ring.at(time, Event::Offer);
            }
        }
        for (sent, position) in positions {
            ring.now = sent;
            ring.publish(Event::ToMac(Input::Position(position)));
        }
        ring.now = Duration::ZERO;
        ring
    }

    /// Runs until `done` holds, and says whether that was before `deadline`. A broken rule is an error.
    pub fn run_until(&mut self, deadline: Duration, done: impl Fn(&Self) -> bool) -> Result<bool, String> {
        while !done(self) {
            let next_event = self.events.keys().next().map_or(Duration::MAX, |&(at, _)| at);
            let timeout = self.mac.as_ref().map_or(Duration::MAX, Mac::poll_timeout);
            if next_event.min(timeout) > deadline {
                return Ok(false);
            }
            self.now = next_event.min(timeout);
            if let Some(mac) = self.mac.as_mut().filter(|_| timeout < next_event) {
                mac.handle_timeout(timeout);
            } else if let Some((_, event)) = self.events.pop_first() {
                self.deliver(event);
            }
            self.work_radio()?;
            self.drain_mac()?;
            if self.happens(|chances| chances.restart) {
                self.kill_one();
            }
        }
        Ok(true)
    }

    /// Gives the MAC a packet, if it is up. Most are small, and some take several frames.
    pub fn offer(&mut self) {
        let Some(mac) = &mut self.mac else { return };
        let bytes = 2.0 * self.schedule.link.phy.capacity() as f64 * self.random.random::<f64>().powi(3);
        mac.handle(self.now, Input::Packet(self.packets.offer(bytes as usize)), || None);
        self.queue = None;
    }

    fn chances(&self) -> Chances {
        if self.now < FAULTY { self.schedule.chances } else { Chances::default() }
    }

    fn happens(&mut self, fault: fn(Chances) -> f64) -> bool {
        let chance = fault(self.chances());
        self.random.random_bool(chance)
    }

    fn at(&mut self, time: Duration, event: Event) {
        self.made += 1;
        self.events.insert((time, self.made), event);
    }

    /// Sends a message to one subscriber. Delays differ, so messages also overtake each other.
    fn publish(&mut self, event: Event) {
        let copies = u32::from(!self.happens(|chances| chances.lose))
            + u32::from(self.happens(|chances| chances.repeat));
        for copy in 0..copies {
            let late = copy > 0 || self.happens(|chances| chances.delay);
            let after = if late { delay(&mut self.random, LONGEST_DELAY) } else { LATENCY };
            self.at(self.now + after, event.clone());
        }
    }

    fn kill_one(&mut self) {
        let node = [Node::Radio, Node::Sensor, Node::Belief, Node::Mac][self.random.random_range(0..4)];
        let was_up = match node {
            Node::Radio => self.radio.take().is_some(),
            Node::Sensor => self.sensor.take().is_some(),
            Node::Belief => self.belief.take().is_some(),
            Node::Mac => self.mac.take().is_some(),
        };
        if was_up {
            self.deaths[node as usize] += 1;
            self.monitor.seen.restarts += 1;
            let down = delay(&mut self.random, LONGEST_DELAY);
            self.at(self.now + down, Event::Start(node));
        }
    }

    fn start(&mut self, node: Node) {
        let Schedule { link, rendezvous, lock_step, .. } = self.schedule;
        match node {
            Node::Radio => {
                self.device.last_received = None;
                let mut link = link.clone();
                link.wideband &= self.station == Station::Tx;
                let mut controller = Controller::new(link, true, *lock_step);
                if self.deaths[node as usize] > 0 {
                    let answered = !self.happens(|chances| chances.lose);
                    controller.resume(self.mac.as_ref().and_then(Mac::history).filter(|_| answered));
                }
                self.radio = Some(RadioNode { controller, queue: VecDeque::new(), busy: false });
            }
            Node::Sensor => {
                let mut settings = DetectorSettings::new(link.phy.sample_rate(), link.phy.bandwidth());
                settings.surveys = link.surveys;
                self.sensor = Some(Sensor::new(EnergyDetector::new(settings, link.frequencies.len())));
            }
            Node::Belief => {
                let guides = *rendezvous == Rendezvous::Guided;
                let adviser = || Adviser::new(self.schedule.policy(), link.timing, guides);
                self.belief = (self.station == Station::Tx).then(adviser);
            }
            Node::Mac => {
                let incarnation = self.deaths[node as usize];
                let mut mac =
                    Mac::new(self.station, self.schedule.macs_link(), *rendezvous, incarnation, self.now);
                let history = self.radio.as_ref().and_then(|radio| radio.controller.history());
                if let Some(history) =
                    history.filter(|_| incarnation > 0 && !self.happens(|chances| chances.lose))
                {
                    mac.resume(history);
                }
                (self.mac, self.queue) = (Some(mac), None);
                self.packets.on_start();
            }
        }
    }

    fn deliver(&mut self, event: Event) {
        match event {
            Event::Start(node) => self.start(node),
            Event::Offer => self.offer(),
            Event::ToRadio(command) => {
                if let Some(radio) = self.radio.as_mut().filter(|radio| radio.queue.len() < QUEUE) {
                    radio.queue.push_back(command);
                }
            }
            Event::RadioDone(incarnation, id, answer) => {
                let alive = incarnation == self.deaths[Node::Radio as usize];
                if let Some(radio) = self.radio.as_mut().filter(|_| alive) {
                    radio.busy = false;
                    self.answer(incarnation, id, answer);
                }
            }
            Event::ToSensor(at, window) => {
                let Some(sensor) = &mut self.sensor else { return };
                let Some(sensing) = sensor.on_window(&Message { header: Header::default(), body: window })
                else {
                    return;
                };
                if let Some(wideband) = sensor.wideband().cloned() {
                    self.publish(Event::OthersToBelief(wideband.verdicts));
                }
                self.monitor.on_verdict(&sensing);
                self.publish(Event::ToMac(Input::Sensing(sensing)));
                self.publish(Event::ToBelief(at, sensing));
            }
            Event::PassbandToSensor(body) => {
                if let Some(sensor) = &mut self.sensor {
                    sensor.on_passband(Message { header: Header::default(), body });
                }
            }
            Event::OthersToBelief(verdicts) => self.others = verdicts,
            Event::EvidenceToBelief(evidence) => {
                if let Some(belief) = &mut self.belief {
                    belief.on_evidence(evidence);
                }
            }
            Event::ToBelief(at, sensing) => self.advise(at, sensing),
            Event::ToMac(input) => {
                let Some(mac) = &mut self.mac else { return };
                mac.handle(self.now, input, || {
                    self.datagrams_taken += 1;
                    Some(self.datagrams_taken.to_le_bytes().into())
                });
            }
        }
    }

    fn advise(&mut self, at: Time, sensing: Sensing) {
        let Some(belief) = &mut self.belief else { return };
        let mut advice = belief.advise_with(sensing, &self.others, at).unwrap().clone();
        if self.happens(|chances| chances.wrong_advice) {
            self.schedule.spoil_advice(&mut self.random, &mut advice);
        }
        if let Next::Sense { after_ns, .. } | Next::SendThenSense { after_ns, .. } = advice.next
            && after_ns <= 60_000_000_000
        {
            self.longest_advised_wait = self.longest_advised_wait.max(Duration::from_nanos(after_ns));
        }
        self.publish(Event::ToMac(Input::Advice(advice)));
    }

    /// Has the radio begin its next command, if it is free.
    fn work_radio(&mut self) -> Result<(), String> {
        self.device.chances = self.chances();
        let Some(radio) = self.radio.as_mut().filter(|radio| !radio.busy) else { return Ok(()) };
        let Some(command) = radio.queue.pop_front() else { return Ok(()) };
        radio.busy = true;
        if !self.schedule.lock_step {
            self.device.now = self.device.now.max(Time::ZERO + self.now);
        }
        let (id, began, sent_before) = (command.id, self.device.now, self.device.sent.len());
        let asked = match &command.action {
            Action::Send { frames, .. } => frames.len(),
            Action::Turn { frames, .. } => frames.len(),
            _ => 0,
        };
        let answer = radio.controller.handle(&mut self.device, command).unwrap().clone();
        for frame in &self.device.sent[sent_before..] {
            self.monitor.on_emission(frame)?;
        }
        match answer.outcome {
            Outcome::Fault { .. } => self.monitor.seen.refused += 1,
            Outcome::Sent { frames, .. } if (frames as usize) < asked => self.monitor.seen.cut_short += 1,
            _ => {}
        }
        let ends = match self.schedule.lock_step {
            true => self.now + (self.device.now - began),
            false => self.device.now - Time::ZERO,
        };
        self.at(ends, Event::RadioDone(self.deaths[Node::Radio as usize], id, answer));
        Ok(())
    }

    fn answer(&mut self, incarnation: u32, id: u64, answer: Answer) {
        let Answer { time, outcome, window, passband, .. } = answer;
        if let Some(passband) = passband {
            self.publish(Event::PassbandToSensor(passband));
        }
        if let Some(window) = window {
            // A faulty MAC might send after a window with a gap.
            let (link, frame) = (&self.schedule.link, Frame { header: Default::default(), payload: None });
            let sends = self.station == Station::Tx || link.two_way.is_some();
            if window.gap && sends && self.happens(|chances| chances.wrong_command) {
                let Window { channel, frequency, .. } = window;
                let action = match link.two_way {
                    Some(_) => Action::Turn {
                        sensed: time,
                        frames: vec![TurnFrame { frame, mode: link.phy.mode() }],
                    },
                    None => Action::Send { sensed: time, frames: vec![frame] },
                };
                self.publish(Event::ToRadio(Command { id: 0, channel, frequency, start: time, action }));
            }
            self.publish(Event::ToSensor(time, window));
        }
        let clock = if self.schedule.lock_step { AIR_CLOCK.into() } else { format!("radio#{incarnation}") };
        let header = Header { clock, time, incarnation, ..Header::default() };
        self.publish(Event::ToMac(Input::Radio(Message { header, body: RadioEvent { id, outcome } })));
    }

    fn drain_mac(&mut self) -> Result<(), String> {
        while let Some(output) = self.mac.as_mut().and_then(Mac::poll_output) {
            match output {
                Output::Command(_, command) => {
                    self.monitor.on_command(&command)?;
                    if self.happens(|chances| chances.wrong_command) {
                        let spoiled = self.schedule.spoil_burst(&mut self.random, command.clone());
                        self.publish(Event::ToRadio(spoiled));
                    }
                    self.publish(Event::ToRadio(command));
                }
                Output::Position(_, position) => self.positions.push((self.now, position)),
                Output::Evidence(_, evidence) => self.publish(Event::EvidenceToBelief(evidence)),
                Output::Event(_, MacEvent { event: MacEventKind::Sent { resent, .. }, .. }) => {
                    self.monitor.seen.resent += usize::from(resent);
                }
                Output::Queue(_, queue) => {
                    self.packets.on_acknowledged(queue.acknowledged);
                    self.queue = Some(queue);
                }
                Output::GivenUp(packet) => {
                    self.monitor.seen.given_up += 1;
                    self.packets.given_up.push(packet);
                }
                Output::Datagram(packet) if self.schedule.link.two_way.is_some() => {
                    self.monitor.seen.delivered += usize::from(self.now < FAULTY);
                    self.packets.received.push(packet);
                }
                Output::Datagram(bytes) => {
                    self.datagrams_received.push(u32::from_le_bytes(bytes.try_into().unwrap()));
                }
                Output::Refused { .. } => self.monitor.seen.overruled += 1,
                _ => {}
            }
        }
        Ok(())
    }
}
