//! `idlehop check`: validates a launch file, and prints its graph and what follows from its values.

use std::fmt::Debug;
use std::time::Duration;

use idlehop_csa::{Access, HedFit, PolicyKind};
use idlehop_launch::{Channel, Device, Launch, Node, Rendezvous, Tun, format_duration};
use idlehop_msgs::MAX_PACKET;
use idlehop_radio::capture::{Options, Reader};
use idlehop_radio::modem;
use serde_json::{Value, json};

use crate::args::LaunchArgs;
use crate::{Failure, print};

/// An error of a HED fit above this is worth a warning.
const POOR_FIT: f64 = 0.05;

/// Validate a launch file, and print its graph and derived values
#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop check testbed --set mac.pu_allow=3s")]
pub struct Args {
    #[command(flatten)]
    launch: LaunchArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let launch = args.launch.load()?;
    for notice in &launch.notices {
        eprintln!("notice: {notice}");
    }
    let derived = Derived::new(&launch);
    for warning in &derived.warnings {
        eprintln!("warning: {warning}");
    }
    if args.json {
        print::json(&as_json(&launch, &derived))
    } else {
        print::text(&as_text(&launch, &derived))
    }
}

struct Derived {
    /// From one sensing window to the next on a channel that stays idle.
    cycle: Duration,
    /// The share of that cycle which frames fill.
    peak_throughput: f64,
    extra_copies: u32,
    sensing_samples: u64,
    /// `None` if the file cannot be launched.
    frame_bytes: Option<usize>,
    warnings: Vec<String>,
}

impl Derived {
    fn new(launch: &Launch) -> Self {
        let t = &launch.timing;
        let slotted = launch.policy.access(launch.access) == Access::Slotted;
        let cycle = if slotted { t.switch + t.sense + t.pu_allow } else { t.cycle(t.n_frame()) };
        let repeats = launch.rendezvous == Rendezvous::Cogmac && !launch.link.is_two_way();
        Self {
            cycle,
            peak_throughput: (t.frame * t.n_frame()).div_duration_f64(cycle),
            extra_copies: if repeats { t.extra_copies(launch.channels.len()) } else { 0 },
            sensing_samples: modem::sample_rate(launch.bandwidth).samples_in(t.sense),
            frame_bytes: launch.check_live().ok().map(|phy| phy.capacity()),
            warnings: [launch.warnings(), poor_fits(launch), missing_captures(launch)].concat(),
        }
    }
}

/// The HED that stands in for each of the belief's laws that is not one, by the law's key.
fn fits(channel: &Channel) -> impl Iterator<Item = (&'static str, HedFit)> {
    let laws = channel.model.laws().into_iter().flat_map(|(off, on)| [("off", off), ("on", on)]);
    laws.filter(|(_, law)| law.phases().is_none()).map(|(side, law)| (side, law.to_hed()))
}

fn poor_fits(launch: &Launch) -> Vec<String> {
    if launch.policy != PolicyKind::Bayes {
        return Vec::new();
    }
    let warnings = launch.channels.iter().flat_map(|channel| {
        fits(channel).filter(|(_, fit)| fit.error > POOR_FIT).map(|(side, fit)| {
            format!(
                "channel.{}.{side}: `{}` needs phases, and the HED that stands in for this law is off by up \
                 to {:.2} in survival probability; `generalized` uses the law itself",
                channel.name, launch.policy, fit.error
            )
        })
    });
    warnings.collect()
}

fn missing_captures(launch: &Launch) -> Vec<String> {
    // Another machine's files cannot be seen from here.
    let nodes = launch.nodes.iter().filter(|node| node.enabled && launch.machines.len() == 1);
    let warnings = nodes.filter_map(|node| match &node.devices[..] {
        // What exists is not opened, since it may be a pipe. What does not may be a SigMF pair's stem.
        [Device::File(path)] if !path.exists() => {
            let cause = Reader::open(path, &Options::default()).err()?;
            Some(format!("node.{}.device: {cause}", node.name))
        }
        _ => None,
    });
    warnings.collect()
}

/// A one-word choice as a launch file spells it.
fn word(choice: impl Debug) -> String {
    format!("{choice:?}").to_lowercase()
}

fn link_mode(launch: &Launch) -> &'static str {
    if launch.link.is_two_way() { "two-way" } else { "one-way" }
}

/// A one-way link has no answers to follow the SNR by.
fn phy_mode(launch: &Launch) -> String {
    if launch.auto_mode && launch.link.is_two_way() { "auto".into() } else { launch.mode.to_string() }
}

fn addresses(tun: &Tun) -> Vec<String> {
    tun.addresses.iter().map(|(address, prefix)| format!("{address}/{prefix}")).collect()
}

/// The mean OFF and ON times in seconds, if there is a primary user.
fn means(channel: &Channel) -> Option<(f64, f64)> {
    channel.model.laws().map(|(off, on)| (off.mean_s(), on.mean_s()))
}

/// What the belief starts from. A channel with no laws is vacant, or unknown to a belief that learns.
fn duty_cycle(launch: &Launch, channel: &Channel) -> Option<f64> {
    (channel.model.laws().is_some() || !launch.learns()).then(|| channel.model.duty_cycle())
}

fn as_json(launch: &Launch, derived: &Derived) -> Value {
    let channel = |channel: &Channel| {
        let (off, on) = means(channel).unzip();
        let fit = |key: &str| fits(channel).find(|(side, _)| *side == key).map(|(_, fit)| fit_as_json(&fit));
        json!({
            "name": channel.name, "frequency_hz": channel.frequency.0, "duty_cycle": duty_cycle(launch, channel),
            "idle_mean_s": off, "busy_mean_s": on, "off_hed_fit": fit("off"), "on_hed_fit": fit("on"),
        })
    };
    let node = |node: &Node| {
        json!({
            "name": node.name, "kind": word(node.kind), "station": node.station.map(word),
            "machine": node.machine, "enabled": node.enabled, "manual": node.manual, "command": node.command,
            "devices": node.devices.iter().map(Device::to_string).collect::<Vec<_>>(),
            "allow_transmit": node.allow_transmit,
            "tun": node.tun.as_ref().map(|tun| {
                json!({ "interface": tun.interface, "addresses": addresses(tun), "namespace": tun.namespace })
            }),
        })
    };
    let machines =
        launch.machines.iter().map(|m| json!({ "name": m.name, "endpoint": m.endpoint, "ssh": m.ssh }));
    json!({
        "format": 1, "name": launch.name, "digest": launch.digest(), "seed": launch.seed,
        "duration_s": launch.duration.map(|span| span.as_secs_f64()),
        "policy": launch.policy.to_string(), "learn": launch.learns(), "rendezvous": word(launch.rendezvous),
        "link_mode": link_mode(launch), "link_id": launch.link.is_two_way().then(|| launch.link_id()),
        "phy_mode": phy_mode(launch),
        "access": word(launch.policy.access(launch.access)),
        "n_frame": launch.timing.n_frame(), "extra_copies": derived.extra_copies,
        "cycle_s": derived.cycle.as_secs_f64(), "peak_throughput": derived.peak_throughput,
        "bandwidth_hz": launch.bandwidth.0, "sample_rate_hz": modem::sample_rate(launch.bandwidth).0,
        "sensing_samples": derived.sensing_samples, "frame_bytes": derived.frame_bytes,
        "channels": launch.channels.iter().map(channel).collect::<Vec<_>>(),
        "machines": machines.collect::<Vec<_>>(),
        "nodes": launch.nodes.iter().map(node).collect::<Vec<_>>(),
        "notices": launch.notices, "warnings": derived.warnings,
    })
}

fn fit_as_json(fit: &HedFit) -> Value {
    let phases = fit.law.phases().unwrap_or_default().iter();
    let phases: Vec<_> =
        phases.map(|phase| json!({ "weight": phase.weight, "mean_s": phase.mean_s })).collect();
    json!({ "error": fit.error, "phases": phases })
}

fn values(launch: &Launch, derived: &Derived) -> Vec<(&'static str, String)> {
    let mut values = vec![
        ("seed", launch.seed.to_string()),
        ("duration", launch.duration.map_or("until stopped".into(), format_duration)),
        ("policy", launch.own_policy().unwrap_or_else(|| launch.policy.to_string())),
        ("laws", if launch.learns() { "learned while running" } else { "as given" }.into()),
        ("link", link_mode(launch).into()),
    ];
    let n_frame = ("N_frame", launch.timing.n_frame().to_string());
    let payload = if launch.link.is_two_way() {
        values.extend([("link id", launch.link_id().into()), n_frame]);
        ("longest packet", derived.frame_bytes.map(|_| MAX_PACKET))
    } else {
        values.extend([
            ("rendezvous", word(launch.rendezvous)),
            n_frame,
            ("extra copies", format!("{} after a switch", derived.extra_copies)),
            ("burst cycle", format_duration(derived.cycle)),
            ("peak throughput", format!("{:.3}", derived.peak_throughput)),
        ]);
        ("frame payload", derived.frame_bytes)
    };
    values.extend([
        ("mode", phy_mode(launch)),
        ("bandwidth", format!("{}, sampled at {}", launch.bandwidth, modem::sample_rate(launch.bandwidth))),
        ("sensing window", format!("{} samples", derived.sensing_samples)),
        (payload.0, payload.1.map_or("cannot be launched".into(), |n| format!("{n} bytes"))),
    ]);
    values
}

fn as_text(launch: &Launch, derived: &Derived) -> String {
    let values = values(launch, derived).into_iter();
    let values: Vec<_> = values.map(|(name, value)| vec![name.to_owned(), value]).collect();
    let channels: Vec<_> = launch.channels.iter().map(|channel| channel_row(launch, channel)).collect();
    let nodes: Vec<_> = launch.nodes.iter().filter(|node| node.enabled).map(node_row).collect();
    let mut tables = vec![
        print::table(&["graph", &launch.name], &values),
        print::table(&["channel", "frequency", "mean idle", "mean busy", "duty cycle"], &channels),
        print::table(&["node", "kind", "station", "machine", "runs"], &nodes),
    ];
    let fits: Vec<_> = launch.channels.iter().flat_map(fit_rows).collect();
    if !fits.is_empty() {
        tables.insert(2, print::table(&["channel", "law", "HED phases", "HED error"], &fits));
    }
    if launch.machines.iter().any(|machine| machine.endpoint.is_some()) {
        let rows = launch
            .machines
            .iter()
            .map(|m| vec![m.name.clone(), or_dash(m.endpoint.clone()), or_dash(m.ssh.clone())]);
        tables.push(print::table(&["machine", "endpoint", "ssh"], &rows.collect::<Vec<_>>()));
    }
    tables.iter().map(|table| table.trim_end()).collect::<Vec<_>>().join("\n\n")
}

fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".to_owned())
}

fn channel_row(launch: &Launch, channel: &Channel) -> Vec<String> {
    let (off, on) = means(channel).unzip();
    let span = |seconds: Option<f64>| or_dash(seconds.map(|s| format_duration(Duration::from_secs_f64(s))));
    let duty = duty_cycle(launch, channel).map_or("unknown".into(), |duty| format!("{duty:.3}"));
    vec![channel.name.clone(), channel.frequency.to_string(), span(off), span(on), duty]
}

fn fit_rows(channel: &Channel) -> impl Iterator<Item = Vec<String>> {
    fits(channel).map(|(side, fit)| {
        let phases = fit.law.phases().unwrap_or_default().len();
        vec![channel.name.clone(), side.to_owned(), phases.to_string(), format!("{:.5}", fit.error)]
    })
}

fn node_row(node: &Node) -> Vec<String> {
    let mut devices: Vec<String> = node.devices.iter().map(Device::to_string).collect();
    devices.dedup();
    let runs = match &node.command {
        Some(command) => Some(format!("{command:?}")),
        None if let Some(tun) = &node.tun => {
            let place = tun.namespace.as_ref().map_or(String::new(), |name| format!(" in {name}"));
            Some(format!("{}{place}, with {}", tun.interface, addresses(tun).join(" and ")))
        }
        None if devices.is_empty() => None,
        None if node.devices.contains(&Device::Sim) => Some(devices.join(" ")),
        None => Some(format!(
            "{} ({})",
            devices.join(" "),
            if node.allow_transmit { "transmits" } else { "listens only" }
        )),
    };
    vec![
        node.name.clone(),
        word(node.kind),
        or_dash(node.station.map(word)),
        node.machine.clone(),
        or_dash(runs),
    ]
}
