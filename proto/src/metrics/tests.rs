//! The ledger, on a short run whose figures are worked out by hand.

use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy, Time, Timing};
use idlehop_msgs::recording::Entry;
use idlehop_msgs::{Activity, Encoding, Header, MacEvent, MacEventKind, Message, Station, Summary};
use idlehop_radio::Hertz;
use idlehop_radio::modem::Mode;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Serialize;

use super::{Energy, Event, Ledger, Settings, SpanKind};

fn ms(ms: u64) -> Time {
    Time::from_nanos(ms * 1_000_000)
}

fn settings() -> Settings {
    Settings {
        timing: Timing::default(),
        energy: Energy { sense_w: 1.0, transmit_w: 10.0, idle_w: 100.0, switch_j: 1000.0 },
        payload_bytes: 1000,
        channels: vec![("a".into(), Hertz(1e9)), ("b".into(), Hertz(2e9))],
        duration: Some(Duration::from_millis(1600)),
        has_transmitter: true,
        has_receiver: true,
        has_pu: true,
        two_way: false,
    }
}

fn entries<T: Serialize>(topic: &str, bodies: impl IntoIterator<Item = (u64, T)>) -> Vec<Entry> {
    let entry = |(seq, (time, body))| {
        let header = Header { seq: seq as u64, time: ms(time), clock: "air".into(), ..Header::default() };
        Entry {
            topic: topic.into(),
            log_time_ns: 0,
            json: Message { header, body }.encode(Encoding::Json).unwrap(),
        }
    };
    bodies.into_iter().enumerate().map(entry).collect()
}

/// A PU returns to channel 0 at 500 ms, in the third of four frames. The link moves to channel 1, and
/// the run ends during its third frame there.
fn publishers() -> [Vec<Entry>; 3] {
    let event = |(time, channel, event)| (time, MacEvent { channel: ChannelId(channel), event });
    let sensed = |start, state| MacEventKind::Sensed { start: ms(start), state };
    let burst = |sensed| MacEventKind::Burst {
        sensed: ms(sensed),
        start: ms(sensed + 15),
        frames: 4,
        withheld: 0,
        sequence: 0,
    };
    let received = |duplicate| MacEventKind::Received { sequence: 0, duplicate, snr_db: 20.0 };
    let activity = |(channel, busy, since, until)| {
        (since, Activity { channel: ChannelId(channel), busy, since: ms(since), until: ms(until) })
    };
    let tx = [
        (40, 0, sensed(0, Occupancy::Idle)),
        (855, 0, burst(40)),
        (1045, 0, sensed(1005, Occupancy::Busy)),
        (1045, 1, MacEventKind::Switched { from: ChannelId(0) }),
        (1110, 1, sensed(1070, Occupancy::Idle)),
        (1925, 1, burst(1110)),
    ];
    let rx = [
        (255, 0, received(false)),
        (455, 0, received(true)),
        (1525, 1, received(false)),
        (1725, 1, received(false)),
    ];
    let pu = [(0, false, 0, 500), (1, false, 0, 2000), (0, true, 500, 2000)];
    [
        entries("tx/mac", tx.map(event)),
        entries("rx/mac", rx.map(event)),
        entries("pu/activity", pu.map(activity)),
    ]
}

fn summary(settings: Settings, entries: &[Entry]) -> Summary {
    let mut ledger = Ledger::new(settings);
    entries.iter().for_each(|entry| ledger.take(entry));
    ledger.summary()
}

#[test]
fn every_metric_has_the_value_worked_out_by_hand() {
    let summary = summary(settings(), &publishers().concat());
    let near =
        |value: Option<f64>, expected: f64| assert!((value.unwrap() - expected).abs() < 1e-9, "{summary:?}");
    assert_eq!((summary.duration_s, summary.switches, summary.frames_sent), (1.6, 1, 6));
    assert_eq!(
        (summary.frames_received, summary.frames_duplicated, summary.frames_collided),
        (Some(2), Some(1), Some(2))
    );
    near(Some(summary.switches_per_s), 0.625);
    near(summary.throughput, 0.25);
    near(summary.throughput_bps, 10_000.0);
    near(summary.collision_ratio, 1.0 / 3.0);
    near(summary.search_delay_s, 0.065);
    near(summary.longest_interference_s, 0.355);
    near(Some(summary.energy_j), 0.12 + 12.0 + 28.0 + 1000.0);
    assert_eq!(summary.messages_lost, 0);
}

#[test]
fn what_cannot_be_known_is_null() {
    let [tx, ..] = publishers();
    let summary = summary(Settings { has_receiver: false, has_pu: false, ..settings() }, &tx);
    assert_eq!((summary.frames_sent, summary.frames_received, summary.frames_collided), (6, None, None));
    assert_eq!(
        (summary.throughput, summary.collision_ratio, summary.longest_interference_s),
        (None, None, None)
    );
}

#[test]
fn time_that_the_air_lives_again_counts_once() {
    let [tx, rx, pu] = publishers();
    let twice = [&tx[..5], &rx[..3], &pu[..], &tx[..], &rx[..]].concat();
    let (again, once) = (summary(settings(), &twice), summary(settings(), &publishers().concat()));
    assert_eq!((again.frames_sent, again.switches, again.frames_collided), (6, 1, once.frames_collided));
}

#[test]
fn what_was_sent_after_the_receiver_died_counts_once_the_run_is_over() {
    let [tx, mut rx, pu] = publishers();
    rx.truncate(1);
    let brisk = Timing { timeout: Duration::from_millis(10), ..Timing::default() };
    let mut ledger = Ledger::new(Settings { timing: brisk, ..settings() });
    [tx, rx, pu].concat().iter().for_each(|entry| ledger.take(entry));
    assert_eq!(ledger.summary().frames_sent, 1);
    ledger.close();
    let summary = ledger.summary();
    assert_eq!(
        (summary.frames_sent, summary.frames_collided, summary.frames_received),
        (6, Some(2), Some(1))
    );
}

#[test]
fn a_gap_in_sequence_numbers_is_counted_as_lost() {
    let [mut tx, mut rx, pu] = publishers();
    tx.drain(2..4);
    rx.remove(0);
    assert_eq!(summary(settings(), &[tx, rx, pu].concat()).messages_lost, 3);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn the_order_in_which_publishers_are_heard_changes_nothing(turns in proptest::collection::vec(0..3_usize, 0..20)) {
        let mut queues = publishers().map(Vec::into_iter);
        let mut heard: Vec<Entry> = turns.into_iter().filter_map(|turn| queues[turn].next()).collect();
        heard.extend(queues.into_iter().rev().flatten());
        prop_assert_eq!(summary(settings(), &heard), summary(settings(), &publishers().concat()));
    }
}

#[test]
fn events_from_radios_with_clocks_of_their_own_are_placed_from_the_runs_start() {
    // As the run begins, the transmitter's clock reads 100 s and the receiver's 7 s.
    let messages = [
        ("graph/pong", "t", 100_000, r#""asked_ns":0,"slack_ns":0"#),
        ("graph/pong", "r", 7_000, r#""asked_ns":0,"slack_ns":0"#),
        ("tx/belief", "t", 100_040, r#""p_idle":[1,0.5]"#),
        (
            "tx/mac",
            "t",
            100_040,
            r#""channel":0,"event":{"sensed":{"start_ns":100000000000,"state":"idle"}}"#,
        ),
        (
            "rx/mac",
            "r",
            7_255,
            r#""channel":0,"event":{"received":{"sequence":0,"duplicate":false,"snr_db":9}}"#,
        ),
        ("tx/mac", "t", 100_900, r#""channel":1,"event":{"switched":{"from":0}}"#),
    ];
    let mut ledger = Ledger::with_events(Settings { has_pu: false, ..settings() });
    for (topic, clock, time, body) in messages {
        let json = format!(r#"{{"clock":"{clock}","time_ns":{},{body}}}"#, ms(time).as_nanos());
        ledger.take(&Entry { topic: topic.into(), log_time_ns: 0, json: json.into() });
    }
    let span = |start, end, kind| Event::Span(ChannelId(0), ms(start), ms(end), kind);
    let expected = [
        Event::Belief(ms(40), vec![1.0, 0.5]),
        span(0, 40, SpanKind::Sensed(Occupancy::Idle)),
        span(0, 255, SpanKind::Tuned),
        span(55, 255, SpanKind::Received),
    ];
    assert_eq!(ledger.events().collect::<Vec<_>>(), expected);
}

/// One exchange on channel 0, whose PU returns at 330 ms, in the second frame of the answer.
fn exchange() -> [Vec<Entry>; 3] {
    let event = |(time, event)| (time, MacEvent { channel: ChannelId(0), event });
    let (mode, snr_db) = (Mode::QpskHalf, 20.0);
    let sensed = |start| MacEventKind::Sensed { start: ms(start), state: Occupancy::Idle };
    let sent = |sensed, start, bytes, resent| MacEventKind::Sent {
        sensed: ms(sensed),
        start: ms(start),
        mode,
        bytes,
        resent,
        withheld: false,
    };
    let heard =
        |start, bytes| MacEventKind::Heard { start: ms(start), mode, bytes, duplicate: false, snr_db };
    let acknowledged =
        MacEventKind::Acknowledged { packets: 2, delay_ns: 500_000_000, longest_ns: 300_000_000 };
    let tx = [
        (40, sensed(0)),
        (60, sent(40, 50, 0, false)),
        (220, sent(40, 60, 1000, true)),
        (220, MacEventKind::Burst { sensed: ms(40), start: ms(50), frames: 2, withheld: 0, sequence: 0 }),
        (320, heard(280, 100)),
        (320, MacEventKind::Delivered { packets: 1, bytes: 100 }),
        (320, acknowledged),
        (2000, MacEventKind::Waited),
    ];
    let rx = [
        (60, heard(50, 0)),
        (220, heard(60, 1000)),
        (220, MacEventKind::Delivered { packets: 2, bytes: 1000 }),
        (320, sent(270, 280, 100, false)),
        (350, sent(270, 320, 50, false)),
        (900, MacEventKind::GaveUp { packets: 1 }),
        (2000, MacEventKind::Listened { start: ms(900) }),
    ];
    let activity = |(channel, busy, since, until)| {
        (since, Activity { channel: ChannelId(channel), busy, since: ms(since), until: ms(until) })
    };
    let pu = [(0, false, 0, 330), (1, false, 0, 2000), (0, true, 330, 2000)];
    [
        entries("tx/mac", tx.map(event)),
        entries("rx/mac", rx.map(event)),
        entries("pu/activity", pu.map(activity)),
    ]
}

#[test]
fn a_two_way_links_metrics_have_the_values_worked_out_by_hand() {
    let summary = summary(Settings { two_way: true, ..settings() }, &exchange().concat());
    let link = summary.two_way.clone().unwrap();
    assert_eq!(
        (summary.frames_sent, summary.frames_received, summary.frames_collided),
        (4, Some(3), Some(1))
    );
    assert_eq!((link.retransmissions, link.packets_delivered, link.packets_given_up), (1, 3, 1));
    let figures = [
        (link.goodput_forward_bps, 5000.0),
        (link.goodput_return_bps, 500.0),
        (summary.throughput_bps, 5500.0),
        (summary.throughput, 0.2 / 1.6),
        (link.delay_s, 0.25),
        (link.longest_delay_s, 0.3),
        (summary.longest_interference_s, 0.02),
        (Some(summary.energy_j), 0.04 + 1.7 + 139.0),
    ];
    for (value, expected) in figures {
        assert!((value.unwrap() - expected).abs() < 1e-9, "{expected}: {summary:?}");
    }
}

#[test]
fn the_frames_of_a_two_way_link_are_drawn_by_their_direction() {
    let mut ledger = Ledger::with_events(Settings { two_way: true, ..settings() });
    exchange().concat().iter().for_each(|entry| ledger.take(entry));
    let events: Vec<Event> = ledger.events().collect();
    let span = |start, end, kind| Event::Span(ChannelId(0), ms(start), ms(end), kind);
    let expected = [
        span(60, 220, SpanKind::Sent),
        span(60, 220, SpanKind::Received),
        span(280, 320, SpanKind::SentBack),
        span(280, 320, SpanKind::ReceivedBack),
        span(320, 350, SpanKind::CollidedBack),
        Event::Data(Station::Rx, ms(320), ms(350), Mode::QpskHalf, 50),
        Event::Acknowledged(ms(320), 2),
    ];
    assert!(expected.iter().all(|event| events.contains(event)), "{events:#?}");
    assert_eq!(events.iter().filter(|event| matches!(event, Event::Data(..))).count(), 3);
}
