//! A channel's recent verdicts, compressed and in bounded memory.

use std::collections::VecDeque;

use crate::Time;

/// Intervals are told apart to half an octave, from 1 ns up.
pub(super) const BINS: usize = 128;
/// A symbol stands for up to 2^(`LEVELS` − 1) verdicts.
pub(super) const LEVELS: usize = 16;
/// A block is closed once it has this many symbols.
const BLOCK: usize = 256;
const MAX_BLOCKS: usize = 24;
/// A block that weighs less is not worth its work.
const FAINT: f64 = 0.1;
/// Fewer new verdicts than this are no news.
const FEW: u64 = 8;

/// The mean of the intervals that fell in each bin. A MAC uses few, so most means are exact.
pub(super) struct Intervals(Box<[(f64, f64); BINS]>);

impl Default for Intervals {
    fn default() -> Self {
        Self(Box::new([(0.0, 0.0); BINS]))
    }
}

impl Intervals {
    #[inline]
    fn add(&mut self, interval_ns: u64) -> u8 {
        let interval_ns = interval_ns.clamp(1, i64::MAX as u64) as i64 as f64;
        // The exponent, and the first bit after it.
        let bin = ((interval_ns.to_bits() - 1_f64.to_bits()) >> 51) as usize % BINS;
        let (sum, count) = &mut self.0[bin];
        (*sum, *count) = (*sum + interval_ns, *count + 1.0);
        bin as u8
    }

    pub(super) fn mean_s(&self, bin: u8) -> f64 {
        let (sum, count) = self.0[usize::from(bin)];
        sum / count * 1e-9
    }
}

/// 2^`level` equal verdicts, each an interval of `bin` after the one before.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Symbol {
    pub bin: u8,
    pub idle: bool,
    pub level: u8,
}

/// Verdicts that are weighed, and forgotten, together.
#[derive(Default)]
pub(super) struct Block {
    pub symbols: Vec<Symbol>,
    /// As of the last [`History::take_stock`].
    pub weight: f64,
    /// Whether it had grown by then, since the one before.
    pub is_news: bool,
    grown: bool,
    verdicts: u64,
    /// The learner's clock at its first and its last symbol.
    span: (u64, u64),
}

#[derive(Default)]
pub(super) struct History {
    blocks: VecDeque<Block>,
    last: Time,
    /// The run of equal verdicts that is still open, and its length.
    run: Symbol,
    length: u32,
    /// The weighted symbols and verdicts at the last fit, and how many have come since.
    known: (f64, f64),
    new: (u64, u64),
    /// The symbols since the last stocktaking.
    unseen: u64,
}

impl History {
    /// Adds a verdict, unless it is older than the last. `clock` counts the runs that end.
    #[inline]
    pub(super) fn push(&mut self, at: Time, idle: bool, intervals: &mut Intervals, clock: &mut u64) {
        let Some(interval_ns) = at.as_nanos().checked_sub(self.last.as_nanos()) else { return };
        self.last = at;
        let bin = intervals.add(interval_ns);
        if (bin, idle) != (self.run.bin, self.run.idle) || self.length == 1 << (LEVELS - 1) {
            *clock += 1;
            self.close_run(*clock);
            self.run = Symbol { bin, idle, level: 0 };
        }
        self.length += 1;
        self.new.1 += 1;
    }

    /// Writes the open run as one symbol for each binary digit of its length.
    fn close_run(&mut self, clock: u64) {
        if self.length == 0 {
            return;
        }
        if self.blocks.back().is_none_or(|block| block.symbols.len() >= BLOCK) {
            if self.blocks.len() == MAX_BLOCKS {
                self.blocks.pop_front();
            }
            let symbols = Vec::with_capacity(BLOCK + LEVELS);
            self.blocks.push_back(Block { symbols, weight: 1.0, span: (clock, clock), ..Block::default() });
        }
        let Some(block) = self.blocks.back_mut() else { return };
        (block.grown, block.span.1) = (true, clock);
        block.verdicts += u64::from(self.length);
        while self.length > 0 {
            block.symbols.push(Symbol { level: self.length.trailing_zeros() as u8, ..self.run });
            self.length &= self.length - 1;
            self.new.0 += 1;
            self.unseen += 1;
        }
    }

    /// What has come since the last fit, over what was known then.
    pub(super) fn news(&self) -> f64 {
        let share = |new: u64, known: f64| new as f64 / (known + 1.0);
        if self.new.1 < FEW {
            0.0
        } else {
            share(self.new.0, self.known.0).max(share(self.new.1, self.known.1))
        }
    }

    /// The symbols since the last stocktaking.
    pub(super) fn unseen(&self) -> f64 {
        self.unseen as f64
    }

    /// Brings [`Self::blocks`] up to date, each with the `weight` of its time on the clock.
    pub(super) fn take_stock(&mut self, clock: u64, weight: impl Fn(u64) -> f64) {
        self.close_run(clock);
        for block in &mut self.blocks {
            block.weight = weight(block.span.0.midpoint(block.span.1));
            block.is_news = std::mem::take(&mut block.grown);
        }
        // A block that fills slowly is all there is on its channel, however old its start.
        let kept = self.blocks.len().saturating_sub(2);
        self.blocks.range_mut(kept..).for_each(|block| block.weight = block.weight.max(FAINT));
        self.blocks.retain(|block| block.weight >= FAINT);
        self.unseen = 0;
    }

    /// Drops all that is older than the news of the last stocktaking.
    pub(super) fn forget_before_news(&mut self) {
        self.blocks.retain(|block| block.is_news || block.grown);
    }

    /// Notes that a fit takes in all that there is.
    pub(super) fn clear_news(&mut self) {
        self.new = (0, 0);
        let sum = |size: fn(&Block) -> f64| self.blocks.iter().map(|block| block.weight * size(block)).sum();
        self.known = (sum(|block| block.symbols.len() as f64), sum(|block| block.verdicts as f64));
    }

    /// The weighted symbols of the blocks that are news, or of the others.
    pub(super) fn size(&self, is_news: bool) -> f64 {
        let blocks = self.blocks().filter(|block| block.is_news == is_news);
        blocks.map(|block| block.weight * block.symbols.len() as f64).sum()
    }

    /// Oldest first.
    pub(super) fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter()
    }
}
