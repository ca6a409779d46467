//! The power in a stream, block by block: of all of it, or of several bands from one FFT.

use std::ops::Range;

use super::MIN_WINDOW;
use super::meter::SILENCE;
use super::spectrum::Spectrum;
use crate::Sample;

/// The bins wanted in the narrowest band, so that little of a neighbour leaks into it.
const BINS: f64 = 16.0;
const MAX_FFT: usize = 1 << 18;

/// Measures back-to-back blocks of a stream, with the taper and FFT of an
/// [`EnergyDetector`](super::EnergyDetector). It keeps no floor, and removes no DC.
pub struct PowerMeter {
    block: usize,
    /// `None` where the whole stream is one band, whose power is the mean of |x|².
    bands: Option<Bands>,
    /// Samples of this block that have been summed, and their energy. Unused with bands.
    filled: usize,
    energy: f64,
    /// Each band's power in the last block, if the stream has had one.
    powers: Vec<f64>,
}

impl PowerMeter {
    /// A meter of the whole stream, in blocks of at least one sample.
    pub fn whole(block: usize) -> Self {
        Self { block: block.max(1), bands: None, filled: 0, energy: 0.0, powers: Vec::new() }
    }

    /// A meter for bands no narrower than `narrowest`, a share of the sample rate, which
    /// [`tune`](Self::tune) places. `None` if blocks are too short to resolve such a band.
    pub fn banded(block: usize, narrowest: f64) -> Option<Self> {
        let wanted = ((BINS / narrowest).ceil() as usize).clamp(MIN_WINDOW, MAX_FFT).next_power_of_two();
        let size = wanted.min(1 << block.saturating_mul(4).max(MIN_WINDOW).ilog2());
        let bands = || Bands {
            spectrum: Spectrum::new(size),
            edges: Vec::new(),
            held: Vec::new(),
            dropped: 0,
            block_start: 0,
            done: 0,
        };
        (narrowest * size as f64 >= 2.0).then(|| Self { bands: Some(bands()), ..Self::whole(block) })
    }

    /// Places the bands of a [`banded`](Self::banded) meter, between streams. Edges are shares of the
    /// sample rate, from -0.5 to 0.5.
    pub fn tune(&mut self, edges: impl IntoIterator<Item = Range<f64>>) {
        if let Some(bands) = &mut self.bands {
            bands.edges = edges.into_iter().collect();
            let bins: Vec<_> = bands.edges.iter().map(|edges| bands.spectrum.bins_at(edges)).collect();
            bands.spectrum.watch(bins.into_iter().flat_map(|[(first, _), (last, _)]| first..=last));
        }
    }

    /// Takes the stream's next samples, and gives `emit` the length and the powers of each block that they
    /// complete. Full scale is 1, and no power is under 1e-20.
    pub fn feed<E>(
        &mut self,
        mut samples: &[Sample],
        mut emit: impl FnMut(usize, &[f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        if let Some(bands) = &mut self.bands {
            bands.hold(samples);
            while bands.complete(self.block, false) {
                bands.read(&mut self.powers);
                emit(self.block, &self.powers)?;
            }
            return Ok(());
        }
        while !samples.is_empty() {
            let (part, rest) = samples.split_at(samples.len().min(self.block - self.filled));
            (self.filled, self.energy, samples) =
                (self.filled + part.len(), self.energy + energy(part), rest);
            if self.filled == self.block {
                self.read_whole();
                emit(self.block, &self.powers)?;
            }
        }
        Ok(())
    }

    /// Ends the stream, and emits its last blocks, of which one may be short. A stream shorter than half a
    /// block, or than the FFT, emits nothing. The meter is then ready for another.
    pub fn finish<E>(&mut self, mut emit: impl FnMut(usize, &[f64]) -> Result<(), E>) -> Result<(), E> {
        loop {
            let before = self.powers.clone();
            let length = match &mut self.bands {
                Some(bands) => match bands.complete_last(self.block) {
                    0 => break,
                    length => {
                        bands.read(&mut self.powers);
                        length
                    }
                },
                None if self.filled == 0 => break,
                None => self.read_whole(),
            };
            if 2 * length < self.block {
                if before.is_empty() {
                    break;
                }
                // A few samples scatter more than a block does, and would pass for a burst.
                let share = length as f64 / self.block as f64;
                for (power, before) in self.powers.iter_mut().zip(before) {
                    *power = share * *power + (1.0 - share) * before;
                }
            }
            emit(length, &self.powers)?;
        }
        self.powers.clear();
        if let Some(bands) = &mut self.bands {
            bands.reset();
        }
        Ok(())
    }

    fn read_whole(&mut self) -> usize {
        self.powers.clear();
        self.powers.push((std::mem::take(&mut self.energy) / self.filled as f64).max(SILENCE));
        std::mem::take(&mut self.filled)
    }
}

/// The sum of |x|².
fn energy(samples: &[Sample]) -> f64 {
    // Separate sums let the compiler vectorize, and short ones keep single precision enough.
    let part = |samples: &[Sample]| {
        let (groups, rest) = samples.as_chunks::<8>();
        let mut sums = [Sample::ZERO; 8];
        for group in groups {
            for (sum, x) in sums.iter_mut().zip(group) {
                *sum += Sample::new(x.re * x.re, x.im * x.im);
            }
        }
        let sum: Sample = sums.iter().sum();
        f64::from(sum.re + sum.im + rest.iter().map(Sample::norm_sqr).sum::<f32>())
    };
    samples.chunks(1024).map(part).sum()
}

/// Welch's method over a stream. Each block has segments that overlap by about half, with their centres
/// spread evenly over it, so they reach into its neighbours and every sample counts.
struct Bands {
    spectrum: Spectrum,
    edges: Vec<Range<f64>>,
    /// The stream, less its first `dropped` samples.
    held: Vec<Sample>,
    dropped: u64,
    block_start: u64,
    /// The segments of this block that are in the spectrum.
    done: usize,
}

impl Bands {
    fn hold(&mut self, samples: &[Sample]) {
        // No segment still to come begins before the last FFT's worth.
        let size = self.spectrum.size();
        if self.held.len() >= 4 * size {
            self.dropped += self.held.drain(..self.held.len() - 2 * size).len() as u64;
        }
        self.held.extend_from_slice(samples);
    }

    /// Adds the segments of a block of `length` that are at hand, and says whether that completes it. Once
    /// the stream has `ended`, those that would reach past it are moved back.
    fn complete(&mut self, length: usize, ended: bool) -> bool {
        let size = self.spectrum.size();
        let Some(last) = self.held.len().checked_sub(size) else { return false };
        let count = (length + 3 * size / 8) / (size / 2);
        let hop = length as f64 / count.max(1) as f64;
        while self.done < count.max(1) {
            let centre = self.block_start + ((self.done as f64 + 0.5) * hop) as u64;
            let start = centre.saturating_sub(self.dropped + size as u64 / 2) as usize;
            if start > last && !ended {
                return false;
            }
            self.spectrum.add(&self.held[start.min(last)..][..size], Sample::ZERO);
            self.done += 1;
        }
        let whole = self.block_start + length as u64 <= self.dropped + self.held.len() as u64;
        if whole {
            (self.block_start, self.done) = (self.block_start + length as u64, 0);
        }
        whole
    }

    /// Completes the next block of a stream that has ended, and gives its length, or 0 if there is none.
    fn complete_last(&mut self, block: usize) -> usize {
        let length = (self.dropped + self.held.len() as u64 - self.block_start).min(block as u64) as usize;
        if length > 0 && self.complete(length, true) { length } else { 0 }
    }

    /// Moves the block's powers out of the spectrum.
    fn read(&mut self, powers: &mut Vec<f64>) {
        powers.clear();
        // Not `max`, which would turn the NaN of an overflow into silence.
        powers.extend(
            self.edges.iter().map(|edges| self.spectrum.power_between(edges).clamp(SILENCE, f64::MAX)),
        );
        self.spectrum.clear();
    }

    fn reset(&mut self) {
        self.held.clear();
        self.spectrum.clear();
        (self.dropped, self.block_start, self.done) = (0, 0, 0);
    }
}
