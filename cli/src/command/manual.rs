//! `idlehop completions` and the man pages: what follows from the arguments' own description.

use std::path::PathBuf;

use clap_complete::Shell;

use crate::{Failure, print};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(idlehop completions bash)")]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

#[derive(clap::Args)]
pub struct ManArgs {
    /// The folder for the pages, which exists
    folder: PathBuf,
}

pub fn completions(args: &CompletionsArgs, mut program: clap::Command) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "idlehop", &mut script);
    print::text(String::from_utf8_lossy(&script).trim_end())
}

pub fn man_pages(ManArgs { folder }: &ManArgs, program: clap::Command) -> Result<(), Failure> {
    clap_mangen::generate_to(program, folder)
        .map_err(|cause| Failure::Input(format!("cannot write to {}: {cause}", folder.display())))
}
