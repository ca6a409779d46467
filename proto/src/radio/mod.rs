//! Carries out commands on a [`Radio`], and has the last word on what may be sent.

mod quality;
#[cfg(test)]
mod tests;

use std::time::Duration;

use idlehop_csa::{ChannelId, Time};
use idlehop_msgs::{
    Action, Arrival, Command, HeardFrame, Iq, Outcome, Passband, Quality, Tuner, TurnFrame, Window,
};
use idlehop_radio::detector::Channelizer;
use idlehop_radio::modem::{Demodulator, Frame, Modulator, Phy, sample_rate};
use idlehop_radio::{Hertz, Radio, RadioError, Sample, Sent};

use self::quality::Gauge;
use crate::Link;
use crate::airtime::{Airtime, History};
use crate::two_way::Schedule;

const MAX_WINDOW: u64 = 1 << 21;
/// A listening radio looks for frames once a frame, and at least this often.
const BLOCK: Duration = Duration::from_millis(25);
/// How far past the MAC's own longest step a command may reach.
const REACH: Duration = Duration::from_secs(3600);

/// A frame, how it is sent, and how long that takes.
type Slot<'a> = (&'a Frame, Phy, Duration);

/// What a radio publishes when a command has ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The radio's time at that moment.
    pub time: Time,
    /// How the command went, for the MAC.
    pub outcome: Outcome,
    /// The samples of a sensing window, for the sensor.
    pub window: Option<Window>,
    /// What else the radio took in with that window. It goes to the sensor first.
    pub passband: Option<Passband>,
}

impl Answer {
    fn at(time: Time, outcome: Outcome) -> Self {
        Self { time, outcome, window: None, passband: None }
    }
}

/// Carries out a MAC's commands, each of them once.
///
/// It guards the primary user whatever the MAC asks: a burst must directly follow a whole sensing window on
/// its frequency, and a frame that would end more than `pu_allow` after that window is dropped. So is a
/// frame that would break the limits on airtime.
pub struct Controller {
    link: Link,
    /// Only a two-way link has one.
    schedule: Option<Schedule>,
    allow_transmit: bool,
    /// The clock waits for commands, so one that starts in the past was planned before a restart.
    lock_step: bool,
    tuned: Option<Hertz>,
    /// The frequency and end of the last window, if it was whole and nothing has happened since.
    sensed: Option<(Hertz, Time)>,
    /// When the demodulator's unbroken run of samples began, and how long it is.
    stream: Option<(Time, u64)>,
    modulator: Modulator,
    demodulator: Demodulator,
    gauge: Gauge,
    channelizer: Channelizer,
    samples: Vec<Sample>,
    last: Option<(Command, Answer)>,
    airtime: Option<Airtime>,
    /// What a restarted radio has been told of its past, until it knows the time.
    past: Option<Option<History>>,
}

impl Controller {
    /// Without `allow_transmit`, it waits each burst out. `lock_step` is for a simulated radio, whose clock
    /// waits for commands.
    pub fn new(link: Link, allow_transmit: bool, lock_step: bool) -> Self {
        Self {
            modulator: Modulator::new(link.phy),
            demodulator: Demodulator::new(link.phy),
            gauge: Gauge::default(),
            channelizer: Channelizer::new(Hertz(link.phy.sample_rate().0 / sample_rate(Hertz(1.0)).0)),
            airtime: Airtime::of_link(&link),
            schedule: link.two_way.and_then(|_| Schedule::new(&link).ok()),
            past: None,
            link,
            allow_transmit,
            lock_step,
            tuned: None,
            sensed: None,
            stream: None,
            samples: Vec::new(),
            last: None,
        }
    }

    /// Tells a restarted radio, before its first command, what the MAC knows to have been sent. With `None`, it
    /// takes its airtime to be used up.
    pub fn resume(&mut self, history: Option<History>) {
        self.past = Some(history);
    }

    /// What it has sent, for a restarted MAC. `None` if it keeps no account, or has not taken that up yet.
    pub fn history(&self) -> Option<History> {
        self.airtime.as_ref().filter(|_| self.past.is_none()).map(Airtime::history)
    }

    /// Carries out `command`, and blocks for as long as `radio` does. A repeat of the last command means
    /// that an answer was lost somewhere in the ring, so it gets the same answer and nothing is done.
    ///
    /// # Errors
    /// If the device fails. A command that is refused is no error, but an [`Outcome::Fault`].
    pub fn handle(&mut self, radio: &mut dyn Radio, command: Command) -> Result<&Answer, RadioError> {
        let answer = match self.last.take() {
            Some((done, answer)) if done == command => answer,
            _ => self.execute(radio, &command)?,
        };
        Ok(&self.last.insert((command, answer)).1)
    }

    /// How well frames have been heard since the last report, if another is due at `now`.
    pub fn quality(&mut self, now: Time) -> Option<Quality> {
        self.gauge.report(&self.link, now)
    }

    fn execute(&mut self, radio: &mut dyn Radio, command: &Command) -> Result<Answer, RadioError> {
        let now = radio.now()?;
        if let (Some(history), Some(airtime)) = (self.past.take(), &mut self.airtime) {
            airtime.resume(history, now);
        }
        if let Err(reason) = self.check(command, now) {
            return Ok(Answer::at(now, Outcome::Fault { reason }));
        }
        self.sensed = None;
        if self.tuned.replace(command.frequency) != Some(command.frequency) {
            radio.tune(command.frequency)?;
            self.stream = None;
        }
        match &command.action {
            Action::Sense { .. } if self.lock_step && now - command.start > self.rate().span_of(1) => {
                Ok(Answer::at(now, Outcome::Missed))
            }
            Action::Sense { length_ns } => self.sense(radio, command, now, Duration::from_nanos(*length_ns)),
            Action::Send { sensed, frames } => {
                let slots: Vec<_> =
                    frames.iter().map(|frame| (frame, self.link.phy, self.link.timing.frame)).collect();
                self.send(radio, command.start, *sensed, &slots)
            }
            Action::Turn { sensed, frames } => {
                self.send(radio, command.start, *sensed, &self.slots(frames).unwrap_or_default())
            }
            Action::Listen { until } => {
                let (time, arrivals) = self.listen(radio, command, (*until, self.link.timing.frame), now)?;
                let intact =
                    |Arrival { frame, end, snr_db, .. }| Some(HeardFrame { frame: frame?, end, snr_db });
                Ok(Answer::at(
                    time,
                    Outcome::Heard { frames: arrivals.into_iter().filter_map(intact).collect() },
                ))
            }
            Action::Receive { until, block_ns } => {
                let (time, frames) =
                    self.listen(radio, command, (*until, Duration::from_nanos(*block_ns)), now)?;
                Ok(Answer::at(time, Outcome::Received { frames }))
            }
            _ => {
                radio.wait(command.start)?;
                Ok(Answer::at(now.max(command.start), Outcome::Done))
            }
        }
    }

    fn rate(&self) -> Hertz {
        self.link.phy.sample_rate()
    }

    /// The slots of a turn, if this is a two-way link and they hold their payloads.
    fn slots<'a>(&self, frames: &'a [TurnFrame]) -> Option<Vec<Slot<'a>>> {
        let schedule = self.schedule.as_ref()?;
        frames
            .iter()
            .map(|frame| Some((&frame.frame, schedule.slot(frame)?, schedule.length(frame))))
            .collect()
    }

    fn check(&self, command: &Command, now: Time) -> Result<(), String> {
        let Link { timing, phy, frequencies, .. } = &self.link;
        let horizon = now + REACH + timing.backoff + timing.switch + timing.timeout + timing.pu_allow;
        if frequencies.get(command.channel.index()) != Some(&command.frequency) {
            return Err(format!("channel {} at {} is not in the band", command.channel.0, command.frequency));
        }
        let refusal = match &command.action {
            _ if command.start > horizon => "it starts too far ahead",
            Action::Listen { until } | Action::Receive { until, .. } if *until > horizon => {
                "it ends too far ahead"
            }
            Action::Sense { length_ns }
                if !(1..=MAX_WINDOW).contains(&self.rate().samples_in(Duration::from_nanos(*length_ns))) =>
            {
                "a window holds from 1 to 2,097,152 samples"
            }
            Action::Send { sensed, .. } | Action::Turn { sensed, .. }
                if self.sensed != Some((command.frequency, *sensed)) =>
            {
                "a burst must directly follow a whole sensing window on its channel"
            }
            Action::Send { frames, .. } if frames.len() > timing.n_frame() as usize => {
                "the burst is longer than N_frame"
            }
            Action::Send { frames, .. }
                if frames
                    .iter()
                    .flat_map(|frame| &frame.payload)
                    .any(|bytes| bytes.len() > phy.capacity()) =>
            {
                "a payload is longer than a frame"
            }
            Action::Turn { frames, .. } => match self.slots(frames) {
                None => "a turn needs a two-way link, and payloads that fit in their frames",
                Some(slots) => {
                    let length: Duration =
                        slots.iter().map(|&(.., length)| length + timing.inter_frame).sum();
                    if timing.tx_mode + length + timing.rx_mode <= timing.pu_allow {
                        return Ok(());
                    }
                    "the turn is longer than pu_allow has room for"
                }
            },
            _ => return Ok(()),
        };
        Err(refusal.into())
    }

    fn sense(
        &mut self,
        radio: &mut dyn Radio,
        command: &Command,
        now: Time,
        length: Duration,
    ) -> Result<Answer, RadioError> {
        let count = self.rate().samples_in(length);
        let mut samples = vec![Sample::ZERO; count as usize];
        let (from, others) = (command.start.max(now), self.others(command, count));
        let (capture, taken_in) = if others.is_empty() {
            (radio.receive(from, &mut samples)?, Vec::new())
        } else {
            let frequencies: Vec<_> = others.iter().map(|&(_, frequency)| frequency).collect();
            self.channelizer.receive(radio, from, (command.frequency, &mut samples), &frequencies)?
        };
        let end = capture.start + self.rate().span_of(count);
        self.sensed = (!capture.gap).then_some((command.frequency, end));
        let window = |(channel, frequency), samples| Window {
            id: command.id,
            channel,
            frequency,
            sample_rate: self.rate(),
            start: capture.start,
            gap: capture.gap,
            samples: Iq(samples),
        };
        let tuner = radio.passband().map(|band| Tuner { oscillator: band.oscillator, flat: band.edges() });
        let others =
            others.into_iter().zip(taken_in).filter_map(|(other, samples)| Some(window(other, samples?)));
        let passband = Passband { id: command.id, start: capture.start, tuner, others: others.collect() };
        Ok(Answer {
            time: end,
            outcome: Outcome::Done,
            window: Some(window((command.channel, command.frequency), samples)),
            passband: (tuner.is_some() || self.link.wideband).then_some(passband),
        })
    }

    /// The other channels that a window of `count` samples is to take in: the nearest that fit in one message.
    fn others(&self, command: &Command, count: u64) -> Vec<(ChannelId, Hertz)> {
        if !self.link.wideband {
            return Vec::new();
        }
        let all = (0..=u16::MAX).map(ChannelId).zip(self.link.frequencies.iter().copied());
        let mut others: Vec<_> = all.filter(|&(channel, _)| channel != command.channel).collect();
        let distance = |frequency: Hertz| (frequency.0 - command.frequency.0).abs();
        others.sort_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        others.truncate((MAX_WINDOW / count) as usize);
        others.sort_by_key(|&(channel, _)| channel.0);
        others
    }

    fn send(
        &mut self,
        radio: &mut dyn Radio,
        planned: Time,
        sensed: Time,
        frames: &[Slot<'_>],
    ) -> Result<Answer, RadioError> {
        let timing = self.link.timing;
        let deadline = sensed + timing.pu_allow;
        let (mut start, mut end, mut count, mut spent) = (planned, planned, 0, Duration::ZERO);
        for &(frame, phy, length) in frames {
            if self.allow_transmit {
                self.modulator
                    .modulate_as(phy, 0, frame, &mut self.samples)
                    .map_err(|cause| RadioError::Failed(cause.to_string()))?;
            }
            if count == 0 {
                // Modulating took time, so the clock is read only now.
                start = planned.max(radio.now()? + radio.lead());
                end = start;
            }
            if self.airtime.as_ref().is_some_and(|airtime| start < airtime.earliest_for(spent + length)) {
                tracing::debug!("dropped {} frames for lack of airtime", frames.len() as u32 - count);
                break;
            }
            if end + length > deadline
                || self.allow_transmit && radio.transmit(end, &self.samples)? == Sent::Late
            {
                tracing::debug!("dropped {} late frames", frames.len() as u32 - count);
                break;
            }
            count += 1;
            (end, spent) = (end + length + timing.inter_frame, spent + length);
        }
        if let Some(airtime) = &mut self.airtime {
            airtime.spend(end - timing.inter_frame, spent);
        }
        radio.wait(end)?;
        let (frames, withheld) = if self.allow_transmit { (count, 0) } else { (0, count) };
        Ok(Answer::at(end, Outcome::Sent { start, frames, withheld }))
    }

    /// Looks for frames once a `block`, and gives the time at which it stopped.
    fn listen(
        &mut self,
        radio: &mut dyn Radio,
        &Command { start, frequency, ref action, .. }: &Command,
        (mut until, block): (Time, Duration),
        now: Time,
    ) -> Result<(Time, Vec<Arrival>), RadioError> {
        let is_two_way = matches!(action, Action::Receive { .. });
        let rate = self.rate();
        let follows = |(origin, count): (Time, u64), at: Time| {
            let next = origin + rate.span_of(count);
            (at - next).max(next - at) < rate.span_of(1)
        };
        // To go on where the last command stopped, a real radio reads what it has buffered since.
        let mut cursor = match self.stream.filter(|&stream| follows(stream, start)) {
            Some((origin, count)) => origin + rate.span_of(count),
            // Otherwise a scan whose every retune is slow would hear nothing.
            None if is_two_way => {
                let tuned = start.max(radio.now()?);
                until += tuned - start;
                tuned
            }
            None => start.max(now),
        };
        let block = rate.samples_in(BLOCK.min(block)).clamp(1, MAX_WINDOW);
        let (mut found, mut frames) = (Vec::new(), Vec::new());
        while frames.is_empty() {
            let count = rate.samples_in(until - cursor).min(block);
            if count == 0 {
                cursor = cursor.max(until);
                break;
            }
            self.samples.resize(count as usize, Sample::ZERO);
            let capture = radio.receive(cursor, &mut self.samples)?;
            let (origin, before) =
                self.stream.filter(|&stream| follows(stream, capture.start)).unwrap_or_else(|| {
                    self.demodulator.reset();
                    (capture.start, 0)
                });
            self.demodulator.receive(&self.samples, &mut found);
            for reception in found.drain(..) {
                self.gauge.count(&reception, frequency);
                let (end, snr_db) = (origin + rate.span_of(reception.end), reception.snr_db);
                if is_two_way || reception.frame.is_some() {
                    frames.push(Arrival { frame: reception.frame, mode: reception.mode, end, snr_db });
                }
            }
            self.stream = (!capture.gap).then_some((origin, before + count));
            cursor = origin + rate.span_of(before + count);
        }
        Ok((cursor, frames))
    }
}
