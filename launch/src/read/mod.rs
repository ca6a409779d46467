//! From the tree of values to a [`Launch`]: each key's type, range and default.

mod channel;
pub(crate) mod keys;
mod law;
mod network;
mod node;

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use idlehop_csa::{PlannerSettings, PolicyKind, Timing};
use idlehop_radio::Hertz;

pub(crate) use self::channel::Activity;
use self::keys::section;
pub(crate) use self::law::WrittenLaw;
use crate::document::{Document, Field, Table};
use crate::error::Result;
use crate::names::{ACCESS, RENDEZVOUS};
use crate::quantity::{ENERGY, FREQUENCY, LEVEL, POWER};
use crate::{Air, Launch, Sensor, format_duration};
use crate::{Energy, Rendezvous};

const MAX_NAME: usize = 64;
const NANOSECOND: Duration = Duration::from_nanos(1);
const DAY: Duration = Duration::from_secs(86_400);
const CENTURY: Duration = Duration::from_secs(36_525 * 86_400);
const PROBABILITY: RangeInclusive<f64> = 0.0..=1.0;

pub(crate) fn launch(document: &Document) -> Result<Launch> {
    let root = document.root()?;
    keys::check(&root, keys::TOP)?;
    let mac = section(&root, "mac")?;
    let bandwidth =
        section(&root, "phy")?.read("bandwidth", |field| field.quantity(&FREQUENCY, 1.0..=1e10))?;
    let bandwidth = Hertz(bandwidth.unwrap_or(400e3));
    let bus = network::bus(&section(&root, "bus")?)?;
    let learn = section(&root, "belief")?.read("learn", Field::flag)?.unwrap_or(false);
    let mut launch = Launch {
        name: root.read("name", name)?.unwrap_or_else(|| name_of_file(document.label())),
        seed: root.read("seed", |field| field.whole(u64::MAX))?.unwrap_or(1),
        duration: root.read("duration", |field| field.duration(NANOSECOND..=CENTURY))?,
        timing: timing(&mac, document)?,
        rendezvous: mac.read("rendezvous", |field| field.choice(RENDEZVOUS))?.unwrap_or(Rendezvous::Cogmac),
        access: mac.read("access", |field| field.choice(ACCESS))?.unwrap_or_default(),
        policy: policy(&section(&root, "belief")?)?,
        planner: planner(&section(&root, "belief")?)?,
        learn,
        sensor: sensor(&section(&root, "sensor")?)?,
        bandwidth,
        energy: energy(&section(&root, "energy")?)?,
        air: air(&section(&root, "air")?, bandwidth)?,
        record_iq: section(&root, "recorder")?.read("iq", Field::flag)?.unwrap_or(false),
        dashboard: section(&root, "dashboard")?.read("enabled", Field::flag)?.unwrap_or(false),
        machines: network::machines(&root.table("machine")?, &bus)?,
        bus,
        channels: channel::band(&root, document, bandwidth, learn)?,
        nodes: Vec::new(),
        notices: Vec::new(),
        document: document.clone(),
    };
    launch.nodes = node::graph(&root.table("node")?, &launch.machines, launch.channels.len())?;
    if launch.nodes.iter().any(node::opens_real_device) {
        channel::require_frequencies(&root)?;
    }
    launch.notices = node::leave_out(&mut launch.nodes);
    Ok(launch)
}

/// The name of the graph or of a channel.
fn name(field: &Field<'_>) -> Result<String> {
    match field.line()? {
        name if name.chars().count() > MAX_NAME => {
            Err(field.error(format!("a name may have at most {MAX_NAME} characters")))
        }
        name => Ok(name.to_owned()),
    }
}

/// Checks the name of a node or machine, which goes into command lines and topics as it is.
fn identifier(name: &str, field: &Field<'_>) -> Result<String> {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if (1..=MAX_NAME).contains(&name.len()) && name.chars().all(plain) && !name.starts_with('-') {
        return Ok(name.to_owned());
    }
    Err(field.error(format!("a name is 1 to {MAX_NAME} letters, digits, `_` and `-`, not starting with `-`")))
}

fn name_of_file(label: &str) -> String {
    let file = Path::new(label).file_name().unwrap_or_default().to_string_lossy();
    let stem = file.strip_suffix(".toml").unwrap_or(&file);
    let stem = stem.strip_suffix(".launch").unwrap_or(stem);
    let name: String = stem.chars().filter(|c| !c.is_control()).take(MAX_NAME).collect();
    if name.trim().is_empty() { "graph".to_owned() } else { name }
}

fn timing(mac: &Table<'_>, document: &Document) -> Result<Timing> {
    let mut t = Timing::default();
    for (key, span, least) in [
        ("sense", &mut t.sense, NANOSECOND),
        ("switch", &mut t.switch, Duration::ZERO),
        ("tx_mode", &mut t.tx_mode, Duration::ZERO),
        ("rx_mode", &mut t.rx_mode, Duration::ZERO),
        ("frame", &mut t.frame, NANOSECOND),
        ("inter_frame", &mut t.inter_frame, Duration::ZERO),
        ("backoff", &mut t.backoff, Duration::ZERO),
        ("pu_allow", &mut t.pu_allow, NANOSECOND),
        ("timeout", &mut t.timeout, NANOSECOND),
    ] {
        *span = mac.read(key, |field| field.duration(least..=DAY))?.unwrap_or(*span);
    }
    if t.n_frame() == 0 {
        let cause = format!(
            "N_frame is 0: no frame fits in a pu_allow of {}, since tx_mode + rx_mode + frame + inter_frame is {}",
            format_duration(t.pu_allow),
            format_duration(t.tx_mode + t.rx_mode + t.frame_period()),
        );
        let keys = ["mac.pu_allow", "mac.frame", "mac.rx_mode", "mac.tx_mode", "mac.inter_frame"];
        return Err(document.blame(&keys, &cause));
    }
    Ok(t)
}

fn policy(belief: &Table<'_>) -> Result<PolicyKind> {
    let names: Vec<String> = PolicyKind::ALL.iter().map(ToString::to_string).collect();
    let choices: Vec<_> = names.iter().map(String::as_str).zip(PolicyKind::ALL.iter().copied()).collect();
    let policy = belief.read("policy", |field| field.choice(&choices))?;
    Ok(policy.unwrap_or(PolicyKind::Generalized))
}

fn planner(belief: &Table<'_>) -> Result<PlannerSettings> {
    let share = |key| belief.read(key, |field| field.number(PROBABILITY));
    let mut settings = PlannerSettings::default();
    settings.patience = share("patience")?;
    settings.risk = share("risk")?.unwrap_or(settings.risk);
    let horizon = belief.read("horizon", |field| field.duration(Duration::ZERO..=CENTURY))?;
    settings.horizon = horizon.unwrap_or(settings.horizon);
    Ok(settings)
}

fn sensor(table: &Table<'_>) -> Result<Sensor> {
    let number = |key, range| table.read(key, |field| field.number(range));
    Ok(Sensor {
        false_alarm: number("false_alarm", PROBABILITY)?.unwrap_or(0.0),
        miss: number("miss", PROBABILITY)?.unwrap_or(0.0),
        target_false_alarm: number("target_false_alarm", 1e-12..=0.5)?.unwrap_or(0.001),
        margin_db: table.read("margin", |field| field.quantity(&LEVEL, 0.0..=60.0))?.unwrap_or(2.0),
    })
}

fn energy(table: &Table<'_>) -> Result<Energy> {
    let watts = |key| table.read(key, |field| field.quantity(&POWER, 0.0..=1e6));
    Ok(Energy {
        sense_w: watts("sense")?.unwrap_or(40e-3),
        transmit_w: watts("transmit")?.unwrap_or(16.9e-3),
        idle_w: watts("idle")?.unwrap_or(69.5e-3),
        switch_j: table.read("switch", |field| field.quantity(&ENERGY, 0.0..=1e6))?.unwrap_or(20e-6),
    })
}

fn air(table: &Table<'_>, bandwidth: Hertz) -> Result<Air> {
    let speed = |field: &Field<'_>| match field.text() {
        Ok("max") => Ok(None),
        _ => field
            .number(1e-3..=1e6)
            .map(Some)
            .map_err(|_| field.expected("\"max\" or a number from 0.001 to 1e6")),
    };
    let widest = bandwidth.0 * 3.0 / 100.0;
    let offset = table.read("carrier_offset", |field| field.quantity(&FREQUENCY, -widest..=widest))?;
    Ok(Air {
        speed: table.read("speed", speed)?.unwrap_or(Some(1.0)),
        snr_db: table.read("snr", |field| field.quantity(&LEVEL, -60.0..=100.0))?.unwrap_or(20.0),
        carrier_offset: Hertz(offset.unwrap_or(bandwidth.0 / 100.0)),
        delay: table
            .read("delay", |field| field.duration(Duration::ZERO..=Duration::from_millis(10)))?
            .unwrap_or(Duration::from_micros(2)),
    })
}
