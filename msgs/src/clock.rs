//! How the recorder compares the clocks of real radios: it asks, and each radio tells its time.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The recorder asks for the time. The message's own time is on the clock that stamps the recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Ping {}

/// A real radio's answer to a [`Ping`]. The message's time is the radio's, as it answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Pong {
    /// The ping's time.
    pub asked_ns: u64,
    /// How far off the message's time may be.
    pub slack_ns: u64,
}
