//! The transforms that the receiver works in, and the matched filter as a spectrum.
//!
//! All three sizes span the same time, so a bin is the same frequency in each.

use std::array;
use std::sync::{Arc, LazyLock};

use rustfft::{Fft, FftDirection};

use crate::Sample;
use crate::modem::pulse::{REACH, SAMPLES_PER_SYMBOL, pulse};

/// The symbols that a transform spans.
pub const SYMBOLS: usize = 256;
/// Its points, at two a symbol. That is enough for all that passes the matched filter.
pub const POINTS: usize = 2 * SYMBOLS;
pub const SAMPLES: usize = SAMPLES_PER_SYMBOL * SYMBOLS;

struct Plans([Arc<dyn Fft<f32>>; 3]);

impl Plans {
    fn new(direction: FftDirection) -> Plans {
        Plans([SYMBOLS, POINTS, SAMPLES].map(|size| idlehop_fft::plan(size, direction)))
    }

    fn run<const N: usize>(&self, values: &mut [Sample; N]) {
        let plan = &self.0[const { (N / SYMBOLS).ilog2() as usize }];
        match [Sample::ZERO; N].get_mut(..plan.get_inplace_scratch_len()) {
            Some(scratch) => plan.process_with_scratch(values, scratch),
            None => plan.process(values),
        }
    }
}

/// From time to frequency, in place and unscaled.
pub fn forward<const N: usize>(values: &mut [Sample; N]) {
    static PLANS: LazyLock<Plans> = LazyLock::new(|| Plans::new(FftDirection::Forward));
    PLANS.run(values);
}

/// From frequency to time, in place and unscaled.
pub fn inverse<const N: usize>(values: &mut [Sample; N]) {
    static PLANS: LazyLock<Plans> = LazyLock::new(|| Plans::new(FftDirection::Inverse));
    PLANS.run(values);
}

/// An index as a signed frequency or delay.
pub fn signed(index: usize) -> isize {
    if index < POINTS / 2 { index as isize } else { index as isize - POINTS as isize }
}

/// The matched filter's gain in each bin, which is 1 at the carrier.
pub static MATCHED: LazyLock<[f32; POINTS]> = LazyLock::new(|| {
    let mut taps = [Sample::ZERO; SAMPLES];
    for tap in 0..=REACH {
        taps[tap].re = pulse(tap as f64) as f32;
        taps[(SAMPLES - tap) % SAMPLES] = taps[tap];
    }
    forward(&mut taps);
    array::from_fn(|bin| taps[signed(bin).unsigned_abs()].re / taps[0].re)
});

/// What the matched filter passes of the `wide` spectrum of some samples, if it is centred on the bin `centre`.
pub fn filter(wide: &[Sample; SAMPLES], centre: isize) -> [Sample; POINTS] {
    let matched = &*MATCHED;
    array::from_fn(|bin| wide[centre.wrapping_add(signed(bin)) as usize % SAMPLES] * matched[bin])
}

/// The spectrum of `symbols`, as if zeros followed them.
pub fn of_symbols(symbols: &[Sample]) -> [Sample; SYMBOLS] {
    let mut spectrum = [Sample::ZERO; SYMBOLS];
    spectrum[..symbols.len()].copy_from_slice(symbols);
    forward(&mut spectrum);
    spectrum
}
