//! The two streams of packets, and what keeps them in step when either station restarts.
//!
//! Each start of a station is a *session* with a number of its own, and each control frame echoes the other
//! station's. Data and acknowledgements count only from a station that has echoed this one's present session. So
//! nothing that was meant for an earlier one is delivered twice.

use std::time::Duration;

use idlehop_csa::Time;

use super::outbox::{Delays, OutOfStep, Outbox};
use super::reassembly::Reassembly;
use super::wire::{Control, Note};

/// What a frame or the time has done to the packets.
#[derive(Default)]
pub(super) struct Changes {
    pub delivered: Vec<Vec<u8>>,
    pub given_up: Vec<Vec<u8>>,
    pub acknowledged: Delays,
}

pub(super) struct Session {
    /// Never 0.
    pub number: u16,
    pub outbox: Outbox,
    pub changes: Changes,
    /// The other station's session.
    peer: Option<u16>,
    /// Its stream, once it has echoed this session.
    incoming: Option<Reassembly>,
    window: u64,
}

impl Session {
    pub fn new(window: u64) -> Self {
        Self {
            number: 1,
            outbox: Outbox::new(window),
            changes: Changes::default(),
            peer: None,
            incoming: None,
            window,
        }
    }

    /// Whether frames of the session `peer` are taken, and the other station takes this one's.
    pub fn is_joined_with(&self, peer: u16) -> bool {
        self.peer == Some(peer) && self.incoming.is_some()
    }

    pub fn control(&self, rung: u8, note: Note) -> Control {
        let (echo, base) = (self.peer.unwrap_or(0), self.outbox.base() as u32);
        Control { echo, base, ack: self.incoming.as_ref().map(Reassembly::ack), rung, note }
    }

    pub fn on_control(&mut self, peer: u16, control: &Control, now: Time) {
        if self.peer.replace(peer).is_some_and(|before| before != peer) {
            self.restart_streams();
        }
        if control.echo != self.number {
            return;
        }
        let incoming = self.incoming.get_or_insert_with(|| Reassembly::new(control.base, self.window));
        incoming.skip_to(control.base);
        self.changes.delivered.extend(incoming.packets());
        match control.ack.as_ref().map(|ack| self.outbox.on_ack(ack, now)) {
            None => {}
            Some(Ok(delays)) => self.changes.acknowledged = delays,
            // Only a forged frame leads here. A new session has both stations start their streams again.
            Some(Err(OutOfStep)) => {
                self.number = self.number.checked_add(1).unwrap_or(1);
                self.restart_streams();
            }
        }
    }

    /// Takes data from a station that it [is joined with](Self::is_joined_with). Says whether any was new.
    pub fn on_data(&mut self, offset: u32, bytes: &[u8]) -> bool {
        let Some(incoming) = &mut self.incoming else { return false };
        let is_new = incoming.insert(offset, bytes);
        self.changes.delivered.extend(incoming.packets());
        is_new
    }

    pub fn expire(&mut self, now: Time, patience: Duration) {
        self.changes.given_up.extend(self.outbox.expire(now, patience));
    }

    fn restart_streams(&mut self) {
        self.incoming = None;
        self.changes.given_up.extend(self.outbox.restart());
    }
}
