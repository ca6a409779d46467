//! A launch file, checked and with every default filled in.

use std::time::Duration;

use idlehop_csa::{Access, ChannelModel, PlannerSettings, PolicyKind, PolicySetup, Timing};
use idlehop_radio::Hertz;
use idlehop_radio::detector::DetectorSettings;
use idlehop_radio::modem;

use crate::document::{self, Document};
use crate::read::Activity;
use crate::{Bus, LaunchError, Machine, Node, read};
use crate::{Energy, Kind, Rendezvous};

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
    /// The MAC's timing. Its N_frame is at least 1.
    pub timing: Timing,
    /// How the receiver finds the transmitter.
    pub rendezvous: Rendezvous,
    /// When the transmitter senses, as the file asks. [`PolicyKind::access`] gives what a policy does.
    pub access: Access,
    /// How the next channel is chosen.
    pub policy: PolicyKind,
    /// Whether the file asks for the laws to be fitted while running. [`Self::learns`] has the last word.
    pub learn: bool,
    /// The settings of `planner`, which the other policies ignore.
    pub planner: PlannerSettings,
    /// The sensor's error rates and threshold.
    pub sensor: Sensor,
    /// The width of each channel.
    pub bandwidth: Hertz,
    /// What each activity costs.
    pub energy: Energy,
    /// The simulated air.
    pub air: Air,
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

/// The `[sensor]` table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensor {
    /// The chance of `busy` on an idle channel, as the simulator draws it and policies assume it.
    pub false_alarm: f64,
    /// The same for `idle` on a busy channel.
    pub miss: f64,
    /// The false-alarm rate for which the detector sets its threshold.
    pub target_false_alarm: f64,
    /// What the detector adds to that threshold.
    pub margin_db: f64,
}

/// The `[air]` table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Air {
    /// Radio time over wall time. `None` is as fast as the host can go.
    pub speed: Option<f64>,
    /// The signal-to-noise ratio at a receiver.
    pub snr_db: f64,
    /// The difference between the two stations' carriers.
    pub carrier_offset: Hertz,
    /// The time from a transmitter to a receiver.
    pub delay: Duration,
}

/// One `[[channel]]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Channel {
    /// Up to 64 characters, none of them a control character.
    pub name: String,
    /// Its centre.
    pub frequency: Hertz,
    /// What the belief is told about its primary user.
    pub model: ChannelModel,
    /// What the emulated primary user does, unless it replays a trace: see [`Launch::activities`].
    pub actual: ChannelModel,
    /// The same two as the file put them.
    pub(crate) activity: Activity,
}

impl Launch {
    /// Reads the file at this path, or else the built-in of this name, and applies each `key=value`.
    ///
    /// # Errors
    /// If a file cannot be read, or anything in it or in `sets` is wrong.
    pub fn load(path_or_builtin: &str, sets: &[String]) -> Result<Self, LaunchError> {
        let launch = read::launch(&document::load(path_or_builtin, sets)?)?;
        for replay in launch.channels.iter().filter_map(|channel| channel.activity.replay.as_ref()) {
            // Of several machines, only that of the PU emulator has to have the file.
            if launch.machines.len() == 1 || replay.path().exists() {
                replay.trace()?;
            }
        }
        Ok(launch)
    }

    /// Reads text that messages will call `origin`. Its paths start from the working directory.
    ///
    /// It opens a trace only for a channel with no laws, which [`Self::resolved`] never writes.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn parse(text: &str, origin: &str, sets: &[String]) -> Result<Self, LaunchError> {
        read::launch(&document::parse(text, origin, sets)?)
    }

    /// The node of this name, enabled or not.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.name == name)
    }

    /// The command line of the user's own program, if that advises a live link in place of [`Self::policy`].
    pub fn own_policy(&self) -> Option<String> {
        let belief = self.nodes.iter().find(|node| node.enabled && node.kind == Kind::Belief)?;
        belief.command.as_ref().map(|words| words.join(" "))
    }

    /// What a policy is told.
    pub fn policy_setup(&self) -> PolicySetup {
        let models = self.channels.iter().map(|channel| channel.model.clone()).collect();
        let mut setup = PolicySetup::new(models, self.timing);
        setup.access = self.access;
        setup.seed = self.seed;
        setup.learn = self.learn;
        setup.planner = self.planner;
        setup.false_alarm = self.sensor.false_alarm;
        setup.miss = self.sensor.miss;
        setup
    }

    /// What each channel's primary user does in the run of this number. A live graph is run 0.
    ///
    /// Run 0 replays a trace from its `offset`. Later runs add a seeded random shift, which is the same
    /// for all channels of one file.
    ///
    /// # Errors
    /// If a trace cannot be read, or lacks the channel.
    pub fn activities(&self, run: u64) -> Result<Vec<idlehop_csa::Activity>, LaunchError> {
        let draw = |(channel, id): (&Channel, u16)| match &channel.activity.replay {
            Some(replay) => replay.activity(self.seed, run),
            None => {
                Ok(idlehop_csa::Activity::new(&channel.actual, self.seed, run, idlehop_csa::ChannelId(id)))
            }
        };
        self.channels.iter().zip(0..).map(draw).collect()
    }

    /// The settings of each station's energy detector.
    pub fn detector(&self) -> DetectorSettings {
        let mut settings = DetectorSettings::new(modem::sample_rate(self.bandwidth), self.bandwidth);
        settings.false_alarm = self.sensor.target_false_alarm;
        settings.margin_db = self.sensor.margin_db;
        settings
    }
}

/// Two launches are equal when they resolve to the same text, wherever they were read from.
impl PartialEq for Launch {
    fn eq(&self, other: &Self) -> bool {
        self.resolved() == other.resolved()
    }
}
