//! rustfft's planner for IQ samples, compiled once.
//!
//! The planner is generic, so each crate or test that names it compiles a megabyte of transforms again.

use std::sync::Arc;

use rustfft::{Fft, FftDirection, FftPlanner};

/// The fastest transform of `size` points on this processor.
#[inline(never)]
pub fn plan(size: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    FftPlanner::new().plan_fft(size, direction)
}
