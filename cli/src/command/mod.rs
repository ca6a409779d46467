//! One module a command.

pub mod check;
pub mod doctor;
pub mod init;
pub mod keys;
pub mod launch;
pub mod node;
pub mod paper;
pub mod predict;
pub mod record;
pub mod report;
pub mod sim;
pub mod topic;
