//! One module a command.

pub mod check;
pub mod init;
pub mod keys;
pub mod launch;
pub mod node;
pub mod predict;
pub mod report;
pub mod topic;
