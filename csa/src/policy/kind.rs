//! The built-in policies, by name.

use std::fmt;
use std::str::FromStr;

use thiserror::Error;

use super::rules::Rules;
use super::{Policy, PolicyError, PolicySetup, generalized, predictive, random, round_robin};

/// A built-in policy. It parses from, and prints as, the name that a launch file uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PolicyKind {
    /// `random`: any channel not yet found busy. It reports the belief of `generalized`.
    Random,
    /// `round-robin`: the next channel in cyclic order. It reports the belief of `generalized`.
    RoundRobin,
    /// `predictive`: the channel most likely idle, were both laws exponentials of the same means.
    Predictive,
    /// `generalized`: the channel most likely idle under the real laws. This is the paper's algorithm.
    Generalized,
}

impl PolicyKind {
    /// Every built-in policy.
    pub const ALL: &[Self] = &[Self::Random, Self::RoundRobin, Self::Predictive, Self::Generalized];

    /// A policy of this kind that has seen no verdict yet.
    pub fn build(self, setup: &PolicySetup) -> Result<Box<dyn Policy>, PolicyError> {
        setup.check()?;
        Ok(match self {
            Self::Random => Box::new(Rules::new(random::new(setup), setup)),
            Self::RoundRobin => Box::new(Rules::new(round_robin::new(setup), setup)),
            Self::Predictive => Box::new(Rules::new(predictive::new(setup), setup)),
            Self::Generalized => Box::new(Rules::new(generalized::new(setup), setup)),
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::RoundRobin => "round-robin",
            Self::Predictive => "predictive",
            Self::Generalized => "generalized",
        }
    }
}

impl fmt::Display for PolicyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for PolicyKind {
    type Err = UnknownPolicy;

    fn from_str(name: &str) -> Result<Self, UnknownPolicy> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| UnknownPolicy(name.into()))
    }
}

/// A name that no built-in policy has. Its message lists those that exist.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[error("there is no policy {:?}; the policies are {}", .0, names())]
pub struct UnknownPolicy(String);

fn names() -> String {
    PolicyKind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ")
}
