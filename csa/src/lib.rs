//! Channel selection for a radio that lives in the gaps which other users leave.
//!
//! This crate does no I/O and reads no clock, so it fits any radio or simulator. Describe each
//! channel's primary user with a [`ChannelModel`], build a [`Policy`], and hand it each [`Verdict`]
//! of your sensor: it answers with [`Advice`] to send a burst or to sense another channel.
//! [`IdleCurve`] gives the probabilities behind that advice, and [`Activity`] draws primary users to
//! try it on. The model is that of Senthilmurugan et al., "Channel Selection Algorithm for Cognitive
//! Radio Networks with Heavy-Tailed Idle Times", arXiv:1607.04450.
//!
//! ```
//! use std::time::Duration;
//!
//! use idlehop_csa::{
//!     Advice, ChannelId, ChannelModel, Law, Occupancy, Phase, PolicyKind, PolicySetup, Time, Timing, Verdict,
//! };
//!
//! let off = Law::hed(&[Phase { weight: 0.7, mean_s: 1.0 }, Phase { weight: 0.3, mean_s: 20.0 }])?;
//! let crowded = ChannelModel::new(off.clone(), Law::exponential(30.0)?);
//! let quiet = ChannelModel::new(off, Law::exponential(3.0)?);
//! let setup = PolicySetup::new(vec![crowded.clone(), crowded, quiet], Timing::default());
//! let mut policy = PolicyKind::Generalized.build(&setup)?;
//!
//! // The first channel is busy, so the policy passes over the second and tries the quiet one.
//! let busy = Verdict { channel: ChannelId(0), at: Time::from_secs_f64(0.040), state: Occupancy::Busy };
//! assert_eq!(policy.advise(busy), Advice::Sense { channel: ChannelId(2), after: Duration::ZERO });
//!
//! let idle = Verdict { channel: ChannelId(2), at: Time::from_secs_f64(0.105), state: Occupancy::Idle };
//! assert_eq!(policy.advise(idle), Advice::Send { frames: 4 });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod activity;
mod curve;
mod filter;
pub mod fit;
mod law;
mod learn;
mod memo;
mod model;
mod policy;
mod secular;
mod stream;
mod time;
mod timing;
mod trace;
mod verdict;

pub use activity::{Activity, Period};
pub use curve::IdleCurve;
pub use law::{HedFit, Law, LawError, LawKind, Phase};
pub use model::ChannelModel;
pub use policy::{
    Access, Advice, Fallback, MAX_CHANNELS, PlannerSettings, Policy, PolicyError, PolicyKind, PolicySetup,
    UnknownPolicy,
};
pub use stream::stream;
pub use time::Time;
pub use timing::Timing;
pub use trace::Trace;
pub use verdict::{ChannelId, Occupancy, Verdict};
