//! The `bayes` policy against reference values, the matrix exponential and `generalized`.

use idlehop_csa::Occupancy::{Busy, Idle};
use idlehop_csa::PolicyKind::{Bayes, Generalized};
use idlehop_csa::{ChannelId, ChannelModel, Law, Occupancy, Policy, Time, Verdict};
use proptest::prelude::*;
use serde_json::Value;

use crate::curve::{laws, phase_list};
use crate::policy::{build, sense, setup, verdict};
use crate::{assert_near, chain, hed, markov, seeded};

fn bayes(model: &ChannelModel, false_alarm: f64, miss: f64) -> Box<dyn Policy> {
    let mut setup = setup(std::slice::from_ref(model));
    (setup.false_alarm, setup.miss) = (false_alarm, miss);
    Bayes.build(&setup).unwrap()
}

fn belief(policy: &dyn Policy, at_s: f64) -> f64 {
    policy.idle_probability(ChannelId(0), Time::from_secs_f64(at_s))
}

fn state(idle: bool) -> Occupancy {
    if idle { Idle } else { Busy }
}

#[test]
fn filter_cases_of_the_reference_hold() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../reference/probabilities.json")).unwrap();
    let mut checked = 0;
    for case in &cases {
        for filter in case["filter"].as_array().unwrap() {
            let field = |name: &str| filter[name].as_f64().unwrap();
            let model =
                ChannelModel::new(phase_list(&case["off"]).unwrap(), phase_list(&case["on"]).unwrap());
            let mut policy = bayes(&model, field("false_alarm"), field("miss"));
            for seen in filter["seen"].as_array().unwrap() {
                policy.observe(verdict(0, seen[0].as_f64().unwrap(), state(seen[1] == "idle")));
            }
            assert_near(
                belief(&*policy, field("at_s")),
                field("p_idle"),
                case["tolerance"].as_f64().unwrap(),
            );
            checked += 1;
        }
    }
    assert_eq!(checked, 12);
}

#[test]
fn a_doubtful_verdict_moves_the_initial_belief_by_bayes_rule() {
    let mut policy = bayes(&markov(1.0, 1.0).with_initial_idle(0.3), 0.1, 0.05);
    assert_near(belief(&*policy, 1.0), 0.5 - 0.2 * (-2.0_f64).exp(), 1e-15);
    policy.observe(verdict(0, 0.0, Busy));
    assert_near(belief(&*policy, 0.0), 0.3 * 0.1 / (0.3 * 0.1 + 0.7 * 0.95), 1e-15);
}

#[test]
fn a_long_idle_run_wins_over_a_later_single_idle() {
    let band = vec![ChannelModel::new(hed(&[(0.99, 0.5), (0.01, 50.0)]), hed(&[(1.0, 1.0)])); 3];
    let choice = |kind| {
        let mut policy = build(kind, &band);
        (0..=20).for_each(|second| policy.observe(verdict(2, second.into(), Idle)));
        policy.observe(verdict(1, 21.0, Idle));
        policy.advise(verdict(0, 23.0, Busy))
    };
    assert_eq!((choice(Bayes), choice(Generalized)), (sense(2, 0), sense(1, 0)));
}

#[test]
fn an_impossible_verdict_is_taken_as_the_only_one() {
    let model = ChannelModel::new(hed(&[(0.9, 0.5), (0.1, 35.5)]), hed(&[(0.5, 1.0), (0.5, 4.0)]));
    let mut policy = bayes(&model.clone().with_initial_idle(0.0), 0.0, 0.0);
    let (off_off, on_off) = chain::idle_probabilities(&model, 3.0);
    policy.observe(verdict(0, 0.0, Idle));
    assert_near(belief(&*policy, 3.0), off_off, 1e-12);
    policy.observe(verdict(0, 0.0, Busy));
    assert_near(belief(&*policy, 3.0), on_off, 1e-12);
}

#[test]
fn a_vacant_channel_is_idle_whatever_was_seen() {
    let mut policy = bayes(&ChannelModel::vacant().with_initial_idle(0.2), 0.0, 0.0);
    assert_eq!(belief(&*policy, 0.0), 1.0);
    policy.observe(verdict(0, 1.0, Busy));
    assert_eq!((belief(&*policy, 1.0), belief(&*policy, 9.0)), (1.0, 1.0));
}

#[test]
fn a_law_without_phases_counts_as_its_hed() {
    let (off, on) = (Law::pareto(0.3, 2.0).unwrap(), Law::fixed(2.0).unwrap());
    let fitted = ChannelModel::new(off.to_hed().law, Law::exponential(2.0).unwrap());
    let mut policy = bayes(&ChannelModel::new(off, on), 0.0, 0.0);
    policy.observe(verdict(0, 0.0, Idle));
    assert_near(belief(&*policy, 3.0), chain::idle_probabilities(&fitted, 3.0).0, 1e-12);
}

#[test]
fn the_largest_laws_keep_their_accuracy() {
    let law = |shift: f64| {
        hed(&(0..64).map(|i| (1.0 / 64.0, 10f64.powf(f64::from(i) / 7.0 - shift))).collect::<Vec<_>>())
    };
    assert_matches_generalized(&ChannelModel::new(law(6.0), law(5.9)), true, 1e-12);
    assert_matches_generalized(&ChannelModel::new(law(6.0), law(6.0)), false, 1e-12);
}

#[track_caller]
fn assert_matches_generalized(model: &ChannelModel, idle: bool, tolerance: f64) {
    let mut policies = [Bayes, Generalized].map(|kind| build(kind, std::slice::from_ref(model)));
    policies.iter_mut().for_each(|policy| policy.observe(verdict(0, 7.0, state(idle))));
    for power in -9..=9 {
        let [found, expected] = policies.each_ref().map(|policy| belief(&**policy, 7.0 + 10f64.powi(power)));
        assert_near(found, expected, tolerance);
    }
}

/// Verdicts, each with the nanoseconds since the last one. Many intervals repeat.
fn verdicts() -> impl Strategy<Value = Vec<(u64, bool)>> {
    let interval = prop_oneof![3 => Just(1_005_000_000), 1 => Just(0), 3 => (3.0..13.0).prop_map(|e| 10f64.powf(e) as u64)];
    prop::collection::vec((interval, any::<bool>()), 1..12)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn one_error_free_verdict_gives_the_belief_of_generalized(off in laws(4.5), on in laws(4.5), idle: bool) {
        assert_matches_generalized(&ChannelModel::new(off.clone(), on), idle, 1e-12);
        assert_matches_generalized(&ChannelModel::new(off.clone(), off), idle, 1e-12);
    }

    #[test]
    fn so_it_does_over_the_whole_allowed_range(off in laws(9.0), on in laws(9.0), idle: bool) {
        assert_matches_generalized(&ChannelModel::new(off, on), idle, 1e-10);
    }

    #[test]
    fn any_verdicts_give_the_forward_algorithms_belief(
        off in laws(4.5), on in laws(4.5), false_alarm in 0.01..0.5, miss in 0.01..0.5, verdicts in verdicts(),
    ) {
        let model = ChannelModel::new(off, on);
        let mut policy = bayes(&model, false_alarm, miss);
        let mut at = Time::ZERO;
        let mut steps = Vec::new();
        for (interval_ns, idle) in verdicts {
            at = Time::from_nanos(at.as_nanos() + interval_ns);
            policy.observe(Verdict { channel: ChannelId(0), at, state: state(idle) });
            let likelihoods = if idle { (1.0 - false_alarm, miss) } else { (false_alarm, 1.0 - miss) };
            steps.push((interval_ns as f64 / 1e9, likelihoods));
        }
        steps.push((2.0, (1.0, 1.0)));
        let found = policy.idle_probability(ChannelId(0), Time::from_nanos(at.as_nanos() + 2_000_000_000));
        assert_near(found, chain::filtered(&model, &steps), 1e-9);
    }

    #[test]
    fn the_belief_is_a_probability_whatever_the_sensor(
        off in laws(9.0),
        on in laws(9.0),
        [false_alarm, miss, initial] in prop::array::uniform3(prop::sample::select(&[0.0, 1e-300, 0.3, 1.0][..])),
        verdicts in verdicts(),
    ) {
        let mut policy = bayes(&ChannelModel::new(off, on).with_initial_idle(initial), false_alarm, miss);
        let mut at = Time::ZERO;
        for (interval_ns, idle) in verdicts {
            at = Time::from_nanos(at.as_nanos() + interval_ns);
            policy.observe(Verdict { channel: ChannelId(0), at, state: state(idle) });
            for at in [at, Time::NEVER] {
                prop_assert!((0.0..=1.0).contains(&policy.idle_probability(ChannelId(0), at)));
            }
        }
    }
}
