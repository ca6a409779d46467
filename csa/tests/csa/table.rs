//! Idle probabilities under laws that are not hyper-exponential, against closed forms and sampling.

use idlehop_csa::{Activity, ChannelId, ChannelModel, IdleCurve, Law, LawError, Time};
use proptest::prelude::*;

use crate::law::any_law;
use crate::{assert_near, hed, seeded};

fn model(off: Result<Law, LawError>, on: Result<Law, LawError>) -> ChannelModel {
    ChannelModel::new(off.unwrap(), on.unwrap())
}

#[test]
fn two_fixed_lengths_repeat_for_ever() {
    let curve = IdleCurve::new(&model(Law::fixed(3.0), Law::fixed(1.0)));
    for cycles in [0.0, 1.0, 1e8] {
        for (t, off_off, on_off) in
            [(0.0, 1.0, 0.0), (0.75, 0.75, 0.75), (2.0, 2.0 / 3.0, 1.0), (3.25, 0.75, 0.75)]
        {
            assert_near(curve.p_off_off(4.0 * cycles + t), off_off, 1e-12);
            assert_near(curve.p_on_off(4.0 * cycles + t), on_off, 1e-12);
        }
    }
    assert_near(curve.p_on_off(f64::INFINITY), 0.75, 1e-12);
}

#[test]
fn an_exponential_under_another_name_has_the_exact_curve() {
    for on in [hed(&[(1.0, 1e-6)]), hed(&[(0.9, 1e-4), (0.1, 1e4)]), hed(&[(1.0, 1e7)])] {
        let exact = IdleCurve::new(&model(Law::exponential(2.0), Ok(on.clone())));
        for off in [Law::pareto(0.0, 2.0), Law::weibull(1.0, 2.0)] {
            let curve = IdleCurve::new(&model(off, Ok(on.clone())));
            for t in (-1200..1200).map(|i| 10f64.powf(f64::from(i) / 100.0)) {
                assert_near(curve.p_off_off(t), exact.p_off_off(t), 2e-4);
                assert_near(curve.p_on_off(t), exact.p_on_off(t), 2e-4);
            }
        }
    }
}

/// P_OFF,OFF for exponential OFF times and ON times of 1 s. The channel is idle after n ON times if a
/// Poisson process has had exactly n events in the t − n seconds that they leave.
fn poisson_sum(off_s: f64, t: f64) -> f64 {
    let term = |n: f64| {
        let events = (t - n) / off_s;
        (n * events.ln() - events - libm::lgamma(n + 1.0)).exp()
    };
    (0..).map(f64::from).take_while(|&n| n < t).map(term).sum()
}

#[test]
fn a_fixed_on_time_matches_the_poisson_sum_at_every_kink_and_spike() {
    for off_s in [1e-4, 1e-3, 0.03, 1.0, 30.0, 1e5] {
        let curve = IdleCurve::new(&model(Law::exponential(off_s), Law::fixed(1.0)));
        let mut worst = 0f64;
        for cycles in [0.0, 1.0, 2.0, 3.0, 10.0, 31.0, 32.0, 33.0, 100.0, 1000.0, 20_000.0] {
            let width = off_s.min(1.0) * f64::sqrt(cycles + 1.0);
            for i in -40..=40 {
                let t = cycles * (1.0 + if off_s < 1.0 { off_s } else { 0.0 }) + width * f64::from(i) / 10.0;
                if t > 0.0 {
                    let off_off = poisson_sum(off_s, t);
                    worst = worst.max((curve.p_off_off(t) - off_off).abs());
                    worst = worst.max((curve.p_on_off(t) - (1.0 - off_off) * off_s).abs());
                }
            }
        }
        assert!(worst < 5e-4, "{worst} with an OFF mean of {off_s} s");
    }
}

#[test]
fn nearly_fixed_lengths_follow_the_periodic_curve() {
    // The last pair has sharper corners than the ripple's harmonics can draw: the documented limit.
    for (on_s, tolerance) in [(1.0, 1e-3), (0.3, 1e-3), (0.01, 6e-3)] {
        let exact = IdleCurve::new(&model(Law::fixed(1.0), Law::fixed(on_s)));
        let curve = IdleCurve::new(&model(Law::lognormal(1.0, 1e-6), Law::weibull(1e6, on_s)));
        for t in (0..4000).map(|i| f64::from(i) * (1.0 + on_s) / 100.0) {
            assert_near(curve.p_on_off(t), exact.p_on_off(t), tolerance);
        }
    }
}

#[test]
fn far_out_in_a_heavy_tail_only_the_first_period_is_remembered() {
    // What is left of the OFF period outlasts t with a chance of (1 + ξt/σ)^(1 − 1/ξ).
    // With equal means the excess over one half tends to a quarter of it, and the next term is its square.
    let curve = IdleCurve::new(&model(Law::pareto(0.8, 1.0), Law::fixed(5.0)));
    for t in [1e6f64, 1e9, 1e13] {
        let outlasts = (1.0 + 0.8 * t).powf(-0.25);
        assert_near(curve.p_off_off(t), 0.5 + 0.25 * outlasts, 0.2 * outlasts * outlasts + 1e-4);
    }
}

#[test]
fn a_millisecond_on_time_is_resolved_beside_off_times_of_minutes() {
    let curve = IdleCurve::new(&model(Law::pareto(0.8, 60.0), Law::fixed(1e-3)));
    for t in (-900..900).map(|i| 10f64.powf(f64::from(i) / 100.0)) {
        assert_near(curve.p_on_off(t), (t / 1e-3).min(1.0), 5e-4);
    }
}

/// Checks the curve against the states of many activities, at these multiples of the mean cycle.
#[track_caller]
fn assert_matches_sampling(model: &ChannelModel, cycles: &[f64], runs: u64) {
    let (off, on) = model.laws().unwrap();
    let times: Vec<f64> = cycles.iter().map(|cycles| cycles * (off.mean_s() + on.mean_s())).collect();
    let mut starts = [0.0; 2];
    let mut idle = vec![[0.0; 2]; times.len()];
    for run in 0..runs {
        let mut activity = Activity::new(model, 1, run, ChannelId(0));
        let mut period = activity.next().unwrap();
        let first = usize::from(period.busy);
        starts[first] += 1.0;
        for (&t, idle) in times.iter().zip(&mut idle) {
            while period.end <= Time::from_secs_f64(t) {
                period = activity.next().unwrap();
            }
            idle[first] += f64::from(!period.busy);
        }
    }
    let check = |count: f64, of: f64, p: f64, t: f64| {
        let allowed = 5e-4 * of + 4.5 * (of * p * (1.0 - p)).sqrt() + 2.0;
        assert!((count - p * of).abs() <= allowed, "{p}, but {count} of {of} at {t} s under {model:?}");
    };
    check(starts[1], runs as f64, model.duty_cycle(), 0.0);
    let curve = IdleCurve::new(model);
    for (&t, idle) in times.iter().zip(&idle) {
        check(idle[0], starts[0], curve.p_off_off(t), t);
        check(idle[1], starts[1], curve.p_on_off(t), t);
    }
}

#[test]
fn awkward_pairs_match_sampled_activity() {
    for model in [
        model(Law::pareto(0.9, 0.1), Law::weibull(0.25, 0.1)),
        model(Law::pareto(-1.0, 2.0), Law::pareto(-20.0, 5.0)),
        model(Law::pareto(-100.0, 100.0), Law::fixed(0.5)),
        model(Law::lognormal(1.0, 0.01), Law::fixed(1.0)),
        model(Law::lognormal(0.01, 3.0), Law::weibull(40.0, 1.0)),
        model(Law::weibull(0.3, 0.01), Law::fixed(1.0)),
        model(Law::fixed(1.0), Ok(hed(&[(0.99, 0.001), (0.01, 50.0)]))),
        model(Law::fixed(1.0), Law::pareto(0.5, 0.02)),
    ] {
        assert_matches_sampling(
            &model,
            &[1e-3, 0.1, 0.3, 0.5, 0.67, 1.0, 1.5, 2.0, 5.2, 22.0, 33.0, 40.4],
            30_000,
        );
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_pair_matches_sampled_activity(off in any_law(0.7), on in any_law(0.7)) {
        assert_matches_sampling(&ChannelModel::new(off, on), &[0.05, 0.3, 1.0, 2.5, 10.0, 35.0], 5000);
    }

    #[test]
    fn any_curve_starts_at_the_verdict_keeps_its_bounds_and_ends_stationary(off in any_law(8.0), on in any_law(8.0)) {
        let model = ChannelModel::new(off.clone(), on.clone());
        let (curve, duty) = (IdleCurve::new(&model), model.duty_cycle());
        prop_assert_eq!((curve.p_off_off(0.0), curve.p_on_off(f64::NAN)), (1.0, 0.0));
        assert_near(curve.p_on_off(f64::INFINITY), 1.0 - duty, 1e-12);
        for t in (-120..140).map(|i| 10f64.powf(f64::from(i) / 10.0)) {
            let (off_off, on_off) = (curve.p_off_off(t), curve.p_on_off(t));
            // A period ends within t with a chance of at most t over its mean.
            prop_assert!(1.0 - off_off <= t / off.mean_s() + 1e-3 && on_off <= t / on.mean_s() + 1e-3);
            // As many channels turn busy as turn idle, so no probability had to be clamped into 0..=1.
            assert_near((1.0 - off_off) * (1.0 - duty), on_off * duty, 1e-3 * duty.min(1.0 - duty) + 1e-15);
        }
    }
}
