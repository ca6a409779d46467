//! The graph as a whole: the standard nodes, where each node runs, and which nodes can run together.

use crate::document::Table;
use crate::error::Result;
use crate::names::{KINDS, STATIONS, identifier, spell};
use crate::tables::node::{self, STANDARD};
use crate::{Device, Kind, Launch, Machine, Node, Station};

const MAX_NODES: usize = 128;

impl Launch {
    /// The node of this name, enabled or not.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.name == name)
    }

    /// The command line of the user's own program, if that advises a live link in place of [`Self::policy`].
    pub fn own_policy(&self) -> Option<String> {
        let belief = self.nodes.iter().find(|node| node.enabled && node.kind == Kind::Belief)?;
        belief.command.as_ref().map(|words| words.join(" "))
    }
}

/// The standard nodes with the file's changes, then those that it adds.
pub(crate) fn read(tables: &Table<'_>, machines: &[Machine], channels: usize) -> Result<Vec<Node>> {
    let standard = STANDARD.map(|(name, ..)| name);
    let added = tables.fields().map(|(name, _)| name).filter(|name| !standard.contains(name));
    let mut nodes: Vec<Node> = Vec::new();
    for name in standard.into_iter().chain(added) {
        if let Some(field) = tables.get(name) {
            field.table().map_err(|_| field.expected("a table headed [node.NAME]"))?;
            identifier(name, &field)?;
        }
        let table = tables.table(name)?;
        if nodes.len() == MAX_NODES {
            return Err(table.error(format!("there may be at most {MAX_NODES} nodes")));
        }
        let node = node::read(name, &table, machines, channels)?;
        let same_job =
            |other: &&Node| other.enabled && (other.kind, other.station) == (node.kind, node.station);
        if let Some(Node { name: other, .. }) = nodes.iter().find(same_job)
            && node.enabled
            && node.kind != Kind::Program
        {
            let kind = spell(KINDS, node.kind);
            return Err(table.error(format!(
                "`{other}` is already the {kind} there; to replace it, set node.{other}.enabled = false"
            )));
        }
        nodes.push(node);
    }
    place(&mut nodes, &machines[0].name);
    Ok(nodes)
}

/// A station's enabled radio, or else its standard one.
fn radio_of(nodes: &[Node], station: Option<Station>) -> Option<&Node> {
    nodes
        .iter()
        .filter(|node| node.kind == Kind::Radio && node.station == station)
        .min_by_key(|node| !node.enabled)
}

/// Puts each node that has no machine beside its station's radio, or else on the first machine.
fn place(nodes: &mut [Node], first: &str) {
    for index in 0..nodes.len() {
        if nodes[index].machine.is_empty() {
            let radio = radio_of(nodes, nodes[index].station).filter(|radio| !radio.machine.is_empty());
            nodes[index].machine = radio.map_or(first, |radio| &radio.machine).to_owned();
        }
    }
}

pub(crate) fn opens_real_device(node: &Node) -> bool {
    node.enabled && node.devices.iter().any(|device| *device != Device::Sim)
}

/// Whether the graph has a real device, and none that may transmit. It is asked after [`leave_out`].
pub(crate) fn only_listens(nodes: &[Node]) -> bool {
    nodes.iter().any(opens_real_device) && !nodes.iter().any(|node| node.enabled && node.allow_transmit)
}

/// Disables the nodes that have no air, no radio or no way back, and says which.
pub(crate) fn leave_out(nodes: &mut [Node], is_two_way: bool) -> Vec<String> {
    let mut notices = Vec::new();
    let mut disable = |nodes: &mut [Node], reason: String, unfit: &dyn Fn(&Node) -> bool| {
        let mut names = Vec::new();
        for node in nodes.iter_mut().filter(|node| node.enabled && unfit(node)) {
            (node.enabled, node.left_out) = (false, true);
            names.push(node.name.as_str());
        }
        if !names.is_empty() {
            notices.push(format!("left out {}: {reason}", names.join(", ")));
        }
    };
    disable(nodes, "IP needs `link.mode = \"two-way\"`".into(), &|node| {
        node.kind == Kind::Tun && !is_two_way
    });
    for &(name, station) in STATIONS {
        if !radio_of(nodes, Some(station)).is_some_and(|radio| radio.enabled) {
            disable(nodes, format!("station {name} has no enabled radio"), &|node| {
                node.station == Some(station)
            });
        }
    }
    if let Some(real) = nodes.iter().find(|node| opens_real_device(node)) {
        let reason = format!("{} is not simulated, and shares no air with nodes that are", real.name);
        let simulated = |node: &Node| node.kind == Kind::Air || node.devices.contains(&Device::Sim);
        let stations: Vec<_> = nodes
            .iter()
            .filter(|node| node.enabled && simulated(node))
            .filter_map(|node| node.station)
            .collect();
        disable(nodes, reason, &|node| {
            simulated(node) || node.station.is_some_and(|s| stations.contains(&s))
        });
    }
    let cannot_transmit = |node: &Node| opens_real_device(node) && !node.allow_transmit;
    disable(nodes, "it only transmits, and has no `allow_transmit = true`".into(), &|node| {
        node.kind == Kind::Pu && cannot_transmit(node)
    });
    let sends = |station| station == Station::Tx || is_two_way;
    let listeners = nodes.iter().filter(|node| node.station.is_some_and(sends) && cannot_transmit(node));
    notices.extend(listeners.filter(|node| !matches!(node.devices[..], [Device::File(_)])).map(|node| {
        format!("{} only listens, and waits each burst out, until it has `allow_transmit = true`", node.name)
    }));
    notices
}
