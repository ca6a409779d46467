//! One station's MAC as its driver sees it: messages and the time go in, and messages come out.

use std::time::Duration;

use idlehop_csa::Time;
use idlehop_msgs::{
    Advice, Command, Kind, MacEvent, Message, PeerEvidence, Position, Queue, RadioEvent, Sensing, Station,
};

use super::Rendezvous;
use super::exchange::Exchange;
use super::rx::RxRole;
use super::two_way::TwoWayRole;
use super::tx::TxRole;
use crate::Link;
use crate::airtime::History;
use crate::two_way::Endpoint;

/// A message for the MAC.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// Its radio has ended a command. The header gives the radio's clock and time.
    Radio(Message<RadioEvent>),
    /// Its sensor has judged a window.
    Sensing(Sensing),
    /// The policy has answered a verdict. Only the transmitter uses it.
    Advice(Advice),
    /// The transmitter has said where it is. Only a receiver with `ideal` rendezvous uses it.
    Position(Position),
    /// A packet to send. Only a station of a two-way link takes it this way.
    Packet(Vec<u8>),
}

/// Something for the MAC's driver to publish. Times are on [`Mac::clock`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Output {
    /// A command for its radio, issued at this time.
    Command(Time, Command),
    /// Where the transmitter is, for a receiver with `ideal` rendezvous.
    Position(Time, Position),
    /// What the MAC has done, for the metrics.
    Event(Time, MacEvent),
    /// A datagram that has arrived over the air.
    Datagram(Vec<u8>),
    /// A message made no sense, and was not followed as given.
    Refused {
        /// The topic that carried it.
        topic: &'static str,
        /// What was wrong with it.
        cause: String,
    },
    /// What the belief of a two-way link has to know for the window of the next command.
    Evidence(Time, PeerEvidence),
    /// The state of a two-way station's queue.
    Queue(Time, Queue),
    /// A packet that a two-way station no longer tries to deliver.
    GivenUp(Vec<u8>),
    /// A two-way station has heard its first frame of another link.
    Stranger,
}

enum Role {
    Tx(TxRole),
    Rx(RxRole),
    TwoWay(Box<TwoWayRole>),
    /// The settings allow no two-way link.
    Silent,
}

/// The MAC of either station. Its messages may be lost, repeated, delayed or reordered.
///
/// After each call that takes `now`, empty [`poll_output`](Self::poll_output). `now` is the host's time
/// since any fixed moment. It only paces repeats: the protocol itself runs on the radio's clock.
pub struct Mac {
    exchange: Exchange,
    role: Role,
}

impl Mac {
    /// Starts the MAC of `station`, which has been restarted `incarnation` times before.
    ///
    /// A two-way link needs no `rendezvous`. If its frames or turns are too short, the MAC says so and stays silent.
    pub fn new(
        station: Station,
        link: Link,
        rendezvous: Rendezvous,
        incarnation: u32,
        now: Duration,
    ) -> Self {
        let mut exchange = Exchange::new(station, link, rendezvous, incarnation);
        let endpoint = exchange.link.two_way.map(|settings| Endpoint::new(station, &exchange.link, settings));
        let role = match (endpoint, station) {
            (Some(Ok(endpoint)), _) => {
                Role::TwoWay(Box::new(TwoWayRole::start(&mut exchange, endpoint, incarnation, now)))
            }
            (Some(Err(cause)), _) => {
                exchange.refuse(idlehop_msgs::topics::ring(station).command.name(), cause);
                exchange.pause_until(Duration::from_secs(u32::MAX.into()));
                Role::Silent
            }
            (None, Station::Tx) => Role::Tx(TxRole::start(&mut exchange, rendezvous, incarnation, now)),
            (None, Station::Rx) => Role::Rx(RxRole::start(&mut exchange, rendezvous, incarnation, now)),
        };
        Self { exchange, role }
    }

    /// Tells a restarted transmitter what its radio has sent, before the first message. Without this, it takes
    /// its airtime to be used up.
    pub fn resume(&mut self, history: History) {
        match &mut self.role {
            Role::Tx(tx) => tx.recovery.resume(history),
            Role::TwoWay(role) => role.recovery.resume(history),
            Role::Rx(_) | Role::Silent => {}
        }
    }

    /// What it has sent, for a restarted radio. `None` if it keeps no account, or has not taken that up yet.
    pub fn history(&self) -> Option<History> {
        match &self.role {
            Role::Tx(tx) => tx.history(),
            Role::TwoWay(role) => role.history(),
            Role::Rx(_) | Role::Silent => None,
        }
    }

    /// Takes a message. If that starts a burst of a one-way link, each new frame takes its payload from `datagrams`.
    pub fn handle(&mut self, now: Duration, input: Input, datagrams: impl FnMut() -> Option<Vec<u8>>) {
        let exchange = &mut self.exchange;
        match (&mut self.role, input) {
            (Role::Rx(rx), Input::Position(position)) => rx.on_position(exchange, position, now),
            (Role::TwoWay(role), Input::Packet(packet)) => role.on_packet(exchange, &packet, now),
            (role, input) => match (role, exchange.handle(input, now)) {
                (Role::Tx(tx), Some(answers)) => tx.on_answers(exchange, answers, now, datagrams),
                (Role::Rx(rx), Some(answers)) => rx.on_answers(exchange, answers, now),
                (Role::TwoWay(role), Some(answers)) => role.on_answers(exchange, answers, now),
                (Role::Silent, _) | (_, None) => {}
            },
        }
    }

    /// When to call [`handle_timeout`](Self::handle_timeout), unless a message changes it first.
    pub fn poll_timeout(&self) -> Duration {
        self.exchange.deadline()
    }

    /// Repeats a command whose answers are overdue. An early call does nothing.
    pub fn handle_timeout(&mut self, now: Duration) {
        if now < self.exchange.deadline() {
            return;
        }
        match &mut self.role {
            Role::Rx(rx) if !self.exchange.is_open() => rx.on_silence(&mut self.exchange, now),
            _ => self.exchange.send(now),
        }
    }

    /// The next thing to publish.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.exchange.outputs.pop_front()
    }

    /// The name of the radio's clock. It is empty until the radio has answered.
    pub fn clock(&self) -> &str {
        self.exchange.clock()
    }

    /// The node that the MAC is waiting for, and the host's time at which its answer was due.
    ///
    /// A simulated radio is never named, since it waits for the air, and the air for every other radio.
    pub fn awaited(&self) -> Option<(Kind, Duration)> {
        self.exchange.awaited()
    }
}
