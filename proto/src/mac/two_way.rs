//! Turns the tasks of a two-way link's station into commands, and the answers into its next task.

use std::time::Duration;

use idlehop_csa::Time;
use idlehop_msgs::{Action, Outcome, Queue, topics};

use super::Output;
use super::exchange::{Answers, Exchange};
use super::recovery::Recovery;
use crate::airtime::{Airtime, History};
use crate::two_way::{Endpoint, Event, Task};

/// The queue is reported this often even if it has not changed, since a report or a packet may have been lost.
const QUEUE_REFRESH: Duration = Duration::from_millis(250);

pub(super) struct TwoWayRole {
    endpoint: Endpoint,
    pub recovery: Recovery,
    /// How often this MAC has been restarted, until its session has a number.
    incarnation: Option<u32>,
    /// The host's time at the last answer, and the radio's at which the open command is to end.
    answered: (Duration, Time),
    /// The last report of the queue, and when it was made.
    reported: Option<(Queue, Time)>,
}

impl TwoWayRole {
    pub fn start(exchange: &mut Exchange, endpoint: Endpoint, incarnation: u32, now: Duration) -> Self {
        let (recovery, incarnation) = (Recovery::new(incarnation), Some(incarnation));
        let mut role = Self { endpoint, recovery, incarnation, answered: (now, Time::ZERO), reported: None };
        role.command(exchange, now);
        role
    }

    pub fn history(&self) -> Option<History> {
        self.endpoint.airtime().filter(|_| self.recovery.is_done()).map(Airtime::history)
    }

    pub fn on_packet(&mut self, exchange: &mut Exchange, packet: &[u8], now: Duration) {
        let (answered, end) = self.answered;
        let estimate = exchange.radio_time + now.saturating_sub(answered);
        self.endpoint.submit(packet, estimate.min(end).max(exchange.radio_time));
        self.pass_on(exchange);
    }

    pub fn on_answers(&mut self, exchange: &mut Exchange, answers: Answers, now: Duration) {
        let (at, endpoint) = (exchange.radio_time, &mut self.endpoint);
        if let Some(incarnation) = self.incarnation.take() {
            // A real radio's clock has another name in each launch.
            let origin = exchange.clock().bytes().chain(at.as_nanos().to_le_bytes());
            endpoint.begin_session(origin.chain(incarnation.to_le_bytes()), at);
        }
        // The open turn has to be settled first, since only the last entry can be amended.
        if !matches!(endpoint.task(), Task::Send(_)) {
            self.recovery.update(endpoint.airtime_mut(), exchange);
        }
        match (endpoint.task(), answers.verdict()) {
            (&Task::Sense(window), Some(state)) => {
                let advice = exchange.advice(&answers, window.channel);
                if let Some(cause) = endpoint.on_verdict(at, state, advice) {
                    exchange.refuse(topics::ADVICE.name(), cause);
                }
            }
            (Task::Sense(_), None) => endpoint.on_missed(at),
            (Task::Send(_), _) => match answers.outcome {
                Some(Outcome::Sent { start, frames, withheld }) => {
                    endpoint.on_sent(start, frames, withheld, at)
                }
                _ => endpoint.on_sent(at, 0, 0, at),
            },
            (Task::Receive { .. }, _) => match answers.outcome {
                Some(Outcome::Received { frames }) => endpoint.on_received(frames, at),
                _ => endpoint.on_received(Vec::new(), at),
            },
            (Task::Wait { .. }, _) => endpoint.on_waited(at),
        }
        self.pass_on(exchange);
        self.command(exchange, now);
        let queue = self.endpoint.queue();
        if self.reported.as_ref().is_none_or(|(last, since)| *last != queue || at - *since >= QUEUE_REFRESH) {
            exchange.outputs.push_back(Output::Queue(at, queue.clone()));
            self.reported = Some((queue, at));
        }
    }

    fn pass_on(&mut self, exchange: &mut Exchange) {
        while let Some(event) = self.endpoint.poll_event() {
            match event {
                Event::Mac(time, event) => exchange.report(time, event.channel, event.event),
                Event::Packet(packet) => exchange.outputs.push_back(Output::Datagram(packet)),
                Event::GivenUp(packet) => exchange.outputs.push_back(Output::GivenUp(packet)),
                Event::Stranger => exchange.outputs.push_back(Output::Stranger),
            }
        }
    }

    fn command(&mut self, exchange: &mut Exchange, now: Duration) {
        exchange.evidence = self.endpoint.evidence().filter(|evidence| !evidence.busy.is_empty()).cloned();
        let end = match *self.endpoint.task() {
            Task::Sense(window) => {
                exchange.sense(window, now);
                window.start + exchange.link.timing.sense
            }
            Task::Send(ref turn) => {
                let action = Action::Turn { sensed: turn.sensed, frames: turn.frames.clone() };
                exchange.issue(turn.channel, turn.start, turn.end, action, now);
                turn.end
            }
            Task::Receive { channel, start, until, block } => {
                let action = Action::Receive { until, block_ns: block.as_nanos() as u64 };
                exchange.issue(channel, start, until, action, now);
                until
            }
            Task::Wait { channel, until } => {
                exchange.issue(channel, until, until, Action::Wait, now);
                until
            }
        };
        self.answered = (now, end);
    }
}
