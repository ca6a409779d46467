//! `planner`: its three rules against closed forms, and what it promises on any band.

use std::time::Duration;

use idlehop_csa::Occupancy::{Busy, Idle, Unknown};
use idlehop_csa::PolicyKind::{Bayes, Planner};
use idlehop_csa::{
    Access, Advice, ChannelId, ChannelModel, Fallback, Law, Occupancy, Policy, PolicySetup, Time, Timing,
    Verdict,
};
use proptest::prelude::*;

use crate::policy::{sense, setup, verdict};
use crate::{hed, markov, seeded};

fn planner(band: &[ChannelModel], change: impl FnOnce(&mut PolicySetup)) -> Box<dyn Policy> {
    let mut setup = setup(band);
    change(&mut setup);
    Planner.build(&setup).unwrap()
}

#[test]
fn it_prefers_a_long_stay_to_a_likely_idle() {
    let band = [markov(1.0, 1.0), markov(2.0, 0.2), markov(50.0, 50.0)];
    assert_eq!(Bayes.build(&setup(&band)).unwrap().advise(verdict(0, 1.0, Busy)), sense(1, 0));
    assert_eq!(planner(&band, |_| {}).advise(verdict(0, 1.0, Busy)), sense(2, 0));
}

#[test]
fn it_backs_off_where_it_is_until_another_channel_has_recovered() {
    // 1 − exp(−2t) reaches a half after 346.6 ms, and moving takes 65 ms.
    let mut policy =
        planner(&[markov(1.0, 1.0), markov(1.0, 1.0)], |setup| setup.planner.patience = Some(0.5));
    policy.observe(verdict(1, 1.0, Busy));
    assert_eq!(policy.advise(verdict(0, 1.281, Busy)), sense(0, 4));
    assert_eq!(policy.advise(verdict(0, 1.282, Busy)), sense(1, 0));
}

#[test]
fn untuned_it_does_not_flit_between_two_channels_that_recover_at_once() {
    for (patience, third) in [(None, 2), (Some(0.5), 0)] {
        let band = [markov(0.9, 0.02), markov(0.9, 0.02), markov(0.3, 0.02)];
        let mut policy = planner(&band, |setup| setup.planner.patience = patience);
        assert_eq!(policy.advise(verdict(0, 1.0, Busy)), sense(1, 0));
        assert_eq!(policy.advise(verdict(1, 1.065, Busy)), sense(third, 0));
    }
}

#[test]
fn a_horizon_keeps_it_where_the_wait_is_short() {
    // With equal idle times, staying is worth 10 h of them, and moving ½ + ½ · h / 10: even at h = 50.25 ms.
    let choice = |horizon_ms| {
        let band = [markov(10.0, 0.1), markov(10.0, 10.0)];
        planner(&band, |setup| setup.planner.horizon = Duration::from_millis(horizon_ms))
            .advise(verdict(0, 1.0, Busy))
    };
    assert_eq!([choice(50), choice(51)], [sense(1, 0), sense(0, 4)]);
}

#[test]
fn a_burst_ends_before_the_risk_is_passed() {
    // Frame k ends 15 + 200 k ms after the verdict, and 14 frames fit.
    for (risk, frames) in [(0.0, 1), (0.1, 5), (0.2, 11), (0.245, 13), (0.246, 14), (1.0, 14)] {
        let mut policy = planner(&[markov(10.0, 1.0)], |setup| {
            (setup.planner.risk, setup.timing.pu_allow) = (risk, Duration::from_secs(3));
        });
        assert_eq!(policy.advise(verdict(0, 1.0, Idle)), Advice::Send { frames }, "{risk}");
    }
}

#[test]
fn a_doubtful_verdict_is_checked_at_once() {
    let band = [markov(100.0, 100.0), markov(100.0, 100.0)];
    let mut policy = planner(&band, |setup| (setup.false_alarm, setup.miss) = (0.2, 0.2));
    // Each verdict multiplies or divides the odds of idle by about 4.
    let send = Advice::Send { frames: 4 };
    let advice = [(0.04, Idle), (0.08, Idle), (1.085, Busy), (1.125, Busy), (1.165, Busy)]
        .map(|(at_s, state)| policy.advise(verdict(0, at_s, state)));
    assert_eq!(advice[..3], [sense(0, 0), send, sense(0, 0)]);
    assert!(advice[3..].contains(&sense(1, 0)), "{advice:?}");
}

#[test]
fn a_setting_out_of_range_is_refused() {
    let mut setup = setup(&[markov(1.0, 1.0)]);
    setup.planner.patience = Some(1.5);
    assert_eq!(Planner.build(&setup).err().unwrap().to_string(), "patience must be between 0 and 1, not 1.5");
}

fn model() -> impl Strategy<Value = ChannelModel> {
    let mean = || (-3.0..3.0).prop_map(|exponent: f64| 10_f64.powf(exponent));
    prop_oneof![
        1 => Just(ChannelModel::vacant()),
        1 => Just(markov(1e-6, 1e9)),
        1 => mean().prop_map(|on| ChannelModel::new(hed(&[(1.0, 2.0)]), Law::fixed(on).unwrap())),
        4 => (mean(), mean(), mean(), mean())
            .prop_map(|(a, b, c, d)| ChannelModel::new(hed(&[(0.9, a), (0.1, b)]), hed(&[(0.5, c), (0.5, d)]))),
    ]
}

fn any_setup() -> impl Strategy<Value = PolicySetup> {
    let share = || prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
    let horizon = prop_oneof![Just(0), 0..10_000_000_u64];
    let error = || prop_oneof![Just(0.0), 0.0..0.5];
    (prop::collection::vec(model(), 1..6), prop::option::of(share()), share(), horizon, error(), error())
        .prop_map(|(band, patience, risk, horizon_ms, false_alarm, miss)| {
            let mut setup = PolicySetup::new(band, Timing::default());
            (setup.planner.patience, setup.planner.risk) = (patience, risk);
            setup.planner.horizon = Duration::from_millis(horizon_ms);
            (setup.false_alarm, setup.miss) = (false_alarm, miss);
            setup
        })
}

/// Hands over a verdict, and moves it on to the next window. Gives the advice.
fn step(policy: &mut dyn Policy, verdict: &mut Verdict, state: Occupancy) -> Advice {
    let timing = Timing::default();
    let advice = policy.advise(Verdict { state, ..*verdict });
    match advice {
        Advice::Send { frames } => verdict.at += timing.cycle(frames),
        Advice::Sense { channel, after } | Advice::SendThenSense { channel, after, .. } => {
            let switch = if channel == verdict.channel { Duration::ZERO } else { timing.switch };
            (verdict.channel, verdict.at) = (channel, verdict.at + after + switch + timing.sense);
        }
        other => panic!("unexpected {other:?}"),
    }
    advice
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn whatever_it_was_told_it_finds_the_one_idle_channel(
        mut setup in any_setup(),
        free in 0..6_usize,
        others in prop::array::uniform6(prop::sample::select(&[Busy, Busy, Unknown][..])),
        slotted: bool,
    ) {
        setup.access = if slotted { Access::Slotted } else { Access::Continuous };
        let (mut policy, free) = (Planner.build(&setup).unwrap(), free % setup.channels.len());
        let mut now = verdict(0, 0.04, Busy);
        let sends = (0..100_000).any(|_| {
            let state = if now.channel.index() == free { Idle } else { others[now.channel.index()] };
            !matches!(step(&mut *policy, &mut now, state), Advice::Sense { .. })
        });
        prop_assert!(sends);
    }

    #[test]
    fn any_verdicts_get_advice_within_the_rules(
        setup in any_setup(),
        verdicts in prop::collection::vec(
            (0..6_u16, prop_oneof![9 => 0..10_000_000_000_u64, 1 => Just(u64::MAX)], 0..3_usize),
            1..60,
        ),
    ) {
        let (mut policy, mut bayes) = (Planner.build(&setup).unwrap(), Bayes.build(&setup).unwrap());
        for (channel, at, state) in verdicts {
            let (channel, at, state) = (ChannelId(channel), Time::from_nanos(at), [Idle, Busy, Unknown][state]);
            match policy.advise(Verdict { channel, at, state }) {
                Advice::Send { frames } => {
                    prop_assert!(state == Idle && channel.index() < setup.channels.len() && (1..=4).contains(&frames));
                }
                Advice::Sense { channel, after } => {
                    prop_assert!(channel.index() < setup.channels.len() && [0, 4000].contains(&after.as_micros()));
                }
                other => panic!("unexpected {other:?}"),
            }
            bayes.observe(Verdict { channel, at, state });
            prop_assert_eq!(policy.idle_probability(channel, at), bayes.idle_probability(channel, at));
        }
    }

    #[test]
    fn its_fallbacks_come_true_and_change_nothing(setup in any_setup(), history: Vec<bool>) {
        let [mut asked, mut unasked] = [(); 2].map(|()| Planner.build(&setup).unwrap());
        let (mut now, mut same) = (verdict(0, 0.04, Busy), verdict(0, 0.04, Busy));
        let mut steps = [Fallback::default(); 8];
        for idle in history {
            let state = if idle { Idle } else { Busy };
            asked.fallbacks(now.channel, now.at, &mut steps);
            prop_assert_eq!(step(&mut *asked, &mut now, state), step(&mut *unasked, &mut same, state));
        }
        prop_assert_eq!(asked.fallbacks(now.channel, now.at, &mut steps), 8);
        for Fallback { channel, backoff } in steps {
            prop_assert_eq!(step(&mut *asked, &mut now, Busy), sense(channel.0, if backoff { 4 } else { 0 }));
        }
    }
}
