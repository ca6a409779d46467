//! `generalized`, the paper's algorithm: the last verdict, carried forward by the real laws.

use super::PolicySetup;
use super::last_verdict::LastVerdict;
use crate::IdleCurve;

pub(super) fn new(setup: &PolicySetup) -> LastVerdict {
    LastVerdict::new(&setup.channels, IdleCurve::new)
}
