//! What every long-running command needs of its process: a log, a runtime and the stop signals.

use std::io::{BufRead, Read};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use serde::de::DeserializeOwned;
use tokio::signal::unix::{SignalKind, signal};
use tracing_subscriber::EnvFilter;

use crate::Failure;

static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// Names the script that runs this program, where the process's own executable is an interpreter.
pub fn set_program(script: PathBuf) {
    PROGRAM.get_or_init(|| script);
}

/// What to run for another process of this program.
pub fn program() -> Result<PathBuf, Failure> {
    let found = PROGRAM.get().cloned().map_or_else(std::env::current_exe, Ok);
    found.map_err(|cause| Failure::Run(format!("cannot find this program: {cause}")))
}

/// Logs to standard error, as `IDLEHOP_LOG` says.
pub fn start_logging() {
    let filter = EnvFilter::try_from_env("IDLEHOP_LOG")
        .unwrap_or_else(|_| EnvFilter::new("idlehop=info,soapysdr=warn"));
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(false)
        .with_target(false)
        .without_time()
        .log_internal_errors(false)
        .init();
}

/// Runs `work`. Threads that are still in a driver's call then get a moment to close their devices.
pub fn block_on<T>(work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    // glibc learns from one large block to keep freed memory, where it would otherwise hand each
    // buffer of samples back to the kernel and fault it in again.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
    // zenoh refuses a current-thread runtime.
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    let runtime = runtime.map_err(|cause| Failure::Run(format!("cannot start threads: {cause}")))?;
    let outcome = runtime.block_on(work);
    runtime.shutdown_timeout(Duration::from_millis(500));
    outcome
}

/// Resolves at the first SIGINT, SIGTERM or SIGHUP after this call.
pub fn stop_signal() -> Result<impl Future<Output = ()> + use<>, Failure> {
    let listen = |kind| signal(kind).map_err(|cause| Failure::Run(format!("cannot catch signals: {cause}")));
    let (mut interrupt, mut terminate, mut hangup) =
        (listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?, listen(SignalKind::hangup())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
    })
}

/// Reads the line of JSON that a launcher sends to standard input. The future resolves when that pipe closes.
/// `on_close` then runs on a thread of its own.
pub fn read_startup<T: DeserializeOwned>(
    on_close: fn(),
) -> Option<(T, impl Future<Output = ()> + Send + use<T>)> {
    let mut line = String::new();
    std::io::stdin().lock().take(64 << 20).read_line(&mut line).ok()?;
    let startup = serde_json::from_str(&line).ok()?;
    let (pipe_open, launcher_gone) = tokio::sync::oneshot::channel::<()>();
    std::thread::spawn(move || {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        drop(pipe_open);
        on_close();
    });
    Some((startup, async { drop(launcher_gone.await) }))
}
