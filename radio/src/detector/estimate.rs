//! Measured powers that know their own uncertainty.
//!
//! The mean power of Gaussian noise follows a gamma law closely, so the ratio of two follows an F law.
//! Its tails come from Paulson's cube-root approximation, which costs the same for any number of terms.

/// A measured power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub power: f64,
    /// The number of independent complex samples that would measure noise as well: mean² / variance,
    /// or half the degrees of freedom.
    pub terms: f64,
}

impl Estimate {
    /// By how many standard deviations of a normal law this lies above `other`.
    pub fn deviations_over(self, other: Self) -> f64 {
        let (a, b) = (1.0 / (9.0 * self.terms), 1.0 / (9.0 * other.terms));
        let root = (self.power / other.power).cbrt();
        ((1.0 - b) * root - (1.0 - a)) / (b * root * root + a).sqrt()
    }

    /// The power at which a measurement of `terms` terms lies `deviations` above this one. Infinite if
    /// this one is too rough for any power to do so.
    pub fn bound(self, terms: f64, deviations: f64) -> f64 {
        let (a, b) = (1.0 / (9.0 * terms), 1.0 / (9.0 * self.terms));
        let lead = (1.0 - b).powi(2) - deviations.powi(2) * b;
        if lead <= 0.0 {
            return f64::INFINITY;
        }
        let spread = (a * lead + b * (1.0 - a).powi(2)).sqrt();
        self.power * (((1.0 - a) * (1.0 - b) + deviations * spread) / lead).powi(3)
    }

    /// Averages `new` in, forgetting what is more than about `memory` measurements old.
    pub fn absorb(&mut self, new: Self, memory: f64) {
        let weight = (new.terms / (self.terms + new.terms)).max(1.0 / memory);
        self.power += weight * (new.power - self.power);
        self.terms = 1.0 / ((1.0 - weight).powi(2) / self.terms + weight.powi(2) / new.terms);
    }

    /// This power times `factor`.
    pub fn times(self, factor: f64) -> Self {
        Self { power: self.power * factor, ..self }
    }

    /// The weaker of the two.
    pub fn min(self, other: Self) -> Self {
        if other.power < self.power { other } else { self }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use statrs::distribution::{ContinuousCDF, FisherSnedecor, Normal};

    use super::*;

    proptest! {
        #[test]
        fn a_bound_has_the_tail_of_the_f_law(terms in 3.0..500.0, known in 30.0..500.0, z in 0.0..3.1) {
            let bound = Estimate { power: 1.0, terms: known }.bound(terms, z);
            let tail = FisherSnedecor::new(2.0 * terms, 2.0 * known).unwrap().sf(bound);
            prop_assert!((tail / Normal::standard().sf(z) - 1.0).abs() < 0.1);
        }

        #[test]
        fn a_bound_lies_as_far_out_as_asked(terms in 1.0..1e7, known in 30.0..1e9, z in 0.0..8.0) {
            let floor = Estimate { power: 1e-6, terms: known };
            let at_bound = Estimate { power: floor.bound(terms, z), terms };
            prop_assert!((at_bound.deviations_over(floor) - z).abs() < 1e-6);
        }
    }
}
