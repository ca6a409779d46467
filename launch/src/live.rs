//! What is valid in a launch file, yet unwise, or beyond what a graph of radios can run.

use idlehop_msgs::{Kind, Station};
use idlehop_proto::{Link, metrics};
use idlehop_radio::Hertz;
use idlehop_radio::detector::MIN_WINDOW;
use idlehop_radio::modem::{self, Phy, PhyError};

use crate::Rendezvous;
use crate::names::STATIONS;
use crate::{Device, Encoding, Launch, LaunchError, Node, format_duration};

const MAX_WINDOW: u64 = 1 << 21;
const MAX_CHANNELS: usize = 256;
const MAX_N_FRAME: u32 = 65_536;

impl Launch {
    /// The modem's settings, if a graph of radios can run this file. The simulator needs none of this.
    ///
    /// # Errors
    /// If a frame cannot hold a header, the sensing window, the band or a burst is past its limit, a real
    /// transmitter has no evidence for its noise floor, a two-way link's turns are too short, or the policy
    /// needs the future, as `clairvoyant` does.
    pub fn check_live(&self) -> Result<Phy, LaunchError> {
        let phy = self.phy()?;
        self.past_live_limits().into_iter().next().map_or(Ok(phy), Err)
    }

    /// What [`Self::check_live`] refuses, and settings that are likely to disappoint.
    pub fn warnings(&self) -> Vec<String> {
        let all = self.phy().err().into_iter().chain(self.past_live_limits()).chain(self.short_timeout());
        let all =
            all.chain(self.unused_learning()).chain(self.unreadable_bus()).chain(self.distant_carrier());
        all.chain(self.two_way_warnings())
            .map(|warning| warning.to_string())
            .chain(self.shared_devices())
            .chain(self.short_circuit())
            .collect()
    }

    fn unused_learning(&self) -> Option<LaunchError> {
        let cause = format!("`{}` does not choose by the channels' laws, so nothing is learned", self.policy);
        (self.learn && !self.learns()).then(|| self.document.error_at(&["belief.learn"], &cause))
    }

    fn distant_carrier(&self) -> Option<LaunchError> {
        let cause = format!(
            "in the mode {}, frames are found only up to {} off; a coded phy.mode, such as qpsk-1/2, reaches further",
            self.mode,
            Hertz(self.mode.widest_offset() * self.bandwidth.0),
        );
        (!self.offset_is_in_reach()).then(|| self.document.error_at(&["air.carrier_offset"], &cause))
    }

    fn unreadable_bus(&self) -> Option<LaunchError> {
        let replaced = |node: &&Node| node.enabled && node.command.is_some() && node.kind != Kind::Program;
        let node = self.nodes.iter().find(replaced).filter(|_| self.bus.encoding == Encoding::Bincode)?;
        let cause = "this program will be sent bincode; unless it reads that, set bus.encoding = \"json\"";
        Some(self.document.error_at(&[&format!("node.{}.command", node.name)], cause))
    }

    pub(crate) fn phy(&self) -> Result<Phy, LaunchError> {
        Phy::with_mode(self.bandwidth, self.timing.frame, self.mode).map_err(|error| {
            let cause = match error {
                PhyError::FrameTooShort { needed, .. } => format!(
                    "a frame of {} is too short to hold a header at a bandwidth of {}; {}, \
                     phy.bandwidth must be at least {}",
                    format_duration(self.timing.frame),
                    self.bandwidth,
                    if self.link.is_two_way() { "for a two-way link" } else { "to launch it" },
                    Hertz((needed.0 / 1e3).ceil() * 1e3),
                ),
                other => other.to_string(),
            };
            self.document.error_at(&["mac.frame", "phy.bandwidth", "phy.mode"], &cause)
        })
    }

    fn past_live_limits(&self) -> Vec<LaunchError> {
        let mut faults: Vec<_> =
            self.phy().ok().and_then(|phy| self.schedule(phy)?.err()).into_iter().collect();
        if self.policy.needs_future() {
            let cause = format!(
                "{} reads the primary users' future, so it is for `idlehop sim` only; to launch, choose \
                 another policy, such as bayes",
                self.policy,
            );
            faults.push(self.document.error_at(&["belief.policy"], &cause));
        }
        let has_own_sensor = |station| {
            let mut own = self.nodes.iter().filter(|node| node.enabled && node.command.is_none());
            own.any(|node| (node.kind, node.station) == (Kind::Sensor, Some(station)))
        };
        let has_evidence = self.channels.len() > 1 || self.sensor.floor_db.is_some();
        let is_blind = |station| self.really_transmits(station) && !has_evidence && has_own_sensor(station);
        if let Some((name, _)) = STATIONS.iter().find(|&&(_, station)| is_blind(station)) {
            let cause = "on a lone channel, a steady transmitter cannot be told from noise; to transmit, add a \
                         second channel, or set sensor.floor to the level that `idlehop doctor FILE --device \
                         DEVICE` measures while the channel is silent";
            faults.push(
                self.document.error_at(&[&format!("node.{name}-radio.allow_transmit"), "channel"], cause),
            );
        }
        let rate = modem::sample_rate(self.bandwidth);
        let window = rate.samples_in(self.timing.sense);
        if !(MIN_WINDOW as u64..=MAX_WINDOW).contains(&window) {
            let cause = format!(
                "sensing for {} takes {window} samples at a bandwidth of {}; to launch it, the window must \
                 have from {MIN_WINDOW} to {MAX_WINDOW}",
                format_duration(self.timing.sense),
                self.bandwidth,
            );
            faults.push(self.document.error_at(&["mac.sense", "phy.bandwidth"], &cause));
        }
        if self.channels.len() > MAX_CHANNELS {
            let cause =
                format!("at most {MAX_CHANNELS} channels can be launched, not {}", self.channels.len());
            faults.push(self.document.error_at(&["channel"], &cause));
        }
        if self.timing.n_frame() > MAX_N_FRAME {
            let cause =
                format!("N_frame is {}, but at most {MAX_N_FRAME} can be launched", self.timing.n_frame());
            faults.push(self.document.error_at(&["mac.pu_allow", "mac.frame"], &cause));
        }
        faults
    }

    fn short_timeout(&self) -> Option<LaunchError> {
        let t = &self.timing;
        let least = t.frame.saturating_mul(3).max(t.tx_mode + t.rx_mode + t.sense + t.frame);
        (self.rendezvous != Rendezvous::Ideal && !self.link.is_two_way() && t.timeout < least).then(|| {
            let cause = format!(
                "a timeout of {} lets the receiver leave a link that still works; make it at least {}, the \
                 greater of 3 * frame and tx_mode + rx_mode + sense + frame",
                format_duration(t.timeout),
                format_duration(least),
            );
            self.document.error_at(&["mac.timeout"], &cause)
        })
    }

    fn shared_devices(&self) -> Vec<String> {
        let (mut opened, mut warnings) = (Vec::new(), Vec::new());
        for node in self.nodes.iter().filter(|node| node.enabled) {
            for device in node.devices.iter().filter(|d| matches!(d, Device::Uhd(_) | Device::Soapy(_))) {
                let place = (&node.machine, device);
                match opened.iter().find(|(other, _)| *other == place) {
                    Some((_, first)) => warnings.push(format!(
                        "{first} and {} both open {device} on {}, but a radio can be opened only once; tell \
                         two radios apart by their serial numbers",
                        node.name, node.machine,
                    )),
                    None => opened.push((place, &node.name)),
                }
            }
        }
        warnings.dedup();
        warnings
    }
}

impl Launch {
    /// What a station's radio and MAC agree on.
    pub fn link(&self) -> Result<Link, LaunchError> {
        Ok(self.link_with(self.check_live()?))
    }

    pub(crate) fn link_with(&self, phy: Phy) -> Link {
        let frequencies = self.channels.iter().map(|channel| channel.frequency).collect();
        let mut link = Link::new(phy, self.timing, frequencies);
        (link.airtime, link.wideband) = (self.airtime, self.sensor.wideband);
        link.two_way = self.two_way();
        link.surveys = self.detector_of(Station::Tx).surveys;
        link
    }

    /// What the metrics of a live run depend on.
    pub fn metrics(&self) -> Result<metrics::Settings, LaunchError> {
        let runs = |kind, station| {
            self.nodes.iter().any(|node| node.enabled && (node.kind, node.station) == (kind, station))
        };
        let names = self.channels.iter().map(|channel| channel.name.clone());
        let mut settings = metrics::Settings::new(&self.link()?, names, self.energy);
        settings.duration = self.duration;
        settings.has_transmitter = runs(Kind::Radio, Some(Station::Tx));
        settings.has_receiver = runs(Kind::Radio, Some(Station::Rx));
        settings.has_pu = runs(Kind::Pu, None);
        Ok(settings)
    }
}
