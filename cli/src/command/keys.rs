//! `idlehop keys`: makes the certificates for mutual TLS.

use std::path::PathBuf;

use crate::{Failure, print};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop keys keys")]
pub struct Args {
    /// The folder to make
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A name or address to put in the certificate, for other clients that check it; repeatable
    #[arg(long, value_name = "HOST")]
    host: Vec<String>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    idlehop_launch::keys::create(&args.folder, &args.host)?;
    print::text(&format!(
        "The keys are in {}. Name that folder as bus.keys, and copy it to each machine that is started by \
         hand.\nWhoever has it can command the radios.",
        args.folder.display()
    ))
}
