//! The three requests of rtnetlink(7) that `tun-rs` does not make, in the calling thread's namespace.
//!
//! The crates for netlink take longer to build than all of the nodes.

use std::io;
use std::net::IpAddr;
use std::os::fd::AsRawFd;

use nix::libc::{
    AF_INET, AF_INET6, IFA_F_NODAD, IFA_LOCAL, IFF_UP, IFLA_IFALIAS, NLM_F_ACK, NLM_F_CREATE, NLM_F_REPLACE,
    NLM_F_REQUEST, NLMSG_ERROR, RTM_GETLINK, RTM_NEWADDR, RTM_SETLINK,
};
use nix::sys::socket::{AddressFamily, MsgFlags, SockFlag, SockProtocol, SockType, recv, send, socket};

/// The length of an `nlmsghdr`.
const HEADER: usize = 16;
/// The index of `lo` in every namespace.
const LOOPBACK: u32 = 1;

/// Brings loopback up, with `alias` as its description.
pub(super) fn raise_loopback(alias: &str) -> io::Result<()> {
    let body = [loopback(IFF_UP as u32), attribute(IFLA_IFALIAS, alias.as_bytes())].concat();
    request(RTM_SETLINK, NLM_F_ACK, &body).map(drop)
}

/// Whether loopback's description is `alias`.
pub(super) fn loopback_has_alias(alias: &str) -> io::Result<bool> {
    let wanted = attribute(IFLA_IFALIAS, &[alias.as_bytes(), &[0]].concat());
    Ok(request(RTM_GETLINK, 0, &loopback(0))?.windows(wanted.len()).any(|bytes| bytes == wanted))
}

/// Gives the interface at `index` an address that can be used at once.
pub(super) fn add_address(index: u32, address: IpAddr, prefix: u8) -> io::Result<()> {
    let (family, flags, octets) = match address {
        IpAddr::V4(address) => (AF_INET, 0, address.octets().to_vec()),
        IpAddr::V6(address) => (AF_INET6, IFA_F_NODAD, address.octets().to_vec()),
    };
    let ifaddrmsg = [[family as u8, prefix, flags as u8, 0], index.to_ne_bytes()].concat();
    let body = [ifaddrmsg, attribute(IFA_LOCAL, &octets)].concat();
    request(RTM_NEWADDR, NLM_F_ACK | NLM_F_CREATE | NLM_F_REPLACE, &body).map(drop)
}

/// An `ifinfomsg` that sets these flags of loopback, and leaves the others.
fn loopback(flags: u32) -> Vec<u8> {
    [0, LOOPBACK, flags, flags].map(u32::to_ne_bytes).concat()
}

fn attribute(kind: u16, value: &[u8]) -> Vec<u8> {
    let mut bytes = [&(4 + value.len() as u16).to_ne_bytes(), &kind.to_ne_bytes(), value].concat();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

/// Sends one message to the kernel, and gives its answer.
fn request(kind: u16, flags: i32, body: &[u8]) -> io::Result<Vec<u8>> {
    let socket =
        socket(AddressFamily::Netlink, SockType::Raw, SockFlag::SOCK_CLOEXEC, SockProtocol::NetlinkRoute)?;
    let (length, flags) = ((HEADER + body.len()) as u32, (flags | NLM_F_REQUEST) as u16);
    let message =
        [&length.to_ne_bytes()[..], &kind.to_ne_bytes(), &flags.to_ne_bytes(), &[0; 8], body].concat();
    send(socket.as_raw_fd(), &message, MsgFlags::empty())?;
    let mut answer = vec![0; 1 << 14];
    let length = recv(socket.as_raw_fd(), &mut answer, MsgFlags::empty())?;
    let is_status = answer[4..6] == (NLMSG_ERROR as u16).to_ne_bytes();
    let status = answer[HEADER..].first_chunk().map_or(0, |&bytes| i32::from_ne_bytes(bytes));
    if is_status && status != 0 {
        return Err(io::Error::from_raw_os_error(-status));
    }
    answer.truncate(length);
    Ok(answer)
}
