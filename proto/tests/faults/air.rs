//! The frames between the two stations.
//!
//! A radio blocks while it receives, so each station of a two-way link has a thread. It reads the air only up to
//! a time that the other has passed, so the order in which the threads run changes nothing.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use idlehop_csa::Time;
use idlehop_msgs::Station;
use idlehop_radio::{Hertz, Sample};

/// One frame on the air.
pub struct Signal {
    pub frequency: Hertz,
    pub start: Time,
    pub end: Time,
    pub samples: Vec<Sample>,
}

#[derive(Default)]
struct Side {
    /// In order.
    signals: Vec<Signal>,
    /// No other will start before this.
    passed: Time,
    /// When the station had nothing left to do.
    finished: Option<Time>,
}

#[derive(Default)]
pub struct Air {
    sides: Mutex<[Side; 2]>,
    moved: Condvar,
}

impl Air {
    fn sides(&self) -> MutexGuard<'_, [Side; 2]> {
        self.sides.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, station: Station, signal: Signal) {
        self.sides()[station as usize].signals.push(signal);
    }

    /// Promises that `station` starts no more frames before `time`.
    pub fn pass(&self, station: Station, time: Time) {
        let mut sides = self.sides();
        sides[station as usize].passed = sides[station as usize].passed.max(time);
        drop(sides);
        self.moved.notify_one();
    }

    /// Has `station` hear each of the other's frames between `start` and `end`.
    pub fn receive(&self, station: Station, start: Time, end: Time, hear: impl FnMut(&Signal)) {
        self.pass(station, end);
        let other = 1 - station as usize;
        let sides = self.moved.wait_while(self.sides(), |sides| sides[other].passed < end).unwrap();
        let signals = &sides[other].signals;
        let later = &signals[signals.partition_point(|signal| signal.end <= start)..];
        later.iter().take_while(|signal| signal.start < end).for_each(hear);
    }

    pub fn finish(&self, station: Station, time: Time) {
        self.sides()[station as usize].finished = Some(time);
    }

    /// Whether the other station had finished before the last time that `station` received.
    pub fn has_other_finished(&self, station: Station) -> bool {
        let sides = self.sides();
        sides[1 - station as usize].finished.is_some_and(|time| time < sides[station as usize].passed)
    }
}
