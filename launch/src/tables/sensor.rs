//! `[sensor]`: the sensor's reach, error rates and threshold.

use idlehop_msgs::{Kind, Station};
use idlehop_radio::detector::DetectorSettings;
use idlehop_radio::modem;

use crate::declare::Keys;
use crate::declare::syntax::{flag, level, probability, quantity};
use crate::error::Result;
use crate::quantity::FULL_SCALE;
use crate::{Device, Launch, Node};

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
    /// The noise in a channel at the transmitter's radio, in dBFS, if the user has measured it.
    pub floor_db: Option<f64>,
    /// Whether each window gives a verdict for every channel that the radio spans.
    pub wideband: bool,
}

impl Sensor {
    pub(crate) fn declare(keys: &mut Keys<'_, Launch>) -> Result<Self> {
        Ok(Self {
            false_alarm: keys
                .add(
                    "sensor.false_alarm",
                    probability(),
                    "The chance of `busy` on an idle channel, for `sim` and the policies",
                )
                .default(0.0, |launch| launch.sensor.false_alarm)?,
            miss: keys
                .add(
                    "sensor.miss",
                    probability(),
                    "The chance of `idle` on a busy channel, for `sim` and the policies",
                )
                .default(0.0, |launch| launch.sensor.miss)?,
            target_false_alarm: keys
                .add(
                    "sensor.target_false_alarm",
                    probability().read_with(|field| field.number(1e-12..=0.5)),
                    "Sets the detector's threshold over the noise floor",
                )
                .default(0.001, |launch| launch.sensor.target_false_alarm)?,
            margin_db: keys
                .add("sensor.margin", level(0.0..=60.0), "Added to that threshold")
                .default(2.0, |launch| launch.sensor.margin_db)?,
            floor_db: keys
                .add(
                    "sensor.floor",
                    quantity(&FULL_SCALE, -190.0..=190.0),
                    "The noise in a channel, as `doctor` measures it",
                )
                .optional(|launch| launch.sensor.floor_db)?,
            wideband: keys
                .add("sensor.wideband", flag(), "Whether each window gives a verdict for every channel")
                .default(false, |launch| launch.sensor.wideband)?,
        })
    }
}

impl Launch {
    /// The settings that both stations' energy detectors share.
    pub fn detector(&self) -> DetectorSettings {
        let mut settings = DetectorSettings::new(modem::sample_rate(self.bandwidth), self.bandwidth);
        settings.false_alarm = self.sensor.target_false_alarm;
        settings.margin_db = self.sensor.margin_db;
        settings
    }

    /// The settings of `station`'s energy detector, which trusts as much as its device allows.
    pub fn detector_of(&self, station: Station) -> DetectorSettings {
        let mut settings = self.detector();
        // It was measured at `tx`, so `rx` takes it only where it has to send and has no other evidence.
        let takes_floor = station == Station::Tx || self.sends_from(station) && self.channels.len() == 1;
        settings.floor_db = self.sensor.floor_db.filter(|_| takes_floor);
        // The simulated air holds no signal that is wider than a channel.
        let Some(radio) = self.radio_of(station).filter(|radio| radio.devices != [Device::Sim]) else {
            return settings;
        };
        settings.surveys = self.channels.len() > 1 && settings.floor_db.is_none();
        settings.trusts_silence = !is_real(radio);
        // The gain of a real radio is fixed, and one that transmits cannot afford to guess otherwise.
        settings.follows_gain = !self.really_transmits(station);
        settings
    }

    /// Whether frames leave a real antenna of `station`'s.
    pub(crate) fn really_transmits(&self, station: Station) -> bool {
        self.sends_from(station)
            && self.radio_of(station).is_some_and(|radio| is_real(radio) && radio.allow_transmit)
    }

    fn radio_of(&self, station: Station) -> Option<&Node> {
        self.nodes.iter().find(|node| (node.kind, node.station) == (Kind::Radio, Some(station)))
    }
}

fn is_real(radio: &Node) -> bool {
    radio.devices.iter().any(|device| matches!(device, Device::Uhd(_) | Device::Soapy(_)))
}
