//! What both stations do alike: make up a turn, take in the other's, and report on both.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_csa::{ChannelId, Time};
use idlehop_msgs::{Arrival, MacEvent, MacEventKind, Queue, Station, TurnFrame};
use idlehop_radio::modem::Phy;

use super::Settings;
use super::endpoint::{Event, Task, Turn};
use super::rate::RateControl;
use super::schedule::{Schedule, span};
use super::session::{Changes, Session};
use super::wire::{self, Addresses, Body, Control, Incoming, Note, Sender};
use crate::Link;
use crate::airtime::Airtime;

/// No command lasts longer, so that the run's figures and the queue keep up.
pub(super) const LONGEST_COMMAND: Duration = Duration::from_secs(1);
/// The queue asks for this many turns' worth of bytes: one under way, and a start on the next.
const QUEUED_TURNS: f64 = 1.5;

/// The wait for the other station's turn, and what has been heard of it.
#[derive(Clone, Copy)]
pub(super) struct Hearing {
    /// When to give up, if no frame of it has come.
    pub deadline: Time,
    /// When it ends, once a frame has said so.
    pub end: Option<Time>,
    /// From its control frame.
    pub note: Option<Note>,
    pub had_data: bool,
}

impl Hearing {
    pub fn until(deadline: Time) -> Self {
        Self { deadline, end: None, note: None, had_data: false }
    }

    pub fn is_over(&self, now: Time) -> bool {
        now >= self.end.unwrap_or(self.deadline)
    }
}

/// What follows the first control frame of a turn.
#[derive(Clone, Copy)]
pub(super) enum Content {
    /// Data, for as long as this many full frames take.
    Data(u32),
    /// Copies of it, for about this long in all.
    Hail(Duration),
}

/// What the reports say of a frame that is being sent.
#[derive(Clone, Copy)]
struct Planned {
    slot: Phy,
    bytes: u32,
    resent: bool,
}

pub(super) struct Turns {
    pub schedule: Schedule,
    pub session: Session,
    pub rate: RateControl,
    pub airtime: Option<Airtime>,
    pub events: VecDeque<Event>,
    /// Where the radio is, or is going.
    pub channel: ChannelId,
    station: Station,
    settings: Settings,
    /// The rung of the ladder that the other station has asked for.
    rung: usize,
    planned: Vec<Planned>,
    /// The time of the last event, and the packets so far that have been acknowledged and given up.
    reported: Time,
    settled: [u64; 2],
    heard_stranger: bool,
}

impl Turns {
    pub fn new(station: Station, link: &Link, settings: Settings, schedule: Schedule) -> Self {
        Self {
            session: Session::new(schedule.window()),
            rate: RateControl::new(&schedule.ladder),
            airtime: Airtime::of_link(link),
            events: VecDeque::new(),
            channel: ChannelId(0),
            schedule,
            station,
            settings,
            rung: 0,
            planned: Vec::new(),
            reported: Time::ZERO,
            settled: [0; 2],
            heard_stranger: false,
        }
    }

    pub fn has_data(&self) -> bool {
        self.session.outbox.packets() > 0
    }

    pub fn queue(&self) -> Queue {
        let (outbox, mut queue) = (&self.session.outbox, Queue::default());
        let wanted = QUEUED_TURNS * self.schedule.turn_bytes(self.schedule.ladder[self.rung]) as f64;
        queue.room_bytes =
            (wanted as u64).clamp(1, self.schedule.window() / 2).saturating_sub(outbox.outstanding());
        (queue.packets, queue.bytes) = (outbox.packets(), outbox.bytes());
        [queue.acknowledged, queue.given_up] = self.settled;
        queue
    }

    /// The earliest start of a turn that lasts `length`, by the limits on airtime.
    pub fn earliest(&self, length: Duration) -> Time {
        self.airtime.as_ref().map_or(Time::ZERO, |airtime| airtime.earliest_for(length))
    }

    /// Makes up the turn that follows the window which ended at `sensed`. The wait in `note` becomes the one that
    /// is announced, which covers the rest that the limits on airtime demand.
    pub fn compose(&mut self, sensed: Time, content: Content, note: &mut Note) -> Turn {
        let Schedule { timing, longest_turn, control: control_slot, .. } = self.schedule;
        let (start, mut control) = (sensed + timing.tx_mode, self.session.control(self.rate.choice(), *note));
        let sender = Sender {
            addresses: Addresses::new(self.settings.id, self.station),
            session: self.session.number,
        };
        let (bytes, copies) = match content {
            Content::Data(_) => (control.payload(control_slot.capacity()).len(), 1),
            Content::Hail(length) => {
                let slot = self.schedule.hail_slot();
                let period = (span(slot) + timing.inter_frame).as_nanos();
                let bytes = if slot.mode().is_coded() {
                    slot.capacity()
                } else {
                    slot.capacity().min(Control::MAX_BYTES)
                };
                (
                    bytes,
                    length.as_nanos().div_ceil(period).min(longest_turn.as_nanos() / period).max(1) as usize,
                )
            }
        };
        let slot = control_slot.shortened(bytes);
        self.planned = vec![Planned { slot, bytes: 0, resent: false }; copies];
        let mut data = Vec::new();
        if let Content::Data(frames) = content {
            let left = longest_turn.saturating_sub(span(slot) + timing.inter_frame);
            data = self.cut_frames(sender, left.min(timing.frame_period().saturating_mul(frames)));
        }

        let length = self.length_of(self.planned.len());
        let end = start + length;
        if let Some(airtime) = &mut self.airtime {
            airtime.spend(end - timing.inter_frame, length - timing.inter_frame * self.planned.len() as u32);
        }
        note.wait = Control::round_wait(note.wait.max(self.earliest(longest_turn) - end));
        control.note = *note;
        let mut payload = control.payload(bytes);
        payload.resize(bytes, 0);
        let mut frames =
            vec![TurnFrame { frame: sender.control(&control, payload), mode: slot.mode() }; copies];
        frames.append(&mut data);
        let mut remaining = length - timing.inter_frame;
        for (frame, planned) in frames.iter_mut().zip(&self.planned) {
            remaining -= span(planned.slot);
            wire::set_remaining(&mut frame.frame, slot.symbol_rate().samples_in(remaining));
            remaining = remaining.saturating_sub(timing.inter_frame);
        }
        Turn { channel: self.channel, sensed, start, end, frames }
    }

    /// How long the first `frames` of the planned turn take, with the silence after each.
    fn length_of(&self, frames: usize) -> Duration {
        let silence = self.schedule.timing.inter_frame;
        self.planned.iter().take(frames).map(|planned| span(planned.slot) + silence).sum()
    }

    /// Cuts as much as lasts for `left` from what has not arrived yet.
    fn cut_frames(&mut self, sender: Sender, mut left: Duration) -> Vec<TurnFrame> {
        let (schedule, outbox) = (&self.schedule, &mut self.session.outbox);
        let (mut frames, mut cursor) = (Vec::new(), 0);
        while let Some(missing) = outbox.missing(cursor) {
            let wanted = (missing.end - missing.start) as usize;
            let room = left.saturating_sub(schedule.timing.inter_frame);
            // The radio takes the slot from the payload's length, and a full payload takes the whole slot.
            let fill = |phy: Phy| {
                let bytes = match span(phy.shortened(wanted)) <= room {
                    true => wanted.min(phy.capacity()),
                    false => schedule.within(phy, room)?.capacity().min(phy.capacity() - 1),
                };
                (bytes > 0).then(|| (bytes, phy.shortened(bytes)))
            };
            // The uncoded mode has only full slots, so a few bytes go sooner in the mode of control frames.
            let options = [schedule.control, schedule.ladder[self.rung]].into_iter().filter_map(fill);
            let best = options.max_by_key(|&(bytes, slot)| (bytes, std::cmp::Reverse(slot.frame_samples())));
            // A scrap at a turn's end would be mostly header.
            let is_worthwhile = |&(bytes, slot): &(usize, Phy)| {
                frames.is_empty() || bytes == wanted || span(slot) >= schedule.timing.frame / 4
            };
            let Some((bytes, slot)) = best.filter(is_worthwhile) else { break };
            cursor = missing.start + bytes as u64;
            let (payload, resent) = outbox.send(missing.start..cursor);
            frames.push(TurnFrame { frame: sender.data(missing.start as u32, payload), mode: slot.mode() });
            self.planned.push(Planned { slot, bytes: bytes as u32, resent });
            left = left.saturating_sub(span(slot) + schedule.timing.inter_frame);
        }
        frames
    }

    /// Reports what the radio made of `turn`: when it began, and how many frames it sent and withheld. Gives the
    /// end that the frames announced.
    pub fn on_sent(&mut self, turn: &Turn, (start, frames, withheld): (Time, u32, u32), now: Time) -> Time {
        let (sensed, silence) = (turn.sensed, self.schedule.timing.inter_frame);
        let (mut at, mut spent) = (start, Duration::ZERO);
        for index in 0..(frames.saturating_add(withheld) as usize).min(self.planned.len()) {
            let Planned { slot, bytes, resent } = self.planned[index];
            let (mode, withheld) = (slot.mode(), index >= frames as usize);
            self.report(
                at + span(slot),
                MacEventKind::Sent { sensed, start: at, mode, bytes, resent, withheld },
            );
            (at, spent) = (at + span(slot) + silence, spent + span(slot));
        }
        // A burst that the radio did not report may have left all the same, so then the plan stands.
        if let Some(airtime) = self.airtime.as_mut().filter(|_| !spent.is_zero()) {
            airtime.amend_to(at - silence, spent);
        }
        let sequence = turn.frames.first().map_or(0, |first| first.frame.header.sequence);
        self.report(now, MacEventKind::Burst { sensed, start, frames, withheld, sequence });
        start + (turn.end - turn.start) - silence
    }

    /// Listens from `start` for more of the other station's turn.
    pub fn receive(&self, hearing: &Hearing, start: Time) -> Task {
        let block = if hearing.end.is_some() { self.schedule.timing.frame } else { self.schedule.block() };
        let until = hearing.end.unwrap_or(hearing.deadline).min(start + LONGEST_COMMAND.max(block));
        Task::Receive { channel: self.channel, start, until, block }
    }

    /// Takes what the radio has heard between `since` and `now`.
    pub fn hear(&mut self, hearing: &mut Hearing, arrivals: Vec<Arrival>, since: Time, now: Time) {
        let mut reported = false;
        for Arrival { frame, mode, end, snr_db } in arrivals {
            match frame {
                Some(frame) => {
                    reported |= self.on_frame(hearing, &TurnFrame { frame, mode }, end.min(now), snr_db)
                }
                None if hearing.end.is_some() => self.rate.on_frame(mode, snr_db, false),
                None => {}
            }
        }
        if !reported {
            self.report(now, MacEventKind::Listened { start: since });
        }
    }

    /// Whether the frame is one of the peer's in this session, and so has been reported.
    fn on_frame(&mut self, hearing: &mut Hearing, heard: &TurnFrame, last_symbol: Time, snr_db: f32) -> bool {
        let peer = if self.station == Station::Tx { Station::Rx } else { Station::Tx };
        let addresses = Addresses::new(self.settings.id, peer);
        let Some(Incoming { session, remaining, body }) = Incoming::read(&heard.frame, addresses) else {
            if Addresses::of(&heard.frame) != addresses && !std::mem::replace(&mut self.heard_stranger, true)
            {
                self.events.push_back(Event::Stranger);
            }
            return false;
        };
        let (bytes, duplicate) = match body {
            // An answer to an earlier session of the leader's is none to this one.
            Body::Control(control) if self.station == Station::Rx || control.echo == self.session.number => {
                self.session.on_control(session, &control, last_symbol);
                self.rung = usize::from(control.rung).min(self.schedule.ladder.len() - 1);
                let Note { grant, wait, channel } = control.note;
                let channel = channel.filter(|channel| channel.index() < self.schedule.channels);
                // The follower waits only for airtime.
                let may_wait = self.station == Station::Rx || self.airtime.is_some();
                let wait = if may_wait { wait.min(self.schedule.longest_wait) } else { Duration::ZERO };
                hearing.note = Some(Note { grant, wait, channel });
                (0, false)
            }
            Body::Data { offset, bytes } if self.session.is_joined_with(session) => {
                hearing.had_data = true;
                (bytes.len() as u32, !self.session.on_data(offset, bytes))
            }
            _ => return false,
        };
        let (end, mode) = (last_symbol + self.schedule.tail(), heard.mode);
        let remaining = self.schedule.control.symbol_rate().span_of(remaining);
        hearing.end = Some(end + remaining.min(self.schedule.longest_turn));
        self.rate.on_frame(mode, snr_db, true);
        let length = self.schedule.length(heard);
        self.report(
            last_symbol,
            MacEventKind::Heard { start: last_symbol - length, mode, bytes, duplicate, snr_db },
        );
        self.hand_on(last_symbol);
        true
    }

    /// Gives up the packets whose time is over.
    pub fn expire(&mut self, now: Time) {
        self.session.expire(now, self.settings.give_up);
        self.hand_on(now);
    }

    /// Tells of the packets that have been delivered, acknowledged or given up.
    pub fn hand_on(&mut self, now: Time) {
        let Changes { delivered, given_up, acknowledged } = std::mem::take(&mut self.session.changes);
        if !delivered.is_empty() {
            let bytes = delivered.iter().map(|packet| packet.len() as u64).sum();
            self.report(now, MacEventKind::Delivered { packets: delivered.len() as u32, bytes });
        }
        if acknowledged.packets > 0 {
            let [delay_ns, longest_ns] =
                [acknowledged.total, acknowledged.longest].map(|delay| delay.as_nanos() as u64);
            self.report(
                now,
                MacEventKind::Acknowledged { packets: acknowledged.packets, delay_ns, longest_ns },
            );
        }
        if !given_up.is_empty() {
            self.report(now, MacEventKind::GaveUp { packets: given_up.len() as u32 });
        }
        self.settled[0] += u64::from(acknowledged.packets);
        self.settled[1] += given_up.len() as u64;
        self.events
            .extend(delivered.into_iter().map(Event::Packet).chain(given_up.into_iter().map(Event::GivenUp)));
    }

    /// Goes to `channel` from `at` on, and gives the time at which the radio is there.
    pub fn tune(&mut self, channel: ChannelId, at: Time) -> Time {
        let from = std::mem::replace(&mut self.channel, channel);
        if from == channel {
            return at;
        }
        self.report(at, MacEventKind::Switched { from });
        at + self.schedule.timing.switch
    }

    /// A frame can end just before the command that delivers it began, but events keep their order.
    pub fn report(&mut self, time: Time, event: MacEventKind) {
        self.reported = self.reported.max(time);
        self.events.push_back(Event::Mac(self.reported, MacEvent { channel: self.channel, event }));
    }

    /// Notes the radio's time at the start of a command. After a restart of the air, it may have gone back.
    pub fn resume_at(&mut self, now: Time) {
        self.reported = now;
    }
}
