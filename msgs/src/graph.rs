//! The names of a graph's parts, and the messages that keep it running.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One end of the link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Station {
    /// The transmitter.
    Tx,
    /// The receiver.
    Rx,
}

/// What a node does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Owns a device.
    Radio,
    /// Turns samples into verdicts.
    Sensor,
    /// Runs the policy.
    Belief,
    /// Schedules frames and meets the other station.
    Mac,
    /// Emulates the primary users.
    Pu,
    /// Computes the metrics and writes the run's files.
    Recorder,
    /// Carries samples between simulated radios.
    Air,
    /// A user's own program, outside the ring.
    Program,
    /// Carries the IP packets of a network interface over a two-way link.
    Tun,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A running node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeInfo {
    /// Its name in the launch file.
    pub name: String,
    /// What it does.
    pub kind: Kind,
    /// Where it runs.
    pub machine: String,
    /// Its process there.
    pub pid: u32,
}

/// A node's heartbeat, twice a second, and sooner when a count rises.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Health {
    /// Messages that this incarnation could not read, or refused as senseless.
    pub malformed: u64,
    /// Messages and datagrams that it dropped because a queue was full.
    pub dropped: u64,
    /// The node of its station that owes it an answer.
    pub waiting: Option<Waiting>,
}

/// An answer that is overdue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Waiting {
    /// From whom.
    pub on: Kind,
    /// By how much wall time.
    pub overdue_ms: u64,
}

/// A launcher's heartbeat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Status {
    /// The launcher's machine.
    pub machine: String,
    /// A hash of its launch file.
    pub digest: String,
    /// The radio time that it was told to stop after, in place of the file's. The shortest holds.
    pub duration_ns: Option<u64>,
    /// How often it has restarted a node.
    pub restarts: u32,
    /// Why it is stopping. The other machines then stop too.
    pub ending: Option<Ending>,
}

/// Why a graph stops.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// It reached its duration, or the user stopped it.
    Finished,
    /// A setting turned out to be wrong.
    Refused(String),
    /// Something broke.
    Failed(String),
}
