//! `[node.NAME]`: one process of the graph.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use serde_json::Value;

use crate::declare::syntax::{
    DAY, Syntax, choice, described, flag, frequency, level, list_schema, named_tables_schema, number, path,
    path_in, text, time, type_schema, whole, write_list,
};
use crate::declare::{Catalogue, Keys, Scope};
use crate::document::{Field, Table};
use crate::error::{Result, clip, nearest, suggestion};
use crate::names::{KINDS, STATIONS, spell};
use crate::{Device, Kind, Launch, Machine, Station, Tun, Tuning, ValueError, quote};

/// Four heartbeats.
const LEAST_HUNG: Duration = Duration::from_secs(2);
const DEVICE_HELP: &str = "sim, uhd:ARGS, soapy:ARGS or file:PATH";
const NO_DEVICE: &str = "only a radio or the pu takes this key";

/// The nodes that every graph has, enabled or not.
pub(crate) const STANDARD: [(&str, Kind, Option<Station>); 10] = [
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

/// One process of the graph.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Letters, digits, `_` and `-`.
    pub name: String,
    /// Its job.
    pub kind: Kind,
    /// The end of the link that it serves.
    pub station: Option<Station>,
    /// The name of the machine on which it runs.
    pub machine: String,
    /// Whether it is part of the graph.
    pub enabled: bool,
    /// Whether the launcher leaves it to be started with `idlehop node run`.
    pub manual: bool,
    /// How many restarts a minute the graph bears.
    pub max_restarts: u32,
    /// How long it may be silent, or owe an answer, before it is restarted.
    pub hung_after: Duration,
    /// A program and its arguments, to run in place of the built-in node.
    pub command: Option<Vec<String>>,
    /// Where `command` runs.
    pub directory: Option<PathBuf>,
    /// One for a radio, one a channel for the PU emulator, and otherwise none.
    pub devices: Vec<Device>,
    /// Whether real devices may transmit.
    pub allow_transmit: bool,
    /// Settings for real devices.
    pub tuning: Tuning,
    /// The network interface of a node of kind `tun`.
    pub tun: Option<Tun>,
    /// The file enables it, but it cannot run beside the other nodes.
    pub(crate) left_out: bool,
}

static KEYS: LazyLock<Catalogue<Node>> =
    LazyLock::new(|| Catalogue::new(|keys| declare(keys, "tx-radio", &[], 0)));

fn declare(keys: &mut Keys<'_, Node>, name: &str, machines: &[Machine], channels: usize) -> Result<Node> {
    let table = keys.table();
    let kind = keys.add("kind", choice(KINDS), "Its job").optional(|node| Some(node.kind))?;
    let station = keys
        .add("station", choice(STATIONS), "The end of the link that it serves")
        .optional(|node| node.station)?;
    let (kind, station) = job(name, kind, station, table)?;
    let has_device = matches!(kind, Kind::Radio | Kind::Pu);
    Ok(Node {
        name: name.to_owned(),
        kind,
        station,
        machine: keys
            .add("machine", text().read_with(|field| machine(field, machines)), "Where it runs")
            .default(String::new(), |node| node.machine.clone())?,
        // A node that was left out is written as enabled, so that a reader leaves it out with the same notice.
        enabled: keys
            .add("enabled", flag(), "Whether it is part of the graph")
            .default(true, |node| node.enabled || node.left_out)?,
        manual: keys
            .add("manual", flag(), "Whether the graph waits for you to start it with `idlehop node run`")
            .default(false, |node| node.manual)?,
        max_restarts: keys
            .add("max_restarts", whole(10_000), "How many restarts a minute the graph bears")
            .default(5, |node| node.max_restarts)?,
        hung_after: keys
            .add(
                "hung_after",
                time(LEAST_HUNG..=DAY),
                "How long it may be silent, or owe an answer, before it is restarted",
            )
            .default(Duration::from_secs(5), |node| node.hung_after)?,
        command: keys
            .add("command", command(), "Your own program, in its place")
            .optional(|node| node.command.clone())?,
        directory: directory(keys)?,
        devices: devices(keys, kind, channels)?,
        allow_transmit: keys
            .add(
                "allow_transmit",
                flag().only_if(has_device, NO_DEVICE),
                "Whether real devices may transmit. That needs a licence or a cable",
            )
            .optional(|node| (!node.devices.is_empty()).then_some(node.allow_transmit))?
            .unwrap_or(false),
        tuning: tuning(keys, has_device)?,
        tun: Tun::declare(keys, kind == Kind::Tun)?,
        left_out: false,
    })
}

/// By default, the folder of the file that gives the `command`.
fn directory(keys: &mut Keys<'_, Node>) -> Result<Option<PathBuf>> {
    let command = keys.table().get("command");
    let folder = path().only_if(command.is_some(), "only a node with a `command` takes this key");
    match keys
        .add("directory", folder, "Where `command` runs")
        .local()
        .optional(|node| node.directory.clone())?
    {
        None => command.map(|command| command.locate(Path::new("."))).transpose(),
        given => Ok(given),
    }
}

fn devices(keys: &mut Keys<'_, Node>, kind: Kind, channels: usize) -> Result<Vec<Device>> {
    let cause = match kind {
        Kind::Radio => "a radio has one `device`",
        Kind::Pu => "the pu takes `devices`, one a channel",
        _ => NO_DEVICE,
    };
    let one = Syntax::new(read_device, write_device, || type_schema("string"));
    let one = keys
        .add("device", one.only_if(kind == Kind::Radio, cause), DEVICE_HELP)
        .optional(|node| node.devices.first().filter(|_| node.kind == Kind::Radio).cloned())?;
    let many = keys
        .add(
            "devices",
            device_list(channels).only_if(kind == Kind::Pu, cause),
            "The PU emulator's, one a channel",
        )
        .optional(|node| (node.kind == Kind::Pu).then(|| node.devices.clone()))?;
    Ok(match kind {
        Kind::Radio => vec![one.unwrap_or(Device::Sim)],
        Kind::Pu => many.unwrap_or_else(|| vec![Device::Sim; channels]),
        _ => Vec::new(),
    })
}

fn tuning(keys: &mut Keys<'_, Node>, has_device: bool) -> Result<Tuning> {
    let gain = || level(-100.0..=150.0).only_if(has_device, NO_DEVICE);
    let name = || text().only_if(has_device, NO_DEVICE);
    let offset = frequency(-1e9..=1e9).only_if(has_device, NO_DEVICE);
    let mut tuning = Tuning::default();
    tuning.gain_db = keys.add("gain", gain(), "The receive gain").optional(|node| node.tuning.gain_db)?;
    tuning.tx_gain_db =
        keys.add("tx_gain", gain(), "The transmit gain").optional(|node| node.tuning.tx_gain_db)?;
    tuning.antenna =
        keys.add("antenna", name(), "The receive port").optional(|node| node.tuning.antenna.clone())?;
    tuning.tx_antenna = keys
        .add("tx_antenna", name(), "The transmit port")
        .optional(|node| node.tuning.tx_antenna.clone())?;
    tuning.clock_source = keys
        .add("clock_source", name(), "The frequency reference")
        .optional(|node| node.tuning.clock_source.clone())?;
    tuning.lo_offset = keys
        .add("lo_offset", offset, "How far from the channel the local oscillator sits")
        .optional(|node| node.tuning.lo_offset)?;
    let rate = frequency(1e3..=1e9).only_if(has_device, NO_DEVICE);
    tuning.rate = keys.add("rate", rate, "The device's own sample rate").optional(|node| node.tuning.rate)?;
    let ppm = number(-1000.0..=1000.0).only_if(has_device, NO_DEVICE);
    tuning.ppm = keys
        .add("ppm", ppm, "By how many parts per million the device's crystal runs fast")
        .optional(|node| node.tuning.ppm)?;
    Ok(tuning)
}

/// One node. Its `machine` is empty unless the file names one.
pub(crate) fn read(name: &str, table: &Table<'_>, machines: &[Machine], channels: usize) -> Result<Node> {
    KEYS.read(table, |keys| declare(keys, name, machines, channels))
}

pub(crate) fn schema() -> Value {
    named_tables_schema(KEYS.schema())
}

pub(crate) fn write(launch: &Launch, scope: Scope) -> String {
    launch.nodes.iter().map(|node| format!("\n[node.{}]\n{}", node.name, KEYS.write(node, scope))).collect()
}

/// A node's kind and station, from its name and from what its table gives.
fn job(
    name: &str,
    kind: Option<Kind>,
    station: Option<Station>,
    table: &Table<'_>,
) -> Result<(Kind, Option<Station>)> {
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
        (Kind::Radio | Kind::Sensor | Kind::Belief | Kind::Mac | Kind::Tun, None) => {
            Err(table.error(format!("a {word} needs a `station`: tx or rx")))
        }
        (Kind::Belief, Some(Station::Rx)) => Err(table.require("station")?.error("only `tx` has a belief")),
        (Kind::Pu | Kind::Recorder | Kind::Air, Some(_)) => {
            Err(table.require("station")?.error(format!("the {word} belongs to no station")))
        }
        _ => Ok((kind, station)),
    }
}

fn machine(field: &Field<'_>, machines: &[Machine]) -> Result<String> {
    let names: Vec<&str> = machines.iter().map(|machine| machine.name.as_str()).collect();
    match field.text()? {
        name if names.contains(&name) => Ok(name.to_owned()),
        name => {
            Err(field.error(format!("there is no [machine.{}]; {}", clip(name), suggestion(name, &names))))
        }
    }
}

fn command<'a>() -> Syntax<'a, Vec<String>> {
    Syntax::new(
        read_command,
        |words, _| write_list(words.iter().map(|word| quote(word))),
        || list_schema(type_schema("string")),
    )
}

fn read_command(field: &Field<'_>) -> Result<Vec<String>> {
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

fn device_list<'a>(channels: usize) -> Syntax<'a, Vec<Device>> {
    let one_a_channel = move |field: &Field<'_>| {
        let devices = field.list()?.iter().map(read_device).collect::<Result<Vec<_>>>()?;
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
    Syntax::new(
        one_a_channel,
        |devices, scope| write_list(devices.into_iter().map(|device| write_device(device, scope))),
        || list_schema(described(DEVICE_HELP, type_schema("string"))),
    )
}

fn read_device(field: &Field<'_>) -> Result<Device> {
    match field.line()?.parse().map_err(|error: ValueError| field.error(error))? {
        Device::File(path) => field.locate(&path).map(Device::File),
        other => Ok(other),
    }
}

fn write_device(device: Device, scope: Scope) -> String {
    let device = match device {
        Device::File(path) => Device::File(path_in(scope, path)),
        other => other,
    };
    quote(&device.to_string())
}
