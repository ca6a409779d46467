//! When a dead node is started again, and when it is given up.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(60);
const FIRST_WAIT: Duration = Duration::from_millis(100);
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// One node's deaths in the last minute.
#[derive(Default)]
pub(super) struct Restarts(VecDeque<Instant>);

impl Restarts {
    /// The wait before the node that died `now` is restarted, unless that makes more than `limit` a minute.
    pub fn on_death(&mut self, now: Instant, limit: u32) -> Option<Duration> {
        self.0.retain(|&death| now - death < WINDOW);
        let earlier = self.0.len() as u32;
        self.0.push_back(now);
        (earlier < limit).then(|| LONGEST_WAIT.min(FIRST_WAIT * (1 << earlier.min(16))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_until_the_limit_and_a_quiet_minute_resets_it() {
        let (mut restarts, start) = (Restarts::default(), Instant::now());
        let waits = [0, 1, 2, 3, 70].map(|second| restarts.on_death(start + Duration::from_secs(second), 3));
        assert_eq!(
            waits.map(|wait| wait.map(|wait| wait.as_millis())),
            [Some(100), Some(200), Some(400), None, Some(100)]
        );
    }
}
