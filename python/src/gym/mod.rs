//! The native half of the Gymnasium environments.

mod agent;
mod game;

use std::sync::{Arc, Mutex, PoisonError};

use idlehop_csa::Advice;
use idlehop_launch::{Launch, format_duration, parse_duration};
use idlehop_sim::simulator::Trial;
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub use self::agent::Translator;
use self::agent::{Actions, Memory};
use self::game::{Game, Outcome, Prices};
use crate::advice::{self, Band};
use crate::call::{as_printed, mistake};

/// With no duration, an episode lasts this many times `pu_allow`.
const USUAL_BURSTS: u32 = 1000;

/// Some environments of one launch file, each of which has to be reset before its first step.
#[pyclass(module = "_idlehop.native")]
pub struct Games {
    trial: Trial,
    prices: Prices,
    has_baseline: bool,
    actions: Actions,
    /// The length of an observation.
    #[pyo3(get)]
    size: usize,
    /// A policy is not `Sync`. Only `&mut self` reaches it, so this is never locked.
    games: Mutex<Vec<Option<Game>>>,
}

/// An observation, a reward, whether the episode is over, and the `info`.
type Step<'py> = (Bound<'py, PyArray1<f32>>, f64, bool, Bound<'py, PyDict>);
/// The same for every environment.
type Steps<'py> =
    (Bound<'py, PyArray2<f32>>, Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<bool>>, Bound<'py, PyDict>);

#[pymethods]
impl Games {
    #[new]
    fn new(
        count: usize,
        launch: &str,
        sets: Vec<String>,
        duration: Option<&str>,
        prices: (f64, f64),
        baseline: Option<&str>,
    ) -> PyResult<Self> {
        let (name, mut launch) = (launch, Launch::load(launch, &sets).map_err(mistake)?);
        if launch.link.is_two_way() {
            let advice = "set link.mode = \"one-way\", or compare policies on it with idlehop.simulate";
            return Err(mistake(format!("{name}: the environment cannot step a two-way link; {advice}")));
        }
        launch.policy = baseline.map_or(Ok(launch.policy), str::parse).map_err(mistake)?;
        let duration = duration
            .map(parse_duration)
            .transpose()
            .map_err(|cause| mistake(format!("duration: {cause}")))?;
        let duration = duration.or(launch.duration).unwrap_or(launch.timing.pu_allow * USUAL_BURSTS);
        if duration < launch.timing.sense {
            let window = format_duration(launch.timing.sense);
            return Err(mistake(format!(
                "an episode must last at least one sensing window, which is {window}"
            )));
        }
        let band = Band::of(&launch, 0);
        Ok(Self {
            trial: Trial::new(launch, duration, 1).map_err(|cause| mistake(format!("{name}: {cause}")))?,
            prices: Prices { collision: prices.0, switch: prices.1 },
            has_baseline: baseline.is_some(),
            actions: Actions::new(&band),
            size: Memory::new(&band).size(),
            games: Mutex::new((0..count).map(|_| None).collect()),
        })
    }

    /// That of the first environment's episode.
    #[getter]
    fn band(&mut self) -> Band {
        let begun = self.games()[0].as_ref().map(Game::band);
        begun.unwrap_or_else(|| Band::of(self.trial.launch(), 0))
    }

    /// The advice that each action stands for.
    #[getter]
    fn actions<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.actions.all().iter().map(|&action| advice::to_python(py, action)).collect()
    }

    fn has_begun(&mut self, index: usize) -> bool {
        self.games()[index].is_some()
    }

    /// Starts an episode of one environment: this `run`, else the first of a `seed`, else the next.
    fn reset(&mut self, index: usize, seed: Option<u64>, run: Option<u32>) -> PyResult<()> {
        let game = match seed {
            None => self.game(index)?.again(run),
            Some(seed) => {
                let mut launch = self.trial.launch().clone();
                launch.seed = seed;
                // Run 0 of a trace is the same for every seed.
                let first = launch.activities(0).map_err(mistake)?.iter().any(|one| one.trace().is_some());
                Trial::new(launch, self.trial.duration(), 1).and_then(|trial| {
                    Game::new(Arc::new(trial), run.unwrap_or(first.into()), self.has_baseline)
                })
            }
        };
        self.games()[index] = Some(game.map_err(mistake)?);
        Ok(())
    }

    fn observations<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f32>>> {
        let (count, mut observations) = (self.games().len(), Vec::new());
        for index in 0..count {
            self.game(index)?.write(&mut observations);
        }
        PyArray1::from_vec(py, observations).reshape([count, self.size])
    }

    /// Steps the first environment.
    fn step<'py>(&mut self, action: &Bound<'py, PyAny>) -> PyResult<Step<'py>> {
        let (py, advice, prices) = (action.py(), self.actions.read(action)?, self.prices);
        let mut observation = Vec::with_capacity(self.size);
        let game = self.game(0)?;
        if game.is_over() {
            return Err(PyRuntimeError::new_err("the episode is over: call reset()"));
        }
        let outcome = game.step(advice, prices);
        game.write(&mut observation);

        let info = PyDict::new(py);
        info.set_item(intern!(py, "elapsed_s"), outcome.elapsed_s)?;
        info.set_item(intern!(py, "frames_received"), outcome.received)?;
        info.set_item(intern!(py, "frames_collided"), outcome.collided)?;
        info.set_item(intern!(py, "switches"), outcome.switches)?;
        info.set_item(intern!(py, "overruled"), outcome.overruled)?;
        if outcome.is_last {
            info.set_item("summary", as_printed(py, &game.summary())?)?;
        }
        Ok((PyArray1::from_slice(py, &observation), outcome.reward, outcome.is_last, info))
    }

    /// Steps every environment. One whose episode is over starts its next instead.
    fn step_all<'py>(&mut self, actions: &Bound<'py, PyAny>) -> PyResult<Steps<'py>> {
        let (py, count, size, prices) = (actions.py(), self.games().len(), self.size, self.prices);
        let advice: Vec<Advice> = match actions.extract::<PyReadonlyArray1<'_, i64>>() {
            Ok(numbers) => numbers.as_array().iter().map(|&action| self.actions.advice(action)).collect(),
            Err(_) => actions.try_iter()?.map(|action| self.actions.read(&action?)).collect::<PyResult<_>>(),
        }?;
        if advice.len() != count {
            return Err(mistake(format!("there are {} actions for {count} environments", advice.len())));
        }
        let games = self.games();
        let (outcomes, stepped, observations) = py.detach(|| {
            let (mut outcomes, mut stepped) = (Vec::with_capacity(count), Vec::with_capacity(count));
            let mut observations = Vec::with_capacity(count * size);
            for (game, advice) in games.iter_mut().zip(advice) {
                let game = game.as_mut().ok_or_else(not_begun)?;
                stepped.push(!game.is_over());
                if game.is_over() {
                    *game = game.again(None).map_err(mistake)?;
                    outcomes.push(Outcome::default());
                } else {
                    outcomes.push(game.step(advice, prices));
                }
                game.write(&mut observations);
            }
            PyResult::Ok((outcomes, stepped, observations))
        })?;

        let (info, each) = (PyDict::new(py), || outcomes.iter());
        // Gymnasium pairs each column with a mask of the environments that have a value in it.
        macro_rules! add {
            ($key:literal, $value:expr) => {
                info.set_item(intern!(py, $key), PyArray1::from_iter(py, each().map($value)))?;
                info.set_item(intern!(py, concat!("_", $key)), PyArray1::from_slice(py, &stepped))?;
            };
        }
        add!("elapsed_s", |outcome| outcome.elapsed_s);
        add!("frames_received", |outcome| outcome.received as i64);
        add!("frames_collided", |outcome| outcome.collided as i64);
        add!("switches", |outcome| outcome.switches as i64);
        add!("overruled", |outcome| outcome.overruled);
        Ok((
            PyArray1::from_vec(py, observations).reshape([count, size])?,
            PyArray1::from_iter(py, each().map(|outcome| outcome.reward)),
            PyArray1::from_iter(py, each().map(|outcome| outcome.is_last)),
            info,
        ))
    }

    /// The baseline's advice in one environment, and the action that is nearest to it.
    fn baseline<'py>(&mut self, py: Python<'py>, index: usize) -> PyResult<(Bound<'py, PyAny>, usize)> {
        if !self.has_baseline {
            return Err(mistake(
                "this environment has no baseline: make it with one, as in baseline=\"adaptive\"",
            ));
        }
        // An episode that is over ignores its action.
        let advice = self.game(index)?.advice().unwrap_or(self.actions.all()[0]);
        Ok((advice::to_python(py, advice)?, self.actions.nearest(advice)))
    }

    fn summary<'py>(&mut self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        as_printed(py, &self.game(index)?.summary())
    }
}

impl Games {
    fn games(&mut self) -> &mut [Option<Game>] {
        self.games.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn game(&mut self, index: usize) -> PyResult<&mut Game> {
        self.games()[index].as_mut().ok_or_else(not_begun)
    }
}

fn not_begun() -> PyErr {
    PyRuntimeError::new_err("no episode has begun: call reset()")
}
