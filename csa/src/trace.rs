//! A primary user's recorded periods, to be replayed in a loop.

use std::sync::Arc;
use std::time::Duration;

use crate::{Period, Time};

/// What one channel did for some time. Its clones share their periods.
///
/// [`Activity::replay`](crate::Activity::replay) joins its end to its start, so a last period in the
/// state of the first makes one period with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    /// When the state changes, in nanoseconds, ascending and below `length`. Their number is even.
    edges: Arc<[u64]>,
    length: u64,
    /// The state at the end, and so before the first edge.
    ends_busy: bool,
}

impl Trace {
    /// The trace of these stretches, each given as whether it is busy and how long it lasts. Neighbours
    /// in one state are joined. `None` if they last no time at all, or 584 years or more.
    pub fn new(stretches: impl IntoIterator<Item = (bool, Duration)>) -> Option<Self> {
        let (mut edges, mut end, mut state) = (Vec::new(), Time::ZERO, None);
        for (busy, span) in stretches.into_iter().filter(|(_, span)| !span.is_zero()) {
            if state.replace(busy) != Some(busy) {
                edges.push(end.as_nanos());
            }
            end += span;
        }
        let ends_busy = state.filter(|_| end < Time::NEVER)?;
        // With an odd number of periods, the start is no edge: the last period runs on into the first.
        Some(Self { edges: edges[edges.len() % 2..].into(), length: end.as_nanos(), ends_busy })
    }

    /// The time after which it repeats.
    pub fn length(&self) -> Duration {
        Duration::from_nanos(self.length)
    }

    /// The share of its length for which it is busy.
    pub fn duty_cycle(&self) -> f64 {
        let other: u64 = self.edges.as_chunks().0.iter().map(|[start, end]| end - start).sum();
        (if self.ends_busy { self.length - other } else { other }) as f64 / self.length as f64
    }

    /// How often the state changes in one turn of the loop: twice for each busy period, or never.
    pub fn changes(&self) -> usize {
        self.edges.len()
    }
}

/// A place in a trace: the edge at which the latest period ends.
#[derive(Clone, Debug)]
pub(crate) struct Cursor {
    pub(crate) trace: Trace,
    edge: usize,
}

impl Cursor {
    /// What is left of the period that `from` falls in, moved to time zero, and the place after it.
    pub(crate) fn new(trace: &Trace, from: Duration) -> (Period, Self) {
        let Trace { edges, length, ends_busy } = trace;
        let at = (from.as_nanos() % u128::from(*length)) as u64;
        let passed = edges.partition_point(|&edge| edge <= at);
        let (edge, left) = match (edges.get(passed), edges.first()) {
            (Some(next), _) => (passed, next - at),
            (None, Some(first)) => (0, length - at + first),
            (None, None) => (0, u64::MAX),
        };
        let busy = *ends_busy != (passed % 2 == 1);
        (Period { busy, start: Time::ZERO, end: Time::from_nanos(left) }, Self { trace: trace.clone(), edge })
    }

    /// The period that follows `current`, which must have an end.
    pub(crate) fn after(&mut self, current: Period) -> Period {
        let Trace { edges, length, .. } = &self.trace;
        let start = edges[self.edge];
        let (edge, nanos) = match edges.get(self.edge + 1) {
            Some(end) => (self.edge + 1, end - start),
            None => (0, length - start + edges[0]),
        };
        self.edge = edge;
        let end = Time::from_nanos(current.end.as_nanos().saturating_add(nanos));
        Period { busy: !current.busy, start: current.end, end }
    }
}
