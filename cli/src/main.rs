//! The `idlehop` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    idlehop_cli::run(std::env::args_os()).into()
}
