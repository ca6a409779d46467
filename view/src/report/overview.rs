//! A whole run in a fixed number of bins, which double in length as it goes on.

use std::time::Duration;

use idlehop_csa::{Occupancy, Time};
use idlehop_proto::metrics::{Event, SpanKind};

use super::lasting;
use crate::plot::timeline::{Mark, Timeline, time_unit};
use crate::plot::{Axis, Figure, Plot, Series};

const MAX_BINS: usize = 2048;
/// A column is then about three pixels of a wide page.
const MAX_COLUMNS: usize = 360;
/// A band of many channels gets fewer columns, so that the page stays small.
const MAX_CELLS: usize = 24_000;
/// No publisher is this far ahead of the count, and a senseless time must not squeeze the picture.
const HORIZON: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn take(&mut self, value: f64) {
        self.add(Self { sum: value, count: 1.0 });
    }

    fn add(&mut self, other: Self) {
        (self.sum, self.count) = (self.sum + other.sum, self.count + other.count);
    }

    /// NaN where there was nothing, which a plot leaves out.
    fn get(self) -> f64 {
        self.sum / self.count
    }
}

/// One channel in one bin.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Seconds of the PU, clean frames, withheld frames, collided frames, clean frames on the way back, and the receiver.
    seconds: [f64; 6],
    belief: Mean,
}

#[derive(Clone)]
struct Bin {
    cells: Vec<Cell>,
    /// The power of idle windows and of busy ones, and the threshold.
    levels: [Mean; 3],
}

/// `bins`, added up in groups of `group`.
fn merged(bins: &[Bin], group: usize) -> Vec<Bin> {
    let add = |mut sum: Bin, bin: &Bin| {
        for (sum, cell) in sum.cells.iter_mut().zip(&bin.cells) {
            sum.seconds.iter_mut().zip(cell.seconds).for_each(|(sum, seconds)| *sum += seconds);
            sum.belief.add(cell.belief);
        }
        sum.levels.iter_mut().zip(bin.levels).for_each(|(sum, level)| sum.add(level));
        sum
    };
    bins.chunks(group).map(|group| group[1..].iter().fold(group[0].clone(), add)).collect()
}

pub(super) struct Overview {
    lanes: usize,
    bin_ns: u64,
    bins: Vec<Bin>,
}

impl Overview {
    /// For a run that lasts at least `shortest`.
    pub fn new(lanes: usize, shortest: Duration) -> Self {
        let bin_ns = (Time::ZERO + shortest).as_nanos() / MAX_BINS as u64;
        Self { lanes, bin_ns: bin_ns.max(1), bins: Vec::new() }
    }

    /// The bin that `time` is in, once there is room for it.
    fn reach(&mut self, time: Time) -> &mut Bin {
        while time.as_nanos() / self.bin_ns >= MAX_BINS as u64 {
            (self.bins, self.bin_ns) = (merged(&self.bins, 2), self.bin_ns * 2);
        }
        let index = (time.as_nanos() / self.bin_ns) as usize;
        if index >= self.bins.len() {
            let empty = Bin { cells: vec![Cell::default(); self.lanes], levels: Default::default() };
            self.bins.resize(index + 1, empty);
        }
        &mut self.bins[index]
    }

    /// Takes `event`, when the run is counted up to `elapsed`.
    pub fn take(&mut self, event: &Event, elapsed: Duration) {
        let horizon = Time::ZERO + elapsed + elapsed.max(HORIZON);
        match event {
            _ if event.start() >= horizon => {}
            &Event::Span(channel, start, end, kind) if channel.index() < self.lanes => {
                let slot = match kind {
                    SpanKind::Pu => 0,
                    SpanKind::Sent => 1,
                    SpanKind::Withheld | SpanKind::WithheldBack => 2,
                    SpanKind::Collided | SpanKind::CollidedBack => 3,
                    SpanKind::SentBack => 4,
                    SpanKind::Tuned => 5,
                    _ => return,
                };
                self.spread(channel.index(), slot, start, end.min(horizon));
            }
            Event::Belief(at, p_idle) => {
                self.reach(*at).cells.iter_mut().zip(p_idle).for_each(|(cell, &p)| cell.belief.take(p));
            }
            Event::Measured(at, sensing) => {
                let judged = |state| sensing.power_db.filter(|_| sensing.state == state);
                let found = [judged(Occupancy::Idle), judged(Occupancy::Busy), sensing.threshold_db];
                for (mean, level) in self.reach(*at).levels.iter_mut().zip(found) {
                    level.into_iter().for_each(|level| mean.take(level.into()));
                }
            }
            _ => {}
        }
    }

    fn spread(&mut self, lane: usize, slot: usize, start: Time, end: Time) {
        self.reach(end);
        let (mut from, end) = (start.as_nanos(), end.as_nanos());
        while from < end {
            let index = from / self.bin_ns;
            let until = end.min((index + 1).saturating_mul(self.bin_ns));
            self.bins[index as usize].cells[lane].seconds[slot] += (until - from) as f64 / 1e9;
            from = until;
        }
    }

    /// At most `most` columns that cover `end` seconds, and the length of one.
    fn columns(&self, end: f64, most: usize) -> (Vec<Bin>, f64) {
        let bin = self.bin_ns as f64 / 1e9;
        let used = ((end / bin).ceil() as usize).min(self.bins.len());
        let group = used.div_ceil(most).max(1);
        (merged(&self.bins[..used], group), bin * group as f64)
    }

    /// The timeline and the beliefs of a run of `end` seconds.
    pub fn timelines(&self, names: &[String], end: f64) -> [Timeline; 2] {
        let (columns, step) = self.columns(end, (MAX_CELLS / self.lanes.max(1)).clamp(1, MAX_COLUMNS));
        let each = lasting(step);
        let mut shares = Timeline::new(&format!("The whole run: shares of each {each}"), names, end, 72);
        let mut beliefs = Timeline::new(&format!("Beliefs: the mean of each {each}"), names, end, 44);
        // The last column may be cut short.
        let length = |column: usize| step.min(end - column as f64 * step);
        let middle = |column: usize| column as f64 * step + length(column) / 2.0;
        for lane in 0..self.lanes {
            let cells = || columns.iter().map(|bin| bin.cells[lane]).enumerate();
            let parts: Vec<[f64; 6]> =
                cells().map(|(column, cell)| cell.seconds.map(|seconds| seconds / length(column))).collect();
            let mut fill = |mark, between: fn(&[f64; 6]) -> (f64, f64)| {
                shares.columns(lane, mark, step, &parts.iter().map(between).collect::<Vec<_>>());
            };
            fill(Mark::Pu, |&[pu, ..]| (1.0 - pu, 1.0));
            fill(Mark::Sent, |&[_, sent, ..]| (0.0, sent));
            fill(Mark::SentBack, |&[_, sent, _, _, back, _]| (sent, sent + back));
            fill(Mark::Withheld, |&[_, sent, withheld, hit, back, _]| {
                (sent + back + hit, sent + back + hit + withheld)
            });
            fill(Mark::Collided, |&[_, sent, _, hit, back, _]| (sent + back, sent + back + hit));
            if parts.iter().any(|&[.., tuned]| tuned > 0.0) {
                let tuned = parts.iter().enumerate().map(|(column, &[.., tuned])| (middle(column), tuned));
                shares.curve(lane, Mark::TunedShare, tuned);
            }
            beliefs.curve(
                lane,
                Mark::Belief,
                cells().map(|(column, cell)| (middle(column), cell.belief.get())),
            );
        }
        [shares, beliefs]
    }

    pub fn power(&self, end: f64) -> Figure {
        let ((columns, step), (unit, label)) = (self.columns(end, 60), time_unit(end));
        let points = |slot: usize| {
            let point = move |(column, bin): (usize, &Bin)| {
                (((column as f64 + 0.5) * step).min(end) / unit, bin.levels[slot].get())
            };
            columns.iter().enumerate().map(point).filter(|point| point.1.is_finite())
        };
        let title = format!("Power: the mean of each {}", lasting(step));
        Plot::new(title, Axis::linear(label).including(0.0), Axis::linear("Power (dBFS)"))
            .with_all(Series::levels([0, 1, 2].map(|slot| points(slot).collect())))
            .draw()
    }
}

#[cfg(test)]
mod tests {
    use idlehop_csa::ChannelId;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 32, ..ProptestConfig::default() })]

        #[test]
        fn however_long_the_run_the_bins_stay_few_and_keep_all_of_its_time(
            periods in prop::collection::vec((0..50_000_000_000u64, 1..5_000_000_000u64), 1..100),
        ) {
            let (mut overview, mut now) = (Overview::new(1, Duration::from_secs(1)), 0);
            for &(off, on) in &periods {
                let (start, end) = (Time::from_nanos(now + off), Time::from_nanos(now + off + on));
                overview.take(&Event::Span(ChannelId(0), start, end, SpanKind::Pu), Duration::from_nanos(now));
                now = end.as_nanos();
            }
            overview.take(&Event::Belief(Time::NEVER, vec![0.5]), Duration::from_nanos(now));
            let (columns, step) = overview.columns(now as f64 / 1e9, MAX_COLUMNS);
            let drawn: f64 = columns.iter().map(|bin| bin.cells[0].seconds[0]).sum();
            let truth = periods.iter().map(|period| period.1).sum::<u64>() as f64 / 1e9;
            prop_assert!(overview.bins.len() <= MAX_BINS && columns.len() <= MAX_COLUMNS);
            prop_assert!((drawn - truth).abs() < 1e-6 && step < (now as f64 / 1e11).max(0.001));
        }
    }
}
