//! A Bayes filter over the hidden phase of one channel's primary user.

mod chain;

use chain::Chain;

use crate::{ChannelModel, Time};

/// The probability of each phase of a channel's two laws, given every verdict so far.
///
/// Only [`Filter::new`] allocates. With n phases, an update or a look-up costs about 2n² products and
/// n − 1 exponentials. An update that comes after the same interval as the last one needs no exponential.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    chain: Chain,
    false_alarm: f64,
    miss: f64,
    /// The probability of each phase at `since`, OFF phases first.
    phases: Box<[f64]>,
    since: Time,
    /// The last interval between two verdicts, and [`Chain::fading`] over it.
    interval_ns: u64,
    fading: Box<[f64]>,
    /// Where the next `phases` is worked out.
    spare: Box<[f64]>,
}

impl Filter {
    /// Starts from the model's initial belief, with the phases of each law in their stationary shares.
    pub(crate) fn new(model: &ChannelModel, false_alarm: f64, miss: f64) -> Self {
        let chain = Chain::new(model);
        let zeros = |count| vec![0.0; count].into_boxed_slice();
        let mut phases = zeros(chain.len());
        chain.spread(model.initial_idle(), &mut phases);
        let (fading, spare) = (zeros(chain.len() - 1), zeros(chain.len()));
        Self { chain, false_alarm, miss, phases, since: Time::ZERO, interval_ns: 0, fading, spare }
    }

    /// Takes in a verdict that is no older than the last one.
    #[inline]
    pub(crate) fn update(&mut self, at: Time, idle: bool) {
        let interval_ns = at.as_nanos().saturating_sub(self.since.as_nanos());
        if interval_ns != self.interval_ns {
            self.interval_ns = interval_ns;
            let fading = self.chain.fading(at.seconds_since(self.since));
            self.fading.iter_mut().zip(fading).for_each(|(kept, fading)| *kept = fading);
        }
        self.since = at;
        self.chain.advance(&self.phases, self.fading.iter().copied(), &mut self.spare);
        std::mem::swap(&mut self.phases, &mut self.spare);
        self.weigh(idle);
    }

    /// Bayes' rule.
    #[inline]
    fn weigh(&mut self, idle: bool) {
        let (if_off, if_on) =
            if idle { (1.0 - self.false_alarm, self.miss) } else { (self.false_alarm, 1.0 - self.miss) };
        let (off, on) = self.phases.split_at_mut(self.chain.off_rates().len());
        let evidence = if_off * off.iter().sum::<f64>() + if_on * on.iter().sum::<f64>();
        if evidence < f64::MIN_POSITIVE {
            // The model holds this verdict impossible, so the model is wrong: start again from the verdict.
            return self.chain.spread(f64::from(idle), &mut self.phases);
        }
        let scale = evidence.recip();
        off.iter_mut().for_each(|p| *p *= if_off * scale);
        on.iter_mut().for_each(|p| *p *= if_on * scale);
    }

    /// The probability that the channel is idle at `at`, or at the last verdict if that is later.
    #[inline]
    pub(crate) fn idle_probability(&self, at: Time) -> f64 {
        self.chain.idle_after(&self.phases, at.seconds_since(self.since))
    }
}
