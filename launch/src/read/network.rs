//! `[bus]` and `[machine.*]`: nothing leaves a machine in the clear unless the file says so.

use std::net::{IpAddr, Ipv6Addr};

use super::{identifier, keys};
use crate::Encoding;
use crate::document::{Field, Table};
use crate::error::Result;
use crate::names::ENCODINGS;
use crate::{Bus, Machine};

const MAX_MACHINES: usize = 64;

pub(super) fn bus(table: &Table<'_>) -> Result<Bus> {
    let mut bus = Bus {
        listen: None,
        encoding: table.read("encoding", |field| field.choice(ENCODINGS))?.unwrap_or(Encoding::Bincode),
        keys: table.read("keys", Field::path)?,
        insecure: table.read("insecure", Field::flag)?.unwrap_or(false),
    };
    bus.listen = table.read("listen", |field| endpoint(field, &bus, 0))?;
    Ok(bus)
}

pub(super) fn machines(tables: &Table<'_>, bus: &Bus) -> Result<Vec<Machine>> {
    let mut machines: Vec<Machine> = Vec::new();
    for (name, field) in tables.fields() {
        if machines.len() == MAX_MACHINES {
            return Err(field.error(format!("there may be at most {MAX_MACHINES} machines")));
        }
        let table = field.table().map_err(|_| field.expected("a table headed [machine.NAME]"))?;
        keys::check(&table, &["endpoint", "ssh", "program"])?;
        let machine = Machine {
            name: identifier(name, &field)?,
            endpoint: table.read("endpoint", |field| endpoint(field, bus, 1))?,
            ssh: table.read("ssh", ssh)?,
            program: table.read("program", Field::line)?.map(str::to_owned),
        };
        if let Some(Machine { name: other, .. }) = machines.iter().find(|m| m.endpoint == machine.endpoint) {
            return Err(match table.get("endpoint") {
                Some(endpoint) => endpoint.error(format!("machine `{other}` has the same endpoint")),
                None => {
                    field.error(format!("neither it nor `{other}` has an `endpoint`, so they cannot meet"))
                }
            });
        }
        machines.push(machine);
    }
    if machines.is_empty() {
        machines.push(Machine { name: "local".to_owned(), endpoint: None, ssh: None, program: None });
    }
    Ok(machines)
}

fn ssh(field: &Field<'_>) -> Result<String> {
    match field.line()? {
        text if text.starts_with('-') || text.contains(char::is_whitespace) => Err(field.error(
            "expected a destination such as \"pi@roof.lab\", with no space and no leading `-`; \
             options go in ~/.ssh/config",
        )),
        text => Ok(text.to_owned()),
    }
}

fn endpoint(field: &Field<'_>, bus: &Bus, least_port: u16) -> Result<String> {
    let text = field.text()?;
    let malformed = || field.expected("tcp/HOST:PORT or tls/HOST:PORT");
    let Some((protocol @ ("tcp" | "tls"), address)) = text.split_once('/') else { return Err(malformed()) };
    let (host, port) = address.rsplit_once(':').ok_or_else(malformed)?;
    let loopback = is_loopback(host).ok_or_else(malformed)?;
    if port.starts_with('+') || !port.parse::<u16>().is_ok_and(|port| port >= least_port) {
        return Err(field.expected(&format!("an endpoint with a port from {least_port} to 65535")));
    }
    match protocol {
        "tls" if bus.keys.is_none() => {
            Err(field.error("a tls/ endpoint needs bus.keys, the folder of TLS keys"))
        }
        "tcp" if !loopback && !bus.insecure => Err(field.error(format!(
            "{text} is not on loopback, so anyone who reaches it could command the radios; use tls/ with \
             bus.keys, or set bus.insecure = true"
        ))),
        _ => Ok(text.to_owned()),
    }
}

/// `None` if `host` is neither an address nor a host name. Names are not looked up.
fn is_loopback(host: &str) -> Option<bool> {
    if let Some(inner) = host.strip_prefix('[') {
        return Some(inner.strip_suffix(']')?.parse::<Ipv6Addr>().ok()?.is_loopback());
    }
    let plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
    ((1..=253).contains(&host.len()) && host.chars().all(plain)).then(|| {
        host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}
