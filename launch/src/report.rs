//! Reads a run's recording, and writes its `report.html`.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use idlehop_msgs::NodeInfo;
use idlehop_msgs::recording::Reader;
use idlehop_nodes::recorder::RECORDING;
use idlehop_view::html::Page;
use idlehop_view::report::{Reading, Run, Setup};

use crate::Launch;

/// The report's name in a run's folder.
pub const REPORT: &str = "report.html";

/// Why a recording cannot be read, or a page cannot be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A path or a file is wrong.
    #[error("{0}")]
    Refused(String),
    /// The disk failed.
    #[error("{0}")]
    Failed(String),
}

fn refused(path: &Path, cause: impl std::fmt::Display) -> ReportError {
    ReportError::Refused(format!("{}: {cause}", path.display()))
}

/// A recording that holds a message, and its launch file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recording {
    /// Where it is.
    pub path: PathBuf,
    /// What was launched.
    pub launch: Launch,
}

impl Recording {
    /// Finds the recording of `run`, which is a run's folder or the file itself.
    pub fn open(run: &Path) -> Result<Self, ReportError> {
        let path = if run.is_dir() { run.join(RECORDING) } else { run.into() };
        let refuse = |cause: &str| Err(refused(&path, cause));
        match fs::metadata(&path).map_err(|cause| refused(&path, cause))? {
            // Opening a named pipe would wait for ever.
            file if !file.is_file() => return refuse("not an idlehop recording: it is not a regular file"),
            file if file.len() == 0 => return refuse("not an idlehop recording: the file is empty"),
            _ => {}
        }
        let mut entries = entries(&path)?;
        let launch = Launch::parse(entries.launch(), &format!("the launch file in {}", path.display()), &[])
            .map_err(|cause| ReportError::Refused(cause.to_string()))?;
        match (entries.next(), entries.damage()) {
            (Some(_), _) => Ok(Self { path, launch }),
            (None, None) => refuse("the recording holds no messages"),
            (None, Some(damage)) => {
                refuse(&format!("the recording is cut or damaged before its first message: {damage}"))
            }
        }
    }

    /// Reads all of it, once. The warning says so if it is cut or damaged.
    pub fn read(&self) -> Result<(Run, Option<String>), ReportError> {
        let settings = self.launch.metrics().map_err(|cause| ReportError::Refused(cause.to_string()))?;
        let (mut reading, mut entries, mut messages) = (Reading::new(settings), entries(&self.path)?, 0_u64);
        for entry in &mut entries {
            reading.take(&entry);
            messages += 1;
        }
        let warning = entries.damage().map(|damage| {
            let shown = self.path.display();
            format!("{shown} is cut or damaged ({damage}); the summary covers its first {messages} messages")
        });
        let mut setup = setup(&self.launch);
        // Only a live run uses it, so a simulation's settings keep the built-in policy.
        if let Some(command) = self.launch.own_policy()
            && let Some((_, policy)) = setup.settings.iter_mut().find(|(key, _)| key == "belief.policy")
        {
            *policy = command;
        }
        Ok((reading.finish(setup), warning))
    }

    /// Where its page belongs: `report.html` beside `run.mcap`, and `NAME.html` beside `NAME.mcap`.
    pub fn page_path(&self) -> PathBuf {
        if self.path.ends_with(RECORDING) {
            self.path.with_file_name(REPORT)
        } else {
            self.path.with_extension("html")
        }
    }
}

fn entries(path: &Path) -> Result<Reader, ReportError> {
    Reader::open(path).map_err(|cause| ReportError::Refused(cause.to_string()))
}

/// Writes the report of the run that has just ended in `folder`, with its `failure` if it had one.
pub fn write(folder: &Path, failure: Option<&str>) -> Result<(), ReportError> {
    let recording = Recording::open(folder)?;
    let (run, damage) = recording.read()?;
    let warnings: Vec<String> =
        failure.map(|cause| format!("The run failed: {cause}")).into_iter().chain(damage).collect();
    save(&run.page(&warnings), &recording.page_path())
}

/// What a page says of `launch`.
pub fn setup(launch: &Launch) -> Setup {
    let node = |node: &crate::Node| NodeInfo {
        name: node.name.clone(),
        kind: node.kind,
        machine: node.machine.clone(),
        pid: 0,
    };
    let mut setup = Setup::default();
    (setup.name, setup.text) = (launch.name.clone(), launch.resolved());
    setup.nodes = launch.nodes.iter().filter(|node| node.enabled).map(node).collect();
    // A resolved file has one header or one key a line.
    let (mut table, mut channels) = (String::new(), launch.channels.iter());
    for line in setup.text.lines() {
        if line == "[[channel]]" {
            table = format!("channel.{}.", channels.next().map_or("", |channel| &channel.name));
        } else if line.starts_with('[') {
            table = format!("{}.", line.trim_matches(['[', ']']));
        } else if let Some((key, value)) = line.split_once(" = ") {
            let text = value.parse::<toml::Value>().ok().and_then(|value| Some(value.as_str()?.to_owned()));
            setup.settings.push((format!("{table}{key}"), text.unwrap_or(value.into())));
        }
    }
    setup
}

/// Whether a page may go to `path`: its folder exists, and no file is there but an earlier page.
pub fn check_target(path: &Path) -> Result<(), ReportError> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_page = || {
        let mut start = Vec::new();
        let read = File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
        read.is_ok() && (start.is_empty() || Page::is_start_of_one(&start))
    };
    match fs::metadata(path) {
        Ok(file) if !file.is_file() => Err(refused(path, "it is not a regular file")),
        Ok(_) if !is_page() => {
            Err(refused(path, "it exists and is not idlehop's page, so it is left as it is"))
        }
        Err(_) if !folder.is_dir() => Err(refused(path, format!("there is no folder {}", folder.display()))),
        _ => Ok(()),
    }
}

/// Writes `page` to `path`, whole or not at all, if [`check_target`] allows it.
pub fn save(page: &Page, path: &Path) -> Result<(), ReportError> {
    check_target(path)?;
    let draft = path.with_added_extension(format!("{}.part", std::process::id()));
    fs::write(&draft, page.html()).and_then(|()| fs::rename(&draft, path)).map_err(|cause: io::Error| {
        let _ = fs::remove_file(&draft);
        ReportError::Failed(format!("cannot write {}: {cause}", path.display()))
    })
}
