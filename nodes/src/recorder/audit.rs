//! How the graph itself fared: lost and malformed messages, and restarts.

use std::collections::HashMap;

use idlehop_msgs::{Header, Health, Status, Summary};

/// More senders than this are strangers on the bus, and must not fill the memory.
const MAX_SENDERS: usize = 4096;

#[derive(Default)]
pub(super) struct Audit {
    /// The incarnation and next sequence number of each sender on each topic.
    expected: HashMap<(String, String), (u32, u64)>,
    lost: u64,
    health: HashMap<(String, u32), Health>,
    restarts: HashMap<String, u32>,
}

impl Audit {
    pub fn on_message(&mut self, topic: &str, header: &Header) {
        if self.expected.len() >= MAX_SENDERS {
            return;
        }
        let next = (header.incarnation, header.seq.saturating_add(1));
        let expected = match self.expected.insert((topic.into(), header.sender.clone()), next) {
            Some((incarnation, expected)) if incarnation == header.incarnation => expected,
            // Heartbeats begin before the start barrier, when the recorder may not be there yet.
            None if topic.starts_with("graph/") => header.seq,
            _ => 0,
        };
        self.lost = self.lost.saturating_add(header.seq.saturating_sub(expected));
    }

    pub fn on_health(&mut self, header: Header, health: Health) {
        let life = (header.sender, header.incarnation);
        if health.malformed | health.dropped > 0
            && (self.health.len() < MAX_SENDERS || self.health.contains_key(&life))
        {
            self.health.insert(life, health);
        }
    }

    pub fn on_status(&mut self, status: Status) {
        if self.restarts.len() < MAX_SENDERS {
            self.restarts.insert(status.machine, status.restarts);
        }
    }

    pub fn fill_in(&self, summary: &mut Summary) {
        let total = |count: fn(&Health) -> u64| self.health.values().map(count).fold(0, u64::saturating_add);
        summary.messages_lost = self.lost;
        summary.messages_malformed = total(|health| health.malformed);
        summary.messages_dropped = total(|health| health.dropped);
        summary.restarts = self.restarts.values().map(|&restarts| u64::from(restarts)).sum();
    }
}
