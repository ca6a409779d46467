//! The kernel's side of the node: a TUN device with its addresses, in its namespace.

use std::net::IpAddr;
use std::{fmt, io};

use nix::errno::Errno;
use nix::net::if_::if_nametoindex;
use tun_rs::{AsyncDevice, DeviceBuilder, SyncDevice};

use super::namespace::Namespace;
use super::{Settings, netlink};
use crate::NodeError;

/// A network interface that is up. The kernel removes it with this, or with the process.
pub(super) struct Interface {
    // The namespace goes first, since closing the device can take the kernel a while.
    _namespace: Option<Namespace>,
    device: AsyncDevice,
    /// With the addresses that it did get.
    settings: Settings,
}

impl Interface {
    pub fn open(settings: &Settings) -> Result<Self, NodeError> {
        Self::try_open(settings).map_err(|cause| NodeError::Setting(explain(settings, &cause)))
    }

    fn try_open(settings: &Settings) -> io::Result<Self> {
        let open = |name| Namespace::open(name, settings.keeps_namespace);
        let namespace = settings.namespace.as_deref().map(open).transpose()?;
        let (device, addresses) = match &namespace {
            Some(namespace) => namespace.within(|| make(settings))?,
            None => make(settings)?,
        };
        let settings = Settings { addresses, ..settings.clone() };
        Ok(Self { _namespace: namespace, device: AsyncDevice::new(device)?, settings })
    }

    /// Waits for a packet from the kernel, and gives its length. Cancelling this loses nothing.
    pub async fn read(&self, buffer: &mut [u8]) -> Result<usize, NodeError> {
        let length = self.device.recv(buffer).await;
        length.map_err(|cause| NodeError::Other(format!("{} is gone: {cause}", name(&self.settings))))
    }

    /// Hands a packet to the kernel.
    pub async fn write(&self, packet: &[u8]) -> io::Result<()> {
        self.device.send(packet).await.map(drop)
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let addresses = self.settings.addresses.iter().map(|(address, prefix)| format!("{address}/{prefix}"));
        write!(f, "{} is up, with {}", name(&self.settings), addresses.collect::<Vec<_>>().join(" and "))
    }
}

/// Makes the device in this thread's namespace, and says which addresses it got.
fn make(settings: &Settings) -> io::Result<(SyncDevice, Vec<(IpAddr, u8)>)> {
    let device = DeviceBuilder::new().name(&settings.interface).enable(true).build_sync()?;
    let index = if_nametoindex(settings.interface.as_str())?;
    let has_ipv4 = settings.addresses.iter().any(|(address, _)| address.is_ipv4());
    let mut given = Vec::new();
    for &(address, prefix) in &settings.addresses {
        match netlink::add_address(index, address, prefix) {
            Ok(()) => given.push((address, prefix)),
            Err(cause) if address.is_ipv6() && matches!(errno(&cause), Errno::EACCES | Errno::EOPNOTSUPP) => {
                let cause = format!("IPv6 is turned off on this machine, so it cannot have {address}");
                if !has_ipv4 {
                    return Err(io::Error::other(cause));
                }
                tracing::warn!("{cause}");
            }
            Err(cause) => return Err(io::Error::new(cause.kind(), format!("{address}/{prefix}: {cause}"))),
        }
    }
    Ok((device, given))
}

fn errno(error: &io::Error) -> Errno {
    Errno::from_raw(error.raw_os_error().unwrap_or(0))
}

fn name(settings: &Settings) -> String {
    match &settings.namespace {
        Some(namespace) => format!("the interface {} in the namespace {namespace}", settings.interface),
        None => format!("the interface {}", settings.interface),
    }
}

/// Why the interface could not be made, and what to do about it.
fn explain(settings: &Settings, cause: &io::Error) -> String {
    let advice = match errno(cause) {
        Errno::EACCES if settings.namespace.is_none() => {
            ". This user may not open /dev/net/tun: run it with `sudo`, or `sudo chmod 666 /dev/net/tun` as most \
             systems have it, and grant CAP_NET_ADMIN with `sudo setcap cap_net_admin+ep PROGRAM`"
        }
        Errno::EPERM | Errno::EACCES if settings.namespace.is_some() => {
            ". That takes root, or CAP_NET_ADMIN and CAP_SYS_ADMIN: run it with `sudo`, or start a container with \
             `--cap-add NET_ADMIN --cap-add SYS_ADMIN --device /dev/net/tun`"
        }
        Errno::EPERM => {
            ". That takes root or CAP_NET_ADMIN: run it with `sudo`, grant that once with `sudo setcap \
             cap_net_admin+ep PROGRAM`, or start a container with `--cap-add NET_ADMIN --device /dev/net/tun`"
        }
        Errno::ENOENT | Errno::ENODEV => {
            ". It needs /dev/net/tun: run `sudo modprobe tun`, or start a container with `--device /dev/net/tun`"
        }
        Errno::EBUSY => ". Another program or launch is using it: stop that, or choose another `interface`",
        Errno::EINVAL => ". If an interface of another kind has that name, choose another `interface`",
        _ => "",
    };
    format!("cannot make {}: {cause}{advice}", name(settings))
}
