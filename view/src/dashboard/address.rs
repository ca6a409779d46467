//! Where the dashboard listens, and by which names it may be asked for.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::str::FromStr;

use super::DashboardError;

const USUAL_PORT: u16 = 7480;

/// A port on 127.0.0.1, or `HOST:PORT`. Port 0 is any free one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    /// A name or a number. One of IPv6 keeps its brackets.
    host: String,
    port: u16,
}

impl FromStr for Address {
    type Err = DashboardError;

    fn from_str(text: &str) -> Result<Self, DashboardError> {
        let (host, port) = text.rsplit_once(':').unwrap_or(("127.0.0.1", text));
        let is_name =
            !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
        match port.parse() {
            Ok(port) if is_name || number(host).is_some() => Ok(Self { host: host.into(), port }),
            _ => Err(DashboardError::NoAddress),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

/// The address that a URL's host spells out, if it is not a name.
fn number(host: &str) -> Option<IpAddr> {
    match host.strip_prefix('[') {
        Some(rest) => rest.strip_suffix(']')?.parse().ok().map(IpAddr::V6),
        None => host.parse().ok().map(IpAddr::V4),
    }
}

pub(super) fn listen(address: Option<&Address>) -> Result<(TcpListener, Hosts), DashboardError> {
    let bind = |address: &Address| {
        let listener = TcpListener::bind(address.to_string())
            .map_err(|cause| DashboardError::Listen { address: address.to_string(), cause })?;
        let hosts = Hosts { named: address.host.clone(), bound: listener.local_addr()?.ip() };
        Ok((listener, hosts))
    };
    let local = |port| Address { host: Ipv4Addr::LOCALHOST.to_string(), port };
    match address {
        Some(address) => bind(address),
        None => bind(&local(USUAL_PORT)).or_else(|_: DashboardError| bind(&local(0))),
    }
}

/// `bound`, with loopback in the place of "every address".
pub(super) fn reachable(bound: SocketAddr) -> SocketAddr {
    match bound.ip() {
        IpAddr::V4(ip) if ip.is_unspecified() => (Ipv4Addr::LOCALHOST, bound.port()).into(),
        IpAddr::V6(ip) if ip.is_unspecified() => (Ipv6Addr::LOCALHOST, bound.port()).into(),
        _ => bound,
    }
}

/// The values of `Host` that mean this server. Any other name may be a web site's that points here.
pub(super) struct Hosts {
    named: String,
    bound: IpAddr,
}

impl Hosts {
    /// The port is not compared, since an ssh tunnel changes it.
    pub fn admit(&self, authority: &str) -> bool {
        let host = match authority.rsplit_once(':') {
            Some((host, port)) if port.parse::<u16>().is_ok() => host,
            _ => authority,
        };
        match number(host) {
            Some(ip) => ip.is_loopback() || ip == self.bound || self.bound.is_unspecified(),
            None => host.eq_ignore_ascii_case("localhost") || host.eq_ignore_ascii_case(&self.named),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_a_port_on_loopback_or_a_host_and_a_port() {
        for (text, read) in [("0", "127.0.0.1:0"), ("desk.lab:80", "desk.lab:80"), ("[::1]:9", "[::1]:9")] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), read);
        }
        for text in ["", "demo", ":80", "65536", "0.0.0.0", "::1:9", "http://desk:80", "desk:"] {
            assert!(text.parse::<Address>().is_err(), "{text}");
        }
    }

    #[test]
    fn only_loopback_and_what_was_asked_for_are_this_server() {
        let admitted = |named: &str, bound: &str| {
            let hosts = Hosts { named: named.into(), bound: bound.parse().unwrap() };
            [
                "LOCALHOST:1",
                "[::1]",
                "192.0.2.1:1",
                "192.0.2.2",
                "desk.test:1",
                "localhost.test",
                "localhost:1@a",
                "",
            ]
            .map(|host| u8::from(hosts.admit(host)))
        };
        assert_eq!(admitted("127.0.0.1", "127.0.0.1"), [1, 1, 0, 0, 0, 0, 0, 0]);
        assert_eq!(admitted("desk.test", "192.0.2.1"), [1, 1, 1, 0, 1, 0, 0, 0]);
        assert_eq!(admitted("0.0.0.0", "0.0.0.0"), [1, 1, 1, 1, 0, 0, 0, 0]);
    }
}
