//! The metrics: what is counted in a run, and the figures that follow.
//!
//! [`Tally`] holds the definitions. The simulator fills one in directly, and a [`Ledger`] does so from the
//! messages of a live run or a recording.

mod bus_stats;
mod clocks;
mod collision;
mod event;
mod ledger;
mod merger;
mod settings;
mod tally;
#[cfg(test)]
mod tests;
mod two_way;

pub use self::clocks::{Clocks, MAX_DRIFT};
pub use self::collision::{Frames, period_at};
pub use self::event::{Event, SpanKind, Traffic};
pub use self::ledger::Ledger;
pub use self::settings::Settings;
pub use self::tally::{Energy, Tally};
// The simulator needs it, but it is not part of the stable API.
#[doc(hidden)]
pub use self::two_way::TwoWayTally;
