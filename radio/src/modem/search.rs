//! Finds the places in a stream that look like a preamble.
//!
//! The search looks only at how the signal's path *bends*: the angle between one symbol-long step and
//! the next. Steps have no DC, angles have no gain, and a carrier offset turns all bends alike. So there
//! is no level to learn, and nothing for an interferer to leave behind.

use std::array;
use std::collections::VecDeque;

use super::pulse::{SAMPLES_PER_SYMBOL, pulse};
use super::symbols::{PREAMBLE, PREAMBLE_SYMBOLS, point};
use super::window::{HISTORY, Window};
use crate::Sample;

/// Samples are searched in blocks on a fixed grid, however they arrive.
const BLOCK: usize = 256;
/// The search keeps every second sample, which is two points a symbol.
const POINTS: usize = BLOCK / 2;
/// Points in a symbol.
const LAG: usize = SAMPLES_PER_SYMBOL / 2;
/// The reach of the shortened matched filter, in samples. Even.
const REACH: usize = 8;
const BENDS: usize = PREAMBLE_SYMBOLS - 2;
/// Points from the preamble's first bend to its last.
const SPAN: usize = (BENDS - 1) * LAG;
/// The share of a perfect match that makes a candidate. A false one costs only a look at its header.
const THRESHOLD: f32 = 0.5;
/// Sums are built this many at a time, in registers.
const LANES: usize = 32;

/// A candidate is reported at most this many samples after its first symbol.
pub const LATENCY: usize = (PREAMBLE_SYMBOLS - 1) * SAMPLES_PER_SYMBOL + REACH + BLOCK + 2;

/// The preamble's bends of one angle: left, right or back.
#[derive(Clone, Debug)]
struct Group {
    offsets: Vec<usize>,
    weight: Sample,
}

#[derive(Clone, Debug)]
pub struct Search {
    taps: [f32; 2 * REACH + 1],
    groups: Vec<Group>,
    /// The first sample of the next block.
    next: u64,
    // Each of these holds the end of the last block, then the present block; I first, then Q.
    filtered: [[f32; LAG + POINTS]; 2],
    steps: [[f32; LAG + POINTS]; 2],
    bends: [[f32; SPAN + POINTS]; 2],
    /// Squared, with 1 for a perfect match.
    scores: [f32; 2 + POINTS],
}

impl Search {
    pub fn new() -> Search {
        Search {
            taps: array::from_fn(|tap| pulse(tap as f64 - REACH as f64) as f32),
            groups: template(),
            next: HISTORY as u64,
            filtered: [[0.0; _]; 2],
            steps: [[0.0; _]; 2],
            bends: [[0.0; _]; 2],
            scores: [0.0; _],
        }
    }

    /// Searches every whole block that is new in `window`, and adds where each match's first symbol lies.
    pub fn run(&mut self, window: &Window, candidates: &mut VecDeque<u64>) {
        while self.next + BLOCK as u64 <= window.end() {
            self.filter(window);
            self.bend();
            self.correlate();
            // The first score that has both neighbours is the last block's last.
            let first = self.next - (2 + REACH + (PREAMBLE_SYMBOLS - 1) * SAMPLES_PER_SYMBOL) as u64;
            for (index, &[before, score, after]) in self.scores.array_windows().enumerate() {
                if score > THRESHOLD * THRESHOLD && score >= before && score > after {
                    candidates.push_back(first + 2 * index as u64);
                }
            }
            self.next += BLOCK as u64;
        }
    }

    fn filter(&mut self, window: &Window) {
        let rails = window.rails(self.next - 2 * REACH as u64..self.next + BLOCK as u64);
        for (rail, filtered) in rails.into_iter().zip(&mut self.filtered) {
            let mut halves = [[0.0; REACH + POINTS]; 2];
            for (index, &[even, odd]) in rail.as_chunks().0[..REACH + POINTS].iter().enumerate() {
                (halves[0][index], halves[1][index]) = (even, odd);
            }
            filtered.copy_within(POINTS.., 0);
            for (chunk, out) in filtered[LAG..].as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let mut sums = [0.0; LANES];
                for (index, tap) in self.taps.iter().enumerate() {
                    let values = &halves[index % 2][chunk * LANES + index / 2..][..LANES];
                    sums = array::from_fn(|lane| sums[lane] + tap * values[lane]);
                }
                *out = sums;
            }
        }
    }

    fn bend(&mut self) {
        for rail in &mut self.steps {
            rail.copy_within(POINTS.., 0);
        }
        for rail in &mut self.bends {
            rail.copy_within(POINTS.., 0);
        }
        let at = |[re, im]: &[[f32; LAG + POINTS]; 2], index: usize| Sample::new(re[index], im[index]);
        for index in 0..POINTS {
            let step = at(&self.filtered, LAG + index) - at(&self.filtered, index);
            let step = step * (step.norm_sqr() + f32::MIN_POSITIVE).sqrt().recip();
            (self.steps[0][LAG + index], self.steps[1][LAG + index]) = (step.re, step.im);
        }
        for index in 0..POINTS {
            let bend = at(&self.steps, LAG + index) * at(&self.steps, index).conj();
            (self.bends[0][SPAN + index], self.bends[1][SPAN + index]) = (bend.re, bend.im);
        }
    }

    fn correlate(&mut self) {
        self.scores.copy_within(POINTS.., 0);
        for (chunk, scores) in self.scores[2..].as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let (mut total_re, mut total_im) = ([0.0; LANES], [0.0; LANES]);
            for Group { offsets, weight } in &self.groups {
                let re = sum_at(&self.bends[0][chunk * LANES..], offsets);
                let im = sum_at(&self.bends[1][chunk * LANES..], offsets);
                for lane in 0..LANES {
                    total_re[lane] += weight.re * re[lane] - weight.im * im[lane];
                    total_im[lane] += weight.re * im[lane] + weight.im * re[lane];
                }
            }
            *scores = array::from_fn(|lane| Sample::new(total_re[lane], total_im[lane]).norm_sqr());
        }
    }
}

/// Inlined, its sums no longer fit the registers.
#[inline(never)]
fn sum_at(rail: &[f32], offsets: &[usize]) -> [f32; LANES] {
    let mut sums = [0.0; LANES];
    for &offset in offsets {
        for (sum, value) in sums.iter_mut().zip(&rail[offset..][..LANES]) {
            *sum += value;
        }
    }
    sums
}

/// Groups the preamble's bends by angle, so that correlating takes additions and three products.
/// The weights add up to zero over the preamble: a tone, whose bends are all alike, scores nothing.
fn template() -> Vec<Group> {
    let bends: [Sample; BENDS] = array::from_fn(|index| {
        let [first, second, third] = array::from_fn(|symbol| point(PREAMBLE[index + symbol]));
        (third - second) / (second - first)
    });
    let mean = bends.iter().sum::<Sample>() / BENDS as f32;
    let energy: f32 = bends.iter().map(|bend| (bend - mean).norm_sqr()).sum();
    let group = |angle: Sample| Group {
        offsets: (0..BENDS).filter(|&at| (bends[at] - angle).norm() < 0.5).map(|at| at * LAG).collect(),
        weight: (angle - mean).conj() / energy,
    };
    [Sample::I, -Sample::I, -Sample::ONE].map(group).into()
}
