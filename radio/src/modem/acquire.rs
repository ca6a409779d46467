//! Measures a frame's timing, carrier, gain and DC offset on its preamble.

use std::array;

use super::pulse::{Position, SAMPLES_PER_SYMBOL, matched};
use super::symbols::{PREAMBLE, PREAMBLE_SYMBOLS, point};
use super::track::{Lock, TIMING_SLOPE, timing_error};
use super::window::Window;
use crate::Sample;

const ROUNDS: usize = 3;
/// The most that one round moves the timing, in samples.
const MAX_MOVE: f32 = 1.5;
/// Each length's range covers the error of the one before. The first spans ±25% of the symbol rate.
const SEGMENTS: [usize; 3] = [2, 8, 32];
const COUNT: f32 = PREAMBLE_SYMBOLS as f32;

type Symbols = [Sample; PREAMBLE_SYMBOLS];

/// Locks onto a preamble whose first symbol is near `candidate`, and points at the symbol after it.
/// `None` if the preamble explains less than half of what is there.
pub fn acquire(window: &Window, candidate: u64) -> Option<Lock> {
    let sent = PREAMBLE.map(point);
    let mut position = Position::at(candidate);
    let mut lock: Option<Lock> = None;
    for _ in 0..ROUNDS {
        let mut seen = [Sample::ZERO; PREAMBLE_SYMBOLS];
        matched(window, position, &mut seen);
        let mean = average(&seen);
        let dc = lock.map_or(mean, |lock| lock.dc);
        let frequency = frequency(&array::from_fn(|at| (seen[at] - dc) * sent[at].conj()));

        // Least squares for: seen = gain × turning + dc.
        let turning = turned(&sent, frequency);
        let bias = average(&turning);
        let gain =
            average(&array::from_fn(|at| (seen[at] - mean) * turning[at].conj())) / (1.0 - bias.norm_sqr());
        let dc = mean - gain * bias;
        let inverse = gain.inv();
        let symbols = turned(&seen.map(|symbol| (symbol - dc) * inverse), -frequency);

        let noise: f32 = symbols.iter().zip(&sent).map(|(seen, sent)| (seen - sent).norm_sqr()).sum();
        if noise.is_nan() || noise > COUNT {
            return None;
        }
        let early = timing_error(&symbols, &sent) / (TIMING_SLOPE * (COUNT - 1.0));
        position = position.moved(early.clamp(-MAX_MOVE, MAX_MOVE));
        lock = Some(Lock {
            position: position.moved(COUNT * SAMPLES_PER_SYMBOL as f32),
            correction: inverse * Sample::cis(-frequency * COUNT),
            frequency,
            dc,
        });
    }
    lock
}

/// The frequency of a noisy tone in radians a symbol, from the turn between ever longer segments.
fn frequency(tone: &Symbols) -> f32 {
    SEGMENTS.into_iter().fold(0.0, |estimate, length| {
        let rest = turned(tone, -estimate);
        let sums = rest.chunks(length).map(|segment| segment.iter().sum::<Sample>());
        let turn: Sample = sums.clone().zip(sums.skip(1)).map(|(early, late)| late * early.conj()).sum();
        estimate + turn.arg() / length as f32
    })
}

fn turned(symbols: &Symbols, frequency: f32) -> Symbols {
    let (step, mut phase) = (Sample::cis(frequency), Sample::ONE);
    symbols.map(|symbol| {
        let turned = symbol * phase;
        phase *= step;
        turned
    })
}

fn average(symbols: &Symbols) -> Sample {
    symbols.iter().sum::<Sample>() / COUNT
}
