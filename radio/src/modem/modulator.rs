//! From a frame to the samples of its slot.

use std::array;

use super::frame::{self, Frame};
use super::phy::Phy;
use super::pulse::{PULSE_SAMPLES, REACH, SAMPLES_PER_SYMBOL, pulse};
use super::symbols::{PREAMBLE, pairs, point};
use crate::Sample;

/// The mean power from a frame's first symbol to its last, where full scale is 1.
pub const POWER: f32 = 0.25;

/// Turns frames into samples.
#[derive(Clone, Debug)]
pub struct Modulator {
    phy: Phy,
    /// The whole pulse of each bit pair.
    pulses: [[Sample; PULSE_SAMPLES]; 4],
    bytes: Vec<u8>,
}

impl Modulator {
    /// A modulator for the slots of `phy`.
    pub fn new(phy: Phy) -> Modulator {
        let shape: [f32; PULSE_SAMPLES] = array::from_fn(|tap| pulse(tap as f64 - REACH as f64) as f32);
        let energy: f32 = shape.iter().map(|tap| tap * tap).sum();
        let scale = (POWER * SAMPLES_PER_SYMBOL as f32 / energy).sqrt();
        let pulses = array::from_fn(|pair| shape.map(|tap| point(pair as u8) * (tap * scale)));
        Modulator { phy, pulses, bytes: Vec::new() }
    }

    /// Replaces `out` with the [`Phy::frame_samples`] samples of `frame`, or leaves it as it was if the
    /// payload does not fit.
    pub fn modulate(&mut self, frame: &Frame, out: &mut Vec<Sample>) -> Result<(), PayloadTooLong> {
        let (length, capacity) = (frame.payload.as_ref().map_or(0, Vec::len), self.phy.capacity());
        if length > capacity {
            return Err(PayloadTooLong { length, capacity });
        }
        frame::encode(frame, capacity, &mut self.bytes);
        out.clear();
        out.resize(self.phy.frame_samples(), Sample::ZERO);
        let symbols = PREAMBLE.into_iter().chain(self.bytes.iter().copied().flat_map(pairs));
        symbols.enumerate().for_each(|(index, pair)| {
            let span = &mut out[index * SAMPLES_PER_SYMBOL..][..PULSE_SAMPLES];
            for (sample, tap) in span.iter_mut().zip(&self.pulses[usize::from(pair)]) {
                *sample += tap;
            }
        });
        Ok(())
    }
}

/// A payload is longer than [`Phy::capacity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a payload of {length} bytes is too long: a frame holds {capacity}")]
#[non_exhaustive]
pub struct PayloadTooLong {
    /// The payload's bytes.
    pub length: usize,
    /// The most that fit.
    pub capacity: usize,
}
