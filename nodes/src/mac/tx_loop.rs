//! Drives the transmitter over the bus.

use idlehop_csa::Time;
use idlehop_msgs::{Action, Deed, Inbox, Malformed, Outcome, Station, topics};

use super::Rendezvous;
use super::exchange::Exchange;
use super::outbox::Outbox;
use super::transmitter::{Step, Transmitter};
use crate::belief::from_wire;
use crate::radio::Link;
use crate::{Context, NodeError};

/// Datagrams that may wait for a frame.
const QUEUE: usize = 1024;

pub(super) async fn run(context: &Context, link: Link, rendezvous: Rendezvous) -> Result<(), NodeError> {
    let bus = context.bus();
    let (timing, capacity) = (link.timing, link.phy.capacity());
    let mut transmitter = Transmitter::new(timing, link.frequencies.len(), rendezvous);
    let mut outbox = Outbox::new(bus.identity().incarnation);
    let mut datagrams = Inbox::new(bus, QUEUE);
    datagrams.subscribe_bytes(&topics::tx_payload(), move |bytes| match bytes.len() {
        length if length > capacity => {
            Err(Malformed::because(format!("{length} bytes, and a frame holds {capacity}")))
        }
        _ => Ok(bytes.to_vec()),
    })?;
    let mut ring = Exchange::new(context, Station::Tx, link, rendezvous == Rendezvous::Ideal)?;
    let _presence = context.ready().await?;

    let mut sense = transmitter.sense_at(Time::ZERO);
    loop {
        let Some((state, advice)) = ring.sense(sense).await? else {
            sense = transmitter.sense_at(ring.now);
            continue;
        };
        let (next, fallbacks) =
            advice.map(|advice| (from_wire(advice.next), advice.fallbacks)).unwrap_or_default();
        let (mut step, overruled) = transmitter.on_verdict(ring.now, state, next);
        if let Some(cause) = overruled {
            bus.refuse(topics::ADVICE.name(), cause);
        }
        sense = loop {
            match step {
                Step::Stay(next) => break next,
                Step::Switch(at, next) => {
                    ring.report(at, next.channel, Deed::Switched { from: sense.channel });
                    break next;
                }
                Step::Send(burst) => {
                    let mut frames = outbox.frames(&burst, || datagrams.try_next());
                    for (frame, index) in frames.iter_mut().zip(0..) {
                        frame.header.hint = transmitter.hint(&burst, index, &fallbacks);
                    }
                    let end = burst.start + timing.frame_period() * burst.frames;
                    let action = Action::Send { sensed: burst.sensed, frames };
                    if let Some(Outcome::Sent { start, frames, withheld }) =
                        ring.order(burst.channel, burst.start, end, action).await?
                    {
                        let deed = Deed::Burst {
                            sensed: burst.sensed,
                            start,
                            frames,
                            withheld,
                            sequence: burst.sequence(0),
                        };
                        ring.report(ring.now, burst.channel, deed);
                    }
                    step = transmitter.on_sent(ring.now);
                }
            }
        };
    }
}
