//! Radios without hardware: the simulated [`air`], and the radio that is attached to it.

pub mod air;
