//! Keeps the air's clock from running faster than a multiple of the wall clock.

use std::time::{Duration, Instant};

use idlehop_csa::Time;

/// After a stall, no more than this much wall time is made up for.
const CATCH_UP: Duration = Duration::from_millis(250);

pub(super) struct Pacer {
    speed: Option<f64>,
    /// A radio time, and the wall time at which it was due.
    anchor: Option<(Time, Instant)>,
}

impl Pacer {
    pub fn new(speed: Option<f64>) -> Self {
        Self { speed, anchor: None }
    }

    /// The wall time until which `time` must be held back, unless it is due `now`.
    pub fn hold_until(&mut self, time: Time, now: Instant) -> Option<Instant> {
        let speed = self.speed.filter(|_| time > Time::ZERO)?;
        // A restarted air begins in mid-run.
        let (since, wall) = *self.anchor.get_or_insert((time, now));
        if time < since {
            return None;
        }
        let due = wall + Duration::from_secs_f64((time.seconds_since(since) / speed).min(1e9));
        if now.saturating_duration_since(due) > CATCH_UP {
            self.anchor = Some((time, now));
        }
        (due > now).then_some(due)
    }
}
