//! Arguments that several commands share.

use std::time::Duration;

use idlehop_launch::{Launch, parse_duration, parse_frequency};
use idlehop_radio::Hertz;

use crate::{Failure, print};

#[derive(clap::Args)]
pub struct LaunchArgs {
    /// A launch file, or a built-in's name such as `demo`
    #[arg(value_name = "LAUNCH")]
    pub launch: String,
    /// Override a key, as in `--set mac.pu_allow=3s`; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl LaunchArgs {
    pub fn load(&self) -> Result<Launch, Failure> {
        Ok(Launch::load(&self.launch, &self.set)?)
    }
}

pub fn positive_duration(text: &str) -> Result<Duration, String> {
    match parse_duration(text).map_err(|cause| cause.to_string())? {
        Duration::ZERO => Err("it must be more than zero".into()),
        duration => Ok(duration),
    }
}

/// A bare number of hertz, one with `k`, `M` or `G`, or one with its unit.
pub fn hertz(text: &str) -> Result<Hertz, String> {
    let text = text.trim();
    if let Some(size) = text.strip_prefix('-') {
        return hertz(size).map(|size| Hertz(-size.0));
    }
    let number = ["S/s", "sps", "Sps"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text);
    let plain = number.parse().ok().filter(|number: &f64| number.is_finite()).map(Hertz);
    match plain.or_else(|| parse_frequency(&format!("{number}Hz")).ok()) {
        Some(hertz) => Ok(hertz),
        None => parse_frequency(text).map_err(|cause| cause.to_string()),
    }
}

/// For a command that runs a built-in policy whatever the launch file's belief node is.
pub fn warn_of_own_policy(launch: &Launch) {
    if let Some(command) = launch.own_policy() {
        print::note(&format!("warning: only `launch` runs `{command}`; this command uses a built-in policy"));
    }
}
