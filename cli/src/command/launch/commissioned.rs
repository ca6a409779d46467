//! The launcher that another machine's launcher starts through ssh.

use idlehop_launch::Launch;
use idlehop_launch::supervisor::{Commission, Options, Supervisor};

use super::console::Console;
use super::{claim_folder, conclude, folder, page};
use crate::{Failure, process};

pub fn run() -> Result<(), Failure> {
    let (commission, launcher_gone): (Commission, _) = process::read_startup(|| ()).ok_or_else(|| {
        Failure::Input("this is how a launcher starts another: use `idlehop launch`".into())
    })?;
    let launch = Launch::parse(&commission.launch, "the launcher's file", &[])?;
    let console = Console::open();
    let mut options = Options::new(process::program()?, commission.machine, console.log());
    (options.keys, options.out, options.duration) = (commission.keys, commission.out, commission.duration);
    options.folder = claim_folder(&launch, &options)?;
    let claimed = options.folder.clone();
    let ending = process::block_on(async {
        let signalled = process::stop_signal()?;
        let supervisor = match Supervisor::open(launch, options).await {
            Ok(supervisor) => supervisor,
            Err(ending) => return Ok(ending),
        };
        let stop = async {
            tokio::select! {
                () = signalled => {}
                () = launcher_gone => {}
            }
        };
        let ending = supervisor.run(stop).await;
        supervisor.bus().connection().close().await;
        Ok(ending)
    });
    if let Some(folder) = claimed.filter(|folder| !folder::release_if_unused(folder)) {
        page::write(&folder, ending.as_ref());
        let folder = std::path::absolute(&folder).unwrap_or(folder);
        console.line("launch", &format!("the run's files are in {}", folder.display()));
    }
    conclude(ending?)
}
