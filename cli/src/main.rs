//! The `idlehop` program: arguments, wiring and printing.

mod args;
mod attach;
mod command;
mod device;
mod print;
mod process;
mod progress;
mod summary;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use idlehop_launch::LaunchError;
use idlehop_launch::keys::KeysError;
use idlehop_msgs::BusError;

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
    /// Check drivers, devices and machines, or time a radio
    Doctor(command::doctor::Args),
    /// Compare policies in virtual time
    Sim(command::sim::Args),
    /// Repeat the paper's experiments, and judge its claims
    Paper(command::paper::Args),
    /// Make the certificates for mutual TLS between machines
    Keys(command::keys::Args),
    /// How a launcher starts another machine's, through ssh
    #[command(hide = true)]
    Commissioned,
    /// Rebuild a run's summary from its recording, a cut one too
    Report(command::report::Args),
}

/// Why a command ends early.
#[derive(Debug)]
enum Failure {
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

impl From<BusError> for Failure {
    fn from(error: BusError) -> Self {
        Self::Run(format!("the bus failed: {error}"))
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    process::start_logging();
    let outcome = match command {
        Command::Launch(args) => command::launch::run(args),
        Command::Check(args) => command::check::run(args),
        Command::Init(args) => command::init::run(args),
        Command::Node(args) => command::node::run(args),
        Command::Topic(args) => command::topic::run(args),
        Command::Predict(args) => command::predict::run(args),
        Command::Record(args) => command::record::run(args),
        Command::Doctor(args) => command::doctor::run(args),
        Command::Sim(args) => command::sim::run(args),
        Command::Paper(args) => command::paper::run(args),
        Command::Keys(args) => command::keys::run(args),
        Command::Commissioned => command::launch::commissioned::run(),
        Command::Report(args) => command::report::run(args),
    };
    let (status, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Exit(status)) => return status.into(),
        Err(Failure::Run(message)) => (1, message),
        Err(Failure::Input(message)) => (2, message),
    };
    print::note(&format!("error: {message}"));
    ExitCode::from(status)
}
