//! The averaged periodogram: taper, FFT and power accumulation, with no allocation once built.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use crate::Sample;

/// Segments summed in single precision, for speed, before the sum moves to double precision.
const BATCH: usize = 64;

/// The mean power in each FFT bin over the segments added so far.
pub(crate) struct Spectrum {
    fft: Arc<dyn Fft<f32>>,
    taper: Vec<f32>,
    segment: Vec<Sample>,
    scratch: Vec<Sample>,
    batch: Vec<f32>,
    total: Vec<f64>,
    segments: usize,
}

impl Spectrum {
    /// An empty spectrum of `size` bins, at least 3, under a Hann taper.
    pub(crate) fn new(size: usize) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(size);
        // Half a sample off the usual grid, so that no sample has a weight of zero.
        let hann = |n: usize| (PI * (n as f64 + 0.5) / size as f64).sin().powi(2);
        let norm = (3.0 * size as f64 / 8.0).sqrt();
        Self {
            taper: (0..size).map(|n| (hann(n) / norm) as f32).collect(),
            segment: vec![Sample::ZERO; size],
            scratch: vec![Sample::ZERO; fft.get_inplace_scratch_len()],
            batch: vec![0.0; size],
            total: vec![0.0; size],
            segments: 0,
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

    /// Forgets every segment.
    pub(crate) fn clear(&mut self) {
        self.batch.fill(0.0);
        self.total.fill(0.0);
        self.segments = 0;
    }

    /// Adds one segment of [`size`](Self::size) samples, less the DC offset `dc`.
    pub(crate) fn add(&mut self, samples: &[Sample], dc: Sample) {
        debug_assert_eq!(samples.len(), self.size());
        for ((tapered, sample), weight) in self.segment.iter_mut().zip(samples).zip(&self.taper) {
            *tapered = (sample - dc) * weight;
        }
        self.fft.process_with_scratch(&mut self.segment, &mut self.scratch);
        for (power, bin) in self.batch.iter_mut().zip(&self.segment) {
            *power += bin.norm_sqr();
        }
        self.segments += 1;
        if self.segments.is_multiple_of(BATCH) {
            for (total, power) in self.total.iter_mut().zip(&mut self.batch) {
                *total += f64::from(std::mem::take(power));
            }
        }
    }

    /// The mean power in `bin`, counted from DC and negative below it. White noise of power σ² gives σ²
    /// in every bin.
    pub(crate) fn power(&self, bin: isize) -> f64 {
        let index = bin.rem_euclid(self.size() as isize) as usize;
        (self.total[index] + f64::from(self.batch[index])) / self.segments as f64
    }
}
