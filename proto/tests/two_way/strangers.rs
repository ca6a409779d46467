//! The air is open: other links, noise, and frames made to do harm.

use std::time::Duration;

use idlehop_msgs::TurnFrame;
use idlehop_radio::modem::{Frame, Header, Mode};
use rand::RngExt;

use crate::air::{Air, MS, RX, Random, SECOND, TX, link, pick};

/// A station's queue and what it has received out of order take 1 MiB each, and a vector may reserve double.
const MEMORY: i64 = 9 << 19;

/// Runs a link with packets both ways. Each 5 ms, `stranger` may add a frame.
fn busy_link(name: &str, mut stranger: impl FnMut() -> Option<TurnFrame>) -> Air {
    let mut air = Air::new(0, &[link(name, 2, None)]);
    for step in 0..1000 {
        if step % 20 == 0 {
            [TX, RX].into_iter().for_each(|index| air.offer(index, 3 * step));
        }
        if let Some(frame) = stranger() {
            air.inject(frame, Duration::ZERO);
        }
        air.run_for(5 * MS);
    }
    assert!(air.settle(SECOND));
    air
}

fn assert_all_arrived(air: &Air) {
    for (index, node) in air.nodes.iter().enumerate() {
        assert!(
            air.nodes[index ^ 1].packets.received == node.packets.offered && node.packets.given_up.is_empty()
        );
    }
}

fn bytes(random: &mut Random, longest: usize) -> Vec<u8> {
    let mut bytes = vec![0; random.random_range(0..=longest)];
    random.fill(&mut bytes[..]);
    bytes
}

fn noise(random: &mut Random) -> TurnFrame {
    let (source, destination, incarnation, sequence, hint) = random.random();
    let payload = random.random_ratio(9, 10).then(|| bytes(random, 100));
    let header = Header { source, destination, incarnation, sequence, hint };
    TurnFrame { frame: Frame { header, payload }, mode: pick(random, Mode::ALL) }
}

#[test]
fn frames_of_another_link_and_random_frames_are_ignored() {
    // It has the same sessions and offsets, so only its name tells it apart.
    let mut other = busy_link("theirs", || None);
    let turns = other.nodes.iter().flat_map(|node| &node.turns);
    let frames: Vec<_> = turns.flat_map(|turn| turn.frames.clone()).collect();
    let air = busy_link("ours", || {
        let random = &mut other.random;
        Some(if random.random() {
            frames[random.random_range(0..frames.len())].clone()
        } else {
            noise(random)
        })
    });
    assert_all_arrived(&air);
}

#[test]
fn two_links_share_the_air() {
    for seed in 0..24 {
        let channels = 1 + seed as u16 % 4;
        let mut air = Air::new(seed, &["ours", "theirs"].map(|name| link(name, channels, None)));
        for _ in 0..20 {
            for index in 0..4 {
                // The second link's packets are longer, so none can pass for the other's.
                let bytes = air.random.random_range(0..3000) + 3000 * (index / 2);
                air.offer(index, bytes);
            }
            air.run_for(300 * MS);
        }
        assert!(air.settle(60 * SECOND), "seed {seed}");
        assert_all_arrived(&air);
    }
}

#[test]
fn a_station_tells_once_that_it_hears_another_link() {
    for (name, told) in [("ours", 0), ("theirs", 1)] {
        let mut air = Air::new(0, &[link("ours", 4, None)]);
        air.nodes[RX].link = link(name, 4, None);
        air.restart(RX);
        air.run_for(5 * SECOND);
        assert_eq!([TX, RX].map(|index| air.nodes[index].strangers), [0, told]);
    }
}

/// A number near `real`, at an edge, or anywhere.
fn twist(random: &mut Random, real: u32) -> u32 {
    let step = [
        random.random_range(0..10),
        random.random_range(0..1 << 21),
        1 << 31,
        (1 << 31) - 1,
        random.random(),
    ];
    let step = pick(random, &step);
    pick(random, &[real.wrapping_add(step), real.wrapping_add(step), real.wrapping_sub(step), 0, u32::MAX])
}

/// One of a station's own frames, mostly the latest, with up to three fields changed. `None` before its first.
fn forge(air: &mut Air, index: usize) -> Option<TurnFrame> {
    let (turns, random) = (&air.nodes[index].turns, &mut air.random);
    let last = turns.len().checked_sub(1)?;
    let turn = &turns[if random.random_ratio(1, 5) { random.random_range(0..=last) } else { last }];
    let mut forged = turn.frames[random.random_range(0..turn.frames.len())].clone();
    for _ in 0..random.random_range(0..=3) {
        let Frame { header, payload } = &mut forged.frame;
        match random.random_range(0..10) {
            0 => header.incarnation = twist(random, header.incarnation.into()) as u16,
            1 => header.sequence = twist(random, header.sequence),
            2 => header.hint[0] = random.random_range(0x0f..0x14),
            3 => header.hint[1..4].copy_from_slice(&twist(random, 0).to_be_bytes()[1..]),
            4 => {
                let acknowledged = header.hint.last_chunk_mut().unwrap();
                *acknowledged = twist(random, u32::from_be_bytes(*acknowledged)).to_be_bytes();
            }
            5 => *payload = random.random_ratio(9, 10).then(|| bytes(random, 5000)),
            // After a control frame's fixed fields, these are ranges.
            6 => payload.get_or_insert_default().extend((0..24).map(|_| pick(random, &[0, 0, 0, 1, 255]))),
            7 => forged.mode = pick(random, Mode::ALL),
            _ => {
                if let Some(byte) =
                    payload.as_mut().and_then(|bytes| bytes.get_mut(random.random_range(0..9)))
                {
                    *byte = twist(random, (*byte).into()) as u8;
                }
            }
        }
    }
    Some(forged)
}

/// Checks that packets flow both ways again after `wait`, and that neither station holds too much memory.
fn assert_recovers(mut air: Air, wait: Duration, seed: u64) {
    air.run_for(wait);
    assert!(air.settle(30 * SECOND), "seed {seed}");
    for node in &mut air.nodes {
        node.packets.received.clear();
        node.packets.offered.clear();
        node.packets.given_up.clear();
    }
    [TX, RX].repeat(5).into_iter().for_each(|index| air.offer(index, 2000));
    assert!(air.settle(10 * SECOND), "seed {seed}");
    for index in [TX, RX] {
        assert!(air.nodes[index ^ 1].packets.received == air.nodes[index].packets.offered, "seed {seed}");
    }
    assert!(memory(air) < MEMORY, "seed {seed}");
}

/// The most bytes that either station holds.
fn memory(mut air: Air) -> i64 {
    let freed = |endpoint| -allocation_counter::measure(|| drop(endpoint)).bytes_current;
    freed(air.restart(TX)).max(freed(air.restart(RX)))
}

#[test]
fn forged_and_replayed_frames_break_no_rule_and_the_link_recovers() {
    for seed in 0..300 {
        let mode = [None, None, Some(Mode::Qpsk)][seed as usize % 3];
        let mut link = link("link", 1 + seed as u16 % 4, mode);
        if seed % 5 == 0 {
            (link.airtime.duty_limit, link.airtime.duty_window, link.airtime.pause) =
                (Some(0.3), SECOND, 10 * MS);
        }
        let mut air = Air::new(seed, &[link]);
        let pace = MS * pick(&mut air.random, &[1, 10, 100]);
        for _ in 0..air.random.random_range(1..400) {
            let index = air.random.random_range(TX..=RX);
            if air.random.random_ratio(1, 8) {
                let bytes = air.random.random_range(0..4000);
                air.offer(index, bytes);
            }
            if let Some(frame) = forge(&mut air, index) {
                air.inject(frame, Duration::ZERO);
            }
            air.run_for(pace);
        }
        // A frame may announce a wait of a minute, as a policy may.
        assert_recovers(air, 70 * SECOND, seed);
    }
}

/// Floods a link with frames of these many `bytes` in the name of one station, each a `stride` past the last. They
/// leave a hole at the start, and each says that more follows.
fn flood(index: usize, bytes: usize, stride: u32) -> Air {
    let mut air = Air::new(0, &[link("link", 1, None)]);
    air.offer(index, 100);
    assert!(air.settle(SECOND));
    let mut frame = air.nodes[index].turns.iter().find_map(|turn| turn.frames.get(1)).unwrap().clone();
    frame.frame.header.hint[1..4].fill(0xff);
    frame.frame.payload = Some(vec![0xee; bytes]);
    for count in 1..6000 {
        frame.frame.header.sequence = stride.wrapping_mul(count);
        air.inject(frame.clone(), Duration::ZERO);
        air.run_for(MS);
    }
    air
}

#[test]
fn a_flood_of_data_takes_bounded_memory() {
    for index in [TX, RX] {
        for (bytes, stride) in [(2000, 2000), (1, 130), (1, 100_000), (5000, 1 << 20)] {
            let held = memory(flood(index, bytes, stride));
            // The first of them fills the window, or it would prove nothing.
            assert!(
                held < MEMORY && (stride != 2000 || held > 1 << 20),
                "{held} bytes after a stride of {stride}"
            );
            assert_recovers(flood(index, bytes, stride), 10 * SECOND, stride.into());
        }
    }
}

/// Two stations that have found each other, and a control frame that one of them has just sent.
fn control_frame_of(index: usize) -> (Air, TurnFrame) {
    let mut air = Air::new(0, &[link("link", 1, None)]);
    air.run_for(SECOND);
    let turns = air.nodes[index].turns.len();
    assert!(air.run_until(SECOND, |air| air.nodes[index].turns.len() > turns));
    let frame = air.nodes[index].turns[turns].frames[0].clone();
    (air, frame)
}

#[test]
fn a_stream_that_is_pushed_half_way_round_its_offsets_starts_again() {
    // From there, each station takes the other's offset to lie behind its own.
    for index in [TX, RX] {
        let (mut air, mut frame) = control_frame_of(index);
        for base in [1 << 30, 1 << 31] {
            frame.frame.header.sequence = base;
            air.inject(frame.clone(), 2 * MS);
        }
        assert_recovers(air, SECOND, index as u64);
    }
}

#[test]
fn an_answer_cannot_ask_for_a_rest_that_no_limit_demands() {
    let (mut air, mut frame) = control_frame_of(RX);
    frame.frame.payload.as_mut().unwrap()[4..7].fill(0xff);
    air.inject(frame, 2 * MS);
    assert_recovers(air, SECOND, 0);
}
