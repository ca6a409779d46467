//! What an agent sees and what it can do, which are the same in training and on a radio.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Occupancy, Time, Verdict};
use numpy::PyArray1;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::advice::{self, Band};
use crate::call::mistake;

/// The numbers that describe each channel.
const FEATURES: usize = 5;
/// The weight of the latest verdict in a channel's share of idle ones.
const RECENCY: f32 = 1.0 / 16.0;
/// An agent chooses among at most this many lengths of a burst.
const BURSTS: u32 = 8;

/// The station's own verdicts, summed up as an observation. It is given nothing else.
#[derive(Clone)]
pub struct Memory {
    channels: Vec<Seen>,
    present: usize,
    /// Whether the latest verdict on the present channel allows a burst.
    may_send: bool,
    /// The square root of the time that is observed as a half.
    scale: f32,
}

#[derive(Clone, Copy)]
struct Seen {
    /// 1 for idle, -1 for busy, and 0 before the first verdict.
    state: f32,
    at: Time,
    /// The first of the latest verdicts that all agree.
    since: Time,
    idle_share: f32,
}

impl Memory {
    pub fn new(band: &Band) -> Self {
        let unseen = Seen { state: 0.0, at: Time::ZERO, since: Time::ZERO, idle_share: 0.5 };
        let scale = band.pu_allow.sqrt() as f32;
        Self { channels: vec![unseen; band.channels], present: 0, may_send: false, scale }
    }

    /// The length of an observation.
    pub fn size(&self) -> usize {
        1 + FEATURES * self.channels.len()
    }

    /// Takes in a verdict on any channel.
    pub fn observe(&mut self, verdict: Verdict) {
        let (Some(seen), false) =
            (self.channels.get_mut(verdict.channel.index()), verdict.state == Occupancy::Unknown)
        else {
            return;
        };
        let idle = f32::from(verdict.state == Occupancy::Idle);
        let state = 2.0 * idle - 1.0;
        let since = if state == seen.state { seen.since } else { verdict.at };
        *seen = Seen {
            state,
            at: verdict.at,
            since,
            idle_share: seen.idle_share + RECENCY * (idle - seen.idle_share),
        };
    }

    /// Takes in the verdict on the channel that the radio is on.
    pub fn arrive(&mut self, verdict: Verdict) {
        self.observe(verdict);
        (self.present, self.may_send) = (verdict.channel.index(), verdict.state == Occupancy::Idle);
    }

    /// Appends the observation at `now`.
    pub fn write(&self, now: Time, observation: &mut Vec<f32>) {
        // Idle times span decades, so a time is squeezed into 0..1 by its square root.
        let squeeze = |seconds: f64| {
            let root = (seconds as f32).sqrt();
            root / (root + self.scale)
        };
        observation.push(self.may_send.into());
        for (index, seen) in self.channels.iter().enumerate() {
            let age = if seen.state == 0.0 { 1.0 } else { squeeze(now.seconds_since(seen.at)) };
            let held = squeeze(seen.at.seconds_since(seen.since));
            let features: [f32; FEATURES] =
                [(index == self.present).into(), seen.state, age, held, seen.idle_share];
            observation.extend_from_slice(&features);
        }
    }
}

/// The discrete actions: to sense each channel, and then to send each length of a burst.
pub struct Actions(Vec<Advice>);

impl Actions {
    pub fn new(band: &Band) -> Self {
        let sense = |channel| Advice::Sense { channel: ChannelId(channel), after: Duration::ZERO };
        let lengths = u64::from(band.n_frame.min(BURSTS));
        let send =
            |step: u64| Advice::Send { frames: (step * u64::from(band.n_frame)).div_ceil(lengths) as u32 };
        Self((0..).take(band.channels).map(sense).chain((1..=lengths).map(send)).collect())
    }

    pub fn all(&self) -> &[Advice] {
        &self.0
    }

    pub fn advice(&self, action: i64) -> PyResult<Advice> {
        let found = usize::try_from(action).ok().and_then(|action| self.0.get(action).copied());
        found.ok_or_else(|| {
            mistake(format!("there is no action {action}; the actions are 0 to {}", self.0.len() - 1))
        })
    }

    /// The advice for an action's number, or advice as it is.
    pub fn read(&self, action: &Bound<'_, PyAny>) -> PyResult<Advice> {
        let wrong =
            |_| PyTypeError::new_err(format!("an action is one integer, a Send or a Sense, not {action:?}"));
        advice::from_python(action).map_or_else(|| self.advice(action.extract().map_err(wrong)?), Ok)
    }

    /// The action that is most like `advice`, whose wait it leaves out.
    pub fn nearest(&self, advice: Advice) -> usize {
        let distance = |action: Advice| match (action, advice) {
            (Advice::Sense { channel, .. }, Advice::Sense { channel: asked, .. }) if channel == asked => 0,
            (
                Advice::Send { frames },
                Advice::Send { frames: asked } | Advice::SendThenSense { frames: asked, .. },
            ) => frames.abs_diff(asked),
            _ => u32::MAX,
        };
        (0..self.0.len()).min_by_key(|&action| distance(self.0[action])).unwrap_or(0)
    }
}

/// Turns verdicts into the environment's observations, and its actions into advice.
#[pyclass(module = "_idlehop.native")]
pub struct Translator {
    memory: Memory,
    actions: Actions,
}

#[pymethods]
impl Translator {
    #[new]
    fn new(band: &Band) -> Self {
        Self { memory: Memory::new(band), actions: Actions::new(band) }
    }

    fn observe(&mut self, verdict: &advice::Verdict) {
        self.memory.observe(verdict.0);
    }

    fn observation<'py>(&mut self, py: Python<'py>, verdict: &advice::Verdict) -> Bound<'py, PyArray1<f32>> {
        let mut observation = Vec::with_capacity(self.memory.size());
        self.memory.arrive(verdict.0);
        self.memory.write(verdict.0.at, &mut observation);
        PyArray1::from_vec(py, observation)
    }

    fn advice<'py>(&self, action: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        advice::to_python(action.py(), self.actions.read(action)?)
    }
}
