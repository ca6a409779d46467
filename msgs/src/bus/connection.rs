//! A zenoh session that talks only to the endpoints that it is given.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::BusError;

/// How long a link may be silent before its other end closes it.
const LEASE: Duration = Duration::from_secs(10);
/// Longer than a graph bears a partition, so that TCP heals the link. zenoh 1.10 cannot close a TLS link whose
/// buffer is full, and lets the next link join that session, whose numbers then stand for the wrong keys.
const TLS_LEASE: Duration = Duration::from_secs(75);
const KEEP_ALIVE: Duration = Duration::from_millis(2500);

/// The PEM texts for mutual TLS.
#[derive(Clone, Serialize, Deserialize)]
pub struct Keys {
    /// The certificate of the authority that both ends trust.
    pub authority: String,
    /// This end's certificate.
    pub certificate: String,
    /// This end's private key.
    pub key: String,
}

/// A zenoh session: a machine's router, or a client of one. It needs a multi-threaded tokio runtime.
#[derive(Clone)]
pub struct Connection {
    pub(super) session: zenoh::Session,
}

impl Keys {
    /// A zenoh configuration, as JSON, with which any zenoh client can use these keys.
    pub fn client_configuration(&self) -> String {
        let scouting = json!({ "multicast": { "enabled": false }, "gossip": { "enabled": false } });
        format!(
            "{:#}\n",
            json!({ "mode": "client", "scouting": scouting, "transport": { "link": { "tls": tls(self) } } })
        )
    }
}

impl Connection {
    /// Opens a router that listens on `listen`, and keeps trying to reach the routers at `peers`.
    pub async fn router(listen: &[String], peers: &[String], keys: Option<&Keys>) -> Result<Self, BusError> {
        // While a router waits for one slow subscriber, the link waits too.
        Self::open("router", listen, peers, keys, Duration::from_millis(1)).await
    }

    /// Connects to the router at `endpoint`, and again by itself if the link breaks.
    pub async fn client(endpoint: &str, keys: Option<&Keys>) -> Result<Self, BusError> {
        // A client's only link is to its router, which is worth waiting for.
        Self::open("client", &[], &[endpoint.to_owned()], keys, Duration::from_secs(1)).await
    }

    async fn open(
        mode: &str,
        listen: &[String],
        connect: &[String],
        keys: Option<&Keys>,
        wait_before_drop: Duration,
    ) -> Result<Self, BusError> {
        let wait_us = wait_before_drop.as_micros() as u64;
        let lease = if mode == "router" && keys.is_some() { TLS_LEASE } else { LEASE };
        let config = json!({
            "mode": mode,
            "listen": { "endpoints": listen },
            "connect": {
                "endpoints": connect,
                "retry": { "period_init_ms": 100, "period_max_ms": 500, "period_increase_factor": 2 },
            },
            "scouting": { "multicast": { "enabled": false }, "gossip": { "enabled": false }, "delay": 0 },
            "timestamping": { "enabled": false },
            "transport": {
                "unicast": { "open_timeout": 3000 },
                "link": {
                    "tx": { "lease": lease.as_millis() as u64, "keep_alive": lease.div_duration_f64(KEEP_ALIVE) as u64, "queue": {
                        "size": { "control": 16, "data": 16, "data_low": 16 },
                        // A message leaves at once, and shares a batch only with those that queue behind it.
                        "batching": { "time_limit": 0 },
                        "congestion_control": { "drop": {
                            "wait_before_drop": wait_us,
                            "max_wait_before_drop_fragments": wait_us.max(50_000),
                        } },
                    } },
                    "rx": { "max_message_size": 2 * crate::codec::MAX_MESSAGE },
                    "tls": keys.map_or(json!({}), tls),
                },
            },
        });
        let config = zenoh::Config::from_json5(&config.to_string())?;
        Ok(Self { session: zenoh::open(config).await? })
    }

    /// Sends what is queued and closes the session, giving up after a second.
    pub async fn close(&self) {
        let _ = tokio::time::timeout(Duration::from_secs(1), self.session.close().into_future()).await;
    }
}

fn tls(keys: &Keys) -> Value {
    let [authority, certificate, key] =
        [&keys.authority, &keys.certificate, &keys.key].map(|pem| BASE64_STANDARD.encode(pem));
    json!({
        "enable_mtls": true,
        // The authority signs for one lab only, so its signature is the membership, at any address.
        "verify_name_on_connect": false,
        "root_ca_certificate_base64": authority,
        "listen_certificate_base64": certificate,
        "listen_private_key_base64": key,
        "connect_certificate_base64": certificate,
        "connect_private_key_base64": key,
    })
}
