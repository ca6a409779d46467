//! Where every reader puts its levels: it declares channels, then pushes each one's values in order of time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use idlehop_radio::Hertz;

use crate::background::Background;
use crate::spool::{LaneReader, Spool};
use crate::{SurveyError, Track};

/// The most channels in one capture.
pub(crate) const MAX_CHANNELS: usize = 65_536;

/// One value, and the time for which it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub start_s: f64,
    pub end_s: f64,
    pub value: f64,
}

/// A run of evenly spaced values. The spool stores times only at the start of each run.
#[derive(Clone, Copy, Default)]
struct UniformRun {
    origin_s: f64,
    length_s: f64,
    count: u64,
}

impl UniformRun {
    fn next_s(&self) -> f64 {
        self.origin_s + self.count as f64 * self.length_s
    }

    fn continues_with(&self, start_s: f64, length_s: f64) -> bool {
        let noise = 1e-13 + 4.0 * f64::EPSILON * start_s.abs();
        (start_s - self.next_s()).abs() <= noise && (length_s - self.length_s).abs() <= noise
    }
}

struct Channel {
    track: Track,
    run: UniformRun,
    /// From its first push to the end of its last, unknown values included.
    span_s: Option<(f64, f64)>,
}

/// The levels of one capture, in bounded memory.
pub(crate) struct Levels {
    file: String,
    channels: Vec<Channel>,
    step_s: Option<f64>,
    spool: Spool,
    /// The rest of the capture, where the channels are only a part of it.
    pub background: Option<Background>,
    /// Once this is set, no more values are taken.
    pub stop: Arc<AtomicBool>,
}

impl Levels {
    /// No channels yet. `file` names the capture in errors.
    pub fn new(file: &str) -> Self {
        Self {
            file: file.into(),
            channels: Vec::new(),
            step_s: None,
            spool: Spool::default(),
            background: None,
            stop: Arc::default(),
        }
    }

    /// Adds a channel, at any time, and returns its number: 0, then 1, and so on.
    pub fn declare(
        &mut self,
        name: impl Into<String>,
        frequency: Option<Hertz>,
        bandwidth: Option<Hertz>,
    ) -> Result<usize, SurveyError> {
        if self.channels.len() == MAX_CHANNELS {
            let cause = format!("it has more than {MAX_CHANNELS} channels; choose some with --channel F/BW");
            return Err(SurveyError::input(&self.file, cause));
        }
        let track = Track { name: name.into(), frequency, bandwidth, ..Track::default() };
        self.channels.push(Channel { track, run: UniformRun::default(), span_s: None });
        self.spool.add_lane();
        Ok(self.channels.len() - 1)
    }

    /// Sets every [`Track::step_s`]. Without this a channel has a step only if its values are all as long.
    pub fn set_step(&mut self, step_s: f64) {
        self.step_s = Some(step_s);
    }

    /// Says that `channel` had `value` for `length_s` from `start_s`, in seconds from the capture's start.
    ///
    /// NaN is unknown, and so is a hole of more than 1% of a value's length. Where two values overlap the
    /// earlier holds. One with no length is dropped.
    pub fn push(
        &mut self,
        channel: usize,
        start_s: f64,
        length_s: f64,
        value: f64,
    ) -> Result<(), SurveyError> {
        if self.stop.load(Ordering::Relaxed) {
            return Err(SurveyError::input(&self.file, "it was interrupted"));
        }
        let end_s = start_s + length_s;
        if !(length_s > 0.0 && end_s.is_finite()) {
            return Ok(());
        }
        let Channel { track, run, span_s } = &mut self.channels[channel];
        if span_s.is_none() {
            track.step_s = Some(length_s);
        }
        let (_, last_s) = span_s.get_or_insert((start_s, end_s));
        *last_s = last_s.max(end_s);
        if value.is_nan() {
            return Ok(());
        }
        if run.count == 0 || !run.continues_with(start_s, length_s) {
            track.step_s.take_if(|step_s| (length_s / *step_s - 1.0).abs() > 1e-6);
            *run = UniformRun { origin_s: start_s, length_s, count: 0 };
            self.spool.write(channel, &[f64::NAN, start_s, length_s]).map_err(SurveyError::Spool)?;
        }
        run.count += 1;
        self.spool.write(channel, &[value]).map_err(SurveyError::Spool)
    }

    /// Makes `channel` last from 0 to `end_s`. What it has no values for is unknown.
    pub fn cover(&mut self, channel: usize, end_s: f64) {
        self.channels[channel].span_s = (end_s > 0.0).then_some((0.0, end_s));
    }

    /// Each channel, with no threshold and no intervals.
    pub fn tracks(&self) -> Vec<Track> {
        let track =
            |Channel { track, .. }: &Channel| Track { step_s: self.step_s.or(track.step_s), ..track.clone() };
        self.channels.iter().map(track).collect()
    }

    /// The time that `channel` covers, if anything was pushed.
    pub fn span_s(&self, channel: usize) -> Option<(f64, f64)> {
        self.channels[channel].span_s
    }

    /// The known values of `channel`, as they were pushed.
    pub fn read(&self, channel: usize) -> Values<'_> {
        Values { lane: self.spool.read(channel), run: UniformRun::default() }
    }
}

/// One pass over a channel's values.
pub(crate) struct Values<'a> {
    lane: LaneReader<'a>,
    run: UniformRun,
}

impl Values<'_> {
    /// The next value, or `None` at the end.
    pub fn next_level(&mut self) -> Result<Option<Level>, SurveyError> {
        let mut next = || self.lane.next_value().map_err(SurveyError::Spool);
        let Some(mut value) = next()? else { return Ok(None) };
        if value.is_nan() {
            let (Some(origin_s), Some(length_s), Some(first)) = (next()?, next()?, next()?) else {
                return Ok(None);
            };
            (self.run, value) = (UniformRun { origin_s, length_s, count: 0 }, first);
        }
        let start_s = self.run.next_s();
        self.run.count += 1;
        Ok(Some(Level { start_s, end_s: self.run.next_s(), value }))
    }
}
