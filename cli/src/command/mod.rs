//! One module a command.

pub mod check;
pub mod detect;
pub mod doctor;
pub mod fit;
pub mod init;
pub mod keys;
pub mod launch;
pub mod manual;
pub mod node;
pub mod paper;
pub mod predict;
pub mod record;
pub mod replay;
pub mod report;
pub mod schemas;
pub mod sim;
pub mod topic;
pub mod tune;
