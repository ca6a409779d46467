//! The simulator and the tuner, through their public interface.

mod airtime;
mod best_fixed;
mod episode;
mod hidden;
mod learning;
mod planner;
mod simulator;
mod steps;
mod two_way;
mod wideband;
