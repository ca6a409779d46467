//! The constellation and the preamble.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::Sample;

pub const SYMBOLS_PER_BYTE: usize = 4;
pub const PREAMBLE_SYMBOLS: usize = 64;

/// The preamble's bit pairs. Each symbol is a quarter turn from the last, left or right as the
/// m-sequence of x⁶ + x + 1 says. So all steps have one length, which the search relies on.
pub const PREAMBLE: [u8; PREAMBLE_SYMBOLS] = {
    const ANTICLOCKWISE: [u8; 4] = [0b00, 0b10, 0b11, 0b01];
    let mut pairs = [0; PREAMBLE_SYMBOLS];
    let (mut register, mut quadrant, mut index) = (0b10_1100_u8, 0, 1);
    while index < PREAMBLE_SYMBOLS {
        quadrant = (quadrant + if register & 1 == 1 { 1 } else { 3 }) % 4;
        pairs[index] = ANTICLOCKWISE[quadrant];
        register = (register >> 1) | (((register ^ (register >> 1)) & 1) << 5);
        index += 1;
    }
    pairs
};

/// The Gray-coded point of a bit pair, of magnitude 1: the high bit negates I, the low bit Q.
pub fn point(pair: u8) -> Sample {
    const LEVELS: [f32; 2] = [FRAC_1_SQRT_2, -FRAC_1_SQRT_2];
    Sample::new(LEVELS[usize::from((pair >> 1) & 1)], LEVELS[usize::from(pair & 1)])
}

/// The bit pair whose point is nearest to `symbol`.
pub fn nearest(symbol: Sample) -> u8 {
    (u8::from(symbol.re < 0.0) << 1) | u8::from(symbol.im < 0.0)
}

/// A byte's bit pairs, the highest first.
pub fn pairs(byte: u8) -> [u8; SYMBOLS_PER_BYTE] {
    [byte >> 6, (byte >> 4) & 3, (byte >> 2) & 3, byte & 3]
}
