//! Radio devices, an energy detector and a QPSK modem.

pub mod detector;
mod device;
pub mod modem;
mod units;
mod waveform;

pub use device::{Capture, Radio, RadioError, Sent};
pub use units::{Hertz, Sample};
pub use waveform::primary_waveform;
