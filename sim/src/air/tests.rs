//! The air's state machine and physics, without the bus.

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use idlehop_csa::Time;
use idlehop_msgs::Iq;
use idlehop_radio::{Hertz, Sample};

use super::Settings;
use super::medium::Medium;
use super::pacer::Pacer;
use super::protocol::{Answer, Emission, Op, Request};

const CHANNEL: Hertz = Hertz(1e9);

struct Air(Medium, u64);

impl Air {
    /// Two attached radios at 1 MS/s, whose carriers are 1 kHz apart.
    fn new(snr_db: f64) -> Self {
        let mut air = Self::empty(snr_db);
        air.ask(0, Op::Attach { resume: None });
        assert_eq!(air.ask(1, Op::Attach { resume: None }).len(), 2);
        air
    }

    fn empty(snr_db: f64) -> Self {
        let settings = Settings::new(Hertz(4e5), vec![Hertz(1e3), Hertz(0.0)]);
        Self(Medium::new(&Settings { snr_db, delay: Duration::from_micros(3), ..settings }), 0)
    }

    /// Every answer that a request sets free.
    fn ask(&mut self, radio: usize, op: Op) -> Vec<(usize, Answer)> {
        self.1 += 1;
        self.0.on_request(Request { radio, id: self.1, op }).unwrap();
        std::iter::from_fn(|| self.0.next_due().map(|(radio, _)| (radio, self.0.answer(radio).answer)))
            .collect()
    }

    fn hear(&mut self, frequency: Hertz, from: u64, count: usize) -> Vec<Sample> {
        match self.ask(1, Op::Receive { frequency, from, count, path: 0 }).pop() {
            Some((1, Answer::Samples(samples))) => samples.0,
            other => panic!("{other:?}"),
        }
    }
}

fn carrier(from: u64, until: u64) -> Op {
    Op::Emit(Emission { frequency: CHANNEL, from, until, waveform: Iq(vec![Sample::new(0.5, 0.0); 7]) })
}

fn power(samples: &[Sample]) -> f32 {
    samples.iter().map(Sample::norm_sqr).sum::<f32>() / samples.len() as f32
}

/// What arrives at `frequency` in the ticks from 0 to 40, of one sample that is sent on [`CHANNEL`] at tick 0.
fn impulse_response(frequency: Hertz, change: impl FnOnce(&mut Settings)) -> Vec<Sample> {
    let mut settings = Settings { snr_db: 100.0, ..Settings::new(Hertz(4e5), vec![Hertz(0.0); 2]) };
    change(&mut settings);
    let mut air = Air(Medium::new(&settings), 0);
    air.ask(0, Op::Attach { resume: None });
    air.ask(1, Op::Attach { resume: None });
    air.ask(
        0,
        Op::Emit(Emission { frequency: CHANNEL, from: 0, until: 1, waveform: Iq(vec![Sample::I * 10.0]) }),
    );
    air.ask(0, Op::Wait { until: 100 });
    // In pieces, so that the emission must be kept until its last echo has been heard.
    (0..40).step_by(4).flat_map(|from| air.hear(frequency, from, 4)).collect()
}

#[test]
fn echoes_share_the_power_by_their_levels_and_arrive_after_their_delays() {
    let echo = |micros, level_db| idlehop_launch::Echo::new(Duration::from_micros(micros), level_db);
    let heard = impulse_response(CHANNEL, |settings| settings.echoes = vec![echo(8, -6.0206), echo(30, 0.0)]);
    for (tick, sample) in heard.iter().enumerate() {
        let share =
            [(0, 4.0), (8, 1.0), (30, 4.0)].iter().find(|path| path.0 == tick).map_or(0.0, |path| path.1);
        assert!((sample.norm_sqr() - share / 9.0).abs() < 1e-3, "{sample} at {tick}");
    }
}

#[test]
fn a_signal_leaks_mirrored_into_the_next_channels_only() {
    let band = [1.005e9, 0.9e9, 1e9, 1.01e9].map(Hertz);
    for (frequency, expected) in band.into_iter().zip([-0.1, -0.1, 1.0, 0.0]) {
        let leak =
            |settings: &mut Settings| (settings.leakage_db, settings.channels) = (Some(-20.0), band.into());
        assert!((impulse_response(frequency, leak)[0] - Sample::I * expected).norm() < 1e-3, "{frequency}");
    }
}

#[test]
fn a_hidden_sender_reaches_all_but_the_radio_that_it_is_hidden_from() {
    let heard = |pair| impulse_response(CHANNEL, |settings| settings.hidden = vec![pair])[0].norm() > 0.5;
    assert_eq!([(0, 1), (1, 0), (0, 2)].map(heard), [false, true, true]);
}

#[test]
fn samples_are_held_back_until_every_other_radio_has_passed_them() {
    let mut air = Air::new(20.0);
    assert_eq!(air.ask(1, Op::Receive { frequency: CHANNEL, from: 0, count: 100, path: 0 }), []);
    assert_eq!(air.ask(0, Op::Wait { until: 99 }), [(0, Answer::Done)]);
    assert!(matches!(air.ask(0, Op::Wait { until: 101 })[..], [(1, Answer::Samples(_))]));
}

#[test]
fn a_signal_arrives_late_turning_and_only_on_its_frequency() {
    let mut air = Air::new(200.0);
    air.ask(0, carrier(10, 900));
    air.ask(0, Op::Wait { until: 5000 });
    assert!(power(&air.hear(Hertz(2e9), 0, 1000)) < 1e-15);
    for (tick, sample) in air.hear(CHANNEL, 0, 1000).into_iter().enumerate() {
        let expected = Sample::from_polar(
            if (13..903).contains(&tick) { 0.05 } else { 0.0 },
            TAU * tick as f32 / 1000.0,
        );
        assert!((sample - expected).norm() < 1e-5, "{tick}: {sample}");
    }
}

#[test]
fn noise_gives_the_stated_snr_in_the_channels_width_however_it_is_cut() {
    let mut air = Air::new(10.0);
    air.ask(0, Op::Wait { until: 100_000 });
    let whole = air.hear(CHANNEL, 5, 30_000);
    assert!((0.05 * 0.05 / (power(&whole) * 0.4) - 10.0).abs() < 0.2);
    assert_eq!([air.hear(CHANNEL, 5, 777), air.hear(CHANNEL, 782, 29_223)].concat(), whole);
}

#[test]
fn a_repeated_emission_is_heard_once() {
    let mut air = Air::new(200.0);
    air.ask(0, carrier(0, 1000));
    air.1 -= 1;
    assert_eq!(air.ask(0, carrier(0, 1000)), [(0, Answer::Done)]);
    assert!((power(&air.hear(CHANNEL, 100, 100)) - 0.0025).abs() < 1e-6);
}

#[test]
fn a_restarted_radio_resumes_after_its_last_promise() {
    let mut air = Air::new(20.0);
    air.ask(0, carrier(0, 1000));
    assert_eq!(air.ask(0, Op::Attach { resume: None }), [(0, Answer::Attached { now: 1000 })]);
}

#[test]
fn a_restarted_air_resumes_from_the_radios_time() {
    let mut air = Air::empty(20.0);
    assert_eq!(air.ask(0, Op::Wait { until: 7000 }), [(0, Answer::Stranger)]);
    assert_eq!(air.ask(0, Op::Attach { resume: Some(5000) }), []);
    let attached = [0, 1].map(|radio| (radio, Answer::Attached { now: 5000 }));
    assert_eq!(air.ask(1, Op::Attach { resume: None }), attached);
}

#[test]
fn the_pacer_holds_time_to_its_speed_and_does_not_race_after_a_stall() {
    let (start, seconds) = (Instant::now(), Duration::from_secs);
    let mut pacer = Pacer::new(Some(2.0));
    assert_eq!(pacer.hold_until(Time::ZERO + seconds(100), start), None);
    assert_eq!(pacer.hold_until(Time::ZERO + seconds(102), start), Some(start + seconds(1)));
    assert_eq!(pacer.hold_until(Time::ZERO + seconds(102), start + seconds(9)), None);
    assert_eq!(pacer.hold_until(Time::ZERO + seconds(104), start + seconds(9)), Some(start + seconds(10)));
}
