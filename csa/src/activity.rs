//! What a primary user really does: its ON and OFF periods, drawn from a model.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{ChannelId, ChannelModel, Time, stream};

const STREAM: u64 = u64::from_be_bytes(*b"activity");

/// A stretch of time for which a channel stays busy or stays idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    /// Whether the primary user is on.
    pub busy: bool,
    /// The first instant of the period.
    pub start: Time,
    /// The first instant after it, where the next period starts.
    pub end: Time,
}

/// One channel's periods from [`Time::ZERO`] on, without end, each at least 1 ns long.
///
/// The channel starts in its stationary state, as if it had been running for ever. A vacant channel
/// has one idle period, up to [`Time::NEVER`]. After any period that ends there, the iterator yields
/// empty periods in the same state.
#[derive(Clone, Debug)]
pub struct Activity {
    model: ChannelModel,
    rng: Xoshiro256PlusPlus,
    upcoming: Period,
}

impl Activity {
    /// The activity of `channel` in one `run` of a `seed`. It depends on its arguments alone, so every
    /// policy, live or simulated, can meet the same primary users.
    pub fn new(model: &ChannelModel, seed: u64, run: u64, channel: ChannelId) -> Self {
        let mut rng = stream(seed, &[STREAM, run, channel.0.into()]);
        let upcoming = match model.laws() {
            Some((off, on)) => {
                let busy = rng.random::<f64>() < model.duty_cycle();
                period(busy, Time::ZERO, if busy { on } else { off }.sample_residual(&mut rng))
            }
            None => Period { busy: false, start: Time::ZERO, end: Time::NEVER },
        };
        Self { model: model.clone(), rng, upcoming }
    }
}

impl Iterator for Activity {
    type Item = Period;

    #[inline]
    fn next(&mut self) -> Option<Period> {
        let current = self.upcoming;
        self.upcoming = match self.model.laws() {
            Some((off, on)) if current.end < Time::NEVER => {
                period(!current.busy, current.end, if current.busy { off } else { on }.sample(&mut self.rng))
            }
            _ => Period { start: Time::NEVER, ..current },
        };
        Some(current)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

#[inline]
fn period(busy: bool, start: Time, length_s: f64) -> Period {
    let nanos = Time::from_secs_f64(length_s).as_nanos().max(1);
    Period { busy, start, end: Time::from_nanos(start.as_nanos().saturating_add(nanos)) }
}
