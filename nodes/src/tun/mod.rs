//! The `tun` node: a network interface whose IP packets cross a two-way link.
//!
//! Packets from the kernel wait in a flow queue, and go to the MAC only as it reports room. The MAC delivers
//! in order, so this is the one place where a keystroke can overtake a download.

mod credit;
mod interface;
mod namespace;
mod netlink;
mod packet;
mod queue;

use std::net::IpAddr;
use std::time::Instant;

use idlehop_msgs::{Inbox, MAX_PACKET, Malformed, Station, topics};

use self::credit::Credit;
use self::interface::Interface;
pub use self::namespace::remove_if_abandoned;
use self::packet::Flow;
use self::queue::{FlowQueue, Limits};
use crate::radio::Link;
use crate::{Context, NodeError};

/// Packets and reports that may wait for the node. A turn of a fast link delivers hundreds at once.
const INBOX: usize = 4096;

/// The interface that a `tun` node makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Its name.
    pub interface: String,
    /// Its addresses, each with the length of its prefix.
    pub addresses: Vec<(IpAddr, u8)>,
    /// The network namespace that holds it, as `ip netns` names them. One that is missing is made.
    pub namespace: Option<String>,
    /// Whether that is left for the node's next start, with the programs in it. [`remove_if_abandoned`] removes it.
    pub keeps_namespace: bool,
}

impl Settings {
    /// An interface in the process's own namespace.
    pub fn new(interface: impl Into<String>, addresses: Vec<(IpAddr, u8)>) -> Self {
        Self { interface: interface.into(), addresses, namespace: None, keeps_namespace: false }
    }
}

/// Carries the packets of `station`'s interface until the node is stopped, and then removes what it made.
///
/// # Errors
/// [`NodeError::Setting`] if the interface cannot be made, as for want of privilege.
pub async fn run(
    context: &Context,
    station: Station,
    link: &Link,
    settings: &Settings,
) -> Result<(), NodeError> {
    let interface = Interface::open(settings)?;
    let mut queue = FlowQueue::new(Limits::of_link(link.timing.pu_allow, link.phy.bandwidth()));
    let outcome = context.unless_stopped(carry(context, station, &interface, &mut queue)).await;
    tracing::debug!("its queue dropped {} packets", queue.dropped());
    outcome.unwrap_or(Ok(()))
}

async fn carry(
    context: &Context,
    station: Station,
    interface: &Interface,
    queue: &mut FlowQueue,
) -> Result<(), NodeError> {
    let (bus, outgoing, incoming) = (context.bus(), topics::outgoing(station), topics::incoming(station));
    let (mut arrivals, mut reports) = (Inbox::new(bus, INBOX), Inbox::new(bus, INBOX));
    arrivals.subscribe_bytes(&incoming, |bytes| match Flow::of(bytes) {
        Some(_) => Ok(bytes.to_vec()),
        None => Err(Malformed::because(format!("its {} bytes are no IP packet", bytes.len()))),
    })?;
    reports.subscribe(&topics::ring(station).queue, |report| report)?;
    let _presence = context.ready().await?;
    tracing::info!("{interface}");

    let (start, mut credit, mut buffer) = (Instant::now(), Credit::default(), vec![0; MAX_PACKET]);
    loop {
        tokio::select! {
            report = reports.next() => credit.on_report(start.elapsed(), report.header.incarnation, &report.body),
            packet = arrivals.next() => {
                if let Err(cause) = interface.write(&packet).await {
                    bus.refuse(incoming.name(), format!("the interface did not take it: {cause}"));
                }
            }
            length = interface.read(&mut buffer) => {
                let packet = &buffer[..length?];
                if let Some(flow) = Flow::of(packet) {
                    queue.push(start.elapsed(), flow, packet.to_vec());
                }
            }
        }
        while credit.has_room()
            && let Some(packet) = queue.pop(start.elapsed())
        {
            credit.spend(start.elapsed(), packet.len());
            bus.put(&outgoing, packet)?;
        }
    }
}
