//! The `idlehop` program as its users run it: whole graphs of processes, on loopback.

mod airtime;
mod captures;
mod dashboard;
mod detect;
mod extending;
mod fit;
mod harness;
mod lab;
mod laws;
mod learning;
mod link;
mod machines;
#[cfg(all(feature = "uhd", feature = "soapy"))]
mod modes;
mod namespaces;
mod packages;
mod paper;
mod replay;
mod report;
mod sensing;
mod sim;
mod stored;
mod supervision;
mod tools;
mod traces;
mod tune;
mod tunnel;
mod tutorial;
mod two_way;
