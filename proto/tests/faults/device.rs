//! A radio in virtual time. It hears noise, the primary users and the other station, and notes what it sends.

use std::sync::LazyLock;
use std::time::Duration;

use idlehop_csa::{Time, stream};
use idlehop_msgs::Station;
use idlehop_radio::{Capture, Hertz, OtherChannels, Radio, RadioError, Sample, Sent, primary_waveform};
use rand::RngExt;

use crate::air::{Air, Signal};
use crate::schedule::{Chances, Random, Schedule, delay};

static PRIMARY: LazyLock<Vec<Sample>> = LazyLock::new(primary_waveform);
static NOISE: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let mut random = stream(0, &[]);
    let mut part = || (0..4).map(|_| random.random_range(-0.005..0.005)).sum::<f32>();
    (0..1 << 16).map(|_| Sample::new(part(), part())).collect()
});

/// A stretch of samples that the device has delivered.
#[derive(Clone, Copy, Debug)]
pub struct Received {
    pub frequency: Hertz,
    pub start: Time,
    pub end: Time,
    pub gap: bool,
    /// The frames sent since, and whether that burst has ended.
    pub frames: u32,
    pub used: bool,
}

/// One frame that the device has sent.
pub struct Emission {
    pub frequency: Hertz,
    pub start: Time,
    pub end: Time,
    /// What the device had received last.
    pub after: Option<Received>,
}

pub struct Device<'a> {
    pub now: Time,
    pub chances: Chances,
    pub last_received: Option<Received>,
    pub sent: Vec<Emission>,
    schedule: &'a Schedule,
    frequency: Hertz,
    station: Station,
    air: &'a Air,
    random: Random,
}

impl<'a> Device<'a> {
    pub fn new(schedule: &'a Schedule, station: Station, air: &'a Air, random: Random) -> Self {
        let (now, chances, frequency) = (Time::ZERO, Chances::default(), Hertz(0.0));
        Self {
            now,
            chances,
            last_received: None,
            sent: Vec::new(),
            schedule,
            frequency,
            station,
            air,
            random,
        }
    }
}

impl Drop for Device<'_> {
    /// The other station must not wait for one that has ended, or failed.
    fn drop(&mut self) {
        self.air.pass(self.station, Time::NEVER);
    }
}

impl Radio for Device<'_> {
    fn sample_rate(&self) -> Hertz {
        self.schedule.link.phy.sample_rate()
    }

    fn now(&mut self) -> Result<Time, RadioError> {
        if self.random.random_bool(self.chances.stall) {
            self.now += delay(&mut self.random, Duration::from_secs(2));
        }
        Ok(self.now)
    }

    fn tune(&mut self, frequency: Hertz) -> Result<(), RadioError> {
        self.frequency = frequency;
        Ok(())
    }

    fn receive(&mut self, start: Time, buffer: &mut [Sample]) -> Result<Capture, RadioError> {
        let (rate, frequency, length) = (self.sample_rate(), self.frequency, buffer.len());
        // Round times can lie half way between two samples. A stream that began there would slip to and fro, and
        // lose a two-way link's densest frames.
        let nudge = Duration::from_nanos(if self.schedule.link.two_way.is_some() { 7 } else { 0 });
        let index = |time: Time| rate.samples_in(time - Time::ZERO + nudge) as usize;
        let (first, end) = (index(start), start + rate.span_of(length as u64));
        buffer.copy_from_slice(&NOISE[self.random.random_range(0..NOISE.len() - length)..][..length]);
        let mut add = |from: usize, to: usize, signal: &dyn Fn(usize) -> Sample| {
            (from.max(first)..to.min(first + length)).for_each(|at| buffer[at - first] += signal(at - from));
        };
        let channel = self.schedule.link.frequencies.iter().position(|&one| one == frequency).unwrap();
        for on in &self.schedule.primary_users[channel] {
            add(index(on.start), index(on.end), &|at| PRIMARY[at % PRIMARY.len()]);
        }
        self.air.receive(self.station, start, end, |signal| {
            if signal.frequency == frequency {
                add(index(signal.start), index(signal.start) + signal.samples.len(), &|at| {
                    signal.samples[at]
                });
            }
        });
        let gap = self.random.random_bool(self.chances.overflow);
        self.last_received = Some(Received { frequency, start, end, gap, frames: 0, used: false });
        self.now = self.now.max(end);
        Ok(Capture { start, gap })
    }

    /// It spans the channels next to its own.
    fn receive_channels(
        &mut self,
        start: Time,
        buffer: &mut [Sample],
        others: &[Hertz],
    ) -> Result<(Capture, OtherChannels), RadioError> {
        let (own, mut taken_in) = (self.frequency, Vec::new());
        for &other in others {
            self.frequency = other;
            self.receive(start, buffer)?;
            taken_in.push(((other.0 - own.0).abs() <= 1e6).then(|| buffer.to_vec()));
        }
        self.frequency = own;
        Ok((self.receive(start, buffer)?, taken_in))
    }

    fn transmit(&mut self, start: Time, samples: &[Sample]) -> Result<Sent, RadioError> {
        if start < self.now {
            return Ok(Sent::Late);
        }
        if let Some(received) = &mut self.last_received {
            received.frames += 1;
        }
        let end = start + self.sample_rate().span_of(samples.len() as u64);
        let (frequency, after) = (self.frequency, self.last_received);
        self.sent.push(Emission { frequency, start, end, after });
        self.air.send(self.station, Signal { frequency, start, end, samples: samples.into() });
        Ok(Sent::OnTime)
    }

    fn wait(&mut self, until: Time) -> Result<(), RadioError> {
        if let Some(received) = &mut self.last_received {
            received.used = received.frames > 0;
        }
        self.now = self.now.max(until);
        Ok(())
    }
}
