//! Tells an IP packet from other bytes, and names the flow that it belongs to.

use std::net::IpAddr;

const IPV4_HEADER: usize = 20;
const IPV6_HEADER: usize = 40;
/// The protocols that begin with two ports: TCP, UDP, DCCP, SCTP and UDP-Lite.
const HAVE_PORTS: [u8; 5] = [6, 17, 33, 132, 136];

/// What the packets of one conversation share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Flow {
    source: IpAddr,
    destination: IpAddr,
    protocol: u8,
    ports: Option<[u8; 4]>,
}

impl Flow {
    /// The flow of `packet`, unless that is not one whole IPv4 or IPv6 packet.
    pub fn of(packet: &[u8]) -> Option<Self> {
        let word = |at| Some(usize::from(u16::from_be_bytes(field(packet, at)?)));
        let (source, destination, protocol, payload) = match packet.first()? >> 4 {
            4 if word(2)? == packet.len() => {
                let header = usize::from(packet[0] & 0xf) * 4;
                let payload = packet.get(header..).filter(|_| header >= IPV4_HEADER)?;
                // Only the first fragment has the ports, and the others must not overtake it.
                let is_fragment = word(6)? & 0x3fff != 0;
                let address = |at| field::<4>(packet, at).map(IpAddr::from);
                (address(12)?, address(16)?, packet[9], if is_fragment { &[] } else { payload })
            }
            6 if word(4)? + IPV6_HEADER == packet.len() => {
                let address = |at| field::<16>(packet, at).map(IpAddr::from);
                (address(8)?, address(24)?, packet[6], &packet[IPV6_HEADER..])
            }
            _ => return None,
        };
        let ports = field(payload, 0).filter(|_| HAVE_PORTS.contains(&protocol));
        Some(Self { source, destination, protocol, ports })
    }
}

fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A UDP packet of `length` bytes, from `port` of 10.77.0.1 to port 53 of 10.77.0.2.
    pub fn udp(port: u16, length: usize) -> Vec<u8> {
        let ([l0, l1], [p0, p1]) = ((length as u16).to_be_bytes(), port.to_be_bytes());
        let mut packet =
            vec![0x45, 0, l0, l1, 0, 0, 0x40, 0, 64, 17, 0, 0, 10, 77, 0, 1, 10, 77, 0, 2, p0, p1, 0, 53];
        packet.resize(length, 0);
        packet
    }

    fn ipv6(protocol: u8, payload: [u8; 4]) -> Vec<u8> {
        [&[0x60, 0, 0, 0, 0, 4, protocol, 64][..], &[1; 16], &[2; 16], &payload].concat()
    }

    #[test]
    fn ports_part_flows_except_among_fragments_and_where_there_are_none() {
        let flow = |packet: Vec<u8>| Flow::of(&packet).unwrap();
        let (source, destination) = ([10, 77, 0, 1].into(), [10, 77, 0, 2].into());
        assert_eq!(
            flow(udp(258, 60)),
            Flow { source, destination, protocol: 17, ports: Some([1, 2, 0, 53]) }
        );

        let fragment = |port, flags_and_offset: u16| {
            let mut packet = udp(port, 60);
            packet[6..8].copy_from_slice(&flags_and_offset.to_be_bytes());
            flow(packet)
        };
        assert_eq!(fragment(1, 0x2000), fragment(2, 5));

        let (source, destination) = ([1_u8; 16].into(), [2_u8; 16].into());
        assert_eq!(flow(ipv6(6, [7; 4])), Flow { source, destination, protocol: 6, ports: Some([7; 4]) });
        assert_eq!(flow(ipv6(58, [7; 4])), flow(ipv6(58, [8; 4])));
    }

    #[test]
    fn a_packet_that_is_cut_padded_or_has_a_wrong_header_length_is_refused() {
        for packet in [udp(1, 28), ipv6(17, [0; 4])] {
            assert!((0..packet.len()).all(|length| Flow::of(&packet[..length]).is_none()));
            assert_eq!(Flow::of(&[&packet[..], &[0]].concat()), None);
        }
        for first in [0x44, 0x48, 0x55] {
            assert_eq!(Flow::of(&[&[first], &udp(1, 28)[1..]].concat()), None);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4096, ..ProptestConfig::default() })]

        #[test]
        fn any_bytes_behind_a_true_length_pass_only_with_a_whole_header(
            mut bytes in prop::collection::vec(any::<u8>(), 6..80),
            first in 0x40..0x70_u8,
        ) {
            let length = bytes.len();
            bytes[0] = first;
            bytes[2..6].copy_from_slice(&[0, length as u8, 0, length.saturating_sub(40) as u8]);
            let is_whole = match first {
                0x45..=0x4f => length >= usize::from(first - 0x40) * 4,
                0x60.. => length >= 40,
                _ => false,
            };
            prop_assert_eq!(Flow::of(&bytes).is_some(), is_whole);
        }
    }
}
