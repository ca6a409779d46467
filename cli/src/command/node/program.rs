//! Runs a user's program as a node. This process stands in for it on the bus, and ends it in the end.

use std::process::Stdio;
use std::time::Duration;

use idlehop_msgs::NodeInfo;
use idlehop_nodes::{Context, NodeError};
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::{Pid, getpid};

use super::Assignment;

const GRACE: Duration = Duration::from_millis(600);

pub(super) async fn run(
    context: &Context,
    assignment: &Assignment,
    command: &[String],
    info: NodeInfo,
) -> Result<(), NodeError> {
    let Assignment { launch, node, endpoint, incarnation, .. } = assignment;
    let [program, arguments @ ..] = command else {
        return Err(NodeError::Setting("its command is empty".into()));
    };
    let mut command = tokio::process::Command::new(program);
    command
        .args(arguments)
        .stdin(Stdio::null())
        .kill_on_drop(true)
        .env("IDLEHOP_GRAPH", &launch.name)
        .env("IDLEHOP_PREFIX", context.bus().key("").trim_end_matches('/'))
        .env("IDLEHOP_CHANNELS", launch.channels.len().to_string())
        .env("IDLEHOP_N_FRAME", launch.timing.n_frame().to_string())
        .env("IDLEHOP_NODE", &node.name)
        .env("IDLEHOP_ENDPOINT", endpoint)
        .env("IDLEHOP_INCARNATION", incarnation.to_string());
    // Python would hold back what it prints into a pipe, and lose it when it is stopped.
    command.env("PYTHONUNBUFFERED", "1");
    match &node.directory {
        Some(directory) if directory.is_dir() => {
            command.current_dir(directory);
        }
        // Another machine may not have the launch file's folder.
        Some(directory) => {
            tracing::warn!("there is no folder {}, so it runs in the launcher's", directory.display())
        }
        None => {}
    }
    let mut child =
        command.spawn().map_err(|cause| NodeError::Setting(format!("cannot run `{program}`: {cause}")))?;
    let pid = child.id().unwrap_or(info.pid);
    let _presence = context.bus().announce(&NodeInfo { pid, ..info })?;

    match context.unless_stopped(child.wait()).await {
        Some(Ok(status)) if status.success() => Ok(()),
        Some(Ok(status)) => Err(NodeError::Other(format!("`{program}` ended with {status}"))),
        Some(Err(cause)) => Err(NodeError::Other(format!("`{program}` was lost: {cause}"))),
        None => {
            let _ = kill(Pid::from_raw(pid as i32), Signal::SIGTERM);
            let _ = tokio::time::timeout(GRACE, child.wait()).await;
            if assignment.supervised {
                // The launcher may be dead, so whatever the program has started is ended from here.
                let _ = killpg(getpid(), Signal::SIGKILL);
            }
            Ok(())
        }
    }
}
