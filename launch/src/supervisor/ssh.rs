//! Starts another machine's launcher through ssh. It lives as long as ssh's standard input is open.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use idlehop_msgs::Keys;
use serde::{Deserialize, Serialize};
use tokio::process::Command;
use tokio::sync::mpsc;

use super::Supervisor;
use super::child::{Child, Exit};
use crate::Machine;

/// Nobody is there to type a password, and a machine that has gone is given up after a minute.
const OPTIONS: [&str; 4] =
    ["BatchMode=yes", "ConnectTimeout=5", "ServerAliveInterval=5", "ServerAliveCountMax=12"];

/// What a launcher that is started through ssh reads as one line of JSON. Its machine needs no files.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Commission {
    /// The resolved launch file.
    pub launch: String,
    /// Which of its machines this is.
    pub machine: String,
    /// The keys for TLS.
    pub keys: Option<Keys>,
    /// The run's folder, if the recorder is there.
    pub out: Option<PathBuf>,
    /// The radio time to stop after, in place of the file's.
    pub duration: Option<Duration>,
}

pub(super) fn start(
    supervisor: &Supervisor,
    (machine, destination): (&Machine, &str),
    exits: (mpsc::UnboundedSender<(usize, Exit)>, usize),
) -> io::Result<Child> {
    let Supervisor { launch, options, keys, .. } = supervisor;
    let mut launch = launch.clone();
    // Where this machine listens says nothing about that one.
    launch.bus.listen = None;
    let commission = Commission {
        launch: launch.resolved(),
        machine: machine.name.clone(),
        keys: keys.clone(),
        out: options.out.clone(),
        duration: options.duration,
    };
    let mut ssh = Command::new("ssh");
    ssh.arg("-T").args(OPTIONS.iter().flat_map(|option| ["-o", option]));
    ssh.args(["--", destination, &command(machine, &options.program)]);
    let (log, name) = (options.log.clone(), machine.name.clone());
    let relay = move |line: &str| match line.strip_prefix('[').and_then(|line| line.split_once("] ")) {
        Some((speaker, line)) => log(&format!("{speaker}@{name}"), line),
        None => log(&format!("ssh@{name}"), line),
    };
    Child::spawn(&mut ssh, serde_json::to_string(&commission)?, relay, exits)
}

/// The line for the other machine's login shell, whichever shell that is.
fn command(machine: &Machine, own_program: &Path) -> String {
    let (script, program) = match &machine.program {
        // ssh starts in the home folder.
        Some(program) => (
            r#"exec "$0" commissioned"#,
            program.strip_prefix("~/").map_or(program.clone(), |rest| format!("./{rest}")),
        ),
        None => (
            r#"test -x "$0" && exec "$0" commissioned; PATH="$PATH:$HOME/.cargo/bin"; exec idlehop commissioned"#,
            own_program.to_string_lossy().into_owned(),
        ),
    };
    format!("sh -c {} {}", quote(script), quote(&program))
}

fn quote(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_program_whose_path_means_something_to_a_shell_is_run_as_it_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("it's $(touch x); `touch x` \"");
        symlink("/bin/echo", &path).unwrap();
        for program in [None, Some(path.to_str().unwrap().to_owned())] {
            let machine = Machine { name: "roof".into(), endpoint: None, ssh: None, program };
            let mut shell = std::process::Command::new("sh");
            let output = shell.args(["-c", &command(&machine, &path)]).current_dir(&folder).output().unwrap();
            assert_eq!(output.stdout, b"commissioned\n");
            assert!(!folder.path().join("x").exists());
        }
    }
}
