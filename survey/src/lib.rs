//! From a spectrum capture to busy and idle intervals, and from those to a fitted band.

mod track;

pub use track::{Interval, Track};
