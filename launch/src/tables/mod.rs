//! The parts of a [`Launch`](crate::Launch). Each file has one table's struct and the keys that fill it.

pub(crate) mod actual;
pub(crate) mod air;
pub(crate) mod airtime;
pub(crate) mod bus;
pub(crate) mod channel;
pub(crate) mod law;
pub(crate) mod link;
pub(crate) mod machine;
pub(crate) mod node;
pub(crate) mod sensor;
pub(crate) mod tun;
