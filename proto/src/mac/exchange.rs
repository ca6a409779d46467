//! One trip round a station's ring: a command goes out, and is repeated until it has all its answers.
//!
//! The bus drops messages rather than stall, and nodes restart, so this is where the ring becomes reliable.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy, Time};
use idlehop_msgs::{
    Action, Advice, Command, Kind, MacEvent, MacEventKind, Message, Outcome, PeerEvidence, Position, Sensing,
    Station, topics,
};

use super::{Input, Output, Rendezvous, Sense};
use crate::belief::from_wire;
use crate::{AIR_CLOCK, Link};

/// How long an answer may be overdue before the command is repeated.
const ANSWER_TIMEOUT: Duration = Duration::from_millis(250);
/// A long command is repeated at least this often, in case its radio has been restarted.
const LONGEST_SILENCE: Duration = Duration::from_secs(1);

/// What has come back for one command.
#[derive(Default)]
pub(super) struct Answers {
    pub outcome: Option<Outcome>,
    pub advice: Option<Advice>,
    sensing: Option<Sensing>,
}

impl Answers {
    /// The verdict on the window, unless the radio could not sense it.
    pub fn verdict(&self) -> Option<Occupancy> {
        self.sensed().map(|sensing| sensing.state)
    }

    /// Whether the sensor measured the window, and had nothing to compare it with.
    fn lacks_floor(&self) -> bool {
        self.sensed().is_some_and(|sensing| sensing.state == Occupancy::Unknown && sensing.power_db.is_some())
    }

    fn sensed(&self) -> Option<Sensing> {
        self.sensing.filter(|_| self.outcome == Some(Outcome::Done))
    }
}

/// A command that does not have all its answers yet.
struct Open {
    command: Command,
    /// The radio's time when the command was first sent, and when it is planned to end.
    issued: Time,
    end: Time,
    answers: Answers,
    /// The node whose answer comes next, and the host's time at which that is due.
    awaited: (Kind, Duration),
}

pub(super) struct Exchange {
    pub link: Link,
    /// The radio's time at its last answer.
    pub radio_time: Time,
    /// How often the radio had been restarted by then.
    pub radio_incarnation: u32,
    pub outputs: VecDeque<Output>,
    /// What the belief is told before each sending of the open command.
    pub evidence: Option<PeerEvidence>,
    station: Station,
    /// The last channel that the sensor was shown for its survey.
    surveyed: ChannelId,
    /// Whether each command also tells the receiver where the transmitter is.
    announces: bool,
    clock: String,
    last_id: u64,
    open: Option<Open>,
    deadline: Duration,
    /// Events wait until the next command is out, so that they do not delay the radio.
    events: Vec<Output>,
}

impl Exchange {
    pub fn new(station: Station, link: Link, rendezvous: Rendezvous, incarnation: u32) -> Self {
        Self {
            announces: (station, rendezvous) == (Station::Tx, Rendezvous::Ideal) && link.two_way.is_none(),
            link,
            radio_time: Time::ZERO,
            radio_incarnation: 0,
            outputs: VecDeque::new(),
            evidence: None,
            station,
            surveyed: ChannelId(0),
            clock: String::new(),
            // Answers to an earlier incarnation must not pass for answers to this one.
            last_id: u64::from(incarnation) << 36,
            open: None,
            deadline: Duration::ZERO,
            events: Vec::new(),
        }
    }

    pub fn clock(&self) -> &str {
        &self.clock
    }

    /// Whether the radio is simulated, so that its clock waits for this MAC.
    pub fn in_lock_step(&self) -> bool {
        self.clock == AIR_CLOCK
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn deadline(&self) -> Duration {
        self.deadline
    }

    pub fn awaited(&self) -> Option<(Kind, Duration)> {
        let may_be_simulated = self.clock.is_empty() || self.in_lock_step();
        Some(self.open.as_ref()?.awaited).filter(|&(node, _)| !(node == Kind::Radio && may_be_simulated))
    }

    pub fn report(&mut self, time: Time, channel: ChannelId, event: MacEventKind) {
        self.events.push(Output::Event(time, MacEvent { channel, event }));
    }

    pub fn refuse(&mut self, topic: &'static str, cause: impl ToString) {
        self.outputs.push_back(Output::Refused { topic, cause: cause.to_string() });
    }

    /// The advice to follow after a window on `channel`. That is the policy's, unless the sensor is surveying the
    /// band: a policy learns nothing from `unknown`, and might never go where the survey has yet to look.
    pub fn advice(&mut self, answers: &Answers, channel: ChannelId) -> Option<idlehop_csa::Advice> {
        if !(self.link.surveys && answers.lacks_floor()) {
            return answers.advice.as_ref().and_then(|advice| from_wire(advice.next));
        }
        let channels = self.link.frequencies.len();
        self.surveyed = self.surveyed.next(channels);
        if self.surveyed == channel {
            self.surveyed = self.surveyed.next(channels);
        }
        Some(idlehop_csa::Advice::Sense { channel: self.surveyed, after: Duration::ZERO })
    }

    /// Issues no command before `deadline`, so the events go out now.
    pub fn pause_until(&mut self, deadline: Duration) {
        self.deadline = deadline;
        self.outputs.extend(self.events.drain(..));
    }

    /// Has the radio sense a window.
    pub fn sense(&mut self, window: Sense, now: Duration) {
        let length = self.link.timing.sense;
        let action = Action::Sense { length_ns: length.as_nanos() as u64 };
        self.issue(window.channel, window.start, window.start + length, action, now);
    }

    /// Has the radio do `action`, which is planned to last from `start` to `end`.
    pub fn issue(&mut self, channel: ChannelId, start: Time, end: Time, action: Action, now: Duration) {
        self.last_id += 1;
        let frequency = self.link.frequencies[channel.index()];
        self.open = Some(Open {
            command: Command { id: self.last_id, channel, frequency, start, action },
            issued: self.radio_time,
            end,
            answers: Answers::default(),
            awaited: (Kind::Radio, now + (end - self.radio_time)),
        });
        self.send(now);
    }

    /// Sends the open command, for the first time or again.
    pub fn send(&mut self, now: Duration) {
        let Some(Open { command, issued, end, awaited: (node, due), .. }) = &self.open else { return };
        if self.announces {
            let position = Position { channel: command.channel, until: *end };
            self.outputs.push_back(Output::Position(*issued, position));
        }
        if let Some(evidence) = &self.evidence {
            self.outputs
                .push_back(Output::Evidence(*issued, PeerEvidence { id: command.id, ..evidence.clone() }));
        }
        self.outputs.push_back(Output::Command(*issued, command.clone()));
        // A slow policy works through every repeat, so its repeats thin out as it falls behind.
        let overdue = if *node == Kind::Belief { now.saturating_sub(*due) } else { Duration::ZERO };
        self.pause_until((now.max(*due) + ANSWER_TIMEOUT.max(overdue)).min(now + LONGEST_SILENCE));
    }

    /// Takes a message. If it is the last answer that the open command needs, gives all of them.
    pub fn handle(&mut self, input: Input, now: Duration) -> Option<Answers> {
        let mut open = self.open.take()?;
        self.note(&mut open, input);
        if let Some(node) = self.missing(&open) {
            if node != open.awaited.0 {
                open.awaited = (node, now);
            }
            self.open = Some(open);
            return None;
        }
        if let (Action::Sense { .. }, Some(Sensing { channel, start, state, .. })) =
            (&open.command.action, open.answers.sensed())
        {
            self.report(self.radio_time, channel, MacEventKind::Sensed { start, state });
        }
        Some(open.answers)
    }

    fn note(&mut self, Open { command, answers, .. }: &mut Open, input: Input) {
        match input {
            Input::Radio(Message { header, body }) if body.id == command.id => {
                (self.radio_time, self.clock) = (header.time, header.clock);
                self.radio_incarnation = header.incarnation;
                answers.outcome = Some(body.outcome);
            }
            Input::Sensing(sensing) if (sensing.id, sensing.channel) == (command.id, command.channel) => {
                answers.sensing = Some(sensing);
            }
            Input::Advice(advice) if advice.id == command.id => answers.advice = Some(advice),
            Input::Advice(Advice { id, .. }) if id == 0 || id > command.id => {
                let cause = format!("its `id` is {id}, and the verdict's is {}", command.id);
                self.refuse(topics::ADVICE.name(), cause);
            }
            // A late repeat of an earlier answer.
            _ => {}
        }
    }

    /// The first node round the ring whose answer has not come.
    fn missing(&self, Open { command, answers, .. }: &Open) -> Option<Kind> {
        match (&command.action, &answers.outcome) {
            (_, None) => Some(Kind::Radio),
            (Action::Sense { .. }, Some(Outcome::Done)) => {
                // A restarted radio senses again under the same id. The verdict must be on its latest window.
                let rate = self.link.phy.sample_rate();
                let length = rate.span_of(rate.samples_in(self.link.timing.sense));
                if answers.sensing.is_none_or(|sensing| sensing.start + length != self.radio_time) {
                    Some(Kind::Sensor)
                } else {
                    (self.station == Station::Tx && answers.advice.is_none()).then_some(Kind::Belief)
                }
            }
            _ => None,
        }
    }
}
