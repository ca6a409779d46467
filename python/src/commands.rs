//! The program and its commands. The Python half of the package spells out their arguments.

use std::ffi::OsString;
use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use idlehop_cli::Failure;
use idlehop_cli::embed::{self, Supply};
use idlehop_csa::Occupancy;
use idlehop_sim::simulator::{self, Progress, Runs, Trial};
use idlehop_survey::{Interval, Track};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::advice::Band;
use crate::call::{self, as_printed, exception, mistake};
use crate::levels::LevelsAsText;
use crate::policy::PythonPolicy;

/// Runs the program, which `script` starts, and gives its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, script: PathBuf, arguments: Vec<OsString>) -> u8 {
    embed::set_program(script);
    py.detach(|| idlehop_cli::run(std::iter::once("idlehop".into()).chain(arguments)))
}

/// Each of `own` is the place and the name of a policy in Python. `make(index, runs)` gives the object for one
/// of that policy's runs.
#[pyfunction]
pub fn simulate<'py>(
    arguments: Vec<OsString>,
    own: Vec<(usize, String)>,
    make: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, progress) = (make.py(), Arc::new(Progress::default()));
    let names: Vec<String> = own.iter().map(|(_, name)| name.clone()).collect();
    let simulation = call::run(py, || (), move || embed::sim(arguments, &own))?;
    let trials =
        || simulation.trials.iter().enumerate().map(|(at, trial)| (simulation.own_policy(at), trial));

    // The policies in Python go first, since they are the ones that may raise.
    let runs = simulation.runs_of_each();
    let own_outcome = |(index, trial): (Option<usize>, &Trial)| {
        let run =
            |index: usize| run_in_python(py, trial, &names[index], || make.call1((index, runs)), &progress);
        index.map(run).transpose()
    };
    let own_outcomes = trials().map(own_outcome).collect::<PyResult<Vec<_>>>()?;

    let built_in: Vec<Trial> =
        trials().filter(|(own, _)| own.is_none()).map(|(_, trial)| trial.clone()).collect();
    let watched = Arc::clone(&progress);
    let mut built_in =
        call::run(py, || progress.cancel(), move || Ok(simulator::simulate(&built_in, &watched)))?
            .into_iter();

    let outcomes: Vec<_> =
        own_outcomes.into_iter().filter_map(|own| own.map(Ok).or_else(|| built_in.next())).collect();
    as_printed(py, &simulation.json(&outcomes).map_err(exception)?)
}

/// The runs follow each other on the caller's thread, so their order never depends on the number of cores.
fn run_in_python<'py>(
    py: Python<'py>,
    trial: &Trial,
    name: &str,
    make: impl Fn() -> PyResult<Bound<'py, PyAny>>,
    progress: &Arc<Progress>,
) -> PyResult<Runs> {
    let run = |number| {
        let mut policy =
            PythonPolicy::begin(&make()?, Band::of(trial.launch(), number), Arc::clone(progress))?;
        let summary = trial.run_with(number, &mut policy, progress);
        policy.check()?;
        summary.map_err(mistake)
    };
    let (summaries, causes): (Vec<_>, Vec<_>) = (0..trial.runs()).map(run).collect::<PyResult<_>>()?;
    if let Some(cause) = causes.into_iter().flatten().next() {
        let count: u64 = summaries.iter().map(|summary| summary.messages_malformed).sum();
        let warning =
            format!("warning: the MAC overruled {count} of the answers of {name}, the first because {cause}");
        call::report(py, vec![warning])?;
    }
    Ok(Runs::of(&summaries))
}

/// A capture in memory: the bytes of a file, or with a width, rows of that many `f64` levels.
type InMemory = Option<(PyBackedBytes, Option<usize>)>;

/// A channel's name, and the starts, ends and states of its intervals: 0 is idle, 1 busy and 2 unknown.
type Columns<'py> = (String, Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<u8>>);

#[pyfunction]
pub fn detect(py: Python<'_>, arguments: Vec<OsString>, capture: InMemory) -> PyResult<Vec<Columns<'_>>> {
    let state = |interval: &Interval| match interval.state {
        Occupancy::Idle => 0,
        Occupancy::Busy => 1,
        Occupancy::Unknown => 2,
    };
    let columns = |Track { name, intervals, .. }| {
        let starts = PyArray1::from_iter(py, intervals.iter().map(|interval| interval.start_s));
        let ends = PyArray1::from_iter(py, intervals.iter().map(|interval| interval.end_s));
        (name, starts, ends, PyArray1::from_iter(py, intervals.iter().map(state)))
    };
    Ok(survey(py, embed::detect, arguments, capture)?.into_iter().map(columns).collect())
}

#[pyfunction]
pub fn fit(py: Python<'_>, arguments: Vec<OsString>, capture: InMemory) -> PyResult<Bound<'_, PyAny>> {
    as_printed(py, &survey(py, embed::fit, arguments, capture)?)
}

fn survey<T: Send + 'static>(
    py: Python<'_>,
    command: fn(Vec<OsString>, Supply) -> Result<T, Failure>,
    arguments: Vec<OsString>,
    capture: InMemory,
) -> PyResult<T> {
    let stream = capture.map(|(bytes, width)| -> Box<dyn Read + Send> {
        match width {
            Some(width) => Box::new(LevelsAsText::new(bytes, width)),
            None => Box::new(Cursor::new(bytes)),
        }
    });
    let stop = Arc::new(AtomicBool::new(false));
    let supply = Supply { stream, stop: Arc::clone(&stop) };
    call::run(py, || stop.store(true, Ordering::Relaxed), move || command(arguments, supply))
}

#[pyfunction]
pub fn predict(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<Bound<'_, PyAny>> {
    as_printed(py, &call::run(py, || (), || embed::predict(arguments))?)
}
