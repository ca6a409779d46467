//! The keys that only a node of kind `tun` has.

use std::net::IpAddr;

use serde_json::json;

use crate::declare::Keys;
use crate::declare::syntax::{Syntax, list_schema, text, type_schema, write_list};
use crate::document::Field;
use crate::error::{Result, clip};
use crate::{Launch, Node, quote};

const NO_TUN: &str = "only a node of kind `tun` takes this key";
/// The kernel's limit.
const MAX_INTERFACE: usize = 15;
const MAX_NAMESPACE: usize = 64;
const MAX_ADDRESSES: usize = 16;

/// The network interface of a node of kind `tun`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tun {
    /// Its name.
    pub interface: String,
    /// Its addresses, each with the length of its prefix.
    pub addresses: Vec<(IpAddr, u8)>,
    /// The network namespace that holds it, unless that is the launcher's.
    pub namespace: Option<String>,
}

impl Tun {
    pub(super) fn declare(keys: &mut Keys<'_, Node>, is_tun: bool) -> Result<Option<Self>> {
        let name = |most| text().read_with(move |field| read_name(field, most)).only_if(is_tun, NO_TUN);
        let interface = keys
            .add("interface", name(MAX_INTERFACE), "The name of a tun's network interface")
            .optional(|node| Some(node.tun.as_ref()?.interface.clone()))?;
        let addresses = keys
            .add(
                "address",
                addresses().only_if(is_tun, NO_TUN),
                "Its IP address and prefix length, or a list",
            )
            .optional(|node| Some(node.tun.as_ref()?.addresses.clone()))?;
        let namespace = keys
            .add("namespace", name(MAX_NAMESPACE), "Its network namespace, which is made if it is missing")
            .optional(|node| node.tun.as_ref()?.namespace.clone())?;
        match (interface, addresses) {
            _ if !is_tun => Ok(None),
            (Some(interface), Some(addresses)) => Ok(Some(Self { interface, addresses, namespace })),
            (None, _) => Err(keys.table().error("a tun needs an `interface`, such as \"hop0\"")),
            (_, None) => Err(keys.table().error("a tun needs an `address`, such as \"10.77.0.1/24\"")),
        }
    }
}

impl Launch {
    /// The warning for two tuns between which the kernel has a shorter way than the link.
    pub(crate) fn short_circuit(&self) -> Option<String> {
        let enabled = self.nodes.iter().filter(|node| node.enabled);
        let mut tuns = enabled.filter_map(|node| Some((node, node.tun.as_ref()?)));
        let ((first, one), (second, other)) = (tuns.next()?, tuns.next()?);
        let is_shared =
            |(address, _): &&(IpAddr, u8)| other.addresses.iter().any(|(same, _)| same == address);
        let (shared, key) = match one.addresses.iter().find(is_shared) {
            _ if (&first.machine, &one.namespace) == (&second.machine, &other.namespace) => {
                ("a network namespace".to_owned(), "namespace")
            }
            Some((address, _)) => (format!("the address {address}"), "address"),
            None => return None,
        };
        Some(format!(
            "{} and {} share {shared}, so packets between them never cross the link; give each its own `{key}`",
            first.name, second.name
        ))
    }
}

/// A name that the kernel takes as it is, that is one file's name, and that no tool takes for an option.
fn read_name(field: &Field<'_>, most: usize) -> Result<String> {
    let name = field.text()?;
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    if (1..=most).contains(&name.len()) && name.chars().all(plain) && !name.starts_with(['-', '.']) {
        return Ok(name.to_owned());
    }
    Err(field.error(format!(
        "this name must be 1 to {most} letters, digits, `_`, `-` and `.`, not starting with `-` or `.`"
    )))
}

fn addresses<'a>() -> Syntax<'a, Vec<(IpAddr, u8)>> {
    Syntax::new(
        read_addresses,
        |all, _| write_list(all.iter().map(|(address, prefix)| quote(&format!("{address}/{prefix}")))),
        || json!({ "anyOf": [type_schema("string"), list_schema(type_schema("string"))] }),
    )
}

fn read_addresses(field: &Field<'_>) -> Result<Vec<(IpAddr, u8)>> {
    let items = if field.is_list() { field.list()? } else { vec![field.clone()] };
    if !(1..=MAX_ADDRESSES).contains(&items.len()) {
        return Err(field.error(format!("expected 1 to {MAX_ADDRESSES} addresses, found {}", items.len())));
    }
    let mut addresses: Vec<(IpAddr, u8)> = Vec::new();
    for item in &items {
        let (address, prefix) = parse_address(item.text()?.trim()).map_err(|cause| item.error(cause))?;
        if addresses.iter().any(|&(earlier, _)| earlier == address) {
            return Err(item.error(format!("{address} is given twice")));
        }
        addresses.push((address, prefix));
    }
    Ok(addresses)
}

/// With no prefix, it is that of an ordinary subnet. The whole length, which `ip` assumes, would leave no route
/// to the other station.
fn parse_address(text: &str) -> std::result::Result<(IpAddr, u8), String> {
    let (host, prefix) = text.split_once('/').map_or((text, None), |(host, prefix)| (host, Some(prefix)));
    let address: IpAddr = host.parse().map_err(|_| {
        format!("{:?} is no IP address; write it as in \"10.77.0.1/24\" or \"fd77::1/64\"", clip(text))
    })?;
    let is_broadcast = matches!(address, IpAddr::V4(address) if address.is_broadcast());
    if address.is_unspecified() || address.is_loopback() || address.is_multicast() || is_broadcast {
        return Err(format!("{address} is reserved, and cannot be an interface's own address"));
    }
    let (usual, most) = if address.is_ipv4() { (24, 32) } else { (64, 128) };
    match prefix.map_or(Ok(usual), str::parse) {
        Ok(prefix) if (1..=most).contains(&prefix) => Ok((address, prefix)),
        _ => Err(format!("the prefix length after `/` must be from 1 to {most}")),
    }
}
