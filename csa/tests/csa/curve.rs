//! Idle probabilities against reference values, a closed form and a matrix exponential.

use idlehop_csa::{ChannelModel, IdleCurve, Law};
use proptest::prelude::*;
use serde_json::Value;

use crate::{assert_near, chain, hed, markov, seeded};

/// A law as a launch file writes it.
fn law(text: &Value) -> Law {
    let table: toml::Table = format!("law = {}", text.as_str().unwrap()).parse().unwrap();
    let number = |value: &toml::Value| value.as_float().unwrap_or_else(|| value.as_integer().unwrap() as f64);
    let seconds = |value: &toml::Value| {
        let (number, unit) = [("us", 1e-6), ("ms", 1e-3), ("s", 1.0)]
            .into_iter()
            .find_map(|(suffix, unit)| Some((value.as_str()?.strip_suffix(suffix)?, unit)))
            .unwrap();
        number.parse::<f64>().unwrap() * unit
    };
    let law = &table["law"];
    if let Some(phases) = law.as_array() {
        return hed(&phases.iter().map(|p| (number(&p["weight"]), seconds(&p["mean"]))).collect::<Vec<_>>());
    }
    match law["kind"].as_str().unwrap() {
        "exponential" => Law::exponential(seconds(&law["mean"])),
        "fixed" => Law::fixed(seconds(&law["length"])),
        "pareto" => Law::pareto(number(&law["shape"]), seconds(&law["scale"])),
        "lognormal" => Law::lognormal(seconds(&law["median"]), number(&law["sigma"])),
        "weibull" => Law::weibull(number(&law["shape"]), seconds(&law["scale"])),
        other => panic!("no law is called {other}"),
    }
    .unwrap()
}

/// The same, if it is made of exponentials.
pub fn phase_list(text: &Value) -> Option<Law> {
    Some(law(text)).filter(|law| law.phases().is_some())
}

#[test]
fn every_case_of_the_reference_holds() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../reference/probabilities.json")).unwrap();
    let mut checked = 0;
    for case in &cases {
        let curve = IdleCurve::new(&ChannelModel::new(law(&case["off"]), law(&case["on"])));
        let tolerance = case["tolerance"].as_f64().unwrap();
        for point in case["points"].as_array().unwrap() {
            let field = |name: &str| point[name].as_f64().unwrap();
            assert_near(curve.p_off_off(field("dt_s")), field("p_off_off"), tolerance);
            assert_near(curve.p_on_off(field("dt_s")), field("p_on_off"), tolerance);
            checked += 1;
        }
    }
    assert_eq!(checked, 61);
}

#[test]
fn an_unsensed_channel_relaxes_from_its_initial_belief() {
    let stationary = IdleCurve::new(&markov(2.0, 0.5));
    let doubted = IdleCurve::new(&markov(2.0, 0.5).with_initial_idle(0.1));
    for t in [0.0, 0.1, 1.0, 50.0] {
        assert_near(stationary.p_unsensed(t), 0.8, 1e-15);
        assert_near(doubted.p_unsensed(t), 0.8 - 0.7 * (-2.5 * t).exp(), 1e-15);
    }
}

#[test]
fn a_vacant_channel_is_idle_whatever_was_seen() {
    let curve = IdleCurve::new(&ChannelModel::vacant().with_initial_idle(0.2));
    assert_eq!([curve.p_off_off(3.0), curve.p_on_off(0.0), curve.p_unsensed(0.0)], [1.0; 3]);
}

#[test]
fn no_time_leaves_the_verdict_and_endless_time_the_duty_cycle() {
    let curve = IdleCurve::new(&ChannelModel::new(hed(&[(0.5, 1.0), (0.5, 5.0)]), hed(&[(1.0, 1.0)])));
    for dt in [0.0, -1.0, f64::NAN] {
        assert_eq!((curve.p_off_off(dt), curve.p_on_off(dt)), (1.0, 0.0));
    }
    assert_near(curve.p_on_off(f64::INFINITY), 0.75, 1e-15);
}

#[track_caller]
fn assert_matches_chain(model: &ChannelModel, times: impl IntoIterator<Item = f64>) {
    let curve = IdleCurve::new(model);
    for t in times {
        let (off_off, on_off) = chain::idle_probabilities(model, t);
        assert_near(curve.p_off_off(t), off_off, 1e-12);
        assert_near(curve.p_on_off(t), on_off, 1e-12);
    }
}

fn decades(range: std::ops::RangeInclusive<i32>) -> impl Iterator<Item = f64> {
    range.map(|power| 10f64.powi(power))
}

#[test]
fn the_largest_laws_keep_their_accuracy() {
    let law = |shift: f64| {
        hed(&(0..64).map(|i| (1.0 / 64.0, 10f64.powf(f64::from(i) / 7.0 - shift))).collect::<Vec<_>>())
    };
    assert_matches_chain(&ChannelModel::new(law(6.0), law(5.9)), [1e-3, 300.0]);
}

#[test]
fn a_faint_phase_on_top_of_a_root_changes_nothing() {
    // These laws have a zero of G at rate 2; with exponentials of rate 1, the only mode has rate 2.
    for faint in [1e-16, 1e-24, 1e-32, 1e-40, 1e-300, 5e-324] {
        for off in [hed(&[(0.5, 1.0), (0.5, 1.0 / 3.0), (faint, 0.5)]), hed(&[(1.0, 1.0), (faint, 0.5)])] {
            assert_matches_chain(&ChannelModel::new(off.clone(), hed(&[(1.0, 1.0)])), decades(-1..=1));
            assert_matches_chain(&ChannelModel::new(off.clone(), off), decades(-1..=1));
        }
    }
}

/// Laws with means within 10^±`reach` s, rich in zero and faint weights and in equal and close means.
pub fn laws(reach: f64) -> impl Strategy<Value = Law> {
    let weight = prop_oneof![1 => Just(0.0), 3 => 0.01..1.0, 3 => (-18.0..0.0).prop_map(|e| 10f64.powf(e))];
    let mean = prop_oneof![
        4 => (-reach..reach).prop_map(|e| 10f64.powf(e)),
        1 => Just(3.0),
        1 => (-16.0..-3.0).prop_map(|e| 3.0 + 10f64.powf(e)),
    ];
    prop::collection::vec((weight, mean), 1..7).prop_filter_map("no weight at all", |phases| {
        let sum: f64 = phases.iter().map(|phase| phase.0).sum();
        (sum > 0.0)
            .then(|| hed(&phases.iter().map(|&(weight, mean)| (weight / sum, mean)).collect::<Vec<_>>()))
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn rates_over_nine_decades_match_the_matrix_exponential(off in laws(4.5), on in laws(4.5)) {
        assert_matches_chain(&ChannelModel::new(off, on), decades(-5..=5));
    }

    #[test]
    fn rates_over_the_whole_allowed_range_match_it_too(off in laws(9.0), on in laws(9.0)) {
        assert_matches_chain(&ChannelModel::new(off, on), decades(-9..=9).step_by(2));
    }

    #[test]
    fn one_law_on_both_sides_matches_it_too(law in laws(4.5)) {
        assert_matches_chain(&ChannelModel::new(law.clone(), law), decades(-4..=4).step_by(2));
    }

    #[test]
    fn the_two_curves_close_in_on_each_other_and_never_cross(off in laws(9.0), on in laws(9.0)) {
        let curve = IdleCurve::new(&ChannelModel::new(off, on));
        let (mut upper, mut lower) = (1.0, 0.0);
        for t in decades(-10..=11) {
            let (off_off, on_off) = (curve.p_off_off(t), curve.p_on_off(t));
            prop_assert!(off_off <= upper && on_off >= lower && off_off >= on_off - 1e-13);
            (upper, lower) = (off_off, on_off);
        }
        assert_near(upper, lower, 1e-13);
    }
}
