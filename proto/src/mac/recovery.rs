//! Keeps a MAC's account of airtime true across a restart of its own node, or of its radio.

use super::exchange::Exchange;
use crate::airtime::{Airtime, History};

pub(super) struct Recovery {
    /// What a restarted MAC has been told of its past, until it knows the radio's time.
    past: Option<Option<History>>,
    /// The radio's incarnation at its last answer.
    radio: Option<u32>,
}

impl Recovery {
    /// For a MAC that has been restarted `incarnation` times.
    pub fn new(incarnation: u32) -> Self {
        Self { past: (incarnation > 0).then_some(None), radio: None }
    }

    pub fn resume(&mut self, history: History) {
        self.past = Some(Some(history));
    }

    /// Whether the account holds the past.
    pub fn is_done(&self) -> bool {
        self.past.is_none()
    }

    /// Brings the account up to date with the radio's last answer.
    pub fn update(&mut self, airtime: Option<&mut Airtime>, exchange: &Exchange) {
        let (past, radio) = (self.past.take(), self.radio.replace(exchange.radio_incarnation));
        let Some(airtime) = airtime else { return };
        match past {
            Some(history) => airtime.resume(history, exchange.radio_time),
            // The radio counts such a burst, and would cut one short that this account still had room for.
            None if radio.is_some() && radio != self.radio => airtime.record_lost_burst(exchange.radio_time),
            None => {}
        }
    }
}
