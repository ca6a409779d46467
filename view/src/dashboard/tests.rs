//! The board, fed by hand.

use std::time::{Duration, Instant};

use idlehop_csa::{ChannelId, Occupancy, Time, Timing};
use idlehop_msgs::{
    Activity, Belief, Ending, Header, Health, Kind, MacEvent, MacEventKind, Pong, Station, Status, Summary,
};
use idlehop_proto::Link;
use idlehop_proto::metrics::{Energy, Settings};
use idlehop_radio::Hertz;
use idlehop_radio::modem::{Mode, Phy};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::board::Board;
use super::feed::{Body, Input};
use super::{Node, Setup};

const FRAME_MS: u64 = 20;
const PERIOD_MS: u64 = 23;

fn ms(ms: u64) -> Time {
    Time::from_nanos(ms * 1_000_000)
}

/// A board and its wall clock.
struct Bench {
    board: Board,
    now: Instant,
    queue: Vec<Input>,
}

impl Bench {
    fn new(channels: usize) -> Self {
        Self::of(channels, |_| {})
    }

    fn of(channels: usize, change: fn(&mut Setup)) -> Self {
        let mut timing = Timing::default();
        [timing.frame, timing.inter_frame] = [FRAME_MS, PERIOD_MS - FRAME_MS].map(Duration::from_millis);
        let phy = Phy::new(Hertz(400e3), timing.frame).unwrap();
        let link = Link::new(phy, timing, vec![Hertz(1e9); channels]);
        let names = (0..channels).map(|index| index.to_string());
        let energy = Energy { sense_w: 1.0, transmit_w: 1.0, idle_w: 1.0, switch_j: 1.0 };
        let mut setup = Setup::new("test", Settings::new(&link, names, energy));
        setup.nodes = ["one", "two"].map(|name| Node::new(name, Kind::Program, None, "local")).into();
        change(&mut setup);
        let now = Instant::now();
        Self { board: Board::new(setup, now), now, queue: Vec::new() }
    }

    fn send(&mut self, clock: &str, at_ms: u64, body: Body) {
        let header = Header { clock: clock.into(), time: ms(at_ms), ..Header::default() };
        self.queue.push(Input { topic: 0, arrived: self.now, header, body });
    }

    fn event(&mut self, clock: &str, at_ms: u64, station: Station, channel: u16, event: MacEventKind) {
        self.send(clock, at_ms, Body::Mac(station, MacEvent { channel: ChannelId(channel), event }));
    }

    fn sensed(&mut self, clock: &str, start_ms: u64, channel: u16) {
        let event = MacEventKind::Sensed { start: ms(start_ms), state: Occupancy::Idle };
        self.event(clock, start_ms + 1, Station::Tx, channel, event);
    }

    fn on(&mut self, clock: &str, channel: u16, since_ms: u64, until_ms: u64) {
        let (channel, since, until) = (ChannelId(channel), ms(since_ms), ms(until_ms));
        self.send(clock, since_ms, Body::Activity(Activity { channel, busy: true, since, until }));
    }

    fn beat(&mut self, sender: &str, incarnation: u32) {
        let header = Header { sender: sender.into(), incarnation, ..Header::default() };
        self.queue.push(Input { topic: 0, arrived: self.now, header, body: Body::Health(Health::default()) });
    }

    fn pass(&mut self, wall_ms: u64) {
        self.now += Duration::from_millis(wall_ms);
        self.board.tick(self.queue.drain(..), self.now);
    }

    fn state(&mut self) -> Value {
        self.pass(250);
        serde_json::from_slice(&self.board.json()).unwrap()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_frames_drawn_as_collided_are_those_that_overlap_an_on_time(
        frames in 1..12_u32,
        gaps_and_lengths in prop::collection::vec((1..70_u64, 1..40_u64), 0..8),
    ) {
        let (mut bench, mut periods, mut end) = (Bench::new(1), Vec::new(), 0);
        for (gap, length) in gaps_and_lengths {
            periods.push((end + gap, end + gap + length));
            bench.on("air", 0, end + gap, end + gap + length);
            end += gap + length;
        }
        bench.sensed("air", 0, 0);
        let burst = MacEventKind::Burst { sensed: ms(1), start: ms(30), frames, withheld: 0, sequence: 0 };
        bench.event("air", 30 + u64::from(frames) * PERIOD_MS, Station::Tx, 0, burst);

        let starts = (0..u64::from(frames)).map(|frame| 30 + frame * PERIOD_MS);
        let hit = |&start: &u64| periods.iter().any(|&(since, until)| since < start + FRAME_MS && start < until);
        let rows: Vec<[u64; 4]> = serde_json::from_value(bench.state()["timeline"]["collided"].take()).unwrap();
        let drawn = rows.iter().flat_map(|&[_, start, _, count]| (0..count).map(move |i| start / 1000 + i * PERIOD_MS));
        prop_assert_eq!(drawn.collect::<Vec<_>>(), starts.filter(hit).collect::<Vec<_>>());
    }
}

#[test]
fn another_radios_times_are_drawn_on_the_transmitters_clock() {
    let mut bench = Bench::new(1);
    bench.sensed("tx", 5_000, 0);
    bench.on("pu", 0, 900_100, 900_150);
    assert_eq!(bench.state()["timeline"]["pu"], json!([]));
    bench.send("recording", 77, Body::Ping);
    for (clock, reading_ms) in [("tx", 5_200), ("pu", 900_200)] {
        bench.send(clock, reading_ms, Body::Pong(Pong { asked_ns: ms(77).as_nanos(), slack_ns: 0 }));
    }
    assert_eq!(bench.state()["timeline"]["pu"], json!([[0, 100_000, 150_000, 0]]));
}

#[test]
fn a_clock_that_is_never_compared_is_left_out_and_the_page_is_told() {
    let mut bench = Bench::new(1);
    bench.sensed("tx", 0, 0);
    bench.on("pu", 0, 100, 150);
    bench.pass(3_000);
    let state = bench.state();
    assert_eq!((&state["timeline"]["pu"], &state["partial"]), (&json!([]), &json!(true)));
}

#[test]
fn the_state_of_a_crowded_band_stops_growing() {
    let (mut bench, mut sizes) = (Bench::new(64), Vec::new());
    // All times have as many digits.
    bench.sensed("air", 0, 0);
    for step in 0..60_000 {
        let (at_ms, channel) = (1_000_000 + step * 10, (step % 64) as u16);
        bench.sensed("air", at_ms, channel);
        bench.on("air", channel, at_ms, at_ms + 1);
        bench.send("air", at_ms, Body::Belief(Belief { p_idle: vec![0.5; 64] }));
        let mut summary = Summary::default();
        summary.duration_s = step as f64;
        bench.send("air", at_ms, Body::Summary(Box::new(summary)));
        if step % 20_000 == 19_999 {
            bench.pass(250);
            sizes.push(bench.board.json().len());
        }
    }
    assert!(sizes[2] < sizes[0] + sizes[0] / 50 && sizes[2] < 1 << 20, "{sizes:?}");
    assert!(bench.state()["timeline"]["complete_from"].as_u64() > Some(1_500_000_000));
}

#[test]
fn a_run_that_starts_over_clears_the_timeline() {
    let mut bench = Bench::new(2);
    bench.sensed("air", 0, 0);
    bench.sensed("air", 9_000, 0);
    bench.sensed("air", 0, 1);
    assert_eq!(bench.state()["timeline"]["verdicts"], json!([[1, 0, 1_000, 0]]));
}

#[test]
fn a_replay_keeps_its_speed_and_shows_one_pass_however_short_its_loop() {
    for ticks in [8, 2] {
        let mut bench = Bench::of(1, |setup| setup.is_replay = true);
        for step in (0..ticks).cycle().take(40) {
            bench.on("air", 0, step * 250, step * 250 + 9);
            bench.sensed("air", step * 250, 0);
            bench.sensed("air", step * 250 + 249, 0);
            for (input, (topic, seq)) in
                bench.queue.iter_mut().zip([(0, step), (1, 2 * step), (1, 2 * step + 1)])
            {
                (input.topic, input.header.seq) = (topic, seq);
            }
            bench.pass(250);
        }
        let state: Value = serde_json::from_slice(&bench.board.json()).unwrap();
        assert_eq!((&state["speed"], &state["is_replay"]), (&json!(1.0), &json!(true)), "{ticks} ticks");
        let marks = |layer: &str| state["timeline"][layer].as_array().unwrap().len() as u64;
        assert_eq!((marks("pu"), marks("verdicts")), (ticks, 2 * ticks));
    }
}

#[test]
fn a_failure_shows_until_its_machine_runs_again() {
    let mut bench = Bench::new(1);
    let mut after = |machine: &str, ending| {
        let status =
            Status { machine: machine.into(), digest: String::new(), duration_ns: None, restarts: 0, ending };
        bench.send("", 0, Body::Status(status));
        bench.state()["failure"].take()
    };
    assert_eq!(after("roof", Some(Ending::Failed("unplugged".into()))), "unplugged");
    assert_eq!(after("desk", None), "unplugged");
    assert_eq!(after("desk", Some(Ending::Finished)), "unplugged");
    assert_eq!(after("roof", None), Value::Null);
}

#[test]
fn a_channel_that_the_band_lacks_is_ignored() {
    let mut bench = Bench::new(1);
    bench.sensed("air", 0, 7);
    bench.on("air", 7, 0, 9);
    let timeline = bench.state()["timeline"].take();
    assert_eq!([&timeline["verdicts"], &timeline["pu"]], [&json!([]); 2]);
}

#[test]
fn a_node_is_silent_while_it_misses_heartbeats_and_counts_its_restart() {
    let mut bench = Bench::new(1);
    let second = |bench: &mut Bench| {
        let node = bench.state()["nodes"][1].take();
        json!([node["condition"], node["restarts"]])
    };
    assert_eq!(second(&mut bench), json!(["starting", 0]));
    bench.beat("two", 0);
    assert_eq!(second(&mut bench), json!(["up", 0]));
    for _ in 0..6 {
        bench.beat("one", 0);
        bench.pass(500);
    }
    assert_eq!(second(&mut bench), json!(["silent", 0]));
    bench.beat("two", 1);
    assert_eq!(second(&mut bench), json!(["up", 1]));
}

#[test]
fn all_clients_of_one_tick_share_one_answer() {
    let mut bench = Bench::new(1);
    let first = bench.board.json();
    assert_eq!(first.as_ptr(), bench.board.json().as_ptr());
    bench.pass(250);
    assert_ne!(first.as_ptr(), bench.board.json().as_ptr());
}

#[test]
fn a_two_way_link_shows_each_stations_turns_their_collisions_and_the_mode_of_their_data() {
    let mut bench = Bench::of(1, |setup| setup.settings.two_way = true);
    let (control, data) = ((Mode::BpskHalf, 0), (Mode::Qam16Half, 500));
    bench.sensed("air", 0, 0);
    bench.on("air", 0, 110, 500);
    let frames = [
        (Station::Tx, 10, 12, control),
        (Station::Tx, 15, 30, data),
        (Station::Rx, 100, 102, control),
        (Station::Rx, 105, 120, (Mode::QpskHalf, 300)),
        (Station::Tx, 200, 202, control),
    ];
    for (station, start_ms, end_ms, (mode, bytes)) in frames {
        let (sensed, start) = (ms(1), ms(start_ms));
        let sent = MacEventKind::Sent { sensed, start, mode, bytes, resent: false, withheld: false };
        bench.event("air", end_ms, station, 0, sent);
        if end_ms < 110 {
            let other = if station == Station::Tx { Station::Rx } else { Station::Tx };
            let heard = MacEventKind::Heard { start, mode, bytes, duplicate: false, snr_db: 20.0 };
            bench.event("air", end_ms, other, 0, heard);
        }
    }
    let burst = MacEventKind::Burst { sensed: ms(1), start: ms(200), frames: 1, withheld: 0, sequence: 0 };
    bench.event("air", 205, Station::Tx, 0, burst);

    let state = bench.state();
    let expected = [
        ("sent", json!([[0, 10_000, 30_000, 2], [0, 200_000, 202_000, 1]])),
        ("received", json!([[0, 10_000, 30_000, 2]])),
        ("collided", json!([[0, 200_000, 202_000, 1]])),
        ("sent_back", json!([[0, 100_000, 120_000, 2]])),
        ("received_back", json!([[0, 100_000, 102_000, 1]])),
        ("collided_back", json!([[0, 105_000, 120_000, 1]])),
    ];
    for (layer, rows) in expected {
        assert_eq!(state["timeline"][layer], rows, "{layer}");
    }
    assert_eq!([0, 1].map(|way| &state["ways"][way]["data_mode"]), ["16qam-1/2", "qpsk-1/2"]);
}

#[test]
fn only_a_two_way_link_has_metrics_for_its_topics() {
    let topics = |mut bench: Bench| {
        let metrics = String::from_utf8(bench.board.metrics().to_vec()).unwrap();
        metrics.lines().filter(|line| line.starts_with("idlehop_topic_messages_total")).count()
    };
    assert_eq!([Bench::new(1), Bench::of(1, |setup| setup.settings.two_way = true)].map(topics), [23, 31]);
}
