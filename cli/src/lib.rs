//! The `idlehop` program: arguments and printing.
//!
//! This is a library only so that the Python package can hold it. Any release may change it.

#![doc(hidden)]

mod args;
mod attach;
mod command;
mod dashboard;
pub mod embed;
mod output;
mod print;
mod process;
mod progress;
mod summary;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use idlehop_launch::LaunchError;
use idlehop_launch::keys::KeysError;
use idlehop_launch::report::ReportError;
use idlehop_msgs::{BusError, Ending};

/// A radio link in the gaps that a channel's primary users leave.
#[derive(Parser)]
#[command(name = "idlehop", version, after_help = "Example:\n  idlehop launch demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a graph, show its status, and end with its summary
    Launch(command::launch::Args),
    /// Check a launch file, and print its graph and derived values
    Check(command::check::Args),
    /// Print a commented launch file to start from
    Init(command::init::Args),
    /// List the running nodes, or run one by hand
    Node(command::node::Args),
    /// List, read, time or write a running graph's topics
    Topic(command::topic::Args),
    /// Give each channel's idle probability after some verdicts
    Predict(command::predict::Args),
    /// Save IQ from a radio, or from a simulated band, as SigMF
    Record(command::record::Args),
    /// Print a capture's busy and idle intervals as CSV
    Detect(command::detect::Args),
    /// Fit laws to a capture, and write them as a launch file
    Fit(command::fit::Args),
    /// Check drivers, devices and machines, or time a radio
    Doctor(command::doctor::Args),
    /// Compare policies in virtual time
    Sim(command::sim::Args),
    /// Find the planner's settings, and write them as a launch file
    Tune(command::tune::Args),
    /// Repeat the paper's experiments, and judge its claims
    Paper(command::paper::Args),
    /// Make the certificates for mutual TLS between machines
    Keys(command::keys::Args),
    /// How a launcher starts another machine's, through ssh
    #[command(hide = true)]
    Commissioned,
    /// Rebuild a run's summary and report from its recording, or compare runs
    Report(command::report::Args),
    /// Publish a recording again, at any speed
    Replay(command::replay::Args),
    /// Write the JSON Schemas of the launch file and of every topic
    Schemas(command::schemas::Args),
    /// Print the completions for a shell
    Completions(command::manual::CompletionsArgs),
    /// Write the man pages, for a package
    #[command(hide = true)]
    ManPages(command::manual::ManArgs),
}

/// Why a command ends early.
#[derive(Debug)]
pub enum Failure {
    /// The arguments or an input file are wrong.
    Input(String),
    /// The run failed.
    Run(String),
    /// There is no more to say, as when the reader of the output has gone.
    Exit(u8),
}

impl From<LaunchError> for Failure {
    fn from(error: LaunchError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<KeysError> for Failure {
    fn from(error: KeysError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::Refused(cause) => Self::Input(cause),
            other => Self::Run(other.to_string()),
        }
    }
}

impl From<Ending> for Failure {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Refused(cause) => Self::Input(cause),
            Ending::Failed(cause) => Self::Run(cause),
            _ => Self::Exit(0),
        }
    }
}

impl From<BusError> for Failure {
    fn from(error: BusError) -> Self {
        Self::Run(format!("the bus failed: {error}"))
    }
}

/// Runs the command line `arguments`, which begin with the program's name, and gives the exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    process::start_logging();
    let outcome = match command {
        Command::Launch(args) => command::launch::run(args),
        Command::Check(args) => command::check::run(args),
        Command::Init(args) => command::init::run(args),
        Command::Node(args) => command::node::run(args),
        Command::Topic(args) => command::topic::run(args),
        Command::Predict(args) => command::predict::run(args),
        Command::Record(args) => command::record::run(args),
        Command::Detect(args) => command::detect::run(args),
        Command::Fit(args) => command::fit::run(args),
        Command::Doctor(args) => command::doctor::run(args),
        Command::Sim(args) => command::sim::run(args),
        Command::Tune(args) => command::tune::run(args),
        Command::Paper(args) => command::paper::run(args),
        Command::Schemas(args) => command::schemas::run(args),
        Command::Completions(args) => command::manual::completions(&args, Cli::command()),
        Command::ManPages(args) => command::manual::man_pages(&args, Cli::command()),
        Command::Keys(args) => command::keys::run(args),
        Command::Commissioned => command::launch::commissioned::run(),
        Command::Report(args) => command::report::run(args),
        Command::Replay(args) => command::replay::run(args),
    };
    let (status, message) = match outcome {
        Ok(()) => return 0,
        Err(Failure::Exit(status)) => return status,
        Err(Failure::Run(message)) => (1, message),
        Err(Failure::Input(message)) => (2, message),
    };
    print::note(&format!("error: {message}"));
    status
}
