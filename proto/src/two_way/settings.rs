//! What a user chooses of a two-way link.

use std::time::Duration;

/// The settings of a two-way link, which both stations share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// Whether each station follows the SNR up and down the coded modes. If not, it keeps the link's mode.
    pub auto_mode: bool,
    /// How long a station's queue may make no progress before the packets that old are given up.
    pub give_up: Duration,
    /// A hash of the link's name.
    pub(super) id: u32,
}

impl Settings {
    /// The usual [`give_up`](Self::give_up).
    pub const GIVE_UP: Duration = Duration::from_secs(30);

    /// The link of this `name`. It ignores the frames of links with other names.
    pub fn new(name: &str) -> Self {
        Self { auto_mode: false, give_up: Self::GIVE_UP, id: hash(name.bytes()) }
    }
}

/// FNV-1a. It goes on the air, so it must never change.
pub(super) fn hash(bytes: impl IntoIterator<Item = u8>) -> u32 {
    bytes.into_iter().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
