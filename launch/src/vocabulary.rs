//! Stand-in for the types of the same names in idlehop-msgs and idlehop-nodes.
#![allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Bincode,
    Json,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Station {
    Tx,
    Rx,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Radio,
    Sensor,
    Belief,
    Mac,
    Pu,
    Recorder,
    Air,
    Program,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rendezvous {
    Cogmac,
    Ideal,
}
/// Watts, and joules a switch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Energy {
    pub sense_w: f64,
    pub transmit_w: f64,
    pub idle_w: f64,
    pub switch_j: f64,
}
