//! `random`: any of the candidate channels, each as likely as the others.

use rand::RngExt;

use super::heedless::Heedless;
use super::{Algorithm, PolicySetup};
use crate::stream;

const STREAM: u64 = u64::from_be_bytes(*b"policies");

pub(super) fn new(setup: &PolicySetup) -> impl Algorithm + use<> {
    let mut rng = stream(setup.seed, &[STREAM]);
    Heedless::<_, false>::new(setup, move |_, _| rng.random())
}
