//! The primary users as one station meets them, and that station's sensor.

use idlehop_csa::{Activity, ChannelId, Occupancy, Period, Time, Verdict, stream};
use idlehop_launch::{Launch, Sensor, Station};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::multipath::neighbours;

const SENSOR: u64 = u64::from_be_bytes(*b"sensor  ");
const WIDEBAND: u64 = u64::from_be_bytes(*b"wideband");

pub(super) struct Band {
    channels: Vec<(Period, Activity)>,
    /// The channels that leak into each one. Empty if none does.
    neighbours: Vec<Vec<ChannelId>>,
    /// The SNR of one primary user's leak, over that at which the detector finds a channel busy.
    loudness: f64,
    /// The channels whose primary users do not reach this station.
    hidden: Vec<ChannelId>,
    /// Whether the station hears just each channel's own primary user.
    is_plain: bool,
    sensor: Sensor,
    errors: Xoshiro256PlusPlus,
}

impl Band {
    pub fn new(activities: &[Activity], launch: &Launch, run: u64, station: Station) -> Self {
        let errors = stream(launch.seed, &[SENSOR, run, u64::from(station == Station::Rx)]);
        let (sensor, power) = (launch.sensor, |db: f64| 10_f64.powf(db / 10.0));
        let leaking = launch.channels.iter().filter(|_| launch.air.leakage_db.is_some());
        let centres: Vec<_> = leaking.map(|channel| channel.frequency).collect();
        let id = |centre| Some(ChannelId(centres.iter().position(|&other| other == centre)? as u16));
        let is_hidden = |id: &ChannelId| launch.channels[id.index()].hidden_from == Some(station);
        let hidden: Vec<_> = (0..=u16::MAX).map(ChannelId).take(activities.len()).filter(is_hidden).collect();
        let beside = |&centre| {
            let all = neighbours(&centres, centre).into_iter().flatten().filter_map(id);
            all.filter(|id| !is_hidden(id)).collect()
        };
        // In a window of some thousand samples, the threshold is about 0.4 dB over the floor before its margin.
        let threshold = power(sensor.margin_db + 0.4) - 1.0;
        let before = Period { busy: false, start: Time::ZERO, end: Time::ZERO };
        Self {
            channels: activities.iter().map(|activity| (before, activity.clone())).collect(),
            neighbours: centres.iter().map(beside).collect(),
            loudness: launch.air.leakage_db.map_or(0.0, |level| power(launch.air.snr_db + level) / threshold),
            is_plain: hidden.is_empty() && launch.air.leakage_db.is_none(),
            hidden,
            sensor,
            errors,
        }
    }

    /// The period that `at` falls in. Each channel is asked about times that never go back.
    #[inline]
    pub fn period(&mut self, channel: ChannelId, at: Time) -> Period {
        let (current, periods) = &mut self.channels[channel.index()];
        if current.end <= at {
            catch_up(current, periods, at);
        }
        Period { busy: current.busy, start: current.start, end: current.end }
    }

    /// How many primary users leak into `channel` at `at`.
    #[inline(never)]
    pub fn leaks(&mut self, channel: ChannelId, at: Time) -> u8 {
        let count = self.neighbours.get(channel.index()).map_or(0, Vec::len);
        (0..count).map(|place| u8::from(self.period(self.neighbours[channel.index()][place], at).busy)).sum()
    }

    /// Whether the primary user of `channel` does not reach this station.
    pub fn hides(&self, channel: ChannelId) -> bool {
        self.hidden.contains(&channel)
    }

    /// Whether enough arrives at `at` for the detector to find `channel` busy, given whether its primary user `is_on`.
    #[inline]
    pub fn seems_busy(&mut self, channel: ChannelId, at: Time, is_on: bool) -> bool {
        if self.is_plain { is_on } else { self.hears_any(channel, at, is_on) }
    }

    #[inline(never)]
    fn hears_any(&mut self, channel: ChannelId, at: Time, is_on: bool) -> bool {
        is_on && !self.hides(channel) || f64::from(self.leaks(channel, at)) * self.loudness > 1.0
    }

    /// The same, and it looks the primary user up.
    #[inline]
    pub fn is_loud(&mut self, channel: ChannelId, at: Time) -> bool {
        let is_on = self.period(channel, at).busy;
        self.seems_busy(channel, at, is_on)
    }

    /// What the sensor says of a channel that is `busy` or not.
    #[inline]
    pub fn verdict(&mut self, busy: bool) -> Occupancy {
        judge(&self.sensor, busy, &mut self.errors)
    }
}

/// What a wideband sensor says of the channels that the radio is not on.
pub(super) struct Wideband {
    pub verdicts: Vec<Verdict>,
    /// A stream of its own, so that the errors on the radio's channel are those of a narrowband sensor.
    errors: Xoshiro256PlusPlus,
}

impl Wideband {
    /// `None` without `sensor.wideband`.
    pub fn new(launch: &Launch, run: u64) -> Option<Self> {
        launch
            .sensor
            .wideband
            .then(|| Self { verdicts: Vec::new(), errors: stream(launch.seed, &[WIDEBAND, run]) })
    }

    /// Judges every channel of `band` but `own`, in a window that ends `at` and whose last instant is `heard`.
    #[inline(never)]
    pub fn sense(&mut self, band: &mut Band, own: ChannelId, at: Time, heard: Time) {
        self.verdicts.clear();
        for channel in (0..=u16::MAX).map(ChannelId).take(band.channels.len()).filter(|&other| other != own) {
            let busy = band.is_loud(channel, heard);
            self.verdicts.push(Verdict { channel, at, state: judge(&band.sensor, busy, &mut self.errors) });
        }
    }
}

/// Out of line, since most windows fall in the same period as the last.
#[inline(never)]
fn catch_up(current: &mut Period, periods: &mut Activity, at: Time) {
    while current.end <= at && current.end < Time::NEVER {
        *current = periods.next().unwrap_or(Period { end: Time::NEVER, ..*current });
    }
}

#[inline]
fn judge(sensor: &Sensor, busy: bool, errors: &mut Xoshiro256PlusPlus) -> Occupancy {
    let error_rate = if busy { sensor.miss } else { sensor.false_alarm };
    let wrong = error_rate > 0.0 && errors.random::<f64>() < error_rate;
    if busy != wrong { Occupancy::Busy } else { Occupancy::Idle }
}
