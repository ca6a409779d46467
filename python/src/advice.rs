//! What a policy in Python is told, and what it answers.

use std::time::Duration;

use idlehop_csa as csa;
use idlehop_csa::{Advice, ChannelId, Occupancy, Time};
use idlehop_launch::Launch;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{IntoPyObjectExt, intern};

/// The outcome of one sensing window.
#[pyclass(frozen, eq, module = "idlehop")]
#[derive(PartialEq)]
pub struct Verdict(pub csa::Verdict);

#[pymethods]
impl Verdict {
    #[new]
    fn new(channel: u16, time: f64, state: &str) -> PyResult<Self> {
        let states = [Occupancy::Idle, Occupancy::Busy, Occupancy::Unknown];
        let state = states.into_iter().find(|known| known.to_string() == state).ok_or_else(|| {
            PyValueError::new_err(format!("unknown state {state:?}; expected idle, busy or unknown"))
        })?;
        Ok(Self(csa::Verdict { channel: ChannelId(channel), at: Time::from_secs_f64(time), state }))
    }

    /// The channel that was sensed, counted from 0 in the launch file's order.
    #[getter]
    fn channel(&self) -> u16 {
        self.0.channel.0
    }

    /// The end of the window, in seconds on the radio's clock.
    #[getter]
    fn time(&self) -> f64 {
        self.0.at.as_secs_f64()
    }

    /// "idle", "busy" or "unknown".
    #[getter]
    fn state<'py>(&self, py: Python<'py>) -> &Bound<'py, PyString> {
        match self.0.state {
            Occupancy::Idle => intern!(py, "idle"),
            Occupancy::Busy => intern!(py, "busy"),
            Occupancy::Unknown => intern!(py, "unknown"),
        }
    }

    fn __getnewargs__(&self) -> (u16, f64, String) {
        (self.channel(), self.time(), self.0.state.to_string())
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.__getnewargs__().into_pyobject(py)?.hash()
    }

    fn __repr__(&self) -> String {
        format!("Verdict(channel={}, time={:?}, state='{}')", self.channel(), self.time(), self.0.state)
    }
}

/// Advice to send a burst on the channel just found idle, and then to sense it again.
#[pyclass(frozen, eq, get_all, name = "Send", module = "idlehop")]
#[derive(PartialEq)]
pub struct SendBurst {
    /// The length of the burst. The MAC cuts it to N_frame.
    frames: i64,
}

#[pymethods]
impl SendBurst {
    #[new]
    fn new(#[pyo3(from_py_with = whole)] frames: i64) -> Self {
        Self { frames }
    }

    fn __getnewargs__(&self) -> (i64,) {
        (self.frames,)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.__getnewargs__().into_pyobject(py)?.hash()
    }

    fn __repr__(&self) -> String {
        format!("Send(frames={})", self.frames)
    }
}

/// Advice to wait, and then to sense a channel.
#[pyclass(frozen, eq, get_all, module = "idlehop")]
#[derive(PartialEq)]
pub struct Sense {
    /// The channel to sense, counted from 0.
    channel: i64,
    /// The wait in seconds. A change of channel takes `mac.switch` on top.
    after: f64,
}

#[pymethods]
impl Sense {
    #[new]
    #[pyo3(signature = (channel, after = 0.0))]
    fn new(#[pyo3(from_py_with = whole)] channel: i64, after: f64) -> Self {
        Self { channel, after }
    }

    fn __getnewargs__(&self) -> (i64, f64) {
        (self.channel, self.after)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.__getnewargs__().into_pyobject(py)?.hash()
    }

    fn __repr__(&self) -> String {
        format!("Sense(channel={}, after={:?})", self.channel, self.after)
    }
}

/// Advice to send a burst on the channel just found idle, and then to sense a channel, as slotted access does.
#[pyclass(frozen, eq, get_all, module = "idlehop")]
#[derive(PartialEq)]
pub struct SendThenSense {
    /// The length of the burst. The MAC cuts it to N_frame.
    frames: i64,
    /// The channel to sense, counted from 0.
    channel: i64,
    /// The seconds from the verdict to leaving for that channel, unless the burst takes longer.
    after: f64,
}

#[pymethods]
impl SendThenSense {
    #[new]
    #[pyo3(signature = (frames, channel, after = 0.0))]
    fn new(
        #[pyo3(from_py_with = whole)] frames: i64,
        #[pyo3(from_py_with = whole)] channel: i64,
        after: f64,
    ) -> Self {
        Self { frames, channel, after }
    }

    fn __getnewargs__(&self) -> (i64, i64, f64) {
        (self.frames, self.channel, self.after)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.__getnewargs__().into_pyobject(py)?.hash()
    }

    fn __repr__(&self) -> String {
        format!("SendThenSense(frames={}, channel={}, after={:?})", self.frames, self.channel, self.after)
    }
}

/// What a policy's `begin` is told of the run ahead. Times are in seconds.
#[pyclass(frozen, get_all, module = "idlehop")]
pub struct Band {
    /// How many channels there are.
    pub channels: usize,
    /// N_frame: the most frames in a burst.
    pub n_frame: u32,
    /// `mac.sense`: one sensing window.
    sense: f64,
    /// `mac.switch`: a change of channel.
    switch: f64,
    /// `mac.frame`: one frame.
    frame: f64,
    /// `mac.backoff`: the built-in policies' wait once they have found every channel busy.
    backoff: f64,
    /// `mac.pu_allow`: the longest interference that a primary user bears.
    pub pu_allow: f64,
    /// `sensor.wideband`: whether `observe` gets verdicts on the other channels.
    wideband: bool,
    /// The launch file's seed.
    seed: u64,
    /// The run's number, which is 0 in a live graph.
    run: u32,
}

impl Band {
    pub fn of(launch: &Launch, run: u32) -> Self {
        let timing = &launch.timing;
        Self {
            channels: launch.channels.len(),
            n_frame: timing.n_frame(),
            sense: timing.sense.as_secs_f64(),
            switch: timing.switch.as_secs_f64(),
            frame: timing.frame.as_secs_f64(),
            backoff: timing.backoff.as_secs_f64(),
            pu_allow: timing.pu_allow.as_secs_f64(),
            wideband: launch.sensor.wideband,
            seed: launch.seed,
            run,
        }
    }
}

type BandFields = (usize, u32, f64, f64, f64, f64, f64, bool, u64, u32);

#[pymethods]
impl Band {
    /// Only for copying and pickling a policy that has kept its band.
    #[new]
    fn new(fields: BandFields) -> Self {
        let (channels, n_frame, sense, switch, frame, backoff, pu_allow, wideband, seed, run) = fields;
        Self { channels, n_frame, sense, switch, frame, backoff, pu_allow, wideband, seed, run }
    }

    fn __getnewargs__(&self) -> (BandFields,) {
        let Self { channels, n_frame, sense, switch, frame, backoff, pu_allow, wideband, seed, run } = *self;
        ((channels, n_frame, sense, switch, frame, backoff, pu_allow, wideband, seed, run),)
    }

    fn __repr__(&self) -> String {
        format!(
            "<Band of {} channels, N_frame {}, run {} of seed {}>",
            self.channels, self.n_frame, self.run, self.seed
        )
    }
}

/// Any integer of Python's or NumPy's. A huge one saturates, and is left for the MAC to overrule.
fn whole(number: &Bound<'_, PyAny>) -> PyResult<i64> {
    number.extract().or_else(|error: PyErr| match error.is_instance_of::<PyTypeError>(number.py()) {
        true => Err(error),
        false => Ok(if number.lt(0)? { i64::MIN } else { i64::MAX }),
    })
}

/// The advice that `answer` gives, if it is advice at all. Whatever is out of range stays out of range, so that
/// it is the MAC that overrules it.
pub fn from_python(answer: &Bound<'_, PyAny>) -> Option<Advice> {
    let frames = |frames: i64| frames.clamp(0, u32::MAX.into()) as u32;
    let channel = |channel: i64| ChannelId(u16::try_from(channel).unwrap_or(u16::MAX));
    let wait = |seconds: f64| match seconds.is_nan() {
        true => Time::NEVER - Time::ZERO,
        false => Time::from_secs_f64(seconds) - Time::ZERO,
    };
    if let Ok(send) = answer.cast_exact::<SendBurst>() {
        Some(Advice::Send { frames: frames(send.get().frames) })
    } else if let Ok(sense) = answer.cast_exact::<Sense>() {
        Some(Advice::Sense { channel: channel(sense.get().channel), after: wait(sense.get().after) })
    } else {
        let both = answer.cast_exact::<SendThenSense>().ok()?.get();
        Some(Advice::SendThenSense {
            frames: frames(both.frames),
            channel: channel(both.channel),
            after: wait(both.after),
        })
    }
}

pub fn to_python(py: Python<'_>, advice: Advice) -> PyResult<Bound<'_, PyAny>> {
    let seconds = |after: Duration| after.as_secs_f64();
    match advice {
        Advice::Send { frames } => SendBurst { frames: frames.into() }.into_bound_py_any(py),
        Advice::Sense { channel, after } => {
            Sense { channel: channel.0.into(), after: seconds(after) }.into_bound_py_any(py)
        }
        Advice::SendThenSense { frames, channel, after } => {
            SendThenSense { frames: frames.into(), channel: channel.0.into(), after: seconds(after) }
                .into_bound_py_any(py)
        }
        other => Err(PyValueError::new_err(format!("Python has no class for the advice {other:?}"))),
    }
}
