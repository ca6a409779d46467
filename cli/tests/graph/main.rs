//! The `idlehop` program as its users run it: whole graphs of processes, on loopback.

mod harness;
mod lab;
mod link;
mod machines;
mod supervision;
mod tools;
