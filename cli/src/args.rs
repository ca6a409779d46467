//! Arguments that several commands share.

use std::time::Duration;

use idlehop_launch::{Launch, parse_duration};

use crate::Failure;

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
