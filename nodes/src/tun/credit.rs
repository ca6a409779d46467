//! How many more bytes the MAC has room for.
//!
//! A report does not know of the packets that it crossed on the bus. Taken at its word, each report of a busy
//! MAC would grant the same room again, so those packets are taken off it.

use std::collections::VecDeque;
use std::time::Duration;

use idlehop_msgs::Queue;

/// A packet that no report has counted after this long was lost on the bus.
const LOST_AFTER: Duration = Duration::from_millis(500);

/// The room that the MAC last reported, less what is on its way there.
#[derive(Default)]
pub(super) struct Credit {
    room: u64,
    /// When each packet that no report has counted yet was published, and its length.
    crossing: VecDeque<(Duration, usize)>,
    /// The MAC's incarnation, and how many packets it had been given, at its last report.
    counted: Option<(u32, u64)>,
}

impl Credit {
    pub fn has_room(&self) -> bool {
        self.room > 0
    }

    pub fn spend(&mut self, now: Duration, bytes: usize) {
        self.room = self.room.saturating_sub(bytes as u64);
        self.crossing.push_back((now, bytes));
    }

    pub fn on_report(&mut self, now: Duration, incarnation: u32, report: &Queue) {
        let given = report.packets.saturating_add(report.acknowledged).saturating_add(report.given_up);
        let arrived = match self.counted.replace((incarnation, given)) {
            Some((same, before)) if same == incarnation && before <= given => given - before,
            _ => u64::MAX,
        };
        self.crossing.drain(..arrived.min(self.crossing.len() as u64) as usize);
        self.crossing.retain(|&(published, _)| now < published + LOST_AFTER);
        let crossing: usize = self.crossing.iter().map(|&(_, bytes)| bytes).sum();
        self.room = report.room_bytes.saturating_sub(crossing as u64);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const ROOM: u64 = 15_000;
    const PACKET: usize = 1400;

    fn report(packets: u64, acknowledged: u64) -> Queue {
        let mut report = Queue::default();
        (report.packets, report.acknowledged) = (packets, acknowledged);
        report.room_bytes = ROOM.saturating_sub(packets * PACKET as u64);
        report
    }

    /// Spends all the credit, and says on how many packets.
    fn fill(credit: &mut Credit, now: Duration) -> u64 {
        std::iter::from_fn(|| credit.has_room().then(|| credit.spend(now, PACKET))).count() as u64
    }

    #[test]
    fn room_comes_back_once_packets_are_lost_on_the_bus_or_the_mac_restarts() {
        let mut credit = Credit::default();
        assert!(!credit.has_room());
        let times = [(Duration::ZERO, 0), (LOST_AFTER / 2, 0), (LOST_AFTER, 0), (LOST_AFTER, 1)];
        let sent = times.map(|(now, incarnation)| {
            credit.on_report(now, incarnation, &report(0, 0));
            fill(&mut credit, now)
        });
        assert_eq!(sent, [11, 0, 11, 11]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_mac_is_kept_full_and_never_overfilled_however_reports_and_packets_cross(
            steps in prop::collection::vec(0..3, 0..400),
        ) {
            let (mut credit, mut reports) = (Credit::default(), VecDeque::from([report(0, 0)]));
            let (mut on_the_bus, mut queued, mut acknowledged) = (0, 0, 0);
            let full = ROOM.div_ceil(PACKET as u64);
            for step in steps {
                match step {
                    0 if on_the_bus > 0 => (on_the_bus, queued) = (on_the_bus - 1, queued + 1),
                    1 if queued > 0 => (queued, acknowledged) = (queued - 1, acknowledged + 1),
                    _ => {
                        let Some(oldest) = reports.pop_front() else { continue };
                        credit.on_report(Duration::ZERO, 0, &oldest);
                        on_the_bus += fill(&mut credit, Duration::ZERO);
                        prop_assert!(on_the_bus + queued <= full);
                        prop_assert!(!reports.is_empty() || on_the_bus + queued == full);
                        continue;
                    }
                }
                reports.push_back(report(queued, acknowledged));
            }
        }
    }
}
