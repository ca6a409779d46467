//! The `idlehop` program as its users run it: whole graphs of processes, on loopback.

mod captures;
mod harness;
mod lab;
mod laws;
mod link;
mod machines;
mod paper;
mod sim;
mod supervision;
mod tools;
