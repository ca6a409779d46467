//! Opens a device that is not simulated.

use idlehop_launch::Device;
use idlehop_radio::{Radio, RadioError, Setup};

/// Opens `device`. It may block for as long as a driver takes to load its firmware.
pub fn open(device: &Device, setup: &Setup) -> Result<Box<dyn Radio>, RadioError> {
    match device {
        Device::Sim => Err(RadioError::Unsupported("`sim` exists only inside a launched graph".into())),
        Device::File(path) => Ok(Box::new(idlehop_radio::capture::Player::open(path, setup)?)),
        Device::Uhd(args) => idlehop_radio::hardware::open_uhd(args, setup),
        Device::Soapy(args) => idlehop_radio::hardware::open_soapy(args, setup),
        other => Err(RadioError::Unsupported(format!("this build has no driver for `{other}`"))),
    }
}
