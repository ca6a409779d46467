//! `idlehop schemas`: writes the JSON Schemas of the launch file and of every topic.

use std::path::PathBuf;

use idlehop_msgs::topics;

use crate::{Failure, print};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop schemas schemas")]
pub struct Args {
    /// The folder for the *.schema.json files
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(Args { folder }: Args) -> Result<(), Failure> {
    let failure = |cause| Failure::Input(format!("cannot write to {}: {cause}", folder.display()));
    std::fs::create_dir_all(&folder).map_err(failure)?;
    let messages = topics::all().into_iter().map(|topic| (topic.name().replace('/', "-"), topic.schema()));
    for (name, schema) in messages.chain([("launch".into(), idlehop_launch::schema())]) {
        std::fs::write(folder.join(format!("{name}.schema.json")), format!("{schema:#}\n"))
            .map_err(failure)?;
    }
    print::text(&format!("The schemas are in {}", folder.display()))
}
