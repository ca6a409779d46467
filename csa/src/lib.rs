//! ON/OFF laws, idle probabilities and channel selection policies.

mod time;
mod timing;
mod verdict;

pub use time::Time;
pub use timing::Timing;
pub use verdict::{ChannelId, Occupancy, Verdict};
