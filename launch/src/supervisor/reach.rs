//! Tries another machine's router, to tell why it cannot be reached. zenoh itself only retries.

use std::time::{Duration, Instant};

use idlehop_msgs::{Connection, Keys};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::endpoint::Endpoint;
use crate::keys::{self, KeysError};
use crate::{Launch, Machine};

const PATIENCE: Duration = Duration::from_secs(3);

/// Why a machine's router is out of reach.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unreachable {
    /// It has no endpoint, and joins the others by itself.
    #[error("it has no endpoint")]
    NoEndpoint,
    /// This machine's keys cannot be read.
    #[error(transparent)]
    Keys(#[from] KeysError),
    /// Nothing listens there, or the network does not get there.
    #[error("{0}")]
    Down(String),
    /// Something listens there, but will not open a session.
    #[error("{0}")]
    Rejected(String),
}

/// The time that a TCP connection to `machine` takes, if a session can be opened with its router.
pub async fn reach(launch: &Launch, machine: &Machine) -> Result<Duration, Unreachable> {
    let endpoint = machine.endpoint.as_deref().ok_or(Unreachable::NoEndpoint)?;
    let folder = launch.bus.keys.as_deref().filter(|_| Endpoint::new(endpoint).tls);
    probe(endpoint, folder.map(keys::read).transpose()?.as_ref()).await
}

pub(super) async fn probe(endpoint: &str, keys: Option<&Keys>) -> Result<Duration, Unreachable> {
    let (place, began) = (Endpoint::new(endpoint), Instant::now());
    match timeout(PATIENCE, TcpStream::connect(place.address())).await {
        Ok(Ok(_)) => {}
        Ok(Err(cause)) => return Err(Unreachable::Down(format!("cannot reach {endpoint}: {cause}"))),
        Err(_) => return Err(Unreachable::Down(format!("cannot reach {endpoint}: there is no answer"))),
    }
    let round_trip = began.elapsed();
    let connection = Connection::client(endpoint, keys).await.map_err(|_| {
        Unreachable::Rejected(if place.tls {
            format!(
                "the TLS handshake with {endpoint} failed: its certificate and this machine's are not from \
                 one run of `idlehop keys`, or another program has the port"
            )
        } else {
            format!("{endpoint} answers, but not as a launcher: it uses TLS, or another program has the port")
        })
    })?;
    connection.close().await;
    Ok(round_trip)
}
