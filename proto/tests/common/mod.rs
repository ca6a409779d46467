//! What the tests of a two-way link share: numbered packets, and the account of what became of them.

use std::collections::BTreeSet;
use std::ops::Range;

use idlehop_csa::stream;
use idlehop_msgs::Station;
use rand::RngExt;

/// The packets that one start of a MAC was given, and how many it says were acknowledged.
struct Life {
    numbers: Range<usize>,
    acknowledged: u64,
}

/// One station's packets, across its restarts.
pub struct Account {
    pub received: Vec<Vec<u8>>,
    pub given_up: Vec<Vec<u8>>,
    pub offered: Vec<Vec<u8>>,
    station: Station,
    lives: Vec<Life>,
}

impl Account {
    pub fn new(station: Station) -> Self {
        let (received, given_up, offered, lives) = Default::default();
        Self { received, given_up, offered, station, lives }
    }

    /// The station's MAC has started, with an empty queue.
    pub fn on_start(&mut self) {
        self.lives.push(Life { numbers: self.offered.len()..self.offered.len(), acknowledged: 0 });
    }

    /// The next packet to send: its number, and then this many random bytes.
    pub fn offer(&mut self, bytes: usize) -> Vec<u8> {
        let number = self.offered.len();
        let mut packet = vec![0; 4 + bytes];
        stream(number as u64, &[self.station as u64]).fill(&mut packet[..]);
        packet[..4].copy_from_slice(&(number as u32).to_le_bytes());
        self.offered.push(packet.clone());
        self.lives.last_mut().unwrap().numbers.end += 1;
        packet
    }

    /// The MAC says that this many packets have been acknowledged since it started.
    pub fn on_acknowledged(&mut self, packets: u64) {
        self.lives.last_mut().unwrap().acknowledged = packets;
    }

    /// Checks that the `other` station received these packets intact, in order and at most once, and that it
    /// lacks none that was acknowledged. If the queue `is_empty`, it may lack only those that were given up or
    /// that died with a MAC.
    pub fn check(&self, other: &Self, is_empty: bool) -> Result<(), String> {
        let fail = |what: String| Err(format!("of the packets from {:?}, {what}", self.station));
        let numbers = |packets: &[Vec<u8>]| {
            let number = |packet: &Vec<u8>| {
                let number = u32::from_le_bytes(*packet.first_chunk()?) as usize;
                (self.offered.get(number)? == packet).then_some(number)
            };
            packets.iter().map(number).collect::<Option<Vec<_>>>()
        };
        let (Some(arrived), Some(lost)) = (numbers(&other.received), numbers(&self.given_up)) else {
            return fail("one was damaged".into());
        };
        if let Some(pair) = arrived.windows(2).find(|pair| pair[0] >= pair[1]) {
            return fail(format!("{} arrived after {}", pair[1], pair[0]));
        }
        let given_up = BTreeSet::from_iter(&lost);
        if given_up.len() < lost.len() {
            return fail("one was given up twice".into());
        }
        for (index, life) in self.lives.iter().enumerate() {
            let is_settled = is_empty && index + 1 == self.lives.len();
            let kept = life.numbers.clone().filter(|number| !given_up.contains(number));
            let mut owed = kept.take(if is_settled { usize::MAX } else { life.acknowledged as usize });
            if let Some(number) = owed.find(|number| arrived.binary_search(number).is_err()) {
                return fail(format!("{number} neither arrived nor was given up"));
            }
        }
        Ok(())
    }
}
