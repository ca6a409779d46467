//! The definitions of a two-way link's metrics, which follow from both stations' events.

use std::time::Duration;

use idlehop_csa::{Period, Time, Timing};
use idlehop_msgs::{MacEventKind, Station, Summary, TwoWaySummary};

use super::{Energy, Frames, SpanKind, Tally};

/// What a two-way link adds to a [`Tally`].
#[derive(Clone, Debug, Default)]
pub struct TwoWayTally {
    /// The time for which `tx` has sent.
    sending: Duration,
    /// The time that frames with new data have filled, either way.
    carried: Duration,
    /// The bytes that were delivered at `rx`, and at `tx`.
    delivered_bytes: [u64; 2],
    delivered: u64,
    retransmissions: u64,
    given_up: u64,
    acknowledged: u64,
    delay: Duration,
    longest_delay: Duration,
}

impl TwoWayTally {
    /// Counts an event of `station`'s that ended at `time`. For a frame, gives its start and how it is drawn.
    ///
    /// `period_at` gives the primary user's period on the event's channel, as for [`Tally::transmitted`]. It is
    /// first asked about the end of the frame's window.
    pub fn count(
        &mut self,
        tally: &mut Tally,
        (station, time, event): (Station, Time, MacEventKind),
        mut period_at: impl FnMut(Time) -> Period,
    ) -> Option<(Time, SpanKind)> {
        match event {
            MacEventKind::Sent { start, withheld: true, .. } => {
                tally.withheld += 1;
                return Some((start, SpanKind::Withheld));
            }
            MacEventKind::Sent { sensed, start, resent, .. } => {
                self.sending += if station == Station::Tx { time - start } else { Duration::ZERO };
                self.retransmissions += u64::from(resent);
                let collided =
                    tally.transmitted(Frames::one(start..time), (sensed, period_at(sensed)), period_at);
                return Some((start, if collided > 0 { SpanKind::Collided } else { SpanKind::Sent }));
            }
            MacEventKind::Heard { start, bytes, duplicate, .. } => {
                tally.duplicated += u64::from(duplicate);
                tally.received += u64::from(!duplicate);
                self.carried += if bytes > 0 && !duplicate { time - start } else { Duration::ZERO };
                return Some((start, SpanKind::Received));
            }
            MacEventKind::Delivered { packets, bytes } => {
                let total = &mut self.delivered_bytes[usize::from(station == Station::Tx)];
                *total = total.saturating_add(bytes);
                self.delivered += u64::from(packets);
            }
            MacEventKind::Acknowledged { packets, delay_ns, longest_ns } => {
                self.acknowledged += u64::from(packets);
                self.delay = self.delay.saturating_add(Duration::from_nanos(delay_ns));
                self.longest_delay = self.longest_delay.max(Duration::from_nanos(longest_ns));
            }
            MacEventKind::GaveUp { packets } => self.given_up += u64::from(packets),
            _ => {}
        }
        None
    }

    /// All the figures of a link that has run for `elapsed`.
    pub fn summary(&self, tally: &Tally, timing: &Timing, energy: Energy, elapsed: Duration) -> Summary {
        let mut summary = tally.summary_of_airtime(
            timing,
            energy,
            elapsed,
            [self.sending, self.carried].map(|time| time.as_secs_f64()),
        );
        let a_second =
            |bytes: u64| if elapsed.is_zero() { 0.0 } else { 8.0 * bytes as f64 / elapsed.as_secs_f64() };
        let [forward, back] = self.delivered_bytes.map(a_second);
        let mut figures = TwoWaySummary::default();
        (figures.goodput_forward_bps, figures.goodput_return_bps) = (Some(forward), Some(back));
        figures.retransmissions = self.retransmissions;
        (figures.packets_delivered, figures.packets_given_up) = (self.delivered, self.given_up);
        if self.acknowledged > 0 {
            figures.delay_s = Some(self.delay.as_secs_f64() / self.acknowledged as f64);
            figures.longest_delay_s = Some(self.longest_delay.as_secs_f64());
        }
        (summary.throughput_bps, summary.two_way) = (Some(forward + back), Some(figures));
        summary
    }
}
