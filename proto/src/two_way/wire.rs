//! The fields of a two-way link's frames. Numbers are big-endian.
//!
//! | In the header | Holds |
//! |---|---|
//! | `source`, `destination` | The link's id, and in the lowest bit of `source` the station |
//! | `incarnation` | The sender's session |
//! | `sequence` | Data: the offset of its first byte. Control: that of the oldest packet still held |
//! | `hint` | The kind (1 byte), the symbols left of the turn (3), and for control the acknowledged offset (4) |
//!
//! A data frame's payload is a stretch of the stream of packets. A control frame's is the other station's session
//! (2), the mode that it should use (1), the most frames that it should send (1), a wait in milliseconds (3), a
//! channel plus one (2), and up to four ranges that have arrived past the acknowledged offset, each as a distance
//! from that and a length (3 + 3). Zeros may follow.

use std::ops::Range;
use std::time::Duration;

use idlehop_csa::ChannelId;
use idlehop_msgs::Station;
use idlehop_radio::modem::{Frame, Header};

/// The most symbols that a frame can say are left of its turn.
pub(super) const MAX_REMAINING: u64 = (1 << 24) - 1;
const MAX_RANGES: usize = 4;
const RANGE_BYTES: usize = 6;

/// A later layout takes other kinds, which this version ignores.
const DATA: u8 = 0x10;
const CONTROL: u8 = 0x11;
/// A control frame from a station that has nothing to acknowledge yet.
const GREETING: u8 = 0x12;

/// The addresses on one station's frames. Their top bits set them apart from those of a one-way link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Addresses([u16; 2]);

impl Addresses {
    pub fn new(id: u32, sender: Station) -> Self {
        let source = (id >> 16) as u16 & !1 | u16::from(sender == Station::Rx);
        Self([source | 0x8000, id as u16 | 0x8000])
    }

    pub fn of(frame: &Frame) -> Self {
        Self([frame.header.source, frame.header.destination])
    }
}

/// What has arrived of the other station's stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ack {
    /// Everything before this offset.
    pub offset: u32,
    /// And these, counted from there. None is empty.
    pub ranges: Vec<Range<u32>>,
}

/// The frame that opens each turn.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Control {
    /// The other station's session, or 0 if none is known.
    pub echo: u16,
    /// Where the oldest packet begins that the sender still holds.
    pub base: u32,
    pub ack: Option<Ack>,
    /// The rung of the ladder on which the other station should send.
    pub rung: u8,
    pub note: Note,
}

/// What a control frame says about the next steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Note {
    /// From the leader: the most frames of data in the answer. [`u8::MAX`] is as many as fit.
    pub grant: u8,
    /// How long the sender may stay silent after the exchange.
    pub wait: Duration,
    /// From the leader: where the next exchange is, if not here. From the follower: where it could not answer.
    pub channel: Option<ChannelId>,
}

impl Control {
    pub const MIN_BYTES: usize = 9;
    /// A link's slot must hold this much: one range at least.
    pub const LEAST_ROOM: usize = Self::MIN_BYTES + RANGE_BYTES;
    pub const MAX_BYTES: usize = Self::MIN_BYTES + MAX_RANGES * RANGE_BYTES;

    /// The shortest wait from `wait` up that a frame gives exactly, or else the longest.
    pub fn round_wait(wait: Duration) -> Duration {
        Duration::from_millis(wait.as_nanos().div_ceil(1_000_000).min((1 << 24) - 1) as u64)
    }

    /// Its payload, with as many of the ranges as fit in `room` bytes.
    pub fn payload(&self, room: usize) -> Vec<u8> {
        let Note { grant, wait, channel } = self.note;
        let mut bytes = self.echo.to_be_bytes().to_vec();
        bytes.extend([self.rung, grant]);
        bytes.extend(three(Self::round_wait(wait).as_millis() as u32));
        bytes.extend(channel.map_or(0, |channel| channel.0.wrapping_add(1)).to_be_bytes());
        let fit = (room.saturating_sub(Self::MIN_BYTES) / RANGE_BYTES).min(MAX_RANGES);
        for range in self.ack.iter().flat_map(|ack| &ack.ranges).take(fit) {
            bytes.extend(three(range.start));
            bytes.extend(three(range.end - range.start));
        }
        bytes
    }

    fn read(base: u32, offset: Option<u32>, payload: &[u8]) -> Option<Self> {
        let (&[e0, e1, rung, grant, w0, w1, w2, c0, c1], ranges) = payload.split_first_chunk()?;
        let range = |&[s0, s1, s2, l0, l1, l2]: &[u8; RANGE_BYTES]| {
            let start = u32::from_be_bytes([0, s0, s1, s2]);
            start..start + u32::from_be_bytes([0, l0, l1, l2])
        };
        let ranges =
            ranges.as_chunks().0.iter().take(MAX_RANGES).map(range).filter(|range| !range.is_empty());
        let note = Note {
            grant,
            wait: Duration::from_millis(u32::from_be_bytes([0, w0, w1, w2]).into()),
            channel: u16::from_be_bytes([c0, c1]).checked_sub(1).map(ChannelId),
        };
        let ack = offset.map(|offset| Ack { offset, ranges: ranges.collect() });
        Some(Self { echo: u16::from_be_bytes([e0, e1]), base, ack, rung, note })
    }
}

fn three(value: u32) -> [u8; 3] {
    let [_, high, middle, low] = value.to_be_bytes();
    [high, middle, low]
}

/// Whose frames these are.
#[derive(Clone, Copy)]
pub(super) struct Sender {
    pub addresses: Addresses,
    pub session: u16,
}

impl Sender {
    /// A control frame with this `payload`, which [`Control::payload`] gave.
    pub fn control(self, control: &Control, payload: Vec<u8>) -> Frame {
        match &control.ack {
            Some(ack) => self.frame(CONTROL, control.base, ack.offset, payload),
            None => self.frame(GREETING, control.base, 0, payload),
        }
    }

    pub fn data(self, offset: u32, bytes: Vec<u8>) -> Frame {
        self.frame(DATA, offset, 0, bytes)
    }

    fn frame(self, kind: u8, sequence: u32, acknowledged: u32, payload: Vec<u8>) -> Frame {
        let (Addresses([source, destination]), [a0, a1, a2, a3]) =
            (self.addresses, acknowledged.to_be_bytes());
        let hint = [kind, 0, 0, 0, a0, a1, a2, a3];
        Frame {
            header: Header { source, destination, incarnation: self.session, sequence, hint },
            payload: Some(payload),
        }
    }
}

/// Notes in `frame` how many symbols of its turn follow it.
pub(super) fn set_remaining(frame: &mut Frame, symbols: u64) {
    frame.header.hint[1..4].copy_from_slice(&three(symbols.min(MAX_REMAINING) as u32));
}

/// A frame of the other station's.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Incoming<'a> {
    pub session: u16,
    /// The symbols of its turn that follow it.
    pub remaining: u64,
    pub body: Body<'a>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Body<'a> {
    Control(Control),
    Data { offset: u32, bytes: &'a [u8] },
}

impl<'a> Incoming<'a> {
    /// `None` unless `frame` has these `addresses`, and makes sense.
    pub fn read(frame: &'a Frame, addresses: Addresses) -> Option<Self> {
        let Header { incarnation: session, sequence, hint, .. } = frame.header;
        let ([kind, r0, r1, r2, acknowledged @ ..], bytes) = (hint, frame.payload.as_deref()?);
        if Addresses::of(frame) != addresses || session == 0 {
            return None;
        }
        let body = match kind {
            DATA if !bytes.is_empty() => Body::Data { offset: sequence, bytes },
            CONTROL => Body::Control(Control::read(sequence, Some(u32::from_be_bytes(acknowledged)), bytes)?),
            GREETING => Body::Control(Control::read(sequence, None, bytes)?),
            _ => return None,
        };
        Some(Self { session, remaining: u32::from_be_bytes([0, r0, r1, r2]).into(), body })
    }
}

/// How far the offset that ends in the bits `wire` lies past `reference`. It is taken to be the nearest such.
pub(super) fn distance(reference: u64, wire: u32) -> i64 {
    i64::from(wire.wrapping_sub(reference as u32) as i32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::two_way::Settings;

    fn sender(name: &str, station: Station) -> Sender {
        Sender { addresses: Addresses::new(Settings::new(name).id, station), session: 0x0102 }
    }

    #[test]
    fn a_control_frame_has_these_bytes() {
        let note = Note { grant: 5, wait: Duration::from_micros(69_001), channel: Some(ChannelId(2)) };
        let ack = Some(Ack { offset: 0x0a0b_0c0d, ranges: vec![0x100..0x180; 1] });
        let control = Control { echo: 0x0304, base: 7, ack, rung: 4, note };
        let mut frame = sender("a", Station::Rx).control(&control, control.payload(usize::MAX));
        set_remaining(&mut frame, 0x01_0203);
        // FNV-1a of "a" is 0xe40c292c.
        let hint = [0x11, 1, 2, 3, 0x0a, 0x0b, 0x0c, 0x0d];
        assert_eq!(
            frame.header,
            Header { source: 0xe40d, destination: 0xa92c, incarnation: 0x0102, sequence: 7, hint }
        );
        assert_eq!(frame.payload.unwrap(), [3, 4, 4, 5, 0, 0, 70, 0, 3, 0, 1, 0, 0, 0, 0x80]);
    }

    #[test]
    fn only_the_other_station_of_the_same_link_is_read() {
        let frame = sender("ours", Station::Rx).data(1, vec![9]);
        let read = |name, station| Incoming::read(&frame, sender(name, station).addresses).is_some();
        assert_eq!(
            [read("ours", Station::Rx), read("ours", Station::Tx), read("theirs", Station::Rx)],
            [true, false, false]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_control_frame_reads_back_with_the_ranges_that_fit_whatever_its_padding(
            (echo, base, offset, rung, grant) in any::<(u16, u32, Option<u32>, u8, u8)>(),
            (wait, channel) in (0..1_u64 << 24, prop::option::of(0..1024_u16)),
            ranges in prop::collection::vec((0..1_u32 << 23, 1..1_u32 << 23), 0..7),
            (room, remaining) in (Control::MIN_BYTES..60, 0..=MAX_REMAINING),
        ) {
            let ranges: Vec<_> = ranges.into_iter().map(|(start, length)| start..start + length).collect();
            let note = Note { grant, wait: Duration::from_millis(wait), channel: channel.map(ChannelId) };
            let mut control = Control { echo, base, ack: offset.map(|offset| Ack { offset, ranges }), rung, note };
            let mut payload = control.payload(room);
            prop_assert!(payload.len() <= room);
            payload.resize(room, 0);
            let sender = sender("link", Station::Tx);
            let mut frame = sender.control(&control, payload);
            set_remaining(&mut frame, remaining);
            if let Some(ack) = &mut control.ack {
                ack.ranges.truncate(((room - 9) / 6).min(4));
            }
            let expected = Incoming { session: sender.session, remaining, body: Body::Control(control) };
            prop_assert_eq!(Incoming::read(&frame, sender.addresses), Some(expected));
        }
    }
}
