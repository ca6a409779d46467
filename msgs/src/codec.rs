//! The wire format: a header and a body, as bincode or as one flat JSON object.
//!
//! bincode is unmaintained, so this is the only module that names it.

use idlehop_csa::Time;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The version of the wire format, of recordings and of summaries.
pub const FORMAT: u8 = 1;

/// No message is longer. Without a limit, a few bad bytes make bincode ask for all memory.
pub(crate) const MAX_MESSAGE: usize = 32 << 20;

/// How a node writes its messages. Every node reads both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// bincode 2 in its standard configuration.
    #[default]
    Bincode,
    /// JSON, for nodes in other languages.
    Json,
}

/// What every message carries. In JSON, each field may be left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Header {
    /// The format's version.
    pub format: u8,
    /// The node that published the message.
    pub sender: String,
    /// How often the sender had been restarted.
    pub incarnation: u32,
    /// Counts from 0 for each sender, incarnation and topic, so that a gap shows a loss.
    pub seq: u64,
    /// The clock that the message's times are on: `air`, or a real radio's. Empty if it has none.
    pub clock: String,
    /// When it happened.
    #[serde(rename = "time_ns")]
    pub time: Time,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            format: FORMAT,
            sender: String::new(),
            incarnation: 0,
            seq: 0,
            clock: String::new(),
            time: Time::ZERO,
        }
    }
}

/// A body with its header.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Message<T> {
    /// Who said it, and when.
    #[serde(flatten)]
    pub header: Header,
    /// What was said.
    #[serde(flatten)]
    pub body: T,
}

/// Why some bytes are not a message.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub(crate) String);

impl Malformed {
    /// Bytes are refused for this `cause`.
    pub fn because(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

fn configuration() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_MESSAGE>()
}

impl<T: Serialize> Message<T> {
    /// The message's bytes.
    pub fn encode(&self, encoding: Encoding) -> Result<Vec<u8>, Malformed> {
        match encoding {
            Encoding::Json => serde_json::to_vec(self).map_err(Malformed::because),
            Encoding::Bincode => bincode::serde::encode_to_vec((&self.header, &self.body), configuration())
                .map_err(Malformed::because),
        }
    }
}

impl<T: DeserializeOwned> Message<T> {
    /// Reads either encoding. bincode starts with the format's version, which no JSON does.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        if bytes.len() > MAX_MESSAGE {
            return Err(Malformed(format!("{} bytes, over the limit of {MAX_MESSAGE}", bytes.len())));
        }
        let message = if bytes.first() == Some(&FORMAT) {
            let ((header, body), read) = bincode::serde::borrow_decode_from_slice(bytes, configuration())
                .map_err(Malformed::because)?;
            if read != bytes.len() {
                return Err(Malformed(format!("{} bytes follow the message", bytes.len() - read)));
            }
            Self { header, body }
        } else {
            serde_json::from_slice(bytes).map_err(Malformed::because)?
        };
        match message.header.format {
            FORMAT => Ok(message),
            other => Err(Malformed(format!("format {other}, where this version reads {FORMAT}"))),
        }
    }
}
