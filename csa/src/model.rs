//! What is assumed about one channel's primary user.

use crate::Law;
use crate::curve::Shape;
use crate::memo::Memo;

/// A channel whose primary user alternates between independent OFF (idle) and ON (busy) periods.
#[derive(Clone, Debug, PartialEq)]
pub struct ChannelModel {
    pub(crate) laws: Option<(Law, Law)>,
    initial_idle: Option<f64>,
    /// The laws' idle curve, once somebody has asked for it.
    pub(crate) shape: Memo<Shape>,
}

impl ChannelModel {
    /// A channel with these laws for its idle and its busy periods.
    pub fn new(off: Law, on: Law) -> Self {
        Self { laws: Some((off, on)), initial_idle: None, shape: Memo::default() }
    }

    /// A channel with no primary user: always idle.
    pub fn vacant() -> Self {
        Self { laws: None, initial_idle: None, shape: Memo::default() }
    }

    /// Sets the belief that the channel is idle at time zero, clamped to 0..=1. NaN restores the
    /// default. It has no effect on the channel's [`Activity`](crate::Activity).
    #[must_use]
    pub fn with_initial_idle(self, p: f64) -> Self {
        Self { initial_idle: (!p.is_nan()).then(|| p.clamp(0.0, 1.0)), ..self }
    }

    /// The OFF law and the ON law, in that order, unless the channel is vacant.
    #[inline]
    pub fn laws(&self) -> Option<(&Law, &Law)> {
        self.laws.as_ref().map(|(off, on)| (off, on))
    }

    /// The share of the time for which the channel is busy.
    pub fn duty_cycle(&self) -> f64 {
        self.laws().map_or(0.0, |(off, on)| on.mean_s() / (on.mean_s() + off.mean_s()))
    }

    /// The belief that the channel is idle at time zero: by default, its idle share of the time.
    pub fn initial_idle(&self) -> f64 {
        self.initial_idle.unwrap_or_else(|| 1.0 - self.duty_cycle())
    }
}
