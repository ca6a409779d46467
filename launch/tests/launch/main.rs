//! Tests of the public API, in one binary so that they link once.

mod files;
mod keys;
mod laws;
mod refusals;
mod traces;
mod tun;
mod two_way;
mod values;
