//! Two stations of a two-way link over a scripted air, in virtual time.

mod air;
#[path = "../common/mod.rs"]
mod common;
mod delivery;
mod strangers;
mod turns;
