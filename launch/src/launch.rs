//! [`Launch`], and the keys that fill its own fields. Those of its parts are beside them in `tables`.

use std::sync::LazyLock;
use std::time::Duration;

use idlehop_csa::{Access, PlannerSettings, PolicyKind, Timing};
use idlehop_proto::airtime::Limits;
use idlehop_radio::Hertz;
use idlehop_radio::modem::Mode;
use serde_json::json;

use crate::declare::syntax::{
    CENTURY, DAY, NANOSECOND, PROBABILITY, choice, described, flag, frequency, list_schema, number,
    probability, quantity, text, time, type_schema, whole,
};
use crate::declare::{Catalogue, Keys};
use crate::document::Document;
use crate::error::Result;
use crate::names::{self, POLICIES};
use crate::quantity::{ENERGY, POWER};
use crate::tables::{airtime, channel, machine, node};
use crate::{Air, Bus, Channel, Echo, Energy, Link, Machine, Node, Rendezvous, Sensor, format_duration};

/// Everything that a run needs to know: the band, the MAC and the graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Launch {
    /// The graph's name: up to 64 characters, none of them a control character.
    pub name: String,
    /// The root of every random stream.
    pub seed: u64,
    /// How much radio time to run for. `None` runs until stopped.
    pub duration: Option<Duration>,
    /// Whether the link runs both ways, and how.
    pub link: Link,
    /// The MAC's timing. Its N_frame is at least 1.
    pub timing: Timing,
    /// How much the transmitter may send. One frame always fits.
    pub airtime: Limits,
    /// How the receiver finds the transmitter.
    pub rendezvous: Rendezvous,
    /// When the transmitter senses, as the file asks. [`PolicyKind::access`] gives what a policy does.
    pub access: Access,
    /// How the next channel is chosen.
    pub policy: PolicyKind,
    /// Whether the file asks for the laws to be fitted while running. [`Self::learns`] says whether they are.
    pub learn: bool,
    /// The settings of `planner`, which the other policies ignore.
    pub planner: PlannerSettings,
    /// The sensor's error rates and threshold.
    pub sensor: Sensor,
    /// The width of each channel.
    pub bandwidth: Hertz,
    /// The modulation and code in which frames are sent.
    pub mode: Mode,
    /// Whether `phy.mode` is `auto`. [`Self::mode`] is then the one that a link starts in.
    pub auto_mode: bool,
    /// What each activity costs.
    pub energy: Energy,
    /// The simulated air.
    pub air: Air,
    /// The simulated air's paths, besides the direct one.
    pub echoes: Vec<Echo>,
    /// Whether the recording keeps IQ samples.
    pub record_iq: bool,
    /// Whether `idlehop launch` serves the dashboard unasked.
    pub dashboard: bool,
    /// The band: at least one channel.
    pub channels: Vec<Channel>,
    /// How messages travel.
    pub bus: Bus,
    /// At least one, in the order of the file.
    pub machines: Vec<Machine>,
    /// The ten standard nodes, enabled or not, then those that the file adds.
    pub nodes: Vec<Node>,
    /// Which nodes were left out, and why.
    pub notices: Vec<String>,
    pub(crate) document: Document,
}

/// The order of the tables in the resolved text and the schema. One that is not named here comes last.
const TABLES: &[&str] = &[
    "link",
    "mac",
    "belief",
    "sensor",
    "phy",
    "energy",
    "air",
    "recorder",
    "dashboard",
    "channel",
    "bus",
    "machine",
    "node",
];

const RENDEZVOUS: &[(&str, Rendezvous)] =
    &[("cogmac", Rendezvous::Cogmac), ("ideal", Rendezvous::Ideal), ("guided", Rendezvous::Guided)];
const ACCESS: &[(&str, Access)] = &[("continuous", Access::Continuous), ("slotted", Access::Slotted)];

/// `None` is `auto`.
static MODES: LazyLock<Vec<(&str, Option<Mode>)>> = LazyLock::new(|| {
    Mode::ALL.iter().map(|&mode| (mode.name(), Some(mode))).chain([("auto", None)]).collect()
});

pub(crate) static KEYS: LazyLock<Catalogue<Launch>> =
    LazyLock::new(|| Catalogue::new(|keys| declare(keys, &Document::empty())).ordered(TABLES));

/// Reads all but the channels, machines and nodes, which depend on the rest.
pub(crate) fn declare(keys: &mut Keys<'_, Launch>, document: &Document) -> Result<Launch> {
    keys.add_custom(
        "format",
        || described("The version of this format", json!({ "const": 1 })),
        |_, _| "format = 1\n".into(),
    );
    let bandwidth = keys
        .add("phy.bandwidth", frequency(1.0..=1e10), "The width of each channel")
        .default(Hertz(400e3), |launch| launch.bandwidth)?;
    let mode = keys
        .add("phy.mode", choice(&MODES), "The modulation and the code rate")
        .default(Some(Mode::default()), |launch| Some(launch.mode).filter(|_| !launch.auto_mode))?;
    let bus = Bus::declare(keys)?;
    let name = keys
        .add("name", text().read_with(names::label), "The graph's name; by default the file's")
        .default(names::of_file(document.label()), |launch| launch.name.clone())?;
    let mut launch = Launch {
        bus,
        name,
        link: Link::declare(keys)?,
        seed: keys
            .add("seed", whole(u64::MAX), "The root of every random stream")
            .default(1, |launch| launch.seed)?,
        duration: keys
            .add("duration", time(NANOSECOND..=CENTURY), "Radio time to run for; by default until stopped")
            .optional(|launch| launch.duration)?,
        timing: timing(keys, document)?,
        airtime: Limits::default(),
        rendezvous: keys
            .add("mac.rendezvous", choice(RENDEZVOUS), "How the receiver finds the transmitter")
            .default(Rendezvous::Cogmac, |launch| launch.rendezvous)?,
        access: keys
            .add("mac.access", choice(ACCESS), "Whether verdicts come one slot apart")
            .default(Access::default(), |launch| launch.access)?,
        policy: keys
            .add("belief.policy", choice(&POLICIES), "How the next channel is chosen")
            .default(PolicyKind::Generalized, |launch| launch.policy)?,
        learn: keys
            .add("belief.learn", flag(), "Whether the laws are estimated from the verdicts while running")
            .default(false, |launch| launch.learn)?,
        planner: planner(keys)?,
        sensor: Sensor::declare(keys)?,
        bandwidth,
        mode: mode.unwrap_or(Mode::CODED[0]),
        auto_mode: mode.is_none(),
        energy: energy(keys)?,
        air: Air::declare(keys, bandwidth)?,
        echoes: Echo::declare(keys)?,
        record_iq: keys
            .add("recorder.iq", flag(), "Whether the recording keeps IQ samples")
            .default(false, |launch| launch.record_iq)?,
        dashboard: keys
            .add("dashboard.enabled", flag(), "Whether `launch` serves the dashboard")
            .local()
            .default(false, |launch| launch.dashboard)?,
        channels: Vec::new(),
        machines: Vec::new(),
        nodes: Vec::new(),
        notices: Vec::new(),
        document: document.clone(),
    };
    launch.airtime = airtime::declare(keys, document, launch.timing.frame)?;
    // Includes are expanded before any key is read, so there are none left to write.
    let include =
        || described("Built-ins or paths, applied beneath this file", list_schema(type_schema("string")));
    keys.add_custom("include", include, |_, _| String::new());
    keys.add_custom("channel", channel::schema, channel::write);
    keys.add_custom("machine", machine::schema, machine::write);
    keys.add_custom("node", node::schema, node::write);
    Ok(launch)
}

fn timing(keys: &mut Keys<'_, Launch>, document: &Document) -> Result<Timing> {
    let (positive, any) = (|| time(NANOSECOND..=DAY), || time(Duration::ZERO..=DAY));
    let default = Timing::default();
    let t = Timing {
        sense: keys
            .add("mac.sense", positive(), "One sensing window")
            .default(default.sense, |launch| launch.timing.sense)?,
        switch: keys
            .add("mac.switch", any(), "A change of channel")
            .default(default.switch, |launch| launch.timing.switch)?,
        tx_mode: keys
            .add("mac.tx_mode", any(), "The turn from sensing to sending")
            .default(default.tx_mode, |launch| launch.timing.tx_mode)?,
        rx_mode: keys
            .add("mac.rx_mode", any(), "The turn from sending to sensing")
            .default(default.rx_mode, |launch| launch.timing.rx_mode)?,
        frame: keys
            .add("mac.frame", positive(), "One frame")
            .default(default.frame, |launch| launch.timing.frame)?,
        inter_frame: keys
            .add("mac.inter_frame", any(), "The silence after each frame")
            .default(default.inter_frame, |launch| launch.timing.inter_frame)?,
        backoff: keys
            .add("mac.backoff", any(), "The wait once every channel was found busy")
            .default(default.backoff, |launch| launch.timing.backoff)?,
        pu_allow: keys
            .add("mac.pu_allow", positive(), "The longest interference that a primary user bears")
            .default(default.pu_allow, |launch| launch.timing.pu_allow)?,
        timeout: keys
            .add("mac.timeout", positive(), "How long the receiver stays on a channel with no frame")
            .default(default.timeout, |launch| launch.timing.timeout)?,
    };
    if t.n_frame() == 0 {
        let cause = format!(
            "N_frame is 0: no frame fits in a pu_allow of {}, since tx_mode + rx_mode + frame + inter_frame is {}",
            format_duration(t.pu_allow),
            format_duration(t.tx_mode + t.rx_mode + t.frame_period()),
        );
        let keys = ["mac.pu_allow", "mac.frame", "mac.rx_mode", "mac.tx_mode", "mac.inter_frame"];
        return Err(document.error_at(&keys, &cause));
    }
    Ok(t)
}

fn planner(keys: &mut Keys<'_, Launch>) -> Result<PlannerSettings> {
    let mut planner = PlannerSettings::default();
    planner.patience = keys
        .add(
            "belief.patience",
            number(PROBABILITY),
            "How far a channel must have recovered before the planner tries it",
        )
        .optional(|launch| launch.planner.patience)?;
    planner.risk = keys
        .add("belief.risk", probability(), "The chance of a collision at which the planner ends a burst")
        .default(planner.risk, |launch| launch.planner.risk)?;
    planner.horizon = keys
        .add(
            "belief.horizon",
            time(Duration::ZERO..=CENTURY),
            "How long a wait the planner credits to a busy channel",
        )
        .default(planner.horizon, |launch| launch.planner.horizon)?;
    Ok(planner)
}

fn energy(keys: &mut Keys<'_, Launch>) -> Result<Energy> {
    let power = || quantity(&POWER, 0.0..=1e6);
    Ok(Energy {
        sense_w: keys
            .add("energy.sense", power(), "The power while sensing")
            .default(40e-3, |launch| launch.energy.sense_w)?,
        transmit_w: keys
            .add("energy.transmit", power(), "The power while sending")
            .default(16.9e-3, |launch| launch.energy.transmit_w)?,
        idle_w: keys
            .add("energy.idle", power(), "The power at any other time")
            .default(69.5e-3, |launch| launch.energy.idle_w)?,
        switch_j: keys
            .add("energy.switch", quantity(&ENERGY, 0.0..=1e6), "The energy of one change of channel")
            .default(20e-6, |launch| launch.energy.switch_j)?,
    })
}
