//! One trip round a station's ring: a command goes out, and is repeated until it has all its answers.
//!
//! The bus drops rather than stalls, and nodes restart, so this is where the ring becomes reliable.

use std::time::{Duration, Instant};

use idlehop_csa::{ChannelId, Occupancy, Time};
use idlehop_msgs::{
    Action, Advice, Command, Deed, Inbox, Kind, MacEvent, Message, Outcome, Position, Publisher, RadioEvent,
    Sensing, Station, topics,
};

use super::Sense;
use crate::radio::Link;
use crate::{AIR_CLOCK, Context, NodeError};

/// How long an answer may be overdue before the command is repeated.
const PATIENCE: Duration = Duration::from_millis(250);
/// A long command is repeated at least this often, in case its radio has been restarted.
const LONGEST_SILENCE: Duration = Duration::from_secs(1);

enum Input {
    Event(Message<RadioEvent>),
    Sensing(Sensing),
    Advice(Advice),
}

/// What has come back for one command.
#[derive(Default)]
struct Answers {
    outcome: Option<Outcome>,
    sensing: Option<Sensing>,
    advice: Option<Advice>,
}

pub(super) struct Exchange<'a> {
    pub link: Link,
    /// The radio's time at its last answer.
    pub now: Time,
    context: &'a Context,
    station: Station,
    clock: String,
    id: u64,
    inbox: Inbox<Input>,
    commands: Publisher<Command>,
    deeds: Publisher<MacEvent>,
    untold: Vec<(Time, MacEvent)>,
    positions: Option<Publisher<Position>>,
}

impl<'a> Exchange<'a> {
    /// With `announces`, each command also tells the other station where this one is.
    pub fn new(
        context: &'a Context,
        station: Station,
        link: Link,
        announces: bool,
    ) -> Result<Self, NodeError> {
        let (bus, ring) = (context.bus(), topics::ring(station));
        let mut inbox = Inbox::new(bus, 256);
        inbox.subscribe(&ring.event, Input::Event)?;
        inbox.subscribe(&ring.sensing, |sensing| Input::Sensing(sensing.body))?;
        if station == Station::Tx {
            inbox.subscribe(&topics::ADVICE, |advice| Input::Advice(advice.body))?;
        }
        Ok(Self {
            link,
            now: Time::ZERO,
            context,
            station,
            clock: String::new(),
            // Answers to an earlier incarnation must not pass for answers to this one.
            id: u64::from(bus.identity().incarnation) << 36,
            inbox,
            commands: bus.publisher(&ring.command)?,
            deeds: bus.publisher(&ring.mac)?,
            untold: Vec::new(),
            positions: announces.then(|| bus.publisher(&topics::POSITION)).transpose()?,
        })
    }

    /// Whether the radio is simulated, so that its clock waits for this MAC.
    pub fn in_lock_step(&self) -> bool {
        self.clock == AIR_CLOCK
    }

    /// Notes a deed. It is told behind the next command, which the radio is waiting for.
    pub fn report(&mut self, time: Time, channel: ChannelId, event: Deed) {
        self.untold.push((time, MacEvent { channel, event }));
    }

    /// Tells the deeds that are noted. Whoever waits for anything but a command's answers calls this first.
    pub fn tell(&mut self) -> Result<(), NodeError> {
        for (time, deed) in self.untold.drain(..) {
            self.deeds.publish(&self.clock, time, &deed)?;
        }
        Ok(())
    }

    /// Senses and reports a window. `None` if the radio could not, as after a restart.
    pub async fn sense(&mut self, sense: Sense) -> Result<Option<(Occupancy, Option<Advice>)>, NodeError> {
        let length = self.link.timing.sense;
        let action = Action::Sense { length_ns: length.as_nanos() as u64 };
        let answers = self.round(sense.channel, sense.start, sense.start + length, action).await?;
        let (Some(Outcome::Done), Some(sensing)) = (answers.outcome, answers.sensing) else {
            return Ok(None);
        };
        self.report(self.now, sense.channel, Deed::Sensed { start: sensing.start, state: sensing.state });
        Ok(Some((sensing.state, answers.advice)))
    }

    /// Has the radio do `action`, which is planned to last from `start` to `end`.
    pub async fn order(
        &mut self,
        channel: ChannelId,
        start: Time,
        end: Time,
        action: Action,
    ) -> Result<Option<Outcome>, NodeError> {
        Ok(self.round(channel, start, end, action).await?.outcome)
    }

    async fn round(
        &mut self,
        channel: ChannelId,
        start: Time,
        end: Time,
        action: Action,
    ) -> Result<Answers, NodeError> {
        self.id += 1;
        let frequency = self.link.frequencies[channel.index()];
        let command = Command { id: self.id, channel, frequency, start, action };
        let (issued_at, length) = (self.now, end - self.now);
        let mut answers = Answers::default();
        let mut debt = (Kind::Radio, Instant::now() + length);
        loop {
            if let Some(positions) = &mut self.positions {
                positions.publish(&self.clock, issued_at, &Position { channel, until: end })?;
            }
            self.commands.publish(&self.clock, issued_at, &command)?;
            self.tell()?;
            // A slow policy that works through every repeat must not fall ever further behind.
            let patience = if debt.0 == Kind::Belief { PATIENCE.max(debt.1.elapsed()) } else { PATIENCE };
            let repeat = (debt.1.max(Instant::now()) + patience).min(Instant::now() + LONGEST_SILENCE);
            loop {
                // A simulated radio waits for the air, which waits for anyone. That is not its fault.
                let blameless = debt.0 == Kind::Radio && (self.clock.is_empty() || self.in_lock_step());
                self.context.owed_by((!blameless).then_some(debt));
                let Ok(input) = tokio::time::timeout_at(repeat.into(), self.inbox.next()).await else {
                    break;
                };
                self.take(&command, input, &mut answers);
                match self.debtor(&command, &answers) {
                    None => {
                        self.context.owed_by(None);
                        return Ok(answers);
                    }
                    Some(debtor) if debtor != debt.0 => debt = (debtor, Instant::now()),
                    Some(_) => {}
                }
            }
        }
    }

    fn take(&mut self, command: &Command, input: Input, answers: &mut Answers) {
        match input {
            Input::Event(Message { header, body }) if body.id == command.id => {
                (self.now, self.clock) = (header.time, header.clock);
                answers.outcome = Some(body.outcome);
            }
            Input::Sensing(sensing) if (sensing.id, sensing.channel) == (command.id, command.channel) => {
                answers.sensing = Some(sensing);
            }
            Input::Advice(advice) if advice.id == command.id => answers.advice = Some(advice),
            Input::Advice(Advice { id, .. }) if id == 0 || id > command.id => {
                let cause = format_args!("its `id` is {id}, and the verdict's is {}", command.id);
                self.context.bus().refuse(topics::ADVICE.name(), cause);
            }
            // A late repeat of an earlier answer.
            _ => {}
        }
    }

    /// The node whose answer is missing.
    fn debtor(&self, command: &Command, answers: &Answers) -> Option<Kind> {
        match (&command.action, &answers.outcome) {
            (_, None) => Some(Kind::Radio),
            (Action::Sense { .. }, Some(Outcome::Done)) => {
                // The verdict must be on the very window that the radio has just ended.
                let rate = self.link.phy.sample_rate();
                let length = rate.span_of(rate.samples_in(self.link.timing.sense));
                if answers.sensing.is_none_or(|sensing| sensing.start + length != self.now) {
                    Some(Kind::Sensor)
                } else {
                    (self.station == Station::Tx && answers.advice.is_none()).then_some(Kind::Belief)
                }
            }
            _ => None,
        }
    }
}
