//! A Python object as a [`Policy`].

use std::sync::Arc;
use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Fallback, Policy, Time, Verdict};
use idlehop_sim::simulator::Progress;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::advice::{self, Band};

/// Calls an object's methods until one raises. It then cancels `progress`, and keeps the exception for
/// [`Self::check`].
pub struct PythonPolicy {
    advise: Py<PyAny>,
    observe: Option<Py<PyAny>>,
    fallbacks: Option<Py<PyAny>>,
    progress: Arc<Progress>,
    raised: Option<PyErr>,
}

impl PythonPolicy {
    /// Tells `object` of the `band`, if it has a `begin`.
    pub fn begin(object: &Bound<'_, PyAny>, band: Band, progress: Arc<Progress>) -> PyResult<Self> {
        let method =
            |name| -> PyResult<_> { Ok(object.getattr_opt(name)?.filter(|found| found.is_callable())) };
        if let Some(begin) = method("begin")? {
            begin.call1((band,))?;
        }
        Ok(Self {
            advise: object.getattr("advise")?.unbind(),
            observe: method("observe")?.map(Bound::unbind),
            fallbacks: method("fallbacks")?.map(Bound::unbind),
            progress,
            raised: None,
        })
    }

    /// The exception that the object has raised, with its traceback.
    pub fn check(&mut self) -> PyResult<()> {
        self.raised.take().map_or(Ok(()), Err)
    }

    fn call<T>(&mut self, call: impl FnOnce(&Self, Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.progress.is_cancelled() {
            return None;
        }
        // A method that is not written in Python would never look for Ctrl-C.
        let outcome = Python::attach(|py| py.check_signals().and_then(|()| call(self, py)));
        let fail = |error| {
            self.raised = Some(error);
            self.progress.cancel();
        };
        outcome.map_err(fail).ok()
    }
}

/// What is advised while a run whose policy has failed comes to its end. It sends nothing.
pub fn stand_still(verdict: Verdict) -> Advice {
    Advice::Sense { channel: verdict.channel, after: Duration::ZERO }
}

fn wrong_answer(method: &Py<PyAny>, answer: &Bound<'_, PyAny>, expected: &str) -> PyErr {
    let name =
        method.bind(answer.py()).getattr("__qualname__").map_or("the policy".into(), |name| name.to_string());
    PyTypeError::new_err(format!("{name} returned {answer:?}; expected {expected}"))
}

impl Policy for PythonPolicy {
    fn advise(&mut self, verdict: Verdict) -> Advice {
        let advice = self.call(|this, py| {
            let answer = this.advise.bind(py).call1((advice::Verdict(verdict),))?;
            let expected = "idlehop.Send(frames) or idlehop.Sense(channel, after)";
            advice::from_python(&answer).ok_or_else(|| wrong_answer(&this.advise, &answer, expected))
        });
        advice.unwrap_or(stand_still(verdict))
    }

    fn observe(&mut self, verdict: Verdict) {
        if self.observe.is_some() {
            self.call(|this, py| {
                this.observe.as_ref().map(|to| to.call1(py, (advice::Verdict(verdict),))).transpose()
            });
        }
    }

    /// Nothing asks a simulated policy for this, and a live node has a belief of its own to show.
    fn idle_probability(&self, _: ChannelId, _: Time) -> f64 {
        0.5
    }

    fn fallbacks(&mut self, channel: ChannelId, at: Time, steps: &mut [Fallback]) -> usize {
        let filled = self.call(|this, py| {
            let Some(method) = &this.fallbacks else { return Ok(0) };
            let mut filled = 0;
            let answers = method.bind(py).call1((channel.0, at.as_secs_f64()))?.try_iter()?;
            for (step, answer) in steps.iter_mut().zip(answers) {
                let answer = answer?;
                let Some(Advice::Sense { channel, after }) = advice::from_python(&answer) else {
                    return Err(wrong_answer(method, &answer, "idlehop.Sense(channel, after) for each step"));
                };
                *step = Fallback { channel, backoff: !after.is_zero() };
                filled += 1;
            }
            Ok(filled)
        });
        filled.unwrap_or(0)
    }
}
