//! The packets that a station has yet to get across, as one stream of bytes.
//!
//! Each packet follows its length. Frames are cut from the stream anew for each turn, so small packets share
//! one, and a retransmission may use another mode. Nothing overtakes on the air, so whatever an acknowledgement
//! leaves out has been lost, and no timer is needed.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use idlehop_csa::Time;
use idlehop_msgs::MAX_PACKET;

use super::wire::{Ack, distance};

/// The bytes of a packet's length.
pub(super) const PREFIX: usize = 3;
/// The most packets that wait, for each MiB of the window.
const PACKETS_PER_MIB: u64 = 4096;
/// Offsets wrap, so a receiver that is much further behind could take the base to be behind it, and never move.
const FARTHEST_BEHIND: i64 = -(1 << 30);

struct Packet {
    /// The offset just past it.
    end: u64,
    queued: Time,
}

/// The delays of the packets that one acknowledgement completed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Delays {
    pub packets: u32,
    pub total: Duration,
    pub longest: Duration,
}

/// An acknowledgement claims bytes that were never sent, or is far behind, so the two stations disagree about
/// the stream.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct OutOfStep;

pub(super) struct Outbox {
    /// The stream from `base` on.
    bytes: VecDeque<u8>,
    packets: VecDeque<Packet>,
    window: u64,
    /// Where the first packet begins.
    base: u64,
    /// Everything before this has arrived, and so have the `arrived` ranges.
    acknowledged: u64,
    arrived: Vec<Range<u64>>,
    /// Nothing from here on has been sent.
    sent: u64,
    /// When more of the stream was last acknowledged.
    progressed: Time,
}

impl Outbox {
    pub fn new(window: u64) -> Self {
        let (bytes, packets, arrived) = Default::default();
        Self { bytes, packets, window, base: 0, acknowledged: 0, arrived, sent: 0, progressed: Time::ZERO }
    }

    pub fn base(&self) -> u64 {
        self.base
    }

    pub fn packets(&self) -> u64 {
        self.packets.len() as u64
    }

    /// The bytes of those packets.
    pub fn bytes(&self) -> u64 {
        (self.bytes.len() - PREFIX * self.packets.len()) as u64
    }

    /// The bytes of the stream that are not known to have arrived.
    pub fn outstanding(&self) -> u64 {
        self.end() - self.acknowledged
    }

    fn end(&self) -> u64 {
        self.base + self.bytes.len() as u64
    }

    /// Queues `packet`, unless it is too long or there is no room.
    pub fn push(&mut self, packet: &[u8], now: Time) -> bool {
        let fits = packet.len() <= MAX_PACKET
            && (self.bytes.len() + PREFIX + packet.len()) as u64 <= self.window
            && self.packets() < (self.window >> 20).max(1) * PACKETS_PER_MIB;
        if fits {
            self.bytes.extend(&(packet.len() as u32).to_be_bytes()[4 - PREFIX..]);
            self.bytes.extend(packet);
            self.packets.push_back(Packet { end: self.end(), queued: now });
        }
        fits
    }

    /// Has every packet count as queued `now`.
    pub fn restamp(&mut self, now: Time) {
        self.packets.iter_mut().for_each(|packet| packet.queued = now);
    }

    /// The first stretch from `from` on that is not known to have arrived.
    pub fn missing(&self, from: u64) -> Option<Range<u64>> {
        let mut missing = from.max(self.acknowledged)..self.end();
        for arrived in &self.arrived {
            if arrived.start > missing.start {
                missing.end = missing.end.min(arrived.start);
                break;
            }
            missing.start = missing.start.max(arrived.end);
        }
        Some(missing).filter(|missing| !missing.is_empty())
    }

    /// The bytes of `range`, which is part of a [`missing`](Self::missing) one, and whether some were sent before.
    pub fn send(&mut self, range: Range<u64>) -> (Vec<u8>, bool) {
        let resent = range.start < self.sent;
        self.sent = self.sent.max(range.end);
        (copy(&self.bytes, (range.start - self.base) as usize..(range.end - self.base) as usize), resent)
    }

    pub fn on_ack(&mut self, ack: &Ack, now: Time) -> Result<Delays, OutOfStep> {
        let mut delays = Delays::default();
        // It may not have heard yet that packets were given up.
        let offset = match distance(self.base, ack.offset) {
            ..FARTHEST_BEHIND => return Err(OutOfStep),
            FARTHEST_BEHIND..0 => return Ok(delays),
            past_base => self.base + past_base as u64,
        };
        let absolute = |range: &Range<u32>| offset + u64::from(range.start)..offset + u64::from(range.end);
        if ack.ranges.iter().map(|range| absolute(range).end).fold(offset, u64::max) > self.sent {
            return Err(OutOfStep);
        }
        self.arrived = ack.ranges.iter().map(absolute).collect();
        self.arrived.sort_by_key(|range| range.start);
        if std::mem::replace(&mut self.acknowledged, offset) < offset {
            self.progressed = now;
        }
        while let Some(packet) = self.packets.pop_front_if(|packet| packet.end <= offset) {
            self.bytes.drain(..(packet.end - self.base) as usize);
            self.base = packet.end;
            let delay = now - packet.queued;
            delays.packets += 1;
            (delays.total, delays.longest) = (delays.total.saturating_add(delay), delays.longest.max(delay));
        }
        Ok(delays)
    }

    /// Gives up the packets that have waited for `patience`, if nothing has been acknowledged in that time.
    pub fn expire(&mut self, now: Time, patience: Duration) -> Vec<Vec<u8>> {
        let is_stuck = now - self.progressed >= patience;
        self.give_up(|packet| is_stuck && now - packet.queued >= patience)
    }

    /// Starts again for a receiver that has lost its memory. It may have delivered the packets that were sent
    /// whole, so those are given up, and not delivered twice.
    pub fn restart(&mut self) -> Vec<Vec<u8>> {
        let sent = self.sent;
        let given_up = self.give_up(|packet| packet.end <= sent);
        self.acknowledged = self.base;
        self.arrived.clear();
        given_up
    }

    fn give_up(&mut self, is_lost: impl Fn(&Packet) -> bool) -> Vec<Vec<u8>> {
        let mut given_up = Vec::new();
        while let Some(packet) = self.packets.pop_front_if(|packet| is_lost(packet)) {
            let length = (packet.end - self.base) as usize;
            given_up.push(copy(&self.bytes, PREFIX..length));
            self.bytes.drain(..length);
            self.base = packet.end;
        }
        (self.acknowledged, self.sent) = (self.acknowledged.max(self.base), self.sent.max(self.base));
        given_up
    }
}

fn copy(bytes: &VecDeque<u8>, range: Range<usize>) -> Vec<u8> {
    let (front, back) = bytes.as_slices();
    let split = front.len();
    let in_back = range.start.saturating_sub(split)..range.end.saturating_sub(split);
    [&front[range.start.min(split)..range.end.min(split)], &back[in_back]].concat()
}
