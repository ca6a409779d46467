//! The definitions of the metrics: what is counted, and the figures that follow from the counts.

use std::time::Duration;

use idlehop_csa::{Occupancy, Time};
use idlehop_msgs::Summary;

use super::Settings;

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

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub switches: u64,
    pub sent: u64,
    pub withheld: u64,
    pub collided: u64,
    pub received: u64,
    pub duplicated: u64,
    pub longest_interference: Duration,
    windows: u64,
    searching_since: Option<Time>,
    searches: u64,
    searched_s: f64,
}

impl Tally {
    /// Counts the transmitter's verdict on a window that ended `at`.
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

    pub fn summary(&self, settings: &Settings, elapsed: Duration) -> Summary {
        let (elapsed, frame) = (elapsed.as_secs_f64(), settings.timing.frame.as_secs_f64());
        let a_second = |amount: f64| if elapsed > 0.0 { amount / elapsed } else { 0.0 };
        let ratio = |part: f64, whole: u64| (whole > 0).then(|| part / whole as f64);
        let sensing = self.windows as f64 * settings.timing.sense.as_secs_f64();
        let sending = self.sent as f64 * frame;
        let Energy { sense_w, transmit_w, idle_w, switch_j } = settings.energy;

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
        if settings.has_receiver {
            summary.frames_received = Some(self.received);
            summary.frames_duplicated = Some(self.duplicated);
            summary.throughput = Some(a_second(self.received as f64 * frame));
            summary.throughput_bps =
                Some(a_second(self.received as f64 * 8.0 * settings.payload_bytes as f64));
        }
        if settings.has_pu {
            summary.frames_collided = Some(self.collided);
            summary.collision_ratio = ratio(self.collided as f64, self.sent);
            summary.longest_interference_s = Some(self.longest_interference.as_secs_f64());
        }
        summary
    }
}
