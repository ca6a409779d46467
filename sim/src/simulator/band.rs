//! The primary users as one station meets them, and that station's sensor.

use idlehop_csa::{Activity, ChannelId, Occupancy, Period, Time};
use idlehop_launch::Sensor;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(super) struct Band {
    channels: Vec<(Period, Activity)>,
    sensor: Sensor,
    errors: Xoshiro256PlusPlus,
}

impl Band {
    pub fn new(activities: &[Activity], sensor: Sensor, errors: Xoshiro256PlusPlus) -> Self {
        let before = Period { busy: false, start: Time::ZERO, end: Time::ZERO };
        Self {
            channels: activities.iter().map(|activity| (before, activity.clone())).collect(),
            sensor,
            errors,
        }
    }

    /// The period that `at` falls in. Each channel is asked about times that never go back.
    #[inline]
    pub fn period(&mut self, channel: ChannelId, at: Time) -> Period {
        let (current, periods) = &mut self.channels[channel.index()];
        while current.end <= at && current.end < Time::NEVER {
            *current = periods.next().unwrap_or(Period { end: Time::NEVER, ..*current });
        }
        *current
    }

    /// What the sensor says of a channel that is `busy` or not.
    #[inline]
    pub fn verdict(&mut self, busy: bool) -> Occupancy {
        let error_rate = if busy { self.sensor.miss } else { self.sensor.false_alarm };
        let wrong = error_rate > 0.0 && self.errors.random::<f64>() < error_rate;
        if busy != wrong { Occupancy::Busy } else { Occupancy::Idle }
    }
}
