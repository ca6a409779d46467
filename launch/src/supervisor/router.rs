//! Opens a machine's zenoh router: on loopback for its own nodes, and on its endpoint for the others.

use std::io::ErrorKind;
use std::net::TcpListener;

use idlehop_msgs::{Connection, Ending, Keys};

use super::endpoint::Endpoint;
use crate::{Launch, Machine};

const LOOPBACK: Endpoint = Endpoint { tls: false, host: "127.0.0.1", port: 0 };
const USUAL_PORT: u16 = 7447;
/// Another process may take a free port before the router does.
const ATTEMPTS: usize = 5;

/// The router, and the endpoint at which this machine's nodes reach it.
pub(super) async fn open(
    launch: &Launch,
    machine: &Machine,
    keys: Option<&Keys>,
) -> Result<(Connection, String), Ending> {
    let listen = launch.bus.listen.as_deref().map(Endpoint::new);
    let is_inner = |endpoint: &Endpoint| !endpoint.tls && endpoint.is_loopback();
    // `bus.listen` is for a machine that the others reach at an address which it does not have itself.
    let outer = listen.filter(|listen| !is_inner(listen));
    let outer = outer.or(machine.endpoint.as_deref().map(|own| Endpoint::new(own).to_listen()));
    let inner = listen.filter(is_inner).or(outer.filter(is_inner));
    let endpoints = launch.machines.iter().filter_map(|machine| machine.endpoint.as_deref());
    let usual_is_spoken_for = endpoints.map(Endpoint::new).chain(outer).any(|e| e.port == USUAL_PORT);

    // One link joins each pair: it is opened by the later machine, or by the one that has no endpoint.
    let earlier = launch.machines.iter().take_while(|other| *other != machine || other.endpoint.is_none());
    let peers: Vec<String> = earlier.filter_map(|other| other.endpoint.clone()).collect();

    let mut failure = String::new();
    for attempt in 0..ATTEMPTS {
        let usual = Endpoint { port: USUAL_PORT, ..LOOPBACK };
        let mut listen = vec![match inner {
            Some(inner) => claim(inner, machine),
            None if attempt > 0 || usual_is_spoken_for => claim(LOOPBACK, machine),
            None => claim(usual, machine).or_else(|_| claim(LOOPBACK, machine)),
        }?];
        listen.extend(
            outer.filter(|&outer| Some(outer) != inner).map(|outer| claim(outer, machine)).transpose()?,
        );
        match Connection::router(&listen, &peers, keys).await {
            Ok(connection) => return Ok((connection, listen.swap_remove(0))),
            Err(cause) => failure = format!("cannot listen on {}: {cause}", listen.join(" and ")),
        }
    }
    Err(Ending::Failed(failure))
}

/// `endpoint` if it is free, with a free port in place of 0.
fn claim(endpoint: Endpoint<'_>, machine: &Machine) -> Result<String, Ending> {
    match TcpListener::bind(endpoint.address()).and_then(|listener| listener.local_addr()) {
        Ok(address) => Ok(Endpoint { port: address.port(), ..endpoint }.to_string()),
        Err(cause) if cause.kind() == ErrorKind::AddrInUse => Err(Ending::Failed(format!(
            "cannot listen on {endpoint}: port {} is in use; stop what holds it, or choose another",
            endpoint.port
        ))),
        Err(cause) if cause.kind() == ErrorKind::AddrNotAvailable => Err(Ending::Refused(format!(
            "cannot listen on {endpoint}: this computer does not have that address; if it is not machine \
             {}, name it with --machine",
            machine.name
        ))),
        Err(cause) => Err(Ending::Failed(format!("cannot listen on {endpoint}: {cause}"))),
    }
}
