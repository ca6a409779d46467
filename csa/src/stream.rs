//! Independent random streams from one seed.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// The random stream that `labels` name under `seed`. It is the same on every run and every machine.
///
/// Lists that differ in a label, in order or in length give unrelated streams. Start each list with
/// a label for its purpose, so that two uses of one seed never meet:
///
/// ```
/// const NOISE: u64 = u64::from_be_bytes(*b"rx-noise");
/// assert_ne!(idlehop_csa::stream(7, &[NOISE, 0]), idlehop_csa::stream(7, &[NOISE, 1]));
/// ```
pub fn stream(seed: u64, labels: &[u64]) -> Xoshiro256PlusPlus {
    let scramble = |key: u64| SplitMix64::seed_from_u64(key).next_u64();
    let key = labels.iter().fold(scramble(seed), |key, &label| scramble(key ^ label));
    Xoshiro256PlusPlus::seed_from_u64(key)
}
