//! How a long call runs: on threads of its own, with the GIL released and an eye on Ctrl-C.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use idlehop_cli::{Failure, embed};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;

/// The longest time for which a signal waits.
const PATIENCE: Duration = Duration::from_millis(30);

/// Does `work`, and passes its notes on. If a signal's handler raises, it calls `cancel` and returns at once.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    cancel: impl FnOnce(),
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    // rayon's global pool would have no threads in a process that `multiprocessing` has forked.
    let pool = rayon::ThreadPoolBuilder::new().stack_size(8 << 20).panic_handler(drop).build();
    let pool = pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
    pool.spawn(move || drop(sender.send(embed::with_notes(work))));
    let (outcome, notes) = loop {
        match wait(py, &mut receiver) {
            Ok(done) => break done,
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("idlehop crashed")),
            Err(RecvTimeoutError::Timeout) => {
                if let Err(raised) = py.check_signals() {
                    cancel();
                    return Err(raised);
                }
            }
        }
    };
    report(py, notes)?;
    outcome.map_err(exception)
}

/// Passes on lines that a command would write to standard error.
pub fn report(py: Python<'_>, notes: Vec<String>) -> PyResult<()> {
    py.import("idlehop._notes")?.call_method1("report", (notes,)).map(drop)
}

/// Waits a moment for a message, with the GIL released.
pub fn wait<T: Send>(py: Python<'_>, receiver: &mut Receiver<T>) -> Result<T, RecvTimeoutError> {
    py.detach(move || receiver.recv_timeout(PATIENCE))
}

/// What the command would exit with status 2 for is a `ValueError`.
pub fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::Input(message) => PyValueError::new_err(message),
        Failure::Run(message) => PyRuntimeError::new_err(message),
        Failure::Exit(status) => PyRuntimeError::new_err(format!("it ended with status {status}")),
    }
}

/// For an error that can only be the caller's mistake.
pub fn mistake(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// What `json.loads` makes of the JSON that a command would print.
pub fn as_printed<'py>(py: Python<'py>, value: &impl Serialize) -> PyResult<Bound<'py, PyAny>> {
    let text = serde_json::to_string(value).map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
    py.import("json")?.call_method1("loads", (text,))
}
