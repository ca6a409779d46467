//! The probability that a channel is idle, some time after its state was known.

use crate::secular::{self, Pole};
use crate::{ChannelModel, Law};

/// After this many time constants, what is left of a mode is lost in rounding.
const FADED: f64 = 38.0;

/// A channel's idle probability against time (the paper's Eq. 5 and 6), solved once.
///
/// A look-up costs at most one exponential for each phase of the two laws, and does not allocate.
/// A negative time counts as zero. A vacant channel is idle whatever was seen.
#[derive(Clone, Debug)]
pub struct IdleCurve {
    stationary: f64,
    initial: f64,
    /// Empty for a vacant channel.
    modes: Box<[Mode]>,
}

/// One term of c(t) / c(∞) = Σ share · (1 − exp(−rate · t)). The shares add up to 1.
#[derive(Clone, Copy, Debug)]
struct Mode {
    rate: f64,
    share: f64,
}

impl IdleCurve {
    /// The curve of the model's own laws.
    pub fn new(model: &ChannelModel) -> Self {
        Self::with_modes(model, hed_modes)
    }

    /// The curve that the model would have if both laws were exponentials of the same means.
    pub(crate) fn memoryless(model: &ChannelModel) -> Self {
        Self::with_modes(model, |off, on| Box::new([Mode { rate: total_rate(off, on), share: 1.0 }]))
    }

    fn with_modes(model: &ChannelModel, modes: impl Fn(&Law, &Law) -> Box<[Mode]>) -> Self {
        Self {
            stationary: 1.0 - model.duty_cycle(),
            initial: model.initial_idle(),
            modes: model.laws().map(|(off, on)| modes(off, on)).unwrap_or_default(),
        }
    }

    /// P_OFF,OFF: the probability that the channel is idle `dt_s` seconds after it was idle.
    #[inline]
    pub fn p_off_off(&self, dt_s: f64) -> f64 {
        self.advance(1.0, dt_s)
    }

    /// P_ON,OFF: the probability that the channel is idle `dt_s` seconds after it was busy.
    #[inline]
    pub fn p_on_off(&self, dt_s: f64) -> f64 {
        self.advance(0.0, dt_s)
    }

    /// The probability that the channel is idle at `t_s` seconds, from the initial belief alone.
    #[inline]
    pub fn p_unsensed(&self, t_s: f64) -> f64 {
        self.advance(self.initial, t_s)
    }

    /// idle · P_OFF,OFF + (1 − idle) · P_ON,OFF, which moves from `idle` to the stationary value as
    /// c(t) moves from 0 to its limit.
    #[inline]
    pub(crate) fn advance(&self, idle: f64, dt_s: f64) -> f64 {
        if self.modes.is_empty() {
            return 1.0;
        }
        let dt_s = dt_s.max(0.0);
        let forgotten: f64 = self
            .modes
            .iter()
            .map(|mode| match mode.rate * dt_s {
                age if age < FADED => mode.share * (1.0 - (-age).exp()),
                _ => mode.share,
            })
            .sum();
        (idle + (self.stationary - idle) * forgotten).clamp(0.0, 1.0)
    }
}

/// 1 / E[OFF] + 1 / E[ON], which is 1 / c(∞).
fn total_rate(off: &Law, on: &Law) -> f64 {
    1.0 / off.mean_s() + 1.0 / on.mean_s()
}

/// Inverts c*(s) for hyper-exponential laws on both sides: the paper's Eq. 11 and 12, generalized.
///
/// With G(s) = Σ pᵢ / (s + λᵢ) for each law, c*(s) = 1 / (s² F(s)), where
/// F(s) = 1 / (s G_off) + 1 / (s G_on) − 1. In partial fractions F is a secular function of −s: its
/// constant is 1, it has a pole at 0 and one at each zero of either G, and all its weights are
/// positive. So each rate has a bracket of its own, and keeps its relative accuracy however small it is.
fn hed_modes(off: &Law, on: &Law) -> Box<[Mode]> {
    let zeros = |law: &Law| {
        let law = law.to_hed().law;
        let rates = law
            .phases()
            .unwrap_or_default()
            .iter()
            .map(|phase| Pole { position: 1.0 / phase.mean_s, weight: phase.weight });
        secular::roots(0.0, rates)
    };
    let total_rate = total_rate(off, on);
    let poles = [off, on]
        .into_iter()
        .flat_map(zeros)
        .map(|zero| Pole { position: zero.position, weight: zero.residue / zero.position })
        .chain([Pole { position: 0.0, weight: total_rate }]);
    secular::roots(1.0, poles)
        .into_iter()
        .map(|root| Mode {
            rate: root.position,
            share: (total_rate / root.position) * (root.residue / root.position),
        })
        .collect()
}
