//! The survey crate, through its public interface.

mod detect;
mod fit;
mod logs;
mod tables;
