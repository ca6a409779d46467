//! A link whose stations take turns on one channel, and deliver packets once and in order.
//!
//! `tx` leads. After its own `idle` it sends a *turn*: a short control frame in the sturdiest mode, and then as
//! many frames as it has data for. Each frame says how much of the turn is left. `rx` senses once the turn is
//! over, and after its own `idle` answers with a turn of its own. The two turns are an *exchange*.
//!
//! When no turn comes, `rx` scans the band. When no answer comes, `tx` *hails*: it repeats its control frame for
//! as long as a scan takes. So an unanswered hail means that `rx` cannot send on that channel.
//!
//! | Module | Job |
//! |---|---|
//! | `leader`, `follower` | The order of each station's steps |
//! | `turns` | What both do alike: making up a turn, and taking one in |
//! | `schedule` | The times and sizes that follow from the link's settings |
//! | `wire` | The frames' fields |
//! | `session` | Restarts of either station, around an `outbox` and a `reassembly` |
//! | `rate` | The choice of mode |
//! | `hidden` | The channels that `rx` cannot answer on |

mod endpoint;
mod follower;
mod hidden;
mod leader;
mod outbox;
mod rate;
mod reassembly;
mod schedule;
mod session;
mod settings;
mod turns;
mod wire;

// The simulator needs these, but they are not part of the stable API.
#[doc(hidden)]
pub use self::endpoint::{Endpoint, Event, Task, Turn};
#[doc(hidden)]
pub use self::schedule::{Schedule, Unfit};
pub use self::settings::Settings;
