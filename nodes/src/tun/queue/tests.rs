use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::tun::packet::tests::udp;

const TURN: Duration = Duration::from_millis(120);

fn queue() -> FlowQueue {
    FlowQueue::new(Limits::of_link(Duration::from_millis(110), Hertz(400e3)))
}

/// Queues a packet from `port` that carries `number`.
fn push(queue: &mut FlowQueue, now: Duration, port: u16, length: usize, number: u32) {
    let mut packet = udp(port, length);
    packet[24..28].copy_from_slice(&number.to_be_bytes());
    queue.push(now, Flow::of(&packet).unwrap(), packet);
}

fn port(packet: &[u8]) -> u16 {
    u16::from_be_bytes([packet[20], packet[21]])
}

fn number(packet: &[u8]) -> u32 {
    u32::from_be_bytes(packet[24..28].try_into().unwrap())
}

#[test]
fn a_flood_of_flows_on_a_dead_link_is_forgotten_oldest_first() {
    let mut queue = queue();
    (0..300).for_each(|port| push(&mut queue, Duration::ZERO, port, 1000, 0));
    let kept = queue.limits.bytes / (1000 + OVERHEAD);
    assert_eq!((queue.lanes.len(), queue.sparse.len()), (kept, kept));
    assert_eq!(usize::from(port(&queue.pop(Duration::ZERO).unwrap())), 300 - kept);
}

#[test]
fn a_burst_that_waits_out_a_primary_user_loses_nothing() {
    let mut queue = queue();
    (0..40).for_each(|number| push(&mut queue, Duration::ZERO, 1, 1500, number));
    let turns = (0..5).map(|turn| Duration::from_secs(3) + TURN * turn);
    assert_eq!(turns.flat_map(|now| [now; 8]).filter_map(|now| queue.pop(now)).count(), 40);
}

/// The sender adds a packet to its window each round trip, and takes 30% off it for a loss, as CUBIC does.
#[test]
fn a_flow_like_tcp_keeps_the_link_full_and_its_wait_short() {
    const PER_TURN: usize = 8;
    const TURNS: u32 = 2000;
    let mut queue = queue();
    // What each turn carried is acknowledged two turns later.
    let mut under_way = VecDeque::from([Vec::new(), Vec::new()]);
    let (mut window, mut sent_at, mut acknowledged, mut recovered) = (10.0, Vec::new(), 0, 0);
    let mut waits = Vec::new();
    for turn in 0..TURNS {
        for arrived in under_way.pop_front().unwrap() {
            if arrived > acknowledged && arrived >= recovered {
                (window, recovered) = (window * 0.7, sent_at.len() as u32);
            }
            (window, acknowledged) = (window + 1.0 / window, arrived + 1);
        }
        while f64::from(sent_at.len() as u32 - acknowledged) < window {
            push(&mut queue, TURN * turn, 1, 1500, sent_at.len() as u32);
            sent_at.push(turn);
        }
        let carried: Vec<u32> =
            (0..PER_TURN).filter_map(|_| queue.pop(TURN * turn)).map(|packet| number(&packet)).collect();
        waits.extend(carried.iter().map(|&number| turn - sent_at[number as usize]));
        under_way.push_back(carried);
    }
    assert!(waits.len() * 100 > TURNS as usize * PER_TURN * 98, "{} were carried", waits.len());
    // With no drops but those of a full queue, it would wait for ten turns.
    assert!(waits.iter().max() <= Some(&3), "{:?}", waits.iter().max());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn each_packet_leaves_once_and_in_its_flows_order_or_is_counted_and_the_queue_stays_bounded(
        steps in prop::collection::vec((0..6_u16, 28..9000_usize, 0..100_u64, prop::bool::weighted(0.3)), 0..400),
    ) {
        let (mut queue, mut now, mut left) = (queue(), Duration::ZERO, Vec::new());
        for (number, &(port, length, wait_ms, pops)) in (0..).zip(&steps) {
            now += Duration::from_millis(wait_ms);
            push(&mut queue, now, port, length, number);
            let held: usize = queue.lanes.values().flat_map(|lane| &lane.packets).map(|(_, bytes)| bytes.len()).sum();
            prop_assert!(held <= queue.limits.bytes);
            if pops {
                left.push(queue.pop(now).expect("a packet is waiting"));
            }
        }
        left.extend(std::iter::from_fn(|| queue.pop(now)));
        prop_assert_eq!(left.len() + queue.dropped() as usize, steps.len());
        prop_assert_eq!((queue.size, queue.lanes.len()), (0, 0));
        for flow in 0..6 {
            let numbers = left.iter().filter(|packet| port(packet) == flow).map(|packet| number(packet));
            prop_assert!(numbers.is_sorted_by(|a, b| a < b));
        }
    }

    #[test]
    fn a_ping_goes_first_and_bulk_flows_share_the_bytes_evenly(
        lengths in prop::collection::vec(300..=QUANTUM, 1..5),
    ) {
        const PING: u16 = 99;
        let (mut queue, mut carried) = (queue(), vec![0; lengths.len()]);
        for (port, &length) in (0..).zip(&lengths) {
            (0..3).for_each(|_| push(&mut queue, Duration::ZERO, port, length, 0));
        }
        for step in 1..=600 {
            if step % 60 == 0 {
                push(&mut queue, Duration::ZERO, PING, 84, 0);
                prop_assert_eq!(port(&queue.pop(Duration::ZERO).unwrap()), PING);
            }
            let packet = queue.pop(Duration::ZERO).unwrap();
            carried[usize::from(port(&packet))] += packet.len();
            push(&mut queue, Duration::ZERO, port(&packet), packet.len(), 0);
        }
        prop_assert!(carried.iter().max().unwrap() - carried.iter().min().unwrap() <= 2 * QUANTUM, "{carried:?}");
    }
}
