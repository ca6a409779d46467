//! The likeliest law of each family that is not a mixture.

use super::lattice::{Lattice, Smooth};
use super::{Family, Periods, simplex};

/// The Pareto shapes that are tried: from the uniform law to nearly no mean.
const PARETO_SHAPES: (f64, f64) = (-1.0, 0.95);
/// The spread of the logarithm. Anything steadier is slow to predict, and as good as fixed.
const SPREADS: (f64, f64) = (1e-3, 10.0);

pub(super) fn fit(periods: &Periods) -> impl Iterator<Item = (Family, Lattice)> {
    let seen = &periods.exact.complete;
    let fixed = seen[seen.len() - 1].length - seen[0].length <= 2.0;
    let fixed = fixed.then(|| (Family::Fixed, Lattice::Jittered(seen.clone())));

    let (centre, spread) = periods.moments(|length| (length - 0.5).ln());
    // Wide enough that the start gives every period some chance.
    let longest = periods.binned.cut.iter().chain(seen).map(|row| row.length).fold(1.0, f64::max);
    let spread = spread.max((longest.ln() - (seen[0].length - 0.5).ln()) / 10.0).max(SPREADS.0);
    let width = |ln: f64| ln.exp().clamp(SPREADS.0, SPREADS.1);
    let search = |start: [f64; 2], size: [f64; 2], law: &dyn Fn([f64; 2]) -> Smooth| {
        let cost = |at| -Lattice::Smooth(law(at)).log_likelihood(&periods.binned);
        Lattice::Smooth(law(simplex::minimize(cost, start, size)))
    };
    let pareto = search([centre + 0.5, 0.1], [0.5, 0.3], &|[scale, shape]| Smooth::Pareto {
        shape: shape.clamp(PARETO_SHAPES.0, PARETO_SHAPES.1),
        scale: scale.exp(),
    });
    let lognormal = search([centre, spread.ln()], [spread / 4.0, 0.3], &|[median, sigma]| {
        Smooth::Lognormal { median: median.exp(), sigma: width(sigma) }
    });
    let weibull = search([centre + spread / 2.0, spread.ln()], [spread / 4.0, 0.3], &|[scale, sigma]| {
        Smooth::Weibull { shape: 1.0 / width(sigma), scale: scale.exp() }
    });
    fixed.into_iter().chain([
        (Family::Pareto, pareto),
        (Family::Lognormal, lognormal),
        (Family::Weibull, weibull),
    ])
}
