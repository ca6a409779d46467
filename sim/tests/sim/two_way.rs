//! A two-way link in the simulator.

use std::time::Duration;

use idlehop_csa::Time;
use idlehop_launch::Launch;
use idlehop_msgs::Summary;
use idlehop_proto::metrics::{Event, SpanKind};
use idlehop_sim::simulator::{Progress, SimError, Trial};

const NO_PU: &str = "channel=[{}]";

fn trial(sets: &str) -> Trial {
    let sets: Vec<String> = sets.split(' ').map(String::from).collect();
    Trial::new(Launch::load("tunnel", &sets).unwrap(), Duration::from_secs(60), 1).unwrap()
}

fn run(sets: &str) -> Summary {
    trial(sets).run_one(0, &Progress::default()).unwrap()
}

/// Forward and back, in bits a second a hertz.
fn goodputs(sets: &str) -> [f64; 2] {
    let figures = run(sets).two_way.unwrap();
    [figures.goodput_forward_bps, figures.goodput_return_bps].map(|bps| bps.unwrap() / 400e3)
}

#[test]
fn a_loaded_station_has_the_channel_to_itself_and_two_share_it() {
    let [tx, rx, both, none] =
        ["tx", "rx", "both", "none"].map(|load| goodputs(&format!("{NO_PU} link.load={load}")));
    assert!(tx[0] > 2.0 && tx[1] == 0.0 && rx[1] > 2.0 && rx[0] == 0.0, "{tx:?} {rx:?}");
    assert!(both.iter().all(|&each| each > 1.1) && none == [0.0; 2], "{both:?} {none:?}");
}

#[test]
fn auto_does_about_as_well_as_the_best_fixed_mode_at_every_snr() {
    let modes = ["bpsk-1/2", "qpsk-1/2", "qpsk-3/4", "16qam-1/2", "16qam-3/4", "64qam-3/4"];
    for snr in (0..=21).step_by(3) {
        let goodput = |mode| goodputs(&format!("{NO_PU} link.load=tx air.snr={snr}dB phy.mode={mode}"))[0];
        let (auto, best) = (goodput("auto"), modes.map(goodput).into_iter().fold(0.0, f64::max));
        assert!(best > 0.0 && auto > 0.9 * best, "{auto} against {best} at {snr} dB");
    }
}

#[test]
fn collisions_do_not_slow_auto_down() {
    let brief = "channel=[{on=[{weight=1,mean='10ms'}],off=[{weight=1,mean='100ms'}]}]";
    for band in ["seed=1", brief] {
        let [auto, fastest] = ["auto", "64qam-3/4"].map(|mode| run(&format!("{band} phy.mode={mode}")));
        assert!(fastest.two_way.as_ref().unwrap().retransmissions > 50);
        assert!(auto.throughput_bps.unwrap() > 0.95 * fastest.throughput_bps.unwrap(), "{band}");
    }
}

#[test]
fn both_stations_keep_within_pu_allow_and_neither_talks_over_the_other() {
    for sets in ["seed=2", "mac.access=slotted", "belief.policy=planner phy.mode=qpsk", "mac.inter_frame=1ms"]
    {
        let (mut frames, trial) = (Vec::<(Time, Time)>::new(), trial(sets));
        let see = |event| {
            use SpanKind::{Collided, CollidedBack, Sent, SentBack};
            if let Event::Span(_, start, end, Sent | Collided | SentBack | CollidedBack) = event {
                frames.push((start, end));
            }
            Duration::MAX
        };
        trial.watch(0, see).unwrap();
        let summary = trial.run_one(0, &Progress::default()).unwrap();
        assert_eq!(frames.len() as u64, summary.frames_sent, "{sets}");
        assert!((0.05..=0.110).contains(&summary.longest_interference_s.unwrap()), "{sets}");
        assert!(summary.throughput > Some(0.5), "{sets}");
        frames.sort();
        assert!(frames.windows(2).all(|pair| pair[0].1 <= pair[1].0), "{sets}");
    }
}

#[test]
fn it_cannot_be_stepped_as_an_episode() {
    assert!(matches!(trial("seed=1").episode(0), Err(SimError::TwoWay)));
}
