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
    #[serde(flatten)]
    packets: Option<Packets>,
}

/// The further totals of a two-way link.
#[derive(Clone, Copy, Serialize)]
struct Packets {
    forward_bits: Option<f64>,
    return_bits: Option<f64>,
    resent: u64,
    acknowledged: u64,
    /// The sum of the acknowledged packets' delays.
    waited_s: f64,
}

#[derive(Default)]
pub(super) struct Trend {
    points: Vec<Totals>,
    /// One summary in 2^halvings is kept.
    halvings: u32,
    skipped: u64,
    /// The packets so far and the sum of their delays, of which a summary has only the quotient.
    acknowledged: (u64, f64),
}

impl Trend {
    pub fn on_acknowledged(&mut self, packets: u32, delay_ns: u64) {
        self.acknowledged.0 += u64::from(packets);
        self.acknowledged.1 += delay_ns as f64 / 1e9;
    }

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
        let packets = summary.two_way.as_ref().map(|link| Packets {
            forward_bits: link.goodput_forward_bps.map(|bps| bps * duration_s),
            return_bits: link.goodput_return_bps.map(|bps| bps * duration_s),
            resent: link.retransmissions,
            acknowledged: self.acknowledged.0,
            waited_s: self.acknowledged.1,
        });
        self.points.push(Totals { duration_s, filled_s, switches, sent, collided, energy_j, packets });
        if self.points.len() == MAX_POINTS {
            self.points = self.points.iter().copied().skip(1).step_by(2).collect();
            self.halvings += 1;
        }
    }

    pub fn points(&self) -> &[Totals] {
        &self.points
    }
}
