//! The commands as functions, for the Python package. Each takes its command's arguments, so that both have the
//! same defaults, checks and messages, and returns what the command would print.

use std::ffi::OsString;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::error::{ContextKind, ContextValue};
use idlehop_survey::Track;
use serde_json::Value;

use crate::Failure;
use crate::command::detect::CaptureArgs;
pub use crate::command::sim::Simulation;
use crate::command::{detect, fit, predict};
pub use crate::print::with_notes;
pub use crate::process::{block_on, set_program};

/// How a caller hands over a capture.
pub struct Supply {
    /// The capture itself, if it is not a file. Its argument then only names it in messages.
    pub stream: Option<Box<dyn Read + Send>>,
    /// Setting this ends the command early, with no file written.
    pub stop: Arc<AtomicBool>,
}

impl Supply {
    fn give(self, capture: &mut CaptureArgs) {
        (capture.stream, capture.stop) = (self.stream, self.stop);
    }
}

/// `idlehop sim`, ready to run. Each of `own` is the place and the name of a policy that the caller runs itself,
/// in the list that `--policy` gives.
pub fn sim(arguments: Vec<OsString>, own: &[(usize, String)]) -> Result<Simulation, Failure> {
    Simulation::new(parse(arguments)?, own)
}

/// `idlehop detect`.
pub fn detect(arguments: Vec<OsString>, supply: Supply) -> Result<Vec<Track>, Failure> {
    let mut args: detect::Args = parse(arguments)?;
    supply.give(&mut args.capture);
    args.capture.tracks()
}

/// `idlehop fit --json`.
pub fn fit(arguments: Vec<OsString>, supply: Supply) -> Result<Value, Failure> {
    let mut args: fit::Args = parse(arguments)?;
    supply.give(&mut args.capture);
    Ok(fit::fit(args)?.json())
}

/// `idlehop predict --json`.
pub fn predict(arguments: Vec<OsString>) -> Result<Value, Failure> {
    let args = parse(arguments)?;
    let (launch, beliefs) = predict::predict(&args)?;
    Ok(predict::json(&args, &launch, &beliefs))
}

fn parse<A: clap::Args>(arguments: Vec<OsString>) -> Result<A, Failure> {
    let command = A::augment_args(clap::Command::new("idlehop").no_binary_name(true).disable_help_flag(true));
    let parsed = command.try_get_matches_from(arguments).and_then(|found| A::from_arg_matches(&found));
    parsed.map_err(|mut error| {
        error.insert(ContextKind::Usage, ContextValue::None);
        let message = error.to_string();
        Failure::Input(message.strip_prefix("error: ").unwrap_or(&message).trim_end().into())
    })
}
