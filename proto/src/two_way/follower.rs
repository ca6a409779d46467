//! The steps of `rx`: scan for the leader, hear its turn out, sense, and answer.

use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy, Time};

use super::endpoint::Task;
use super::turns::{Content, Hearing, Turns};
use super::wire::Note;
use crate::mac::Sense;

/// What to do next: a task, or to listen from this time on.
pub(super) enum Next {
    Do(Task),
    Listen(Hearing, Time),
}

pub(super) struct Follower {
    /// What the leader said in the turn that is being answered.
    call: Option<Note>,
    /// How long it may stay silent after the answer.
    wait: Duration,
    /// Where its own sensor last kept it from answering.
    found_busy: Option<ChannelId>,
    /// How many more channels it senses, while its sensor has no noise floor.
    survey: usize,
}

impl Follower {
    pub fn new(turns: &Turns) -> Self {
        Self { call: None, wait: Duration::ZERO, found_busy: None, survey: turns.schedule.channels }
    }

    pub fn on_heard(&mut self, turns: &mut Turns, hearing: Hearing, now: Time) -> Next {
        let Some(end) = hearing.end else { return self.scan(turns, now) };
        // Without the control frame it has no fresh acknowledgement, so the answer has no data.
        self.call = Some(hearing.note.unwrap_or_default());
        self.survey = turns.schedule.channels;
        Next::Do(Task::Sense(Sense { channel: turns.channel, start: now.max(end + turns.schedule.gap) }))
    }

    /// Takes the verdict on the window that ended `at`, unless the radio could not sense it.
    pub fn on_verdict(&mut self, turns: &mut Turns, at: Time, state: Option<Occupancy>) -> Next {
        let start = at + turns.schedule.timing.tx_mode;
        match (self.call, state) {
            (Some(call), Some(Occupancy::Idle))
                if start >= turns.earliest(turns.schedule.longest_control()) =>
            {
                let grant = match call.grant {
                    _ if start < turns.earliest(turns.schedule.longest_turn) => 0,
                    u8::MAX => u32::MAX,
                    frames => frames.into(),
                };
                let mut note = Note { channel: self.found_busy.take(), ..Note::default() };
                let turn = turns.compose(at, Content::Data(grant), &mut note);
                self.wait = call.wait.max(note.wait);
                return Next::Do(Task::Send(turn));
            }
            (Some(_), Some(Occupancy::Busy)) => self.found_busy = Some(turns.channel),
            // A sensor may have to measure every channel before it finds one idle.
            (_, Some(Occupancy::Unknown)) if self.survey > 0 => {
                (self.call, self.survey) = (None, self.survey - 1);
                let channel = turns.channel.next(turns.schedule.channels);
                return Next::Do(Task::Sense(Sense { channel, start: turns.tune(channel, at) }));
            }
            _ => {}
        }
        self.scan(turns, at)
    }

    /// Waits for the leader's next turn, after an answer that was announced to stop at `end`.
    pub fn on_sent(&mut self, turns: &mut Turns, end: Time, now: Time) -> Next {
        let channel = self.call.take().and_then(|call| call.channel).unwrap_or(turns.channel);
        let deadline = end + self.wait + turns.schedule.patience() + turns.schedule.overdue();
        let start = turns.tune(channel, now.max(end + turns.schedule.timing.rx_mode));
        Next::Listen(Hearing::until(deadline), start)
    }

    fn scan(&mut self, turns: &mut Turns, now: Time) -> Next {
        self.call = None;
        let channels = turns.schedule.channels;
        let start = turns.tune(turns.channel.next(channels), now);
        let dwell = turns.schedule.dwell();
        Next::Listen(
            Hearing::until(
                start + if channels > 1 { dwell } else { dwell.max(turns.schedule.timing.timeout) },
            ),
            start,
        )
    }
}
