//! Opens a machine's zenoh router.

use std::net::TcpListener;

use idlehop_msgs::{Connection, Ending};

use crate::Launch;

const LOOPBACK: &str = "tcp/127.0.0.1";
const USUAL_PORT: u16 = 7447;
/// Another process may take a free port before the router does.
const ATTEMPTS: usize = 5;

/// The router, and the endpoint at which this machine's nodes reach it.
pub(super) async fn open(launch: &Launch) -> Result<(Connection, String), Ending> {
    let wanted = launch.bus.listen.clone().unwrap_or(format!("{LOOPBACK}:0"));
    let mut failure = String::new();
    for attempt in 0..ATTEMPTS {
        let usual = launch.bus.listen.is_none() && attempt == 0;
        let endpoint = claim(&wanted, usual)
            .map_err(|cause| Ending::Failed(format!("cannot listen on {wanted}: {cause}")))?;
        match Connection::router(std::slice::from_ref(&endpoint), &[], None).await {
            Ok(connection) => return Ok((connection, endpoint)),
            Err(cause) => failure = format!("cannot listen on {endpoint}: {cause}"),
        }
    }
    Err(Ending::Failed(failure))
}

/// `endpoint` if it is free, with a port in place of 0: the `usual` one if asked for and free.
fn claim(endpoint: &str, usual: bool) -> std::io::Result<String> {
    let (place, port) = endpoint.rsplit_once(':').unwrap_or((endpoint, ""));
    let host = place.split_once('/').map_or(place, |(_, host)| host);
    let bind = |port: &str| TcpListener::bind(format!("{host}:{port}"))?.local_addr();
    let address = if usual { bind(&USUAL_PORT.to_string()).or_else(|_| bind(port)) } else { bind(port) }?;
    Ok(format!("{place}:{}", address.port()))
}
