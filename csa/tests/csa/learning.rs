//! Policies that learn their laws, against the laws that their verdicts were drawn from.

use std::time::Duration;

use idlehop_csa::{
    Access, Activity, Advice, ChannelId, ChannelModel, Fallback, IdleCurve, Occupancy, Period, Policy,
    PolicyKind, PolicySetup, Time, Timing, Verdict, stream,
};
use proptest::prelude::*;
use rand::RngExt;

use crate::{assert_near, hed, markov, seeded};

fn learning(channels: Vec<ChannelModel>) -> PolicySetup {
    let mut setup = PolicySetup::new(channels, Timing::default());
    setup.learn = true;
    setup
}

fn unknown(channels: usize) -> PolicySetup {
    learning(vec![ChannelModel::vacant(); channels])
}

/// A transmitter that does as it is advised.
struct Station {
    setup: PolicySetup,
    policy: Box<dyn Policy>,
    channel: ChannelId,
    at: Time,
}

impl Station {
    fn new(kind: PolicyKind, setup: PolicySetup) -> Self {
        Self { policy: kind.build(&setup).unwrap(), setup, channel: ChannelId(0), at: Time::ZERO }
    }

    /// Gives how many of the verdicts were on each channel.
    fn run(&mut self, band: &[ChannelModel], verdicts: u32) -> Vec<u32> {
        let (timing, mut errors, mut counts) = (self.setup.timing, stream(3, &[]), vec![0; band.len()]);
        let start = Period { busy: false, start: Time::ZERO, end: Time::ZERO };
        let mut band: Vec<_> = band
            .iter()
            .zip(0..)
            .map(|(model, i)| (start, Activity::new(model, 3, 0, ChannelId(i))))
            .collect();
        for _ in 0..verdicts {
            self.at += timing.sense;
            let (period, periods) = &mut band[self.channel.index()];
            while period.end <= self.at {
                *period = periods.next().unwrap();
            }
            let wrong =
                errors.random_bool(if period.busy { self.setup.miss } else { self.setup.false_alarm });
            let state = if period.busy == wrong { Occupancy::Idle } else { Occupancy::Busy };
            counts[self.channel.index()] += 1;
            match self.policy.advise(Verdict { channel: self.channel, at: self.at, state }) {
                Advice::Send { frames } => self.at += timing.cycle(frames) - timing.sense,
                Advice::Sense { channel, after } | Advice::SendThenSense { channel, after, .. } => {
                    self.at += after + timing.switch * u32::from(channel != self.channel);
                    self.channel = channel;
                }
                other => panic!("{other:?}"),
            }
        }
        counts
    }

    #[track_caller]
    fn assert_knows(&self, channel: u16, truth: &ChannelModel, times_s: &[f64], tolerance: f64) {
        let learned = IdleCurve::new(self.policy.learned(ChannelId(channel)).unwrap());
        for &dt_s in times_s {
            assert_near(learned.p_off_off(dt_s), IdleCurve::new(truth).p_off_off(dt_s), tolerance);
            assert_near(learned.p_on_off(dt_s), IdleCurve::new(truth).p_on_off(dt_s), tolerance);
        }
    }
}

#[test]
fn a_heavy_tail_is_learned_through_a_sensor_that_errs() {
    let band = [ChannelModel::new(hed(&[(0.9, 0.5), (0.1, 30.0)]), hed(&[(1.0, 2.0)]))];
    let mut setup = unknown(1);
    (setup.false_alarm, setup.miss) = (0.05, 0.1);
    let mut station = Station::new(PolicyKind::Bayes, setup);
    assert!(station.policy.learned(ChannelId(0)).is_none());
    station.run(&band, 100_000);
    station.assert_knows(0, &band[0], &[0.3, 1.0, 3.0, 10.0, 30.0], 0.08);
}

#[test]
fn the_time_scale_is_found_from_microseconds_to_hours() {
    let us = Duration::from_micros;
    let (sense, switch, tx_mode, rx_mode, frame, backoff) = (us(1), us(1), us(0), us(0), us(2), us(1));
    let fast =
        Timing { sense, switch, tx_mode, rx_mode, frame, backoff, pu_allow: us(4), ..Timing::default() };
    let slow = Timing { backoff: Duration::from_secs(1), ..Timing::default() };
    for (timing, mean_s, verdicts) in [(fast, 20e-6, 30_000), (slow, 3600.0, 3_000_000)] {
        let band = [markov(mean_s, mean_s / 2.0)];
        let mut setup = unknown(1);
        setup.timing = timing;
        let mut station = Station::new(PolicyKind::Generalized, setup);
        station.run(&band, verdicts);
        station.assert_knows(0, &band[0], &[0.1, 0.3, 1.0, 10.0].map(|share| share * mean_s), 0.08);
    }
}

#[test]
fn every_policy_finds_the_channel_that_its_stale_laws_call_hopeless() {
    let band = [markov(2.0, 2.0), markov(2.0, 2.0), markov(2.0, 2.0), markov(40.0, 2.0)];
    let stale = [&band[..3], &[markov(0.1, 1000.0)]].concat();
    for &kind in PolicyKind::ALL.iter().filter(|kind| kind.can_learn()) {
        for access in [Access::Continuous, Access::Slotted] {
            let mut setup = learning(stale.clone());
            setup.access = access;
            let mut station = Station::new(kind, setup);
            station.run(&band, 20_000);
            assert!(station.policy.learned(ChannelId(3)).unwrap().duty_cycle() < 0.15, "{kind}, {access:?}");
            assert!(station.run(&band, 2_000)[3] > 1_000, "{kind}, {access:?}");
        }
    }
}

#[test]
fn a_channel_that_is_always_busy_is_still_sensed_but_seldom() {
    let band = [markov(3.0, 1.0), markov(3.0, 1.0), markov(3.0, 1.0), markov(1e-9, 1e9)];
    let mut station = Station::new(PolicyKind::Greedy, unknown(4));
    station.run(&band, 20_000);
    let looks = station.run(&band, 20_000)[3];
    assert!((10..200).contains(&looks), "{looks}");
}

#[test]
fn a_change_of_the_band_is_followed_sooner_than_the_old_laws_were_learned() {
    let (before, after) = ([markov(10.0, 1.0)], [markov(2.0, 4.0)]);
    let mut station = Station::new(PolicyKind::Bayes, unknown(1));
    station.run(&before, 100_000);
    station.assert_knows(0, &before[0], &[1.0, 10.0], 0.08);
    station.run(&after, 30_000);
    station.assert_knows(0, &after[0], &[1.0, 10.0], 0.08);
}

#[test]
fn new_laws_leave_the_last_verdict_standing() {
    for &kind in PolicyKind::ALL.iter().filter(|kind| kind.can_learn()) {
        let mut policy = kind.build(&unknown(1)).unwrap();
        for step in 1..2_000 {
            let (at, idle) = (Time::from_secs_f64(step.into()), step % 7 < 4);
            let state = if idle { Occupancy::Idle } else { Occupancy::Busy };
            policy.observe(Verdict { channel: ChannelId(0), at, state });
            assert_near(policy.idle_probability(ChannelId(0), at), f64::from(idle), 1e-9);
        }
        assert!(policy.fits() > 5, "{kind}");
    }
}

#[test]
fn laws_that_were_given_are_used_until_there_is_news() {
    let mut setup = learning(vec![markov(1.0, 3.0), markov(1.0, 2.0), markov(5.0, 1.0)]);
    let mut learner = PolicyKind::Generalized.build(&setup).unwrap();
    assert_eq!(learner.learned(ChannelId(2)), Some(&setup.channels[2]));
    let mut steps = [Fallback::default(); 2];
    assert_eq!(learner.fallbacks(ChannelId(0), Time::ZERO, &mut steps), 2);
    assert_eq!(steps.map(|step| step.channel.0), [2, 1]);
    setup.learn = false;
    assert_eq!(PolicyKind::Generalized.build(&setup).unwrap().learned(ChannelId(2)), None);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_verdicts_and_laws_give_sound_and_repeatable_beliefs(
        decades in prop::array::uniform2(-9..=9),
        errors in prop::array::uniform2(prop::sample::select(vec![0.0, 0.1, 0.5, 1.0])),
        runs in prop::collection::vec((0..3_u16, 0..52_u32, 0..3_usize, 1..200), 1..60),
    ) {
        let [off_s, on_s] = decades.map(|decade| 10_f64.powi(decade).clamp(1e-9, 1e9));
        let mut setup = learning(vec![markov(off_s, on_s), ChannelModel::vacant()]);
        [setup.false_alarm, setup.miss] = errors;
        for &kind in PolicyKind::ALL.iter().filter(|kind| kind.can_learn()) {
            let [mut one, mut other] = [(); 2].map(|()| kind.build(&setup).unwrap());
            let mut at = Time::ZERO;
            for &(channel, octave, state, length) in &runs {
                let (channel, state) = (ChannelId(channel), [Occupancy::Idle, Occupancy::Busy, Occupancy::Unknown][state]);
                for _ in 0..length {
                    at += Duration::from_nanos((1 << octave) - 1);
                    let verdict = Verdict { channel, at, state };
                    prop_assert_eq!(one.advise(verdict), other.advise(verdict));
                }
                prop_assert!((0.0..=1.0).contains(&one.idle_probability(channel, at + Duration::from_secs(1))));
                prop_assert_eq!(one.learned(channel), other.learned(channel));
            }
        }
    }
}
