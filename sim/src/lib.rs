//! Radios without hardware: the simulated [`air`] with its radio, and a [`band`] that needs no graph.

pub mod air;
pub mod band;
pub mod paper;
pub mod simulator;
pub mod tune;
