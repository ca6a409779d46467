//! The MAC node: it ties [`Mac`] to the bus.

use std::time::{Duration, Instant};

use idlehop_msgs::{Inbox, Kind, MAX_PACKET, Malformed, Station, topics};
/// The earlier name of [`RxStep`].
pub use idlehop_proto::mac::RxStep as Watch;
pub use idlehop_proto::mac::{
    Burst, MAX_FALLBACKS, Overruled, Receiver, Rendezvous, RxStep, Sense, Step, Transmitter,
};
use idlehop_proto::mac::{Input, Mac, Output};

use crate::airtime::Handover;
use crate::radio::Link;
use crate::{Context, NodeError};

/// Messages that may wait for the MAC, and datagrams that may wait for a frame.
const QUEUE: usize = 1024;

/// Runs `station`'s MAC until it is stopped.
pub async fn run(
    context: &Context,
    station: Station,
    link: Link,
    rendezvous: Rendezvous,
) -> Result<(), NodeError> {
    context.unless_stopped(serve(context, station, link, rendezvous)).await.unwrap_or(Ok(()))
}

/// Takes the payloads of `most` bytes or fewer, which is what a `holder` holds.
fn up_to(most: usize, holder: &'static str) -> impl Fn(&[u8]) -> Result<Vec<u8>, Malformed> {
    move |bytes| match bytes.len() {
        length if length > most => {
            Err(Malformed::because(format!("{length} bytes, and a {holder} holds {most}")))
        }
        _ => Ok(bytes.to_vec()),
    }
}

async fn serve(
    context: &Context,
    station: Station,
    link: Link,
    rendezvous: Rendezvous,
) -> Result<(), NodeError> {
    let (bus, ring) = (context.bus(), topics::ring(station));
    let (mut inputs, mut datagrams) = (Inbox::new(bus, QUEUE), Inbox::new(bus, QUEUE));
    inputs.subscribe(&ring.event, Input::Radio)?;
    inputs.subscribe(&ring.sensing, |sensing| Input::Sensing(sensing.body))?;
    let (leads, two_way) = (station == Station::Tx, link.two_way.is_some());
    let is_ideal = rendezvous == Rendezvous::Ideal && !two_way;
    if leads {
        inputs.subscribe(&topics::ADVICE, |advice| Input::Advice(advice.body))?;
    } else if is_ideal {
        inputs.subscribe(&topics::POSITION, |position| Input::Position(position.body))?;
    }
    let outgoing = topics::outgoing(station);
    if two_way {
        datagrams.subscribe_or_hand_back(
            &outgoing,
            topics::undelivered(station),
            up_to(MAX_PACKET, "packet"),
        )?;
    } else if leads {
        datagrams.subscribe_bytes(&outgoing, up_to(link.phy.capacity(), "frame"))?;
    }
    let (mut commands, mut events) = (bus.publisher(&ring.command)?, bus.publisher(&ring.mac)?);
    let mut positions = (leads && is_ideal).then(|| bus.publisher(&topics::POSITION)).transpose()?;
    let mut evidence = (leads && two_way).then(|| bus.publisher(&topics::PEER)).transpose()?;
    let mut queue = two_way.then(|| bus.latest(&ring.queue)).transpose()?;
    let (incoming, undelivered) = (topics::incoming(station), topics::undelivered(station));
    let mut handover = Handover::new(bus, Kind::Mac, station, &link)?;
    let _presence = context.ready().await?;
    let past = handover.recover(Kind::Radio).await?;

    let start = Instant::now();
    let mut mac = Mac::new(station, link, rendezvous, bus.identity().incarnation, Duration::ZERO);
    if let Some(history) = past.flatten() {
        mac.resume(history);
    }
    loop {
        while let Some(output) = mac.poll_output() {
            let clock = mac.clock();
            match output {
                Output::Command(time, command) => commands.publish(clock, time, &command)?,
                Output::Event(time, event) => events.publish(clock, time, &event)?,
                Output::Position(time, body) if let Some(topic) = &mut positions => {
                    topic.publish(clock, time, &body)?
                }
                Output::Evidence(time, body) if let Some(topic) = &mut evidence => {
                    topic.publish(clock, time, &body)?
                }
                Output::Queue(time, body) if let Some(topic) = &mut queue => {
                    topic.publish(clock, time, &body)?
                }
                Output::Datagram(bytes) => bus.put(&incoming, bytes)?,
                Output::GivenUp(bytes) => bus.put(&undelivered, bytes)?,
                Output::Stranger => tracing::warn!(
                    "it hears another link, and ignores it; if that is the other station, give both the same \
                     link.id and link.mode"
                ),
                Output::Refused { topic, cause } => bus.refuse(topic, cause),
                other => return Err(NodeError::Other(format!("the MAC has no topic for {other:?}"))),
            }
        }
        handover.offer(mac.history())?;
        context.set_awaited(mac.awaited().map(|(node, due)| (node, start + due)));
        // The ring comes first, so that a flood of packets cannot hold it up.
        tokio::select! {
            biased;
            input = inputs.next() => mac.handle(start.elapsed(), input, || datagrams.try_next()),
            () = tokio::time::sleep_until((start + mac.poll_timeout()).into()) => mac.handle_timeout(start.elapsed()),
            packet = datagrams.next(), if two_way => mac.handle(start.elapsed(), Input::Packet(packet), || None),
        }
    }
}
