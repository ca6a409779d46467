//! Laws and channel models: what they accept, and what they draw.

use idlehop_csa::{ChannelModel, Law, LawKind, Phase, stream};
use proptest::prelude::*;
use rand::RngExt;

use crate::{assert_near, hed, markov};

#[test]
fn a_bad_law_is_refused_with_its_cause_and_phase() {
    let cases: [(&[(f64, f64)], _, _); 7] = [
        (&[], None, "a law needs at least one phase"),
        (&[(1.0 / 65.0, 1.0); 65], None, "a law may have at most 64 phases, and this one has 65"),
        (&[(0.7, 1.0), (0.2, 2.0)], None, "the weights must add up to 1, not 0.9"),
        (&[(1.0, 1.0), (-0.1, 2.0)], Some(1), "the weight of phase 2 must be between 0 and 1, not -0.1"),
        (&[(f64::NAN, 1.0)], Some(0), "the weight of phase 1 must be between 0 and 1, not NaN"),
        (&[(1.0, 1.0), (0.0, 0.0)], Some(1), "the mean of phase 2 must be between 1 ns and 1e9 s, not 0.0 s"),
        (&[(1.0, 1e300)], Some(0), "the mean of phase 1 must be between 1 ns and 1e9 s, not 1e300 s"),
    ];
    for (phases, at_fault, message) in cases {
        let phases: Vec<_> = phases.iter().map(|&(weight, mean_s)| Phase { weight, mean_s }).collect();
        let error = Law::hed(&phases).unwrap_err();
        assert_eq!((error.phase(), error.to_string().as_str()), (at_fault, message));
    }
}

#[test]
fn a_mean_runs_from_a_nanosecond_to_a_billion_seconds() {
    for mean in [1e-9, 1e9] {
        assert_eq!(Law::exponential(mean).unwrap().mean_s(), mean);
    }
    for mean in [0.0, -1.0, 0.9e-9, 1.1e9, f64::INFINITY, f64::NAN] {
        assert_eq!(Law::exponential(mean).unwrap_err().phase(), None);
    }
}

#[test]
fn weights_a_millionth_short_are_scaled_up() {
    let law = hed(&[(0.333333, 1.0), (0.333333, 2.0), (0.333333, 6.0)]);
    assert_near(law.phases().unwrap()[0].weight, 1.0 / 3.0, 1e-15);
    assert_near(law.mean_s(), 3.0, 1e-14);
    assert!(Law::hed(&[Phase { weight: 0.999998, mean_s: 1.0 }]).is_err());
}

#[test]
fn draws_follow_the_survival_function() {
    let law = hed(&[(0.0, 1e9), (0.7, 1.0), (0.3, 20.0), (0.0, 1e9)]);
    let mut rng = stream(1, &[]);
    let draws: Vec<f64> = (0..200_000).map(|_| law.sample(&mut rng)).collect();
    for t in [0.1, 1.0, 5.0, 40.0, 1000.0] {
        let longer = draws.iter().filter(|&&draw| draw > t).count() as f64 / draws.len() as f64;
        assert_near(longer, 0.7 * (-t).exp() + 0.3 * (-t / 20.0).exp(), 0.005);
    }
}

#[test]
fn the_initial_belief_is_stationary_unless_set_and_always_a_probability() {
    let model = markov(3.0, 1.0);
    assert_eq!((model.duty_cycle(), model.initial_idle()), (0.25, 0.75));
    for (given, kept) in [(0.5, 0.5), (-1.0, 0.0), (2.0, 1.0), (f64::NAN, 0.75)] {
        assert_eq!(model.clone().with_initial_idle(given).initial_idle(), kept);
    }
    assert_eq!((ChannelModel::vacant().duty_cycle(), ChannelModel::vacant().initial_idle()), (0.0, 1.0));
}

/// Laws of every family, with means within 10^±`reach` s.
pub fn any_law(reach: f64) -> impl Strategy<Value = Law> {
    (0..5, 0.0..1.0f64, -reach..reach).prop_map(|(family, x, power)| {
        let law = |scale: f64| match family {
            0 => Law::fixed(scale),
            1 => Law::pareto(0.95 - 3.0 * x * x, scale),
            2 => Law::lognormal(scale, 0.01 * 250f64.powf(x)),
            3 => Law::weibull(0.25 * 200f64.powf(x), scale),
            _ => Ok(hed(&[(x, scale), (1.0 - x, scale * 3.0)])),
        };
        law(10f64.powf(power) / law(1.0).unwrap().mean_s()).unwrap()
    })
}

#[test]
fn bad_parameters_are_refused_by_name() {
    for (law, message) in [
        (Law::fixed(0.0), "the length must be between 1 ns and 1e9 s, not 0.0 s"),
        (Law::pareto(1.0, 1.0), "a Pareto law of shape 1.0 has no finite mean; the shape must be below 1"),
        (Law::pareto(f64::NAN, 1.0), "the shape must be between -100 and 1, not NaN"),
        (Law::pareto(0.5, 1e9), "the mean must be between 1 ns and 1e9 s, not 2000000000.0 s"),
        (Law::lognormal(-1.0, 1.0), "the median must be longer than 0 s, not -1.0 s"),
        (Law::lognormal(1.0, 0.0), "the sigma must be between 0.000001 and 10, not 0.0"),
        (Law::weibull(0.0, 1.0), "the shape must be between 0.01 and 1000000, not 0.0"),
        (Law::weibull(1.0, f64::INFINITY), "the mean must be between 1 ns and 1e9 s, not inf s"),
    ] {
        assert_eq!(law.unwrap_err().to_string(), message);
    }
}

#[test]
fn each_family_has_its_textbook_mean_survival_and_draws() {
    let e = std::f64::consts::E;
    for (law, mean, t, survival) in [
        (Law::fixed(2.0), 2.0, 1.99, 1.0),
        (Law::fixed(2.0), 2.0, 2.0, 0.0),
        (Law::pareto(0.5, 2.0), 4.0, 4.0, 0.25),
        (Law::pareto(0.0, 2.0), 2.0, 2.0, 1.0 / e),
        (Law::pareto(-1.0, 2.0), 1.0, 0.5, 0.75),
        (Law::pareto(-1.0, 2.0), 1.0, 3.0, 0.0),
        (Law::lognormal(3.0, 2.0), 3.0 * e * e, 3.0 * e * e, 0.158_655_253_931_457),
        (Law::weibull(0.5, 3.0), 6.0, 27.0, e.powi(-3)),
    ] {
        let law = law.unwrap();
        assert_near(law.mean_s(), mean, 1e-12);
        assert_near(law.survival(t), survival, 1e-12);
        assert_eq!((law.survival(-1.0), law.survival(f64::INFINITY), law.phases()), (1.0, 0.0, None));
        let mut rng = stream(1, &[]);
        assert_near((0..200_000).filter(|_| law.sample(&mut rng) > t).count() as f64 / 2e5, survival, 0.004);
    }
    assert_eq!(Law::weibull(0.5, 3.0).unwrap().kind(), LawKind::Weibull { shape: 0.5, scale_s: 3.0 });
}

#[test]
fn a_hed_draw_takes_one_uniform_number_and_then_one_exponential() {
    // Seeded results depend on this order.
    let law = hed(&[(0.7, 1.0), (0.0, 5.0), (0.25, 8.0), (0.05, 100.0)]);
    let (mut rng, mut twin) = (stream(1, &[]), stream(1, &[]));
    for _ in 0..10_000 {
        let mean_s = match twin.random::<f64>() {
            ..0.7 => 1.0,
            ..0.95 => 8.0,
            _ => 100.0,
        };
        assert_eq!(law.sample(&mut rng), mean_s * twin.sample::<f64, _>(rand_distr::Exp1));
    }
}
