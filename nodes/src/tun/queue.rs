//! The packets that wait for the MAC: one queue a flow, after FQ-CoDel (RFC 8290 and RFC 8289).
//!
//! Flows take turns by bytes, and one that has just become active goes first. A flow whose packets keep waiting
//! too long loses some, which tells TCP to slow down. The RFCs' times would starve a link that sends in turns
//! of a tenth of a second or more, so ours are counted in turns.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use idlehop_radio::Hertz;

use super::packet::Flow;

/// The bytes that a flow may send before the next has its go: one full packet.
const QUANTUM: usize = 1500;
/// No more than this is never a standing queue, however slow the link. TCP needs a few packets under way.
const LEAST_BACKLOG: usize = 4 * QUANTUM;
/// What a packet counts towards the limit on top of its bytes, which bounds the number of packets and flows.
const OVERHEAD: usize = 64;

/// How long and how large the queue may grow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// The wait that a flow may keep up.
    target: Duration,
    /// How long a flow may stay above that before it loses a packet.
    interval: Duration,
    /// The bytes of all flows together.
    bytes: usize,
}

impl Limits {
    /// For a link whose longest turn is `turn`.
    pub fn of_link(turn: Duration, bandwidth: Hertz) -> Self {
        // Room opens once a turn, and a round trip under load takes two or three. TCP keeps the link busy after a
        // loss only if it had most of a round trip queued.
        let turn = turn.max(Duration::from_millis(10));
        // Twelve turns at two bits a second a hertz, and at least the fragments of the largest datagram.
        let bytes = (12.0 * turn.as_secs_f64() * bandwidth.0 / 4.0) as usize;
        Self { target: 2 * turn, interval: 8 * turn, bytes: bytes.clamp(96 << 10, 4 << 20) }
    }
}

/// One flow's packets, with the times at which they came.
#[derive(Default)]
struct Lane {
    packets: VecDeque<(Duration, Vec<u8>)>,
    bytes: usize,
    /// The bytes left of its go.
    deficit: isize,
    /// When it loses a packet, unless its wait falls below the target first.
    next_drop: Option<Duration>,
    /// How many it has lost since its wait was last below the target.
    drops: u32,
}

impl Lane {
    fn size(&self) -> usize {
        self.bytes + OVERHEAD * self.packets.len()
    }

    fn take(&mut self) -> Option<(Duration, Vec<u8>)> {
        self.packets.pop_front().inspect(|(_, packet)| self.bytes -= packet.len())
    }

    /// Whether to drop the packet that was just taken, which came at `since`.
    fn drops_now(&mut self, now: Duration, since: Duration, limits: &Limits) -> bool {
        if now < since + limits.target || self.bytes < LEAST_BACKLOG {
            (self.next_drop, self.drops) = (None, 0);
            return false;
        }
        let due = *self.next_drop.get_or_insert(now + limits.interval);
        if now >= due {
            self.drops = self.drops.saturating_add(1);
            // Drops that fell due long ago, while the link stood still, are not made up for.
            let from = due.max(now.saturating_sub(limits.target));
            self.next_drop = Some(from + limits.interval.div_f64(f64::from(self.drops).sqrt()));
        }
        now >= due
    }
}

/// The queue. Each flow's packets leave it in their order.
pub(super) struct FlowQueue {
    limits: Limits,
    lanes: HashMap<Flow, Lane>,
    /// Each flow of `lanes` is in one of these: those on their first go, and the rest.
    sparse: VecDeque<Flow>,
    bulk: VecDeque<Flow>,
    size: usize,
    dropped: u64,
}

impl FlowQueue {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            lanes: HashMap::new(),
            sparse: VecDeque::new(),
            bulk: VecDeque::new(),
            size: 0,
            dropped: 0,
        }
    }

    pub fn dropped(&self) -> u64 {
        self.dropped
    }

    /// Adds a packet. If that fills the queue, the largest flow loses its oldest.
    pub fn push(&mut self, now: Duration, flow: Flow, packet: Vec<u8>) {
        let lane = self.lanes.entry(flow).or_insert_with(|| {
            self.sparse.push_back(flow);
            Lane { deficit: QUANTUM as isize, ..Lane::default() }
        });
        self.size += packet.len() + OVERHEAD;
        lane.bytes += packet.len();
        lane.packets.push_back((now, packet));
        while self.size > self.limits.bytes && self.drop_from_largest().is_some() {}
    }

    fn drop_from_largest(&mut self) -> Option<()> {
        let flow = *self.bulk.iter().chain(&self.sparse).rev().max_by_key(|flow| self.lanes[flow].size())?;
        let lane = self.lanes.get_mut(&flow)?;
        self.size -= lane.take()?.1.len() + OVERHEAD;
        self.dropped += 1;
        // While the link stands still, nothing else would forget the flows of a port scan.
        if lane.packets.is_empty() {
            self.lanes.remove(&flow);
            self.sparse.retain(|other| *other != flow);
            self.bulk.retain(|other| *other != flow);
        }
        Some(())
    }

    /// The packet to send next, unless there is none.
    pub fn pop(&mut self, now: Duration) -> Option<Vec<u8>> {
        loop {
            let is_sparse = !self.sparse.is_empty();
            let list = if is_sparse { &mut self.sparse } else { &mut self.bulk };
            let flow = *list.front()?;
            let lane = self.lanes.get_mut(&flow)?;
            if lane.deficit <= 0 {
                lane.deficit += QUANTUM as isize;
                list.pop_front();
                self.bulk.push_back(flow);
            } else if let Some((since, packet)) = lane.take() {
                self.size -= packet.len() + OVERHEAD;
                if !lane.drops_now(now, since, &self.limits) {
                    lane.deficit -= packet.len() as isize;
                    return Some(packet);
                }
                self.dropped += 1;
            } else {
                list.pop_front();
                // A flow waits one round before it counts as new again, or it could keep the others waiting.
                if is_sparse {
                    self.bulk.push_back(flow);
                } else {
                    self.lanes.remove(&flow);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
