//! Radio devices, an energy detector and a QPSK modem.

pub mod detector;
mod device;
pub mod modem;
mod units;

pub use device::{Capture, Radio, RadioError, Sent};
pub use units::{Hertz, Sample};
