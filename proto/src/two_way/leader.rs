//! The steps of `tx`: sense, send a turn or a hail, hear the answer, and perhaps pause.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Occupancy, Time};
use idlehop_msgs::PeerEvidence;

use super::endpoint::Task;
use super::hidden::Holds;
use super::settings::hash;
use super::turns::{Content, Hearing, LONGEST_COMMAND, Turns};
use super::wire::Note;
use crate::mac::{Overruled, Rendezvous, Sense, Step, Transmitter};

/// The pause after an exchange, as a share of the longest, by how many before it in a row carried no data.
const PAUSES: [f64; 3] = [0.0, 0.25, 1.0];
/// A pause makes up for one part in this many of what an idle link has overspent, so one hail causes no long one.
const INSTALMENTS: u32 = 8;

/// Where the follower is listening, and the latest start of a turn that it will hear there.
#[derive(Clone, Copy)]
struct Contact {
    channel: ChannelId,
    until: Time,
}

/// What has been sent of the present exchange.
#[derive(Clone, Copy, Default)]
struct Call {
    note: Note,
    /// The pause that follows, if neither station has data.
    pause: Duration,
    had_data: bool,
    /// The length of the turn, if it was a hail.
    hail: Option<Duration>,
}

pub(super) struct Leader {
    /// It checks the policy's advice, as on a one-way link.
    transmitter: Transmitter,
    holds: Holds,
    pub evidence: PeerEvidence,
    contact: Option<Contact>,
    call: Call,
    /// The exchanges in a row that carried no data.
    quiet: usize,
    /// For how long it has hailed on this channel in vain.
    hailed: Duration,
    /// When the link will have earned the airtime of its turns with no data, under a duty limit.
    earned: Time,
    /// The next window, and until when it is put off while there is nothing to send.
    next: (Sense, Time),
}

impl Leader {
    pub fn new(turns: &Turns) -> Self {
        let (timing, channels) = (turns.schedule.timing, turns.schedule.channels);
        Self {
            transmitter: Transmitter::new(timing, channels, Rendezvous::Ideal),
            holds: Holds::new(channels, timing.cycle(timing.n_frame())),
            evidence: PeerEvidence::default(),
            contact: None,
            call: Call::default(),
            quiet: 0,
            hailed: Duration::ZERO,
            earned: Time::ZERO,
            next: (Sense { channel: turns.channel, start: Time::ZERO }, Time::ZERO),
        }
    }

    pub fn on_verdict(
        &mut self,
        turns: &mut Turns,
        at: Time,
        state: Occupancy,
        advice: Option<Advice>,
    ) -> (Task, Option<Overruled>) {
        self.holds.on_verdict(turns.channel, state == Occupancy::Busy);
        let weighed = self.evidence.weigh(turns.channel, state);
        let (step, overruled) = self.transmitter.on_verdict(at, weighed, advice);
        let task = match step {
            Step::Send(burst) if burst.start >= turns.earliest(turns.schedule.longest_turn) => {
                self.speak(turns, at, burst.frames)
            }
            Step::Send(_) => self.on_missed(turns, at),
            Step::Stay(window) | Step::Switch(_, window) => self.plan(turns, window, Time::ZERO, at),
        };
        // A policy that does not read the evidence is not at fault for advising to send.
        (task, overruled.filter(|&cause| weighed == state || cause != Overruled::NotIdle))
    }

    pub fn on_missed(&mut self, turns: &mut Turns, now: Time) -> Task {
        self.plan(turns, self.transmitter.sense_at(now), Time::ZERO, now)
    }

    fn speak(&mut self, turns: &mut Turns, sensed: Time, frames: u32) -> Task {
        let (schedule, start) = (&turns.schedule, sensed + turns.schedule.timing.tx_mode);
        let is_expected = self
            .contact
            .take()
            .is_some_and(|contact| contact.channel == turns.channel && start <= contact.until);
        let content =
            if is_expected { Content::Data(frames) } else { Content::Hail(hail_length(turns, start)) };
        let had_data = turns.has_data();
        let share = if had_data { 0.0 } else { PAUSES[self.quiet.min(PAUSES.len() - 1)] };
        let onward = self.transmitter.onward();
        let channel = onward.map(|(channel, _)| channel).filter(|&channel| channel != turns.channel);
        let usual = if channel.is_none() { schedule.timing.timeout } else { Duration::ZERO };
        let pause = usual.max(self.instalment(turns, start)).mul_f64(share);
        let grant = if frames < schedule.timing.n_frame() {
            u8::try_from(frames).unwrap_or(u8::MAX)
        } else {
            u8::MAX
        };
        let mut note = Note { grant, wait: onward.map_or(pause, |(_, at)| pause.max(at - start)), channel };
        let turn = turns.compose(sensed, content, &mut note);
        self.call = Call { note, pause, had_data, hail: (!is_expected).then_some(turn.end - turn.start) };
        if !had_data {
            let most = start + turns.schedule.longest_wait.saturating_mul(INSTALMENTS);
            self.earned = most.min(self.earned.max(start) + turns.schedule.earning(turn.end - turn.start));
        }
        Task::Send(turn)
    }

    /// The pause that leaves most of the allowed airtime for data.
    fn instalment(&self, turns: &Turns, now: Time) -> Duration {
        ((self.earned - now) / INSTALMENTS).min(turns.schedule.longest_wait)
    }

    /// The wait for the answer to a turn that was announced to stop at `end`.
    pub fn on_sent(&self, turns: &Turns, end: Time) -> Hearing {
        Hearing::until(end + turns.schedule.turnaround() + turns.schedule.overdue())
    }

    pub fn on_heard(&mut self, turns: &mut Turns, hearing: Hearing, now: Time) -> Task {
        let Some(end) = hearing.end else { return self.on_silence(turns, now) };
        let (Call { note, pause, had_data, .. }, answer) = (self.call, hearing.note.unwrap_or_default());
        self.holds.on_answer(turns.channel, answer.channel, now);
        self.hailed = Duration::ZERO;
        self.quiet = if had_data || hearing.had_data { 0 } else { self.quiet.saturating_add(1) };
        let until = end + note.wait.max(answer.wait) + turns.schedule.patience();
        self.contact = Some(Contact { channel: note.channel.unwrap_or(turns.channel), until });
        let ready = now.max(end + turns.schedule.gap.max(answer.wait));
        let window = self.window_from(turns, ready);
        self.plan(turns, window, if hearing.had_data { Time::ZERO } else { end + pause }, now)
    }

    fn on_silence(&mut self, turns: &mut Turns, now: Time) -> Task {
        let (scan, hail) = (turns.schedule.scan(), self.call.hail);
        // Hails that go unanswered must not use up the airtime.
        let rest = hail.map_or(Duration::ZERO, |length| length.mul_f64(1.0 / turns.schedule.duty - 1.0));
        // Two links whose hails collide would otherwise repeat them in step for ever.
        let jitter = hail.map_or(Duration::ZERO, |_| turns.schedule.turnaround().mul_f64(chance(turns, now)));
        let window = self.window_from(turns, now + rest.min(turns.schedule.longest_wait) + jitter);
        self.hailed += hail.unwrap_or_default();
        // Where a turn is shorter than a scan, it takes several hails to be nearly sure.
        if hail.is_none_or(|length| length >= scan) || self.hailed >= 2 * scan {
            let start = window.start.max(rested(turns));
            self.holds.on_silence(turns.channel, hail.is_some(), start + turns.schedule.timing.sense);
            self.hailed = Duration::ZERO;
        }
        self.plan(turns, window, now + self.instalment(turns, now), now)
    }

    /// The window that the policy has asked for after the exchange, for a radio that is free from `ready`.
    fn window_from(&mut self, turns: &Turns, ready: Time) -> Sense {
        match self.transmitter.on_ready(ready) {
            Step::Stay(window) | Step::Switch(_, window) => window,
            Step::Send(_) => Sense { channel: turns.channel, start: ready },
        }
    }

    fn plan(&mut self, turns: &mut Turns, mut window: Sense, idle_until: Time, now: Time) -> Task {
        let (schedule, timing) = (&turns.schedule, turns.schedule.timing);
        window.start = window.start.max(rested(turns));
        // A hail is in vain while the follower still waits on another channel.
        if let Some(contact) = self.contact.filter(|contact| contact.channel != window.channel) {
            window.start =
                window.start.max(contact.until + schedule.overdue() - timing.sense - timing.tx_mode);
        }
        if window.channel != turns.channel {
            self.hailed = Duration::ZERO;
        }
        self.next = (window, idle_until);
        self.advance(turns, now)
    }

    /// Waits for the next window, or senses it. A pause ends within a frame's time of a packet being queued.
    pub fn advance(&mut self, turns: &mut Turns, now: Time) -> Task {
        let ((window, idle_until), timing) = (self.next, turns.schedule.timing);
        let switch = if window.channel == turns.channel { Duration::ZERO } else { timing.switch };
        let due = now.max(window.start - switch);
        let leaves = if turns.has_data() { due } else { due.max(idle_until) };
        let slice =
            if leaves > due { timing.frame.max(due - now) } else { LONGEST_COMMAND }.min(LONGEST_COMMAND);
        if leaves > now + slice {
            return Task::Wait { channel: turns.channel, until: now + slice };
        }
        let start = turns.tune(window.channel, leaves);
        self.evidence.busy = self.holds.held(start + timing.sense).collect();
        Task::Sense(Sense { channel: window.channel, start })
    }
}

/// The earliest window after which there is airtime for the longest turn.
fn rested(turns: &Turns) -> Time {
    let timing = turns.schedule.timing;
    turns.earliest(turns.schedule.longest_turn) - timing.tx_mode - timing.sense
}

/// As long as a scan. If no turn is, the length varies, so that hails and scans cannot stay out of step.
fn hail_length(turns: &Turns, start: Time) -> Duration {
    let (scan, longest) = (turns.schedule.scan(), turns.schedule.longest_turn);
    if scan <= longest { scan } else { longest.mul_f64(1.0 - chance(turns, start) / 4.0) }
}

/// A number from 0 to 1 that differs with the session and the time.
fn chance(turns: &Turns, at: Time) -> f64 {
    let bytes = turns.session.number.to_le_bytes().into_iter().chain(at.as_nanos().to_le_bytes());
    f64::from(hash(bytes)) / f64::from(u32::MAX)
}
