//! From one channel's levels and a threshold to its intervals, one at a time.

use idlehop_csa::Occupancy::{self, Busy, Idle, Unknown};

use crate::levels::{Level, Values};
use crate::{Interval, Options, SurveyError};

/// A hole shorter than this share of a value is the jitter of a clock.
const JITTER: f64 = 0.01;

/// The intervals of one channel, in order, with no holes and no two neighbours alike.
pub(crate) struct Segments<'a> {
    values: Values<'a>,
    threshold: f64,
    hysteresis: f64,
    min_gap_s: f64,
    /// Times are rounded to one over this, which takes the noise out of their sums and products.
    ticks_per_s: f64,
    now_s: f64,
    end_s: f64,
    state: Occupancy,
    /// Intervals not handed out. The last two may yet grow or merge.
    open: Vec<Interval>,
    ended: bool,
}

impl<'a> Segments<'a> {
    pub fn new(
        values: Values<'a>,
        span_s: (f64, f64),
        step_s: Option<f64>,
        threshold: f64,
        options: &Options,
    ) -> Self {
        Self {
            values,
            threshold,
            hysteresis: options.hysteresis,
            min_gap_s: options.min_gap.as_secs_f64(),
            ticks_per_s: if step_s.is_some_and(|step_s| step_s < 1e-6) { 1e12 } else { 1e9 },
            now_s: span_s.0,
            end_s: span_s.1,
            state: Unknown,
            open: Vec::new(),
            ended: false,
        }
    }

    fn judge(&mut self, Level { start_s, end_s, value }: Level) {
        if start_s - self.now_s > JITTER * (end_s - start_s) {
            self.extend(Unknown, start_s);
        }
        let limit = if self.state == Busy { self.threshold - self.hysteresis } else { self.threshold };
        self.extend(if value > limit { Busy } else { Idle }, end_s);
    }

    fn extend(&mut self, state: Occupancy, end_s: f64) {
        let tick_s = 1.0 / self.ticks_per_s;
        if end_s - self.now_s < tick_s / 2.0 {
            return;
        }
        if let [.., before, gap] = self.open[..]
            && (before.state, gap.state, state) == (Busy, Idle, Busy)
            && gap.end_s - gap.start_s < self.min_gap_s - tick_s / 2.0
        {
            self.open.pop();
        }
        match self.open.last_mut() {
            Some(last) if last.state == state => last.end_s = end_s,
            _ => self.open.push(Interval { start_s: self.now_s, end_s, state }),
        }
        (self.now_s, self.state) = (end_s, state);
    }
}

impl Iterator for Segments<'_> {
    type Item = Result<Interval, SurveyError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.ended && self.open.len() < 3 {
            match self.values.next_level() {
                Ok(Some(level)) => self.judge(level),
                Ok(None) => {
                    self.extend(Unknown, self.end_s);
                    self.ended = true;
                }
                Err(cause) => {
                    self.open.clear();
                    self.ended = true;
                    return Some(Err(cause));
                }
            }
        }
        let Interval { start_s, end_s, state } = (!self.open.is_empty()).then(|| self.open.remove(0))?;
        let round = |time_s: f64| match time_s * self.ticks_per_s {
            // Adding zero turns -0 into 0.
            ticks if ticks.abs() < 1e15 => ticks.round() / self.ticks_per_s + 0.0,
            _ => time_s,
        };
        Some(Ok(Interval { start_s: round(start_s), end_s: round(end_s), state }))
    }
}
