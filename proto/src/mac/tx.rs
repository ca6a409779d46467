//! Turns the transmitter's tasks into commands, and the answers into its next task.

use std::time::Duration;

use idlehop_csa::Fallback;
use idlehop_msgs::{Action, MacEventKind, Outcome, topics};

use super::exchange::{Answers, Exchange};
use super::framer::Framer;
use super::recovery::Recovery;
use super::{Rendezvous, Sequencer, Task};
use crate::airtime::History;

pub(super) struct TxRole {
    sequencer: Sequencer,
    framer: Framer,
    pub recovery: Recovery,
}

impl TxRole {
    pub fn start(exchange: &mut Exchange, rendezvous: Rendezvous, incarnation: u32, now: Duration) -> Self {
        let sequencer = Sequencer::new(exchange.link.timing, exchange.link.frequencies.len(), rendezvous);
        let sequencer = sequencer.limited(exchange.link.airtime);
        let mut role =
            Self { sequencer, framer: Framer::new(incarnation), recovery: Recovery::new(incarnation) };
        role.command(exchange, &[], now, || None);
        role
    }

    pub fn history(&self) -> Option<History> {
        self.sequencer.transmitter.history().filter(|_| self.recovery.is_done())
    }

    pub fn on_answers(
        &mut self,
        exchange: &mut Exchange,
        answers: Answers,
        now: Duration,
        datagrams: impl FnMut() -> Option<Vec<u8>>,
    ) {
        let at = exchange.radio_time;
        // The open burst has to be settled first, since only the last entry can be amended.
        let is_sending = matches!(self.sequencer.task(), Task::Send(_));
        if !is_sending {
            self.recovery.update(self.sequencer.transmitter.airtime(), exchange);
        }
        match (self.sequencer.task(), answers.verdict()) {
            (Task::Send(burst), _) => {
                if let Some(Outcome::Sent { start, frames, withheld }) = answers.outcome {
                    let (sensed, sequence) = (burst.sensed, burst.sequence(0));
                    let event = MacEventKind::Burst { sensed, start, frames, withheld, sequence };
                    exchange.report(at, burst.channel, event);
                    self.sequencer.transmitter.on_cut_short(frames.saturating_add(withheld));
                }
                self.sequencer.on_sent(at);
            }
            (Task::Sense(window), Some(state)) => {
                let advice = exchange.advice(&answers, window.channel);
                if let Some(cause) = self.sequencer.on_verdict(at, state, advice) {
                    exchange.refuse(topics::ADVICE.name(), cause);
                }
            }
            _ => self.sequencer.on_missed(at),
        }
        let fallbacks = answers.advice.map(|advice| advice.fallbacks).unwrap_or_default();
        self.command(exchange, &fallbacks, now, datagrams);
    }

    /// Issues the command for the present task. A switch needs none, since each command names its channel.
    fn command(
        &mut self,
        exchange: &mut Exchange,
        fallbacks: &[Fallback],
        now: Duration,
        datagrams: impl FnMut() -> Option<Vec<u8>>,
    ) {
        match self.sequencer.task() {
            Task::Sense(window) => exchange.sense(window, now),
            Task::Switch { at, from, to } => {
                exchange.report(at, to.channel, MacEventKind::Switched { from });
                self.sequencer.on_switched();
                self.command(exchange, fallbacks, now, datagrams);
            }
            Task::Send(burst) => {
                let mut frames = self.framer.frames(&burst, datagrams);
                for (frame, index) in frames.iter_mut().zip(0..) {
                    frame.header.hint = self.sequencer.hint(&burst, index, fallbacks);
                }
                let end = burst.start + exchange.link.timing.frame_period() * burst.frames;
                let action = Action::Send { sensed: burst.sensed, frames };
                exchange.issue(burst.channel, burst.start, end, action, now);
            }
        }
    }
}
