//! Puts the other station's stream together again, and cuts it into packets. Its memory is bounded, whatever
//! frames come.

use std::ops::Range;

use idlehop_msgs::MAX_PACKET;

use super::outbox::PREFIX;
use super::wire::{Ack, distance};

/// The most separate stretches that are kept. A frame that would make another is dropped, and comes again.
const MAX_STRETCHES: usize = 64;

pub(super) struct Reassembly {
    /// Where the next packet begins.
    start: u64,
    /// The stream from there on, with zeros for what is missing.
    bytes: Vec<u8>,
    /// The stretches of `bytes` that have arrived, in order, and with gaps between them.
    arrived: Vec<Range<usize>>,
    window: usize,
}

impl Reassembly {
    /// For a stream in which a packet begins at `base`.
    pub fn new(base: u32, window: u64) -> Self {
        Self { start: base.into(), bytes: Vec::new(), arrived: Vec::new(), window: window as usize }
    }

    /// The sender holds nothing from before `base`, where a packet begins.
    pub fn skip_to(&mut self, base: u32) {
        self.advance(distance(self.start, base).max(0) as usize);
    }

    /// Takes the `bytes` that begin at `offset`, and says whether any of them was new.
    pub fn insert(&mut self, offset: u32, bytes: &[u8]) -> bool {
        let distance = distance(self.start, offset);
        let (from, bytes) =
            (distance.max(0) as usize, bytes.get((-distance).max(0) as usize..).unwrap_or(&[]));
        let new = from..from + bytes.len();
        if new.is_empty() || new.end > self.window {
            return false;
        }
        let first = self.arrived.partition_point(|old| old.end < new.start);
        let last = self.arrived.partition_point(|old| old.start <= new.end);
        let touched = &self.arrived[first..last];
        let is_known = touched.iter().any(|old| old.start <= new.start && new.end <= old.end);
        // The stretch at the very start is always taken, so that the stream can move on.
        if is_known || touched.is_empty() && new.start > 0 && self.arrived.len() >= MAX_STRETCHES {
            return false;
        }
        let joined =
            touched.iter().fold(new.clone(), |all, old| all.start.min(old.start)..all.end.max(old.end));
        self.arrived.splice(first..last, [joined]);
        self.bytes.resize(self.bytes.len().max(new.end), 0);
        self.bytes[new].copy_from_slice(bytes);
        true
    }

    /// Takes out the packets that are complete. A length past the limit holds them up until the sender's base has
    /// passed it.
    pub fn packets(&mut self) -> Vec<Vec<u8>> {
        let (mut rest, mut packets) = (&self.bytes[..self.unbroken()], Vec::new());
        while let Some((&[high, middle, low], after)) = rest.split_first_chunk::<PREFIX>()
            && let length @ ..=MAX_PACKET = u32::from_be_bytes([0, high, middle, low]) as usize
            && let Some((packet, after)) = after.split_at_checked(length)
        {
            packets.push(packet.to_vec());
            rest = after;
        }
        self.advance(self.unbroken() - rest.len());
        packets
    }

    pub fn ack(&self) -> Ack {
        let unbroken = self.unbroken();
        let later = self.arrived.iter().filter(|range| range.start > 0);
        Ack {
            offset: (self.start + unbroken as u64) as u32,
            ranges: later
                .map(|range| (range.start - unbroken) as u32..(range.end - unbroken) as u32)
                .collect(),
        }
    }

    fn unbroken(&self) -> usize {
        self.arrived.first().filter(|first| first.start == 0).map_or(0, |first| first.end)
    }

    fn advance(&mut self, by: usize) {
        self.start += by as u64;
        self.bytes.drain(..by.min(self.bytes.len()));
        self.arrived.retain_mut(|range| {
            *range = range.start.saturating_sub(by)..range.end.saturating_sub(by);
            range.end > 0
        });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn pieces_in_any_order_give_the_packets_even_where_offsets_wrap(
            packets in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..200), 1..20),
            pieces in prop::collection::vec((0..4000_usize, 1..300_usize), 0..60),
            before_wrap in 0..3000_u32,
        ) {
            let stream: Vec<u8> = packets.iter().flat_map(|packet| [&[0, 0, packet.len() as u8], &packet[..]].concat()).collect();
            let base = u32::MAX - before_wrap;
            let (mut reassembly, mut delivered, mut known) = (Reassembly::new(base, 1 << 20), Vec::new(), vec![false; stream.len()]);
            for (from, length) in pieces.into_iter().chain([(0, stream.len())]) {
                let piece = from.min(stream.len())..(from + length).min(stream.len());
                let is_new = reassembly.insert(base.wrapping_add(from as u32), &stream[piece.clone()]);
                prop_assert_eq!(is_new, known[piece.clone()].contains(&false));
                known[piece].fill(true);
                delivered.extend(reassembly.packets());

                let Ack { offset, ranges } = reassembly.ack();
                let offset = offset.wrapping_sub(base) as usize;
                let told = |at: usize| at < offset || ranges.iter().any(|range| range.contains(&((at - offset) as u32)));
                prop_assert_eq!(&(0..stream.len()).map(told).collect::<Vec<_>>(), &known);
            }
            prop_assert_eq!(delivered, packets);
        }

        #[test]
        fn no_frames_fill_more_than_the_window(
            frames in prop::collection::vec((prop_oneof![any::<u32>(), 0..6000_u32], prop::collection::vec(0..3_u8, 0..20), 0..40), 0..400),
        ) {
            let mut reassembly = Reassembly::new(0, 5000);
            for (offset, bytes, kind) in frames {
                match kind {
                    0 => reassembly.skip_to(offset),
                    _ => drop(reassembly.insert((reassembly.start as u32).wrapping_add(offset), &bytes)),
                }
                reassembly.packets();
                prop_assert!(reassembly.bytes.len() <= 5000 && reassembly.arrived.len() <= MAX_STRETCHES + 1);
            }
        }
    }
}
