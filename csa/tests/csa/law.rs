//! Laws and channel models: what they accept, and what they draw.

use idlehop_csa::{ChannelModel, Law, Phase, stream};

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
