//! The virtual-time simulator: the live nodes' own MAC and policies, with no bus and no samples.
//!
//! A [`Trial`] is some runs of one launch file, and [`simulate`] spreads trials over all cores. Run `n`
//! of a seed meets the same primary users under every policy, and run 0 meets those of a live graph.
//! Each run is a loop over an [`Episode`], which a caller may also step with advice of its own. A
//! two-way link has a loop of its own, over both stations.
//!
//! ```
//! use std::time::Duration;
//!
//! use idlehop_launch::Launch;
//! use idlehop_sim::simulator::{Metric, Trial};
//!
//! let runs = Trial::new(Launch::load("testbed", &[])?, Duration::from_secs(10_000), 4)?.run()?;
//! assert!((0.7..0.8).contains(&runs.estimate(Metric::Throughput).mean.unwrap()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod band;
mod batch;
mod episode;
mod listener;
mod loss;
mod observer;
mod overrulings;
mod stats;
mod trial;
mod two_way;

pub use batch::{Progress, simulate};
pub use episode::Episode;
pub use idlehop_proto::mac::Overruled;
pub use stats::{Estimate, Metric, Runs};
pub use trial::{SimError, Trial};
