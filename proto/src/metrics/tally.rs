//! The definitions of the metrics: what is counted, and the figures that follow from the counts.

use std::time::Duration;

use idlehop_csa::{Occupancy, Period, Time, Timing};
use idlehop_msgs::Summary;

use super::Frames;

/// What the transmitter draws in each state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Energy {
    /// While sensing, in watts.
    pub sense_w: f64,
    /// While sending a frame.
    pub transmit_w: f64,
    /// At any other time.
    pub idle_w: f64,
    /// For each change of channel, in joules.
    pub switch_j: f64,
}

/// What has happened in a run so far.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The transmitter's changes of channel.
    pub switches: u64,
    /// Frames that left the antenna.
    pub sent: u64,
    /// Frames that were waited out.
    pub withheld: u64,
    /// Frames that overlapped an ON time.
    pub collided: u64,
    /// Distinct frames that arrived.
    pub received: u64,
    /// Copies that arrived.
    pub duplicated: u64,
    /// The longest time from a primary user's return to the end of the burst that it fell in.
    pub longest_interference: Duration,
    windows: u64,
    searching_since: Option<Time>,
    searches: u64,
    searched_s: f64,
}

impl Tally {
    /// Counts the transmitter's verdict on a window that ended `at`.
    #[inline]
    pub fn sensed(&mut self, at: Time, state: Occupancy) {
        self.windows += 1;
        match (state, self.searching_since) {
            (Occupancy::Busy, None) => self.searching_since = Some(at),
            (Occupancy::Idle, Some(since)) => {
                self.searching_since = None;
                self.searches += 1;
                self.searched_s += at.seconds_since(since);
            }
            _ => {}
        }
    }

    /// Counts `frames` as sent, and gives how many of them collided.
    ///
    /// They follow a window that ended at `sensed`, which fell in the primary user's period `sensed_in`.
    /// `period_at` gives its period at any instant of the frames, as for [`Frames::collisions`].
    #[inline(always)]
    pub fn transmitted(
        &mut self,
        frames: Frames,
        (sensed, sensed_in): (Time, Period),
        period_at: impl FnMut(Time) -> Period,
    ) -> u32 {
        let Some(last) = frames.count().checked_sub(1) else { return 0 };
        self.sent += u64::from(frames.count());
        let (returned, end) = (if sensed_in.busy { sensed } else { sensed_in.end }, frames.span(last).end);
        if end <= returned {
            return 0;
        }
        let collided: u32 = frames.collisions(period_at).map(|hit| hit.end - hit.start).sum();
        self.collided += u64::from(collided);
        self.longest_interference = self.longest_interference.max(end - returned);
        collided
    }

    /// The figures that follow, all but `throughput_bps`, which depends on the modem.
    pub fn summary(&self, timing: &Timing, energy: Energy, elapsed: Duration) -> Summary {
        let airtimes = [self.sent, self.received].map(|frames| frames as f64 * timing.frame.as_secs_f64());
        self.summary_of_airtime(timing, energy, elapsed, airtimes)
    }

    /// The same from the seconds for which the transmitter has sent, and those that distinct received frames fill.
    pub(super) fn summary_of_airtime(
        &self,
        timing: &Timing,
        energy: Energy,
        elapsed: Duration,
        [sending, carried]: [f64; 2],
    ) -> Summary {
        let elapsed = elapsed.as_secs_f64();
        let a_second = |amount: f64| if elapsed > 0.0 { amount / elapsed } else { 0.0 };
        let ratio = |part: f64, whole: u64| (whole > 0).then(|| part / whole as f64);
        let sensing = self.windows as f64 * timing.sense.as_secs_f64();
        let Energy { sense_w, transmit_w, idle_w, switch_j } = energy;

        let mut summary = Summary::default();
        summary.duration_s = elapsed;
        summary.switches = self.switches;
        summary.switches_per_s = a_second(self.switches as f64);
        summary.frames_sent = self.sent;
        summary.frames_withheld = self.withheld;
        summary.search_delay_s = ratio(self.searched_s, self.searches);
        summary.switch_energy_j = self.switches as f64 * switch_j;
        summary.energy_j = sensing * sense_w
            + sending * transmit_w
            + (elapsed - sensing - sending).max(0.0) * idle_w
            + summary.switch_energy_j;
        summary.frames_received = Some(self.received);
        summary.frames_duplicated = Some(self.duplicated);
        summary.throughput = Some(a_second(carried));
        summary.frames_collided = Some(self.collided);
        summary.collision_ratio = ratio(self.collided as f64, self.sent);
        summary.longest_interference_s = Some(self.longest_interference.as_secs_f64());
        summary
    }
}
