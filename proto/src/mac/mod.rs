//! The MAC: frame scheduling and rendezvous.
//!
//! It has three layers. [`Transmitter`] and [`Receiver`] hold the rules. [`Sequencer`] puts the
//! transmitter's steps in order. [`Mac`] turns either station's steps into commands for its radio, and
//! repeats each command until it has been answered. On a two-way link, [`two_way`](crate::two_way) gives the steps.

mod exchange;
mod framer;
mod hint;
mod receiver;
mod recovery;
mod rx;
mod sequencer;
mod station;
#[cfg(test)]
mod tests;
mod transmitter;
mod two_way;
mod tx;

use idlehop_csa::{ChannelId, Time};

pub use self::hint::MAX_FALLBACKS;
pub use self::receiver::{Receiver, RxStep};
pub use self::sequencer::{Sequencer, Task};
pub use self::station::{Input, Mac, Output};
pub use self::transmitter::{Burst, Overruled, Step, Transmitter};

/// The stations' addresses in a frame's header.
const TX_ADDRESS: u16 = 1;
const RX_ADDRESS: u16 = 2;

/// How the receiver finds the transmitter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rendezvous {
    /// It scans for energy, and the transmitter repeats its first frame on a new channel.
    Cogmac,
    /// It is told over the bus.
    Ideal,
    /// Each header says where the transmitter senses next, and which channels it would try after that.
    Guided,
}

/// A window to sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sense {
    /// Where.
    pub channel: ChannelId,
    /// When it begins.
    pub start: Time,
}
