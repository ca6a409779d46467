//! Limits on a transmitter's share of time, and the account of its bursts that keeps it within them.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_csa::{Time, Timing};
use serde::{Deserialize, Serialize};

use crate::Link;
use crate::two_way::Schedule;

/// Bursts that end in the same one of this many parts of a window are kept as one, which bounds the memory.
const PARTS: u32 = 1024;

/// How much a transmitter may send, on all channels together. By default there is no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The share of any `duty_window` that frames may fill.
    pub duty_limit: Option<f64>,
    /// The span over which `duty_limit` holds.
    pub duty_window: Duration,
    /// The least silence from a burst's last frame to the next burst.
    pub pause: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { duty_limit: None, duty_window: Duration::from_secs(3600), pause: Duration::ZERO }
    }
}

impl Limits {
    /// Whether they can hold a burst back.
    pub fn apply(&self) -> bool {
        self.budget().is_some() || !self.pause.is_zero()
    }

    /// The airtime that any window may hold, if that is less than all of it.
    pub fn budget(&self) -> Option<Duration> {
        let share = self.duty_limit.filter(|share| share.is_nan() || *share < 1.0)?;
        Some(Duration::from_nanos((share * self.duty_window.as_nanos() as f64).round() as u64))
    }

    /// The frames in the longest burst: N_frame, or as many as a window may hold if that is fewer.
    pub fn longest_burst(&self, timing: &Timing) -> u32 {
        let fit = self.budget().and_then(|budget| budget.as_nanos().checked_div(timing.frame.as_nanos()));
        fit.map_or(timing.n_frame(), |fit| fit.min(timing.n_frame().into()) as u32)
    }
}

/// Airtime, counted as one stretch that ends with its last frame. That is never earlier than it was spent, so
/// it never leaves a window too soon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Spent {
    end: Time,
    length: Duration,
}

/// What a transmitter has sent lately. Its MAC and its radio each keep one, and hand it over when the other
/// has been restarted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct History(Vec<Spent>);

impl History {
    /// Whether nothing has been sent.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The account of one transmitter's bursts.
pub(crate) struct Airtime {
    limits: Limits,
    frame: Duration,
    /// The airtime of the longest burst.
    longest: Duration,
    /// In order, and with no overlap.
    earlier: VecDeque<Spent>,
    /// The sum of their lengths.
    total: Duration,
    /// Kept apart, so that it can be amended.
    latest: Option<Spent>,
}

impl Airtime {
    /// An empty account, or `None` if there are no limits to keep.
    pub fn new(limits: Limits, timing: &Timing) -> Option<Self> {
        limits.apply().then(|| Self {
            limits,
            frame: timing.frame,
            longest: timing.frame.saturating_mul(limits.longest_burst(timing)),
            earlier: VecDeque::new(),
            total: Duration::ZERO,
            latest: None,
        })
    }

    /// The same for a station of `link`. A turn of a two-way link may be longer than N_frame frames.
    pub fn of_link(link: &Link) -> Option<Self> {
        let account = Self::new(link.airtime, &link.timing)?;
        let turn = link.two_way.and_then(|_| Schedule::new(link).ok()).map(|schedule| schedule.longest_turn);
        Some(Self { longest: turn.unwrap_or(account.longest), ..account })
    }

    /// The earliest start of a burst that has this `length` of airtime.
    pub fn earliest_for(&self, length: Duration) -> Time {
        let rested = self.spent().next_back().map_or(Time::ZERO, |last| last.end + self.limits.pause);
        let Some(budget) = self.limits.budget() else { return rested };
        if length > budget {
            return Time::NEVER;
        }
        // The fullest window is the one that ends with the burst, and the excess must lie before it.
        let total = self.total + self.latest.map_or(Duration::ZERO, |latest| latest.length);
        let mut excess = (total + length).saturating_sub(budget);
        for spent in self.spent() {
            if excess.is_zero() {
                break;
            }
            if let Some(inside) = spent.length.checked_sub(excess) {
                return rested.max(spent.end + self.limits.duty_window - inside - length);
            }
            excess -= spent.length;
        }
        rested
    }

    /// The earliest start of the longest burst.
    pub fn earliest_full(&self) -> Time {
        self.earliest_for(self.longest)
    }

    /// Counts a burst of `frames`, the last of which ends at `end`.
    pub fn record(&mut self, end: Time, frames: u32) {
        self.spend(end, self.frame.saturating_mul(frames));
    }

    /// Puts what became of the last burst in place of what was recorded.
    pub fn amend(&mut self, end: Time, frames: u32) {
        self.amend_to(end, self.frame.saturating_mul(frames));
    }

    /// The same by its `length` of airtime.
    pub fn amend_to(&mut self, end: Time, length: Duration) {
        self.latest = None;
        self.spend(end, length);
    }

    /// Counts the burst that a node may have been sending when it died, at some time before `now`.
    pub fn record_lost_burst(&mut self, now: Time) {
        self.spend(now, self.longest.min(now - Time::ZERO));
    }

    pub fn history(&self) -> History {
        History(self.spent().collect())
    }

    /// Takes up the account after a restart. With no `history`, all that may have been sent has just been.
    pub fn resume(&mut self, history: Option<History>, now: Time) {
        match (history, self.limits.budget()) {
            (None, Some(budget)) => self.spend(now, budget.min(now - Time::ZERO)),
            (history, _) => {
                for Spent { end, length } in history.unwrap_or_default().0 {
                    self.spend(end, length.min(self.limits.duty_window));
                }
                self.record_lost_burst(now);
            }
        }
    }

    fn spent(&self) -> impl DoubleEndedIterator<Item = Spent> {
        self.earlier.iter().copied().chain(self.latest)
    }

    /// Counts this `length` of airtime, which is over at `end`.
    pub fn spend(&mut self, end: Time, length: Duration) {
        if length.is_zero() {
            return;
        }
        if let Some(latest) = self.latest.take() {
            self.file(latest);
        }
        let after = self.earlier.back().map_or(Time::ZERO, |last| last.end);
        self.latest = Some(Spent { end: end.max(after + length), length });
    }

    fn file(&mut self, spent: Spent) {
        let window = self.limits.duty_window;
        while let Some(gone) = self.earlier.pop_front_if(|old| old.end + window <= spent.end) {
            self.total -= gone.length;
        }
        let part = |end: Time| end.as_nanos() / ((window / PARTS).as_nanos() as u64).saturating_add(1);
        self.total += spent.length;
        match self.earlier.back_mut() {
            Some(last) if part(last.end) == part(spent.end) => {
                *last = Spent { end: spent.end, length: last.length + spent.length };
            }
            _ => self.earlier.push_back(spent),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const MS: Duration = Duration::from_millis(1);

    fn account(share: f64, window_ms: u32, pause_ms: u32) -> Airtime {
        let limits = Limits { duty_limit: Some(share), duty_window: MS * window_ms, pause: MS * pause_ms };
        Airtime::new(limits, &Timing { frame: MS, ..Timing::default() }).unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// Windows of under 1,024 ms keep each burst apart, so the account is exact there.
        #[test]
        fn a_burst_starts_as_soon_as_no_window_would_be_too_full(
            (budget, window, pause) in (5..40usize, 50..1000usize, 0..20usize),
            bursts in prop::collection::vec((1..=5usize, 0..30usize), 1..60),
        ) {
            let mut account = account(budget as f64 / window as f64, window as u32, pause as u32);
            // Whether each millisecond so far was filled.
            let mut air: Vec<bool> = Vec::new();
            for (frames, wait) in bursts {
                let fits = |start: &usize| {
                    let inside = air.iter().skip((start + frames).saturating_sub(window));
                    inside.filter(|&&filled| filled).count() + frames <= budget
                };
                let first = (if air.is_empty() { 0 } else { air.len() + pause }..).find(fits).unwrap();
                prop_assert_eq!(account.earliest_for(MS * frames as u32), Time::ZERO + MS * first as u32);
                air.resize(first + wait, false);
                air.resize(first + wait + frames, true);
                account.record(Time::ZERO + MS * air.len() as u32, frames as u32);
            }
        }
    }

    #[test]
    fn many_bursts_take_bounded_memory_and_lose_little_of_the_budget() {
        let (mut account, mut ends) = (account(0.1, 100_000, 2), Vec::new());
        for _ in 0..50_001 {
            let end = account.earliest_for(MS) + MS;
            account.record(end, 1);
            ends.push(end);
            assert!(account.earlier.len() <= PARTS as usize + 1);
        }
        assert!(ends.windows(10_001).all(|run| run[10_000] - run[0] >= MS * 100_000));
        assert!(ends[50_000].as_secs_f64() < 501.0);
    }

    #[test]
    fn a_restart_costs_one_burst_with_a_history_and_the_whole_budget_without() {
        let at = |ms: u32| Time::ZERO + MS * ms;
        let mut before = account(0.1, 100_000, 0);
        before.record(at(200_000), 9_000);
        let (mut told, mut untold) = (account(0.1, 100_000, 0), account(0.1, 100_000, 0));
        told.resume(Some(before.history()), at(210_000));
        untold.resume(None, at(210_000));
        // The longest burst has 835 frames, which leaves 165 of the 10,000.
        assert_eq!([165, 166].map(|frames| told.earliest_for(MS * frames)), [at(210_000), at(290_835)]);
        assert_eq!(untold.earliest_for(MS), at(300_000));
    }
}
