//! What a launch file says about nodes, machines and the bus between them.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use idlehop_radio::Tuning;

use crate::error::{ValueError, clip};
use crate::{Encoding, Kind, Station};

/// One process of the graph.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Letters, digits, `_` and `-`.
    pub name: String,
    /// Its job.
    pub kind: Kind,
    /// The end of the link that it serves.
    pub station: Option<Station>,
    /// The name of the machine on which it runs.
    pub machine: String,
    /// Whether it is part of the graph.
    pub enabled: bool,
    /// Whether the launcher leaves it to be started with `idlehop node run`.
    pub manual: bool,
    /// How many restarts a minute the graph bears.
    pub max_restarts: u32,
    /// How long it may be silent, or owe an answer, before it is restarted.
    pub hung_after: Duration,
    /// A program and its arguments, to run in place of the built-in node.
    pub command: Option<Vec<String>>,
    /// Where `command` runs.
    pub directory: Option<PathBuf>,
    /// One for a radio, one a channel for the PU emulator, and otherwise none.
    pub devices: Vec<Device>,
    /// Whether real devices may transmit.
    pub allow_transmit: bool,
    /// Settings for real devices.
    pub tuning: Tuning,
    /// The file enables it, but it cannot run beside the other nodes.
    pub(crate) left_out: bool,
}

/// Where a radio's samples come from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The simulated air.
    Sim,
    /// A USRP, with UHD's device arguments.
    Uhd(String),
    /// A SoapySDR device, with its arguments.
    Soapy(String),
    /// A capture, played as the air.
    File(PathBuf),
}

impl FromStr for Device {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        match text.split_once(':').unwrap_or((text, "")) {
            ("sim", "") => Ok(Self::Sim),
            ("uhd", arguments) => Ok(Self::Uhd(arguments.to_owned())),
            ("soapy", arguments) => Ok(Self::Soapy(arguments.to_owned())),
            ("file", "") => Err(ValueError("`file:` needs a path, as in file:capture.sigmf-meta".into())),
            ("file", path) => Ok(Self::File(path.into())),
            _ => Err(ValueError(format!(
                "unknown device {:?}; expected sim, uhd:ARGS, soapy:ARGS or file:PATH",
                clip(text)
            ))),
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sim => f.write_str("sim"),
            Self::Uhd(arguments) => write!(f, "uhd:{arguments}"),
            Self::Soapy(arguments) => write!(f, "soapy:{arguments}"),
            Self::File(path) => write!(f, "file:{}", path.display()),
        }
    }
}

/// A computer that runs some of the nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Machine {
    /// Letters, digits, `_` and `-`.
    pub name: String,
    /// Where the others reach its router. At most one machine has none.
    pub endpoint: Option<String>,
    /// The ssh destination through which a launcher may start its nodes.
    pub ssh: Option<String>,
    /// The path of `idlehop` there.
    pub program: Option<String>,
}

/// How messages travel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bus {
    /// Where this machine's router listens. `None` is a free port on loopback.
    pub listen: Option<String>,
    /// The wire format.
    pub encoding: Encoding,
    /// The folder of TLS keys.
    pub keys: Option<PathBuf>,
    /// Whether plain TCP may leave the machine.
    pub insecure: bool,
}
