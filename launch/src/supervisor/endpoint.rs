//! The parts of an endpoint that the launch file's reader has accepted, such as `tls/roof.lab:7447`.

use std::fmt;
use std::net::{IpAddr, ToSocketAddrs, UdpSocket};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Endpoint<'a> {
    pub tls: bool,
    /// A name or an address. An IPv6 address keeps its brackets.
    pub host: &'a str,
    pub port: u16,
}

impl<'a> Endpoint<'a> {
    pub fn new(text: &'a str) -> Self {
        let (protocol, address) = text.split_once('/').unwrap_or(("tcp", text));
        let (host, port) = address.rsplit_once(':').unwrap_or((address, ""));
        Self { tls: protocol == "tls", host, port: port.parse().unwrap_or(0) }
    }

    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }

    fn ip(&self) -> Option<IpAddr> {
        self.host.trim_matches(['[', ']']).parse().ok()
    }

    pub fn is_loopback(&self) -> bool {
        self.host.eq_ignore_ascii_case("localhost") || self.ip().is_some_and(|ip| ip.is_loopback())
    }

    /// Whether its host is this machine. It may block, to look a name up.
    pub fn is_here(&self) -> bool {
        let addresses = self.address().to_socket_addrs().into_iter().flatten();
        addresses.into_iter().any(|address| UdpSocket::bind((address.ip(), 0)).is_ok())
    }

    /// Where to listen, to be reached here. A machine's own name often means loopback to itself, so a
    /// name stands for every interface.
    pub fn to_listen(self) -> Self {
        if self.ip().is_some() || self.is_loopback() { self } else { Self { host: "0.0.0.0", ..self } }
    }
}

impl fmt::Display for Endpoint<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", if self.tls { "tls" } else { "tcp" }, self.address())
    }
}
