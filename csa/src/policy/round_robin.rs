//! `round-robin`: the next channel in cyclic order.

use super::heedless::Heedless;
use super::{Algorithm, PolicySetup};

/// All channels tie, and ties go in cyclic order.
pub(super) fn new(setup: &PolicySetup) -> impl Algorithm + use<> {
    Heedless::<_, true>::new(setup, |_, _| 0.0)
}
