//! One station of a two-way link, as its driver sees it: a task for the radio, and what came of it.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Occupancy, Time};
use idlehop_msgs::{Arrival, MacEvent, MacEventKind, PeerEvidence, Queue, Station, TurnFrame};

use super::Settings;
use super::follower::{Follower, Next};
use super::leader::Leader;
use super::schedule::{Schedule, Unfit};
use super::settings::hash;
use super::turns::{Hearing, Turns};
use crate::Link;
use crate::airtime::Airtime;
use crate::mac::{Overruled, Sense};

/// What a station's radio has to do now.
#[derive(Clone, Debug, PartialEq)]
pub enum Task {
    /// Sense this window, then call [`Endpoint::on_verdict`] or [`Endpoint::on_missed`].
    Sense(Sense),
    /// Send this turn, then call [`Endpoint::on_sent`].
    Send(Turn),
    /// Demodulate until a frame comes, then call [`Endpoint::on_received`].
    Receive {
        /// Where.
        channel: ChannelId,
        /// From when.
        start: Time,
        /// When to give up.
        until: Time,
        /// How often to look for frames.
        block: Duration,
    },
    /// Do nothing, then call [`Endpoint::on_waited`].
    Wait {
        /// Where the radio stays.
        channel: ChannelId,
        /// Until when.
        until: Time,
    },
}

/// Frames to send back to back.
#[derive(Clone, Debug, PartialEq)]
pub struct Turn {
    /// Where.
    pub channel: ChannelId,
    /// The end of the window that found the channel idle.
    pub sensed: Time,
    /// When the first frame begins.
    pub start: Time,
    /// When the silence after the last one ends.
    pub end: Time,
    /// The frames, in order.
    pub frames: Vec<TurnFrame>,
}

/// Something that a station has to tell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// What it has done, for the metrics.
    Mac(Time, MacEvent),
    /// A packet from the other station.
    Packet(Vec<u8>),
    /// One of its own that it no longer tries to deliver.
    GivenUp(Vec<u8>),
    /// It has heard a frame of another link. It tells only of the first.
    Stranger,
}

enum Role {
    Leader(Box<Leader>),
    Follower(Follower),
}

/// A station's MAC and the task that it is in. A call that does not answer that task changes nothing.
pub struct Endpoint {
    turns: Turns,
    role: Role,
    task: Task,
    hearing: Hearing,
}

impl Endpoint {
    /// A station that starts by sensing the first channel, at time zero.
    ///
    /// # Errors
    /// If the link's frames or turns are too short.
    pub fn new(station: Station, link: &Link, settings: Settings) -> Result<Self, Unfit> {
        let turns = Turns::new(station, link, settings, Schedule::new(link)?);
        let role = match station {
            Station::Tx => Role::Leader(Box::new(Leader::new(&turns))),
            Station::Rx => Role::Follower(Follower::new(&turns)),
        };
        let task = Task::Sense(Sense { channel: turns.channel, start: Time::ZERO });
        Ok(Self { turns, role, task, hearing: Hearing::until(Time::ZERO) })
    }

    /// Numbers its session after `origin`, which must differ from one start of the station to the next. Call it
    /// once the radio's time is known, and before the first turn.
    pub fn begin_session(&mut self, origin: impl IntoIterator<Item = u8>, now: Time) {
        self.turns.session.outbox.restamp(now);
        let hash = hash(origin);
        self.turns.session.number = ((hash ^ (hash >> 16)) as u16).max(1);
    }

    /// The present task.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// The link's times and sizes.
    pub fn schedule(&self) -> &Schedule {
        &self.turns.schedule
    }

    /// What the leader's belief has to know for the present window.
    pub fn evidence(&self) -> Option<&PeerEvidence> {
        match (&self.role, &self.task) {
            (Role::Leader(leader), Task::Sense(_)) => Some(&leader.evidence),
            _ => None,
        }
    }

    /// The state of its queue.
    pub fn queue(&self) -> Queue {
        self.turns.queue()
    }

    /// Queues `packet`. One that is too long, or finds the queue full, is given up at once.
    pub fn submit(&mut self, packet: &[u8], now: Time) {
        if !self.turns.session.outbox.push(packet, now) {
            self.turns.session.changes.given_up.push(packet.to_vec());
            // The radio may still report on earlier times.
            self.turns.hand_on(Time::ZERO);
        }
    }

    /// The next thing that it has to tell.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.turns.events.pop_front()
    }

    /// Takes the verdict on the window, which ended `at`, and for the leader the policy's answer to it. Says why,
    /// if that advice is not followed as given.
    pub fn on_verdict(&mut self, at: Time, state: Occupancy, advice: Option<Advice>) -> Option<Overruled> {
        let Task::Sense(_) = self.task else { return None };
        self.turns.resume_at(at);
        self.turns.expire(at);
        self.turns.rate.on_verdict(state == Occupancy::Idle);
        let (next, overruled) = match &mut self.role {
            Role::Leader(leader) => {
                let (task, overruled) = leader.on_verdict(&mut self.turns, at, state, advice);
                (Next::Do(task), overruled)
            }
            Role::Follower(follower) => (follower.on_verdict(&mut self.turns, at, Some(state)), None),
        };
        self.begin(next);
        overruled
    }

    /// The radio could not sense the window, as after a restart.
    pub fn on_missed(&mut self, now: Time) {
        let Task::Sense(_) = self.task else { return };
        self.turns.resume_at(now);
        let next = match &mut self.role {
            Role::Leader(leader) => Next::Do(leader.on_missed(&mut self.turns, now)),
            Role::Follower(follower) => follower.on_verdict(&mut self.turns, now, None),
        };
        self.begin(next);
    }

    /// The turn is over. It began at `start`, and the radio sent or withheld this many of its frames.
    pub fn on_sent(&mut self, start: Time, frames: u32, withheld: u32, now: Time) {
        let Task::Send(turn) = &self.task else { return };
        let end = self.turns.on_sent(turn, (start, frames, withheld), now);
        let next = match &mut self.role {
            Role::Leader(leader) => Next::Listen(
                leader.on_sent(&self.turns, end),
                now.max(end + self.turns.schedule.timing.rx_mode),
            ),
            Role::Follower(follower) => follower.on_sent(&mut self.turns, end, now),
        };
        self.begin(next);
    }

    /// The radio has stopped receiving, with these frames or with none.
    pub fn on_received(&mut self, arrivals: Vec<Arrival>, now: Time) {
        let Task::Receive { start, until, .. } = self.task else { return };
        self.turns.resume_at(start.min(now));
        self.turns.hear(&mut self.hearing, arrivals, start.min(now), now);
        self.turns.expire(now);
        // A radio counts whole samples, and may stop just short.
        let rounding = self.turns.schedule.control.sample_rate().span_of(1);
        let reached = if now + rounding >= until { now.max(until) } else { now };
        let next = match &mut self.role {
            _ if !self.hearing.is_over(reached) => Next::Listen(self.hearing, now),
            Role::Leader(leader) => Next::Do(leader.on_heard(&mut self.turns, self.hearing, now)),
            Role::Follower(follower) => follower.on_heard(&mut self.turns, self.hearing, now),
        };
        self.begin(next);
    }

    /// The wait is over.
    pub fn on_waited(&mut self, now: Time) {
        if let (Task::Wait { .. }, Role::Leader(leader)) = (&self.task, &mut self.role) {
            self.turns.report(now, MacEventKind::Waited);
            self.turns.expire(now);
            self.task = leader.advance(&mut self.turns, now);
        }
    }

    pub(crate) fn airtime(&self) -> Option<&Airtime> {
        self.turns.airtime.as_ref()
    }

    pub(crate) fn airtime_mut(&mut self) -> Option<&mut Airtime> {
        self.turns.airtime.as_mut()
    }

    fn begin(&mut self, next: Next) {
        self.task = match next {
            Next::Do(task) => task,
            Next::Listen(hearing, start) => {
                self.hearing = hearing;
                self.turns.receive(&hearing, start)
            }
        };
    }
}
