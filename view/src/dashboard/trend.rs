//! The totals of a whole run at a bounded number of times, from which the page draws rates.

use idlehop_msgs::Summary;
use serde::Serialize;

const MAX_POINTS: usize = 128;

#[derive(Clone, Copy, Serialize)]
pub(super) struct Totals {
    duration_s: f64,
    /// The time that distinct received frames fill.
    filled_s: Option<f64>,
    switches: u64,
    sent: u64,
    collided: Option<u64>,
    energy_j: f64,
}

#[derive(Default)]
pub(super) struct Trend {
    points: Vec<Totals>,
    /// One summary in 2^halvings is kept.
    halvings: u32,
    skipped: u64,
}

impl Trend {
    pub fn take(&mut self, summary: &Summary) {
        let &Summary { duration_s, switches, energy_j, .. } = summary;
        let last_s = self.points.last().map_or(0.0, |last| last.duration_s);
        if duration_s < last_s {
            // A restarted recorder has lost its last moments, or a replay has started over.
            self.points.retain(|point| point.duration_s < duration_s);
        } else if duration_s == last_s {
            return;
        }
        self.skipped += 1;
        if self.skipped >> self.halvings == 0 {
            return;
        }
        self.skipped = 0;
        let filled_s = summary.throughput.map(|share| share * duration_s);
        let (sent, collided) = (summary.frames_sent, summary.frames_collided);
        self.points.push(Totals { duration_s, filled_s, switches, sent, collided, energy_j });
        if self.points.len() == MAX_POINTS {
            self.points = self.points.iter().copied().skip(1).step_by(2).collect();
            self.halvings += 1;
        }
    }

    pub fn points(&self) -> &[Totals] {
        &self.points
    }
}
