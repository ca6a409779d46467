//! Drives the receiver over the bus.

use std::time::Duration;

use idlehop_csa::{ChannelId, Time};
use idlehop_msgs::{Action, Deed, Inbox, Outcome, Position, Station, topics};

use super::exchange::Exchange;
use super::receiver::{Receiver, Watch};
use super::{RX_ADDRESS, Rendezvous};
use crate::radio::Link;
use crate::{Context, NodeError};

/// How long a restarted receiver holds the air's clock without word from the transmitter.
const LONGEST_HOLD: Duration = Duration::from_secs(1);

pub(super) async fn run(context: &Context, link: Link, rendezvous: Rendezvous) -> Result<(), NodeError> {
    let mut positions = Inbox::new(context.bus(), 1024);
    if rendezvous == Rendezvous::Ideal {
        positions.subscribe(&topics::POSITION, |position| position.body)?;
    }
    let mut station = Listener {
        context,
        receiver: Receiver::new(link.timing, link.frequencies.len()),
        ring: Exchange::new(context, Station::Rx, link, false)?,
        channel: ChannelId(0),
    };
    let _presence = context.ready().await?;

    // Learn the radio's time, and whether it is simulated.
    station.ring.order(station.channel, Time::ZERO, Time::ZERO, Action::Wait).await?;
    match rendezvous {
        Rendezvous::Cogmac | Rendezvous::Guided => station.scan().await,
        Rendezvous::Ideal if station.ring.in_lock_step() => station.follow_exactly(positions).await,
        Rendezvous::Ideal => station.follow_promptly(positions).await,
    }
}

struct Listener<'a> {
    context: &'a Context,
    receiver: Receiver,
    ring: Exchange<'a>,
    channel: ChannelId,
}

impl Listener<'_> {
    async fn scan(&mut self) -> Result<(), NodeError> {
        loop {
            match self.receiver.next(self.ring.now) {
                Watch::Listen { until, .. } => drop(self.listen(until).await?),
                Watch::Sense(sense) => {
                    self.move_to(sense.channel);
                    if let Some((state, _)) = self.ring.sense(sense).await? {
                        self.receiver.on_verdict(self.ring.now, state);
                    }
                }
            }
        }
    }

    /// Takes each of the transmitter's positions in turn, and holds the shared clock in between.
    async fn follow_exactly(&mut self, mut positions: Inbox<Position>) -> Result<(), NodeError> {
        // Both radios round to whole samples, and the receiver must not stop short of the transmitter.
        let rounding = self.ring.link.phy.sample_rate().span_of(2);
        // If both MACs were restarted, the transmitter's radio waits for a position that nobody remembers.
        let mut adrift = self.context.bus().identity().incarnation > 0;
        loop {
            self.ring.tell()?;
            let until = match tokio::time::timeout(LONGEST_HOLD, positions.next()).await {
                Ok(position) if position.until + rounding > self.ring.now && self.follow(position) => {
                    adrift = false;
                    position.until + rounding
                }
                Err(_) if adrift => self.ring.now + self.ring.link.timing.pu_allow,
                _ => continue,
            };
            while self.ring.now < until && self.listen(until).await? {}
        }
    }

    /// Real radios share no clock, so the receiver listens in slices and moves as soon as it is told.
    async fn follow_promptly(&mut self, mut positions: Inbox<Position>) -> Result<(), NodeError> {
        let timing = self.ring.link.timing;
        let slice = (timing.sense + timing.tx_mode) / 2;
        loop {
            if let Some(position) = std::iter::from_fn(|| positions.try_next()).last() {
                self.follow(position);
            }
            self.listen(self.ring.now + slice).await?;
        }
    }

    fn follow(&mut self, position: Position) -> bool {
        let known = position.channel.index() < self.ring.link.frequencies.len();
        if known {
            self.move_to(position.channel);
        } else {
            self.context
                .bus()
                .refuse(topics::POSITION.name(), "it names a channel that the band does not have");
        }
        known
    }

    fn move_to(&mut self, channel: ChannelId) {
        let from = std::mem::replace(&mut self.channel, channel);
        if from != channel {
            self.ring.report(self.ring.now, channel, Deed::Switched { from });
        }
    }

    /// Listens until a frame comes, or until `until`. False if the radio refuses to.
    async fn listen(&mut self, until: Time) -> Result<bool, NodeError> {
        let start = self.ring.now;
        let outcome = self.ring.order(self.channel, start, until, Action::Listen { until }).await?;
        let Some(Outcome::Heard { mut frames }) = outcome else { return Ok(false) };
        frames.retain(|heard| heard.frame.header.destination == RX_ADDRESS);
        if frames.is_empty() {
            self.ring.report(self.ring.now, self.channel, Deed::Listened { start });
        }
        for heard in frames {
            // A frame can end just before the command that delivers it, but events keep their order.
            let (header, at) = (heard.frame.header, heard.end.max(start));
            let new = self.receiver.on_frame(heard.end, &header);
            let deed = Deed::Received { sequence: header.sequence, duplicate: !new, snr_db: heard.snr_db };
            self.ring.report(at, self.channel, deed);
            if let Some(datagram) = heard.frame.payload.filter(|_| new) {
                self.context.bus().put(&topics::rx_payload(), datagram)?;
            }
        }
        Ok(true)
    }
}
