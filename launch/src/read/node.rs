//! `[node.*]`: the standard graph, the file's changes to it, and which nodes can run together.

use std::path::Path;
use std::time::Duration;

use idlehop_radio::Hertz;

use super::{DAY, identifier, keys};
use crate::document::{Field, Table};
use crate::error::{Result, clip, nearest, suggestion};
use crate::names::{KINDS, STATIONS, spell};
use crate::quantity::{FREQUENCY, LEVEL};
use crate::{Device, Machine, Node, Tuning, ValueError};
use crate::{Kind, Station};

const MAX_NODES: usize = 128;
const HUNG: Duration = Duration::from_secs(5);
/// Four heartbeats.
const LEAST_HUNG: Duration = Duration::from_secs(2);

const STANDARD: [(&str, Kind, Option<Station>); 10] = [
    ("tx-radio", Kind::Radio, Some(Station::Tx)),
    ("tx-sensor", Kind::Sensor, Some(Station::Tx)),
    ("tx-belief", Kind::Belief, Some(Station::Tx)),
    ("tx-mac", Kind::Mac, Some(Station::Tx)),
    ("rx-radio", Kind::Radio, Some(Station::Rx)),
    ("rx-sensor", Kind::Sensor, Some(Station::Rx)),
    ("rx-mac", Kind::Mac, Some(Station::Rx)),
    ("pu", Kind::Pu, None),
    ("recorder", Kind::Recorder, None),
    ("air", Kind::Air, None),
];

const COMMON_KEYS: &[&str] = &[
    "kind",
    "station",
    "machine",
    "enabled",
    "manual",
    "max_restarts",
    "hung_after",
    "command",
    "directory",
];
const DEVICE_KEYS: &[&str] = &[
    "device",
    "devices",
    "allow_transmit",
    "gain",
    "tx_gain",
    "antenna",
    "tx_antenna",
    "clock_source",
    "lo_offset",
];

pub(super) fn graph(tables: &Table<'_>, machines: &[Machine], channels: usize) -> Result<Vec<Node>> {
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
        let node = node(name, &table, machines, channels)?;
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

/// One node. Its `machine` is empty unless the file names one.
fn node(name: &str, table: &Table<'_>, machines: &[Machine], channels: usize) -> Result<Node> {
    keys::check(table, &[COMMON_KEYS, DEVICE_KEYS].concat())?;
    let (kind, station) = job(name, table)?;
    let command = table.read("command", command)?;
    let directory = match (table.get("command"), table.get("directory")) {
        (Some(_), Some(directory)) => Some(directory.path()?),
        (Some(command), None) => Some(command.locate(Path::new("."))?),
        (None, Some(directory)) => return Err(directory.error("only a node with a `command` takes this key")),
        (None, None) => None,
    };
    let machine = |field: &Field<'_>| {
        let names: Vec<&str> = machines.iter().map(|machine| machine.name.as_str()).collect();
        match field.text()? {
            name if names.contains(&name) => Ok(name.to_owned()),
            name => Err(field.error(format!(
                "there is no [machine.{}]; {}",
                clip(name),
                suggestion(name, &names)
            ))),
        }
    };
    Ok(Node {
        name: name.to_owned(),
        kind,
        station,
        machine: table.read("machine", machine)?.unwrap_or_default(),
        enabled: table.read("enabled", Field::flag)?.unwrap_or(true),
        manual: table.read("manual", Field::flag)?.unwrap_or(false),
        max_restarts: table.read("max_restarts", |field| field.whole(10_000))?.map_or(5, |n| n as u32),
        hung_after: table.read("hung_after", |field| field.duration(LEAST_HUNG..=DAY))?.unwrap_or(HUNG),
        command,
        directory,
        devices: devices(table, kind, channels)?,
        allow_transmit: table.read("allow_transmit", Field::flag)?.unwrap_or(false),
        tuning: tuning(table)?,
        left_out: false,
    })
}

fn job(name: &str, table: &Table<'_>) -> Result<(Kind, Option<Station>)> {
    let kind = table.read("kind", |field| field.choice(KINDS))?;
    let station = table.read("station", |field| field.choice(STATIONS))?;
    if let Some(&(_, own_kind, own_station)) = STANDARD.iter().find(|(standard, ..)| *standard == name) {
        let changed = match (kind, station) {
            (Some(kind), _) if kind != own_kind => "kind",
            (_, Some(_)) if station != own_station => "station",
            _ => return Ok((own_kind, own_station)),
        };
        let cause = format!("a standard node keeps its {changed}; add a node with another name");
        return Err(table.require(changed)?.error(cause));
    }
    let has_command = table.get("command").is_some();
    let Some(kind) = kind.or(has_command.then_some(Kind::Program)) else {
        let near = nearest(name, &STANDARD.map(|(name, ..)| name));
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        return Err(
            table.error(format!("this is not a standard node, so it needs a `kind` or a `command`{hint}"))
        );
    };
    let word = spell(KINDS, kind);
    match (kind, station) {
        (Kind::Program, _) if !has_command => Err(table.error("a program needs a `command`")),
        (Kind::Radio | Kind::Sensor | Kind::Belief | Kind::Mac, None) => {
            Err(table.error(format!("a {word} needs a `station`: tx or rx")))
        }
        (Kind::Belief, Some(Station::Rx)) => Err(table.require("station")?.error("only `tx` has a belief")),
        (Kind::Pu | Kind::Recorder | Kind::Air, Some(_)) => {
            Err(table.require("station")?.error(format!("the {word} belongs to no station")))
        }
        _ => Ok((kind, station)),
    }
}

fn command(field: &Field<'_>) -> Result<Vec<String>> {
    let words = field.list().unwrap_or_default();
    let Some(program) = words.first() else {
        return Err(field.expected("a program and its arguments, such as [\"python3\", \"my_policy.py\"]"));
    };
    program.line()?;
    let word = |word: &Field<'_>| match word.text()? {
        text if text.contains('\0') => Err(word.error("an argument may not hold a NUL")),
        text => Ok(text.to_owned()),
    };
    words.iter().map(word).collect()
}

fn devices(table: &Table<'_>, kind: Kind, channels: usize) -> Result<Vec<Device>> {
    let (foreign, cause) = match kind {
        Kind::Radio => (&["devices"][..], "a radio has one `device`"),
        Kind::Pu => (&["device"][..], "the pu takes `devices`, one a channel"),
        _ => (DEVICE_KEYS, "only a radio or the pu takes this key"),
    };
    if let Some(field) = foreign.iter().find_map(|key| table.get(key)) {
        return Err(field.error(cause));
    }
    let one_a_channel = |field: &Field<'_>| {
        let devices = field.list()?.iter().map(device).collect::<Result<Vec<_>>>()?;
        if devices.len() != channels {
            return Err(
                field.error(format!("expected one device a channel, {channels}, found {}", devices.len()))
            );
        }
        if devices.contains(&Device::Sim) && devices.iter().any(|device| *device != Device::Sim) {
            return Err(
                field.error("simulated and real devices share no air: make all of them `sim`, or none")
            );
        }
        Ok(devices)
    };
    Ok(match kind {
        Kind::Radio => vec![table.read("device", device)?.unwrap_or(Device::Sim)],
        Kind::Pu => table.read("devices", one_a_channel)?.unwrap_or_else(|| vec![Device::Sim; channels]),
        _ => Vec::new(),
    })
}

fn device(field: &Field<'_>) -> Result<Device> {
    match field.line()?.parse().map_err(|error: ValueError| field.error(error))? {
        Device::File(path) => field.locate(&path).map(Device::File),
        other => Ok(other),
    }
}

fn tuning(table: &Table<'_>) -> Result<Tuning> {
    let gain = |key| table.read(key, |field| field.quantity(&LEVEL, -100.0..=150.0));
    let text = |key| table.read(key, |field| field.line().map(str::to_owned));
    let mut tuning = Tuning::default();
    tuning.gain_db = gain("gain")?;
    tuning.tx_gain_db = gain("tx_gain")?;
    tuning.antenna = text("antenna")?;
    tuning.tx_antenna = text("tx_antenna")?;
    tuning.clock_source = text("clock_source")?;
    tuning.lo_offset = table.read("lo_offset", |field| field.quantity(&FREQUENCY, -1e9..=1e9))?.map(Hertz);
    Ok(tuning)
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

pub(super) fn opens_real_device(node: &Node) -> bool {
    node.enabled && node.devices.iter().any(|device| *device != Device::Sim)
}

/// Disables the nodes that have no air or no radio, and says which.
pub(super) fn leave_out(nodes: &mut [Node]) -> Vec<String> {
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
    let barred = |node: &Node| opens_real_device(node) && !node.allow_transmit;
    disable(nodes, "it only transmits, and has no `allow_transmit = true`".into(), &|node| {
        node.kind == Kind::Pu && barred(node)
    });
    let listeners = nodes.iter().filter(|node| node.station == Some(Station::Tx) && barred(node));
    notices.extend(listeners.filter(|node| !matches!(node.devices[..], [Device::File(_)])).map(|node| {
        format!("{} only listens, and waits each burst out, until it has `allow_transmit = true`", node.name)
    }));
    notices
}
