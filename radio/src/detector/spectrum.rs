//! The averaged periodogram: taper, FFT and power accumulation, with no allocation once built.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use rustfft::{Fft, FftDirection};

use crate::Sample;

/// Segments summed in single precision, for speed, before the sum moves to double precision.
const BATCH: usize = 64;
/// Samples in one turn of an inner loop.
const GROUP: usize = 8;

/// The mean power in each FFT bin over the segments added so far.
pub(crate) struct Spectrum {
    fft: Arc<dyn Fft<f32>>,
    taper: Vec<f32>,
    /// Each weight twice, and below the squares of a bin's two parts apart: neither loop then shuffles.
    weights: Vec<Sample>,
    segment: Vec<Sample>,
    scratch: Vec<Sample>,
    batch: Vec<Sample>,
    total: Vec<f64>,
    segments: usize,
    /// The stretches of bins that are summed, in whole groups.
    watched: Vec<Range<usize>>,
}

impl Spectrum {
    /// An empty spectrum of `size` bins, a multiple of 8, under a Hann taper.
    pub(crate) fn new(size: usize) -> Self {
        debug_assert!(size.is_multiple_of(GROUP));
        let fft = idlehop_fft::plan(size, FftDirection::Forward);
        // Half a sample off the usual grid, so that no sample has a weight of zero.
        let hann = |n: usize| (PI * (n as f64 + 0.5) / size as f64).sin().powi(2);
        let norm = (3.0 * size as f64 / 8.0).sqrt();
        let taper: Vec<f32> = (0..size).map(|n| (hann(n) / norm) as f32).collect();
        Self {
            weights: taper.iter().map(|&weight| Sample::new(weight, weight)).collect(),
            taper,
            segment: vec![Sample::ZERO; size],
            scratch: vec![Sample::ZERO; fft.get_inplace_scratch_len()],
            batch: vec![Sample::ZERO; size],
            total: vec![0.0; size],
            segments: 0,
            watched: std::iter::once(0..size).collect(),
            fft,
        }
    }

    /// The number of bins, and of samples in a segment.
    pub(crate) fn size(&self) -> usize {
        self.taper.len()
    }

    /// The taper. Its squares add up to 1.
    pub(crate) fn taper(&self) -> &[f32] {
        &self.taper
    }

    /// From here on sums only `bins`, and a few beside them. The others read as 0.
    pub(crate) fn watch(&mut self, bins: impl IntoIterator<Item = isize>) {
        let mut wanted = vec![false; self.size() / GROUP];
        bins.into_iter().for_each(|bin| wanted[self.index(bin) / GROUP] = true);
        self.watched.clear();
        for start in (0..self.size()).step_by(GROUP).filter(|start| wanted[start / GROUP]) {
            match self.watched.last_mut() {
                Some(last) if last.end == start => last.end += GROUP,
                _ => self.watched.push(start..start + GROUP),
            }
        }
    }

    /// The bins that hold two frequencies, which are shares of the sample rate, each with the share of the bin
    /// that lies under its frequency.
    pub(crate) fn bins_at(&self, edges: &Range<f64>) -> [(isize, f64); 2] {
        [edges.start, edges.end].map(|edge| {
            // Counted from the lower edge of the lowest bin, so that a cast rounds down.
            let place = (edge.clamp(-0.5, 0.5) + 0.5) * self.size() as f64 + 0.5;
            (place as isize - self.size() as isize / 2, place - place as isize as f64)
        })
    }

    /// Forgets every segment.
    pub(crate) fn clear(&mut self) {
        self.batch.fill(Sample::ZERO);
        if self.segments >= BATCH {
            self.total.fill(0.0);
        }
        self.segments = 0;
    }

    /// Adds one segment of [`size`](Self::size) samples, less the DC offset `dc`.
    pub(crate) fn add(&mut self, samples: &[Sample], dc: Sample) {
        debug_assert_eq!(samples.len(), self.size());
        taper(&mut self.segment, samples, &self.weights, dc);
        self.fft.process_with_scratch(&mut self.segment, &mut self.scratch);
        for bins in &self.watched {
            add_squares(&mut self.batch[bins.clone()], &self.segment[bins.clone()]);
        }
        self.segments += 1;
        if self.segments.is_multiple_of(BATCH) {
            for (total, power) in self.total.iter_mut().zip(&mut self.batch) {
                *total += f64::from(std::mem::take(power).l1_norm());
            }
        }
    }

    /// The mean power in `bin`, counted from DC and negative below it. White noise of power σ² gives σ²
    /// in every bin.
    pub(crate) fn power(&self, bin: isize) -> f64 {
        self.sum(bin) / self.segments as f64
    }

    /// The power between two frequencies, which are shares of the sample rate. A bin that an edge cuts
    /// counts in proportion.
    pub(crate) fn power_between(&self, edges: &Range<f64>) -> f64 {
        let [(first, under_first), (last, under_last)] = self.bins_at(edges);
        let whole: f64 = (first..last).map(|bin| self.sum(bin)).sum();
        let cut = under_last * self.sum(last) - under_first * self.sum(first);
        (whole + cut) / (self.size() * self.segments) as f64
    }

    fn index(&self, bin: isize) -> usize {
        (if bin < 0 { bin + self.size() as isize } else { bin }) as usize
    }

    fn sum(&self, bin: isize) -> f64 {
        let index = self.index(bin);
        self.total[index] + f64::from(self.batch[index].re + self.batch[index].im)
    }
}

/// Works through fixed groups, which the compiler turns into straight vector code. Inlined, it would lose
/// the knowledge that its slices do not overlap.
#[inline(never)]
fn taper(tapered: &mut [Sample], samples: &[Sample], weights: &[Sample], dc: Sample) {
    let inputs = samples.as_chunks::<GROUP>().0.iter().zip(weights.as_chunks::<GROUP>().0);
    for (tapered, (x, w)) in tapered.as_chunks_mut::<GROUP>().0.iter_mut().zip(inputs) {
        *tapered =
            std::array::from_fn(|n| Sample::new((x[n].re - dc.re) * w[n].re, (x[n].im - dc.im) * w[n].im));
    }
}

#[inline(never)]
fn add_squares(sums: &mut [Sample], bins: &[Sample]) {
    for (sums, x) in sums.as_chunks_mut::<GROUP>().0.iter_mut().zip(bins.as_chunks::<GROUP>().0) {
        *sums = std::array::from_fn(|n| sums[n] + Sample::new(x[n].re * x[n].re, x[n].im * x[n].im));
    }
}
