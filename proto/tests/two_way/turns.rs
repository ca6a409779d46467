//! What the stations put on the air.

use std::time::Duration;

use idlehop_proto::two_way::Turn;
use idlehop_radio::modem::Mode;

use crate::air::{Air, MS, RX, SECOND, TX, link};

/// Two stations that have found each other, and have no turns on record.
fn joined(mode: Option<Mode>) -> Air {
    let mut air = Air::new(0, &[link("link", 4, mode)]);
    air.run_for(2 * SECOND);
    air.nodes.iter_mut().for_each(|node| node.turns.clear());
    air
}

/// The length of each payload after a turn's control frame.
fn data(turn: &Turn) -> impl Iterator<Item = usize> {
    turn.frames[1..].iter().map(|frame| frame.frame.payload.as_ref().unwrap().len())
}

#[test]
fn small_packets_share_a_frame() {
    for (index, mode) in [(TX, None), (RX, None), (TX, Some(Mode::Qpsk))] {
        let mut air = joined(mode);
        (0..20).for_each(|_| air.offer(index, 36));
        assert!(air.settle(SECOND));
        // Each has 40 bytes, and 3 for its length.
        assert_eq!(air.nodes[index].turns.iter().flat_map(data).collect::<Vec<_>>(), [20 * 43]);
        air.check_packets(index);
    }
}

#[test]
fn a_turn_is_no_longer_than_its_data() {
    for (index, bytes) in
        [TX, RX].into_iter().flat_map(|index| [0, 60, 1500, 4000, 5300].map(|bytes| (index, bytes)))
    {
        let mut air = joined(Some(Mode::Qam16Half));
        air.offer(index, bytes);
        assert!(air.settle(SECOND));
        let turns: Vec<_> = air.nodes[index].turns.iter().filter(|turn| turn.frames.len() > 1).collect();
        assert_eq!(turns.iter().map(|turn| data(turn).sum()).collect::<Vec<usize>>(), [bytes + 7]);
        // A control frame of 9 bytes, some full frames, and one that is cut to the rest. A sample takes 1 µs.
        let phy = air.nodes[index].link.phy;
        let control = phy.resized(Mode::BpskHalf, usize::MAX).unwrap().shortened(9);
        let (full, rest) = ((bytes + 7) / phy.capacity(), phy.shortened((bytes + 7) % phy.capacity()));
        let samples = control.frame_samples() + full * phy.frame_samples() + rest.frame_samples();
        assert_eq!(turns[0].end - turns[0].start, Duration::from_micros(samples as u64));
    }
}

#[test]
fn an_idle_link_sends_only_short_control_frames() {
    for mode in [None, Some(Mode::Qpsk)] {
        let mut air = joined(mode);
        air.run_for(10 * SECOND);
        for node in &air.nodes {
            let lengths = || node.turns.iter().map(|turn| turn.end - turn.start);
            assert!(
                node.turns.iter().all(|turn| turn.frames.len() == 1)
                    && lengths().all(|length| length < 4 * MS)
            );
            // One poll for each `timeout` of 70 ms, and the exchange itself.
            assert!((100..=143).contains(&node.turns.len()), "{}", node.turns.len());
        }
    }
}

#[test]
fn an_idle_link_leaves_most_of_a_duty_limit_for_data() {
    // A false alarm makes the leader change channel and hail. With one at each window, `rx` never answers.
    for (duty, window, alarms) in [0.01, 0.1].into_iter().flat_map(|duty| {
        [(60, [0.0, 0.0]), (60, [0.3, 0.0]), (3600, [0.3, 0.3]), (60, [0.0, 1.0])]
            .map(|(window, alarms)| (duty, window, alarms))
    }) {
        let mut link = link("link", 4, None);
        (link.airtime.duty_limit, link.airtime.duty_window) = (Some(duty), window * SECOND);
        let mut air = Air::new(0, &[link]);
        [air.nodes[TX].alarms, air.nodes[RX].alarms] = alarms;
        air.run_for(2000 * SECOND);
        let spent: Duration = air.nodes[TX].turns.iter().map(|turn| turn.end - turn.start).sum();
        let share = spent.as_secs_f64() / (2000.0 * duty);
        assert!((0.2..0.28).contains(&share), "{share} of {duty} with {alarms:?}");
        if alarms == [0.0; 2] {
            air.offer(TX, 100);
            assert!(air.settle(100 * MS));
        }
    }
}

#[test]
fn only_the_lost_frames_are_sent_again() {
    let mut air = joined(Some(Mode::Qam16Half));
    air.nodes[TX].loss = 0.1;
    (0..10).for_each(|_| air.offer(TX, 50_000));
    assert!(air.settle(60 * SECOND));
    // A frame is lost by itself or with its turn's control frame, so the bytes take up to 1 / 0.9² as many. Going
    // back to the first lost frame of each turn would take 1.5 times as many.
    let sent: usize = air.nodes[TX].turns.iter().flat_map(data).sum();
    assert!((525_000..680_000).contains(&sent), "{sent}");
}

#[test]
fn a_station_whose_sensor_never_says_idle_stays_silent() {
    for index in [TX, RX] {
        let mut air = joined(None);
        air.nodes[index].alarms = 1.0;
        [TX, RX].into_iter().for_each(|index| air.offer(index, 100));
        assert!(!air.settle(10 * SECOND));
        assert!(air.nodes[index].turns.is_empty());
    }
}
