//! What a primary user really does: its ON and OFF periods, drawn from a model or replayed.

use std::time::Duration;

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::trace::Cursor;
use crate::{ChannelId, ChannelModel, Time, Trace, stream};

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

/// One channel's periods from [`Time::ZERO`] on, without end, busy and idle in turn, each at least 1 ns
/// long.
///
/// A drawn channel starts in its stationary state, as if it had been running for ever. A channel that
/// never changes has one period, up to [`Time::NEVER`]. After any period that ends there, the iterator
/// yields empty periods in the same state.
#[derive(Clone, Debug)]
pub struct Activity {
    model: ChannelModel,
    rng: Xoshiro256PlusPlus,
    upcoming: Period,
    /// Looked at only where the model has no laws, so that drawing pays nothing for it.
    replay: Option<Cursor>,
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
        Self { model: model.clone(), rng, upcoming, replay: None }
    }

    /// `trace` over and over, starting `from` this far into it.
    pub fn replay(trace: &Trace, from: Duration) -> Self {
        let (upcoming, cursor) = Cursor::new(trace, from);
        Self { model: ChannelModel::vacant(), rng: stream(0, &[]), upcoming, replay: Some(cursor) }
    }

    /// The trace that it replays, if it is not drawn.
    pub fn trace(&self) -> Option<&Trace> {
        self.replay.as_ref().map(|cursor| &cursor.trace)
    }

    /// How many periods it has in a second, in the long run.
    pub fn periods_per_s(&self) -> f64 {
        match (self.model.laws(), self.trace()) {
            (Some((off, on)), _) => 2.0 / (off.mean_s() + on.mean_s()),
            (None, Some(trace)) => trace.changes() as f64 / trace.length().as_secs_f64(),
            (None, None) => 0.0,
        }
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
            _ => match &mut self.replay {
                Some(cursor) if current.end < Time::NEVER => cursor.after(current),
                _ => Period { start: Time::NEVER, ..current },
            },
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
