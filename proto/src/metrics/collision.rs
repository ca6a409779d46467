//! Which frames collide with a primary user: those that overlap one of its ON times.
//!
//! The simulator, the recorder and the dashboard each keep the ON times in their own way, and all ask here.

use std::ops::Range;

use idlehop_csa::{Period, Time, Timing};

/// Frames that are sent back to back on one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frames {
    start_ns: u64,
    period_ns: u64,
    length_ns: u64,
    count: u32,
}

impl Frames {
    /// `count` frames, of which the first begins at `start`.
    #[inline]
    pub fn new(start: Time, count: u32, timing: &Timing) -> Self {
        let length = Time::ZERO + timing.frame;
        let period_ns = (length + timing.inter_frame).as_nanos().max(1);
        Self { start_ns: start.as_nanos(), period_ns, length_ns: length.as_nanos(), count }
    }

    /// One frame that fills `span`.
    pub fn one(span: Range<Time>) -> Self {
        let length_ns = span.end.as_nanos().saturating_sub(span.start.as_nanos());
        Self { start_ns: span.start.as_nanos(), period_ns: length_ns.max(1), length_ns, count: 1 }
    }

    /// How many there are.
    #[inline]
    pub fn count(&self) -> u32 {
        self.count
    }

    /// The time that the frame at `index` takes up. One past the last begins when the burst is over.
    #[inline]
    pub fn span(&self, index: u32) -> Range<Time> {
        let start_ns = self.start_ns.saturating_add(self.period_ns.saturating_mul(index.into()));
        Time::from_nanos(start_ns)..Time::from_nanos(start_ns.saturating_add(self.length_ns))
    }

    /// The frame at `index` alone.
    #[inline]
    pub fn only(&self, index: u32) -> Self {
        Self { start_ns: self.span(index).start.as_nanos(), count: 1, ..*self }
    }

    /// Those that have ended by `at`.
    #[inline]
    pub fn ended_by(&self, at: Time) -> Self {
        if self.span(self.count.saturating_sub(1)).end <= at {
            return *self;
        }
        let since_first = at.as_nanos().checked_sub(self.span(0).end.as_nanos());
        Self { count: since_first.map_or(0, |span| (span / self.period_ns) as u32 + 1), ..*self }
    }

    /// How many begin before `at`.
    fn begun_before(&self, at: Time) -> u32 {
        at.as_nanos().saturating_sub(self.start_ns).div_ceil(self.period_ns).min(self.count.into()) as u32
    }

    /// The indices of the frames that collide, as one range for each ON time that hits a new frame.
    ///
    /// `period_at` gives the channel's period at an instant. It is asked about instants that never go
    /// back, and lie within the frames.
    #[inline]
    pub fn collisions(self, mut period_at: impl FnMut(Time) -> Period) -> impl Iterator<Item = Range<u32>> {
        let mut first = 0;
        std::iter::from_fn(move || {
            while first < self.count {
                let mut period = period_at(self.span(first).start);
                if !period.busy {
                    let clear = self.ended_by(period.end).count;
                    if clear > first {
                        first = clear;
                        continue;
                    }
                    period = period_at(period.end);
                }
                let hit = first..self.begun_before(period.end).max(first + 1);
                first = hit.end;
                return Some(hit);
            }
            None
        })
    }
}

/// A channel's period from `at` on, given the first of its ON times that ends after `at`, if it has one.
pub fn period_at(at: Time, next_on: Option<Range<Time>>) -> Period {
    match next_on {
        Some(on) if on.start <= at => Period { busy: true, start: at, end: on.end },
        later => Period { busy: false, start: at, end: later.map_or(Time::NEVER, |on| on.start) },
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..ProptestConfig::default() })]

        #[test]
        fn the_collided_frames_are_those_that_share_an_instant_with_an_on_time(
            (start, count, frame, inter_frame) in (0..30_u64, 0..12_u32, 1..9_u64, 0..6_u64),
            gaps_and_lengths in prop::collection::vec((1..25_u64, 1..15_u64), 0..10),
            cut in 0..200_u64,
        ) {
            let (ns, mut end) = (Time::from_nanos, 0);
            let lay = |(gap, length)| {
                end += gap + length;
                ns(end - length)..ns(end)
            };
            let on: Vec<_> = gaps_and_lengths.into_iter().map(lay).collect();
            let [frame_time, pause] = [frame, inter_frame].map(Duration::from_nanos);
            let timing = Timing { frame: frame_time, inter_frame: pause, ..Timing::default() };
            let frames = Frames::new(ns(start), count, &timing).ended_by(ns(cut));

            let mut asked = Vec::new();
            let lookup = |at| {
                asked.push(at);
                period_at(at, on.iter().find(|on| on.end > at).cloned())
            };
            let found: Vec<u32> = frames.collisions(lookup).flatten().collect();

            let begins = |index: u32| start + u64::from(index) * (frame + inter_frame);
            let whole: Vec<u32> = (0..count).filter(|&index| begins(index) + frame <= cut).collect();
            let busy = |instant| on.iter().any(|on| on.contains(&ns(instant)));
            let hit = whole.iter().copied().filter(|&index| (begins(index)..begins(index) + frame).any(busy));
            prop_assert_eq!(frames.count() as usize, whole.len());
            prop_assert_eq!(found, hit.collect::<Vec<_>>());
            prop_assert!(asked.is_sorted() && asked.iter().all(|&at| at < ns(cut)));
        }
    }
}
