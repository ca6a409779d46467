//! Writes a [`Launch`] out as one self-contained file, and hashes it.

use std::fmt::Display;
use std::path::Path;

use crate::Kind;
use crate::names::{ACCESS, ENCODINGS, KINDS, RENDEZVOUS, STATIONS, spell};
use crate::quantity::{ENERGY, FREQUENCY, LEVEL, POWER, TIME};
use crate::read::WrittenLaw;
use crate::{Channel, Device, Launch, Node, format_duration};

impl Launch {
    /// A launch file with no includes, absolute paths and every default spelt out, which reads back
    /// as this launch. A channel's laws are written as they were read.
    pub fn resolved(&self) -> String {
        Writer { text: String::new(), shared_only: false }.launch(self)
    }

    /// A hash, in hexadecimal, of what the machines of one graph must agree on.
    ///
    /// It leaves out what may differ from one to the next: folders, `bus.listen`, `bus.keys`, `ssh`,
    /// `program` and the dashboard. It catches mistakes, not forgeries.
    pub fn digest(&self) -> String {
        let shared = Writer { text: String::new(), shared_only: true }.launch(self);
        // 64-bit FNV-1a, since the standard library's hasher may change between releases.
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        format!("{:016x}", shared.bytes().fold(0xcbf2_9ce4_8422_2325, step))
    }
}

/// `text` as a TOML string on one line.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            c if c.is_control() => quoted += &format!("\\u{:04X}", u32::from(c)),
            c => quoted.push(c),
        }
    }
    quoted + "\""
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

pub(crate) fn law(law: &WrittenLaw) -> String {
    match law {
        WrittenLaw::Exponential { mean_s } => {
            format!("{{ kind = \"exponential\", mean = \"{}\" }}", TIME.format(*mean_s))
        }
        WrittenLaw::Fixed { length_s } => {
            format!("{{ kind = \"fixed\", length = \"{}\" }}", TIME.format(*length_s))
        }
        WrittenLaw::Pareto { shape, scale_s } => {
            format!("{{ kind = \"pareto\", shape = {shape:?}, scale = \"{}\" }}", TIME.format(*scale_s))
        }
        WrittenLaw::Lognormal { median_s, sigma } => {
            format!("{{ kind = \"lognormal\", median = \"{}\", sigma = {sigma:?} }}", TIME.format(*median_s))
        }
        WrittenLaw::Weibull { shape, scale_s } => {
            format!("{{ kind = \"weibull\", shape = {shape:?}, scale = \"{}\" }}", TIME.format(*scale_s))
        }
        WrittenLaw::Phases(phases) => list(
            phases
                .iter()
                .map(|p| format!("{{ weight = {:?}, mean = \"{}\" }}", p.weight, TIME.format(p.mean_s))),
        ),
    }
}

struct Writer {
    text: String,
    /// Whether to leave out what may differ between machines.
    shared_only: bool,
}

impl Writer {
    fn header(&mut self, name: &str) {
        self.text += &format!("\n[{name}]\n");
    }

    fn raw(&mut self, key: &str, value: impl Display) {
        self.text += &format!("{key} = {value}\n");
    }

    fn number(&mut self, key: &str, value: f64) {
        self.raw(key, format!("{value:?}"));
    }

    fn string(&mut self, key: &str, value: impl Display) {
        self.raw(key, quote(&value.to_string()));
    }

    fn optional(&mut self, key: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.string(key, value);
        }
    }

    /// A key that may differ between machines.
    fn local(&mut self, key: &str, value: Option<impl Display>) {
        self.optional(key, value.filter(|_| !self.shared_only));
    }

    fn launch(mut self, launch: &Launch) -> String {
        self.raw("format", 1);
        self.string("name", &launch.name);
        self.raw("seed", launch.seed);
        self.optional("duration", launch.duration.map(format_duration));
        self.mac(launch);
        self.settings(launch);
        launch.channels.iter().for_each(|channel| self.channel(channel));
        self.network(launch);
        launch.nodes.iter().for_each(|node| self.node(node));
        self.text
    }

    fn mac(&mut self, launch: &Launch) {
        let t = &launch.timing;
        self.header("mac");
        for (key, span) in [
            ("sense", t.sense),
            ("switch", t.switch),
            ("tx_mode", t.tx_mode),
            ("rx_mode", t.rx_mode),
            ("frame", t.frame),
            ("inter_frame", t.inter_frame),
            ("backoff", t.backoff),
            ("pu_allow", t.pu_allow),
            ("timeout", t.timeout),
        ] {
            self.string(key, format_duration(span));
        }
        self.string("rendezvous", spell(RENDEZVOUS, launch.rendezvous));
        self.string("access", spell(ACCESS, launch.access));
    }

    fn settings(&mut self, launch: &Launch) {
        let Launch { sensor, energy, air, .. } = launch;
        self.header("belief");
        self.string("policy", launch.policy);
        self.raw("learn", launch.learn);
        if let Some(patience) = launch.planner.patience {
            self.number("patience", patience);
        }
        self.number("risk", launch.planner.risk);
        self.string("horizon", format_duration(launch.planner.horizon));
        self.header("sensor");
        self.number("false_alarm", sensor.false_alarm);
        self.number("miss", sensor.miss);
        self.number("target_false_alarm", sensor.target_false_alarm);
        self.string("margin", LEVEL.format(sensor.margin_db));
        self.header("phy");
        self.string("bandwidth", FREQUENCY.format(launch.bandwidth.0));
        self.header("energy");
        self.string("sense", POWER.format(energy.sense_w));
        self.string("transmit", POWER.format(energy.transmit_w));
        self.string("idle", POWER.format(energy.idle_w));
        self.string("switch", ENERGY.format(energy.switch_j));
        self.header("air");
        match air.speed {
            Some(speed) => self.number("speed", speed),
            None => self.string("speed", "max"),
        }
        self.string("snr", LEVEL.format(air.snr_db));
        // The default follows the bandwidth, also when that is changed in the file that is written here.
        let offset = Some(air.carrier_offset.0).filter(|&offset| offset != launch.bandwidth.0 / 100.0);
        self.optional("carrier_offset", offset.map(|offset| FREQUENCY.format(offset)));
        self.string("delay", format_duration(air.delay));
        self.header("recorder");
        self.raw("iq", launch.record_iq);
        if !self.shared_only {
            self.header("dashboard");
            self.raw("enabled", launch.dashboard);
        }
    }

    fn channel(&mut self, channel: &Channel) {
        self.header("[channel]");
        self.string("name", &channel.name);
        self.string("frequency", FREQUENCY.format(channel.frequency.0));
        if let Some([off, on]) = &channel.activity.model {
            self.raw("off", law(off));
            self.raw("on", law(on));
        }
        if let Some(p) = channel.activity.initial_idle {
            self.number("initial_idle", p);
        }
        if let Some([off, on]) = &channel.activity.actual {
            self.raw("actual", format!("{{ off = {}, on = {} }}", law(off), law(on)));
        }
        if let Some(replay) = &channel.activity.replay {
            let path = replay.path();
            let path = if self.shared_only { Path::new(path.file_name().unwrap_or_default()) } else { path };
            let mut keys = vec![format!("trace = {}", quote(&path.display().to_string()))];
            keys.extend(replay.channel.iter().map(|name| format!("channel = {}", quote(name))));
            keys.push(format!("offset = \"{}\"", format_duration(replay.offset)));
            self.raw("actual", format!("{{ {} }}", keys.join(", ")));
        }
    }

    fn network(&mut self, launch: &Launch) {
        self.header("bus");
        self.local("listen", launch.bus.listen.as_ref());
        self.string("encoding", spell(ENCODINGS, launch.bus.encoding));
        self.local("keys", launch.bus.keys.as_deref().map(Path::display));
        self.raw("insecure", launch.bus.insecure);
        for machine in &launch.machines {
            self.header(&format!("machine.{}", machine.name));
            self.optional("endpoint", machine.endpoint.as_ref());
            self.local("ssh", machine.ssh.as_ref());
            self.local("program", machine.program.as_ref());
        }
    }

    fn device(&self, device: &Device) -> String {
        quote(&match device {
            Device::File(path) if self.shared_only => {
                format!("file:{}", path.file_name().unwrap_or_default().display())
            }
            other => other.to_string(),
        })
    }

    fn node(&mut self, node: &Node) {
        self.header(&format!("node.{}", node.name));
        self.string("kind", spell(KINDS, node.kind));
        self.optional("station", node.station.map(|station| spell(STATIONS, station)));
        self.string("machine", &node.machine);
        // Whoever reads this leaves the same nodes out again, and so has the same notices.
        self.raw("enabled", node.enabled || node.left_out);
        self.raw("manual", node.manual);
        self.raw("max_restarts", node.max_restarts);
        self.string("hung_after", format_duration(node.hung_after));
        if let Some(command) = &node.command {
            self.raw("command", list(command.iter().map(|word| quote(word))));
        }
        self.local("directory", node.directory.as_deref().map(Path::display));
        match (node.kind, &node.devices[..]) {
            (_, []) => return,
            (Kind::Radio, [device]) => self.raw("device", self.device(device)),
            (_, devices) => self.raw("devices", list(devices.iter().map(|device| self.device(device)))),
        }
        let tuning = &node.tuning;
        self.raw("allow_transmit", node.allow_transmit);
        self.optional("gain", tuning.gain_db.map(|gain| LEVEL.format(gain)));
        self.optional("tx_gain", tuning.tx_gain_db.map(|gain| LEVEL.format(gain)));
        self.optional("antenna", tuning.antenna.as_ref());
        self.optional("tx_antenna", tuning.tx_antenna.as_ref());
        self.optional("clock_source", tuning.clock_source.as_ref());
        self.optional("lo_offset", tuning.lo_offset.map(|offset| FREQUENCY.format(offset.0)));
    }
}
