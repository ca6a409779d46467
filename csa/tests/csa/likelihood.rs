//! Laws fitted to periods that were drawn from known ones.

use idlehop_csa::fit::{Comparison, Family, Periods, Tail};
use idlehop_csa::{ChannelModel, IdleCurve, Law, LawKind};
use proptest::prelude::*;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{assert_near, hed, seeded};

const NANOSECOND: f64 = 1e-9;

fn draw(law: &Law, count: usize, seed: u64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| law.sample(&mut rng)).collect()
}

fn compare(step_s: f64, complete: &[f64], cut: &[f64]) -> Comparison {
    Comparison::new(&Periods::new(step_s, complete.iter().copied(), cut.iter().copied()).unwrap())
}

fn three_phases() -> Law {
    hed(&[(0.6, 0.1), (0.3, 1.0), (0.1, 10.0)])
}

#[test]
fn twenty_thousand_periods_give_the_idle_probability_within_two_hundredths() {
    let curve = |off: &Law| IdleCurve::new(&ChannelModel::new(off.clone(), Law::exponential(1.0).unwrap()));
    for truth in [three_phases(), hed(&[(0.9, 1e-3), (0.09, 0.3), (0.01, 100.0)])] {
        for seed in 0..10 {
            let comparison = compare(NANOSECOND, &draw(&truth, 20_000, seed), &[]);
            assert_eq!((comparison.tail(), comparison.best().family), (Tail::Heavy, Family::Hed));
            assert_eq!(comparison.hed().law.phases().unwrap().len(), 3);
            let (found, expected) = (curve(&comparison.hed().law), curve(&truth));
            // The rarest phase of the second law has 200 periods, so its mean is known to 7%.
            let tolerance = if truth == three_phases() { 0.02 } else { 0.05 };
            for lag in (-40..40).map(|i| 1.25f64.powi(i)) {
                assert_near(found.p_off_off(lag), expected.p_off_off(lag), tolerance);
            }
        }
    }
}

#[test]
fn the_fit_is_at_least_as_likely_as_the_truth() {
    let ln_density = |law: &Law, t: f64| {
        law.phases().unwrap().iter().map(|p| p.weight / p.mean_s * (-t / p.mean_s).exp()).sum::<f64>().ln()
    };
    for seed in 0..10 {
        let lengths = draw(&three_phases(), 3000, seed);
        let height = |law: &Law| lengths.iter().map(|&t| ln_density(law, t)).sum::<f64>();
        let comparison = compare(NANOSECOND, &lengths, &[]);
        assert!(height(&comparison.hed().law) >= height(&three_phases()));
        assert_near(
            comparison.hed().log_likelihood,
            height(&comparison.hed().law) + 3000.0 * NANOSECOND.ln(),
            0.01,
        );
    }
}

#[test]
fn exponential_periods_give_one_phase() {
    for (count, step_s) in [(200, NANOSECOND), (5000, NANOSECOND), (5000, 0.5)] {
        let plain = |&seed: &u64| {
            let lengths = draw(&Law::exponential(1.0).unwrap(), count, seed);
            let rounded: Vec<f64> = lengths.iter().map(|t| (t / step_s).ceil() * step_s).collect();
            let comparison = compare(step_s, &rounded, &[]);
            comparison.hed().law.phases().unwrap().len() == 1 && comparison.tail() == Tail::Exponential
        };
        assert!((0..50).filter(plain).count() >= 48);
    }
}

#[test]
fn cut_periods_leave_the_mean_unbiased() {
    let truth = hed(&[(0.7, 1.0), (0.3, 20.0)]);
    let (mut fitted, mut naive) = (0.0, 0.0);
    for seed in 0..20 {
        let gaps = draw(&Law::exponential(15.0).unwrap(), 5000, 100 + seed);
        let (mut complete, mut cut) = (Vec::new(), Vec::new());
        for (length, gap) in draw(&truth, 5000, seed).into_iter().zip(gaps) {
            if length <= gap { complete.push(length) } else { cut.push(gap) }
        }
        fitted += compare(NANOSECOND, &complete, &cut).hed().law.mean_s() / 20.0;
        naive += complete.iter().sum::<f64>() / complete.len() as f64 / 20.0;
    }
    assert_near(fitted, 6.7, 0.15);
    assert!(naive < 3.0);
}

#[test]
fn each_family_wins_on_its_own_periods() {
    for (truth, family, tail) in [
        (Law::pareto(0.4, 2.0), Family::Pareto, Tail::Heavy),
        (Law::lognormal(0.5, 1.5), Family::Lognormal, Tail::Heavy),
        (Law::lognormal(0.5, 0.02), Family::Lognormal, Tail::Periodic),
        (Law::weibull(0.5, 3.0), Family::Weibull, Tail::Heavy),
        (Law::weibull(3.0, 3.0), Family::Weibull, Tail::Steady),
        (Law::fixed(0.03), Family::Fixed, Tail::Periodic),
    ] {
        let truth = truth.unwrap();
        let comparison = compare(NANOSECOND, &draw(&truth, 20_000, 1), &[]);
        assert_eq!((comparison.best().family, comparison.tail()), (family, tail));
        assert_eq!(comparison.chosen().family, if tail == Tail::Heavy { Family::Hed } else { family });
        for t in [0.3, 0.98, 3.0].map(|share| share * truth.mean_s()) {
            assert_near(comparison.best().law.survival(t), truth.survival(t), 0.01);
        }
    }
}

#[test]
fn a_steady_law_of_a_few_samples_keeps_the_measured_mean() {
    let lengths: Vec<f64> =
        draw(&Law::weibull(2.0, 3.0).unwrap(), 5000, 1).iter().map(|t| t.ceil()).collect();
    let comparison = compare(1.0, &lengths, &[]);
    assert_eq!(comparison.chosen().family, Family::Weibull);
    assert_near(comparison.chosen().law.mean_s(), lengths.iter().sum::<f64>() / 5000.0, 0.01);
}

#[test]
fn a_fixed_length_may_jitter_by_a_sample() {
    let comparison = compare(1.0, &[59.0, 60.0, 60.0, 61.0].repeat(10), &[12.0]);
    assert_eq!(comparison.tail(), Tail::Periodic);
    assert_eq!(comparison.chosen().law.kind(), LawKind::Fixed { length_s: 60.0 });
}

#[test]
fn few_or_single_sample_periods_claim_no_shape() {
    assert_eq!(compare(1.0, &[5.0, 5.0], &[]).tail(), Tail::TooFew);
    let single = compare(1e-3, &[1e-3; 300], &[]);
    assert_eq!(single.tail(), Tail::Unresolved);
    assert_near(single.chosen().law.mean_s(), 1e-3, 1e-9);
}

#[test]
fn survival_follows_kaplan_and_meier() {
    let periods = Periods::new(1.0, [1.0, 3.0, 4.0], [2.0]).unwrap();
    assert_eq!(periods.survival(), [(1.0, 1.0), (3.0, 0.75), (4.0, 0.375)]);
}

#[test]
fn periods_that_cannot_be_fitted_are_refused() {
    assert!(Periods::new(1.0, [], [3.0]).is_none());
    assert!(Periods::new(0.0, [1.0], []).is_none());
    assert!(Periods::new(1.0, [f64::NAN], []).is_none());
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn whole_samples_keep_their_mean_and_no_phase_collapses(
        powers in prop::collection::vec(prop_oneof![Just(0.0), 0.0..2.0f64, 0.0..20.0f64], 1..200),
    ) {
        let lengths: Vec<f64> = powers.iter().map(|power| power.exp().floor() * 1e-5).collect();
        let comparison = compare(1e-5, &lengths, &[]);
        let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
        assert_near(comparison.hed().law.mean_s() / mean, 1.0, 1e-6);
        prop_assert!(comparison.hed().law.phases().unwrap().iter().all(|p| p.mean_s >= 1e-5 && p.weight > 1e-4));
    }

    #[test]
    fn any_periods_give_finite_fits(
        step in -9..8,
        complete in prop::collection::vec(-10.0..8.0f64, 1..30),
        cut in prop::collection::vec(-10.0..8.0f64, 0..30),
    ) {
        let seconds = |powers: &[f64]| powers.iter().map(|&power| 10f64.powf(power)).collect::<Vec<_>>();
        let comparison = compare(10f64.powi(step).max(NANOSECOND), &seconds(&complete), &seconds(&cut));
        prop_assert!(comparison.fits().iter().all(|fit| fit.bic.is_finite() && fit.log_likelihood < 1e-6));
        prop_assert!(comparison.hed().bic <= comparison.exponential().bic + 1e-6);
    }
}
