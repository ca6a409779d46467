//! What becomes of packets under loss, silence, overload and restarts.

use std::time::Duration;

use idlehop_csa::{Time, stream};
use idlehop_msgs::MAX_PACKET;
use idlehop_proto::two_way::{Schedule, Settings};
use idlehop_radio::Hertz;
use idlehop_radio::modem::{Mode, Phy};
use rand::RngExt;

use crate::air::{Air, MS, RX, SECOND, TX, link, pick};

const MODES: [Option<Mode>; 4] = [None, Some(Mode::Qpsk), Some(Mode::BpskHalf), Some(Mode::Qam16Half)];

#[test]
fn packets_of_every_size_arrive_once_and_in_order_both_ways_under_loss() {
    for seed in 0..48 {
        let mut air = Air::new(seed, &[link("link", 1 + seed as u16 % 3, MODES[seed as usize % 4])]);
        air.set_loss([0.0, 0.05, 0.2, 0.4][seed as usize / 12]);
        let mut sent = [Vec::new(), Vec::new()];
        for bytes in
            [0, 0, 1, MAX_PACKET, 0, 2, 3, 1500, MAX_PACKET - 1, 0].into_iter().map(Some).chain([None; 30])
        {
            for index in [TX, RX] {
                let mut packet =
                    vec![0; bytes.unwrap_or_else(|| 2_f64.powf(air.random.random_range(0.0..15.0)) as usize)];
                air.random.fill(&mut packet[..]);
                air.submit(index, &packet);
                sent[index].push(packet);
            }
            let wait = MS * air.random.random_range(0..200);
            air.run_for(wait);
        }
        assert!(air.settle(600 * SECOND), "seed {seed}");
        for index in [TX, RX] {
            assert!(air.nodes[index ^ 1].packets.received == sent[index], "seed {seed}");
            assert!(air.nodes[index].packets.given_up.is_empty(), "seed {seed}");
        }
    }
}

#[test]
fn any_settings_are_refused_or_carry_packets_both_ways() {
    let mut fit = 0;
    for seed in 0..600 {
        let random = &mut stream(seed, &[1]);
        let mut link = link("link", random.random_range(1..6), pick(random, &[None, Some(Mode::Qpsk)]));
        let timing = &mut link.timing;
        let mut draw = |range| Duration::from_micros(random.random_range(range));
        (timing.frame, timing.switch) = (draw(2..60) * 1000, draw(0..40_000));
        (timing.tx_mode, timing.rx_mode, timing.inter_frame) =
            (draw(0..5000), draw(0..5000), draw(0..2) * 1500);
        timing.pu_allow = timing.tx_mode + timing.rx_mode + timing.frame_period() + draw(0..200_000);
        let (bandwidth, mode) =
            (Hertz(1e3 * f64::from(random.random_range(10..400))), pick(random, Mode::ALL));
        let Ok(phy) = Phy::with_mode(bandwidth, timing.frame, mode) else { continue };
        link.phy = phy;
        link.two_way.as_mut().unwrap().give_up = 3600 * SECOND;
        if random.random_ratio(1, 3) {
            link.airtime.duty_limit = Some(random.random_range(0.02..0.9));
            link.airtime.duty_window = MS * random.random_range(100..5000);
            link.airtime.pause = MS * pick(random, &[0, 3, 100]);
        }
        if Schedule::new(&link).is_err() {
            continue;
        }
        fit += 1;
        let mut air = Air::new(seed, &[link.clone()]);
        air.burst = pick(random, &[1, 2, u32::MAX, u32::MAX]);
        for index in [TX, RX].repeat(6) {
            air.offer(index, random.random_range(0..4 * phy.capacity()));
        }
        assert!(air.settle(1000 * SECOND), "seed {seed}: {link:?}");
        air.check_packets(seed);
    }
    assert!(fit > 300, "{fit}");
}

#[test]
fn a_packet_that_cannot_get_across_is_given_up_in_time_and_later_ones_arrive() {
    // Without acknowledgements, it is given up although it may have arrived.
    for (sender, silent) in [(TX, TX), (TX, RX), (RX, TX), (RX, RX)] {
        let mut air = Air::new(0, &[link("link", 2, None)]);
        air.offer(sender, MAX_PACKET - 4);
        air.run_for(150 * MS);
        air.nodes[silent].loss = 1.0;
        air.offer(sender, 100);
        let since = air.now;
        assert!(air.settle(Settings::GIVE_UP + 2 * SECOND));
        assert!(air.now - since >= Settings::GIVE_UP);
        let node = &air.nodes[sender];
        assert!(node.packets.given_up == node.packets.offered);
        assert_eq!(node.endpoint.queue().given_up, 2);

        air.set_loss(0.0);
        air.offer(sender, 5000);
        assert!(air.settle(5 * SECOND));
        assert_eq!(air.nodes[sender].endpoint.queue().acknowledged, 1);
        air.check_packets((sender, silent));
    }
}

#[test]
fn a_slow_link_gives_nothing_up_while_it_makes_progress() {
    let mut air = Air::new(0, &[link("link", 1, Some(Mode::BpskHalf))]);
    (0..15).for_each(|_| air.offer(TX, 60_000));
    assert!(air.settle(600 * SECOND) && air.now > Time::ZERO + Settings::GIVE_UP);
    assert!(air.nodes[RX].packets.received == air.nodes[TX].packets.offered);
}

#[test]
fn a_full_queue_pushes_back_and_then_hands_packets_back() {
    // The limit is on the bytes, and on the packets.
    for (index, bytes) in [(TX, 1000), (RX, 1000), (TX, 0)] {
        let mut air = Air::new(0, &[link("link", 1, Some(Mode::Qam64ThreeQuarters))]);
        let queue = |air: &Air| air.nodes[index].endpoint.queue();
        let room = queue(&air).room_bytes;
        // A turn carries about 13 kB.
        assert!((15_000..45_000).contains(&room), "{room}");
        for _ in 0..10_000 {
            air.offer(index, bytes);
        }
        let full = queue(&air);
        assert!(full.room_bytes == 0 && full.bytes <= 1 << 20 && full.packets <= 4096, "{full:?}");
        let packets = &air.nodes[index].packets;
        assert!(packets.given_up == packets.offered[full.packets as usize..]);

        assert!(air.settle(60 * SECOND));
        assert_eq!((queue(&air).room_bytes, queue(&air).acknowledged), (room, full.packets));
        air.check_packets((index, bytes));
    }
}

#[test]
fn a_packet_past_the_limit_is_handed_back_at_once() {
    let mut air = Air::new(0, &[link("link", 1, None)]);
    air.submit(TX, &vec![7; MAX_PACKET + 1]);
    assert!(air.nodes[TX].packets.given_up == [vec![7; MAX_PACKET + 1]]);
    assert_eq!(air.nodes[TX].endpoint.queue().packets, 0);
}

#[test]
fn the_stations_find_each_other_after_restarts_and_deliver_nothing_twice() {
    let mut delivered = 0;
    for seed in 0..200 {
        let mut link = link("link", 1 + seed as u16 % 5, MODES[seed as usize % 4]);
        link.two_way.as_mut().unwrap().give_up = [SECOND, Settings::GIVE_UP][seed as usize % 3 / 2];
        let mut air = Air::new(seed, &[link]);
        let (loss, alarms) = (pick(&mut air.random, &[0.0, 0.1, 0.4]), pick(&mut air.random, &[0.0, 0.1]));
        air.nodes.iter_mut().for_each(|node| (node.loss, node.alarms) = (loss, alarms));
        for _ in 0..150 {
            let (index, bytes) =
                (air.random.random_range(TX..=RX), 2_f64.powf(air.random.random_range(0.0..13.0)));
            match air.random.random_ratio(1, 10) {
                true => drop(air.restart(index)),
                false => air.offer(index, bytes as usize),
            }
            let wait = SECOND.mul_f64(air.random.random::<f64>().powi(6));
            air.run_for(wait);
        }
        delivered += air.nodes[TX].packets.received.len().min(air.nodes[RX].packets.received.len());
        air.nodes.iter_mut().for_each(|node| (node.loss, node.alarms) = (0.0, 0.0));
        // A channel on which the other station fell silent may be held for 64 bursts, which is 7 s.
        air.run_for(10 * SECOND);
        assert!(air.settle(30 * SECOND), "seed {seed}");
        [TX, RX].into_iter().for_each(|index| air.offer(index, 100));
        assert!(air.settle(SECOND), "seed {seed}");
        for index in [TX, RX] {
            assert_eq!(air.nodes[index ^ 1].packets.received.last(), air.nodes[index].packets.offered.last());
        }
        air.check_packets(seed);
    }
    assert!(delivered > 200 * 20, "{delivered}");
}

#[test]
fn after_one_restart_on_a_quiet_band_packets_flow_within_a_second() {
    for seed in 0..200 {
        let (mut air, index) = (Air::new(seed, &[link("link", 4, None)]), seed as usize % 2);
        air.offer(index ^ 1, 40_000);
        air.run_for(MS * 3 * seed as u32);
        air.restart(index);
        air.offer(index, 100);
        assert!(
            air.run_until(SECOND, |air| !air.nodes[index ^ 1].packets.received.is_empty()),
            "seed {seed}"
        );
        assert!(air.settle(2 * SECOND), "seed {seed}");
        air.check_packets(seed);
    }
}
