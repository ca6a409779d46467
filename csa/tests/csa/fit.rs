//! The hyper-exponential approximation of other laws.

use idlehop_csa::Law;
use proptest::prelude::*;

use crate::{assert_near, hed, seeded};

/// The greatest gap between two survival functions on a fine grid.
fn gap(a: &Law, b: &Law) -> f64 {
    let times = (-6000..6000).map(|i| a.mean_s() * (f64::from(i) * 0.007).exp());
    times.map(|t| (a.survival(t) - b.survival(t)).abs()).fold(0.0, f64::max)
}

#[test]
fn a_hed_stands_for_itself() {
    let law = hed(&[(0.7, 1.0), (0.3, 20.0)]);
    assert_eq!((law.to_hed().law, law.to_hed().error), (law, 0.0));
}

#[test]
fn a_steady_law_gets_the_exponential_of_its_mean() {
    for law in [Law::fixed(2.0), Law::weibull(3.0, 1.0), Law::pareto(-1.0, 1.0), Law::lognormal(1.0, 0.5)] {
        let law = law.unwrap();
        assert_eq!(law.to_hed().law, Law::exponential(law.mean_s()).unwrap());
    }
    assert_near(Law::fixed(2.0).unwrap().to_hed().error, 1.0 - (-1f64).exp(), 1e-12);
    assert_near(Law::pareto(0.0, 2.0).unwrap().to_hed().error, 0.0, 1e-15);
}

#[test]
fn heavy_tails_are_fitted_closely() {
    for (law, bound) in [
        (Law::pareto(0.05, 2.0), 1e-3),
        (Law::pareto(0.3, 2.0), 1e-3),
        (Law::pareto(0.6, 0.001), 1e-3),
        (Law::pareto(0.9, 2.0), 5e-3),
        (Law::weibull(0.8, 1.0), 2e-3),
        (Law::weibull(0.5, 1.0), 2e-3),
        (Law::weibull(0.3, 1.0), 0.01),
        (Law::lognormal(1.0, 1.2), 0.05),
        (Law::lognormal(1.0, 2.0), 0.01),
    ] {
        let law = law.unwrap();
        let fit = law.to_hed();
        assert!(gap(&law, &fit.law) < bound, "{law:?}: {fit:?}");
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_fit_keeps_the_mean_in_few_phases_and_states_its_error(law in crate::law::any_law(8.0)) {
        let fit = law.to_hed();
        prop_assert!(fit.law.phases().unwrap().len() <= 8);
        assert_near(fit.law.mean_s() / law.mean_s(), 1.0, 1e-14);
        let gap = gap(&law, &fit.law);
        prop_assert!(gap <= fit.error * 1.001 + 1e-12 && fit.error <= gap * 1.05 + 1e-12, "{gap} {fit:?}");
    }
}
