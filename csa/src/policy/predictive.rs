//! `predictive` (Kim and Shin): the last verdict, carried forward as if both laws were exponential.

use super::PolicySetup;
use super::last_verdict::LastVerdict;
use crate::IdleCurve;

pub(super) fn new(setup: &PolicySetup) -> LastVerdict {
    LastVerdict::new(&setup.channels, IdleCurve::memoryless)
}
