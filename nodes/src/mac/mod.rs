//! The MAC: frame scheduling and rendezvous.
//!
//! [`Transmitter`] and [`Receiver`] are the state machines. [`run`] drives them over the bus, and the
//! simulator drives them in virtual time.

mod exchange;
mod guide;
mod outbox;
mod receiver;
mod rx_loop;
#[cfg(test)]
mod tests;
mod transmitter;
mod tx_loop;

use idlehop_csa::{ChannelId, Time};
use idlehop_msgs::Station;

pub use self::guide::MAX_FALLBACKS;
pub use self::receiver::{Receiver, Watch};
pub use self::transmitter::{Burst, Overruled, Step, Transmitter};
use crate::radio::Link;
use crate::{Context, NodeError};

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

/// Runs `station`'s MAC until it is stopped.
pub async fn run(
    context: &Context,
    station: Station,
    link: Link,
    rendezvous: Rendezvous,
) -> Result<(), NodeError> {
    let work = async {
        match station {
            Station::Tx => tx_loop::run(context, link, rendezvous).await,
            Station::Rx => rx_loop::run(context, link, rendezvous).await,
        }
    };
    context.unless_stopped(work).await.unwrap_or(Ok(()))
}
