//! The built-in policies, by name.

use std::fmt;
use std::str::FromStr;

use thiserror::Error;

use super::learning::{Learning, Remodel, guessed};
use super::planner::Planner;
use super::rules::Rules;
use super::slotted::Slotted;
use super::{Access, Algorithm, Policy, PolicyError, PolicySetup};
use super::{bayes, clairvoyant, generalized, greedy, predictive, random, round_robin};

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
    /// `greedy`: the channel most likely idle, were its state a Markov chain from slot to slot. It
    /// implies slotted access, and counts time in whole slots, to the nearest.
    Greedy,
    /// `bayes`: the channel most likely idle given every verdict so far and the sensor's error rates.
    /// It sees each law through [`Law::to_hed`](crate::Law::to_hed).
    Bayes,
    /// `planner`: the belief of `bayes`, used to go where it can stay longest, to wait when a switch is
    /// not worth it, and to end a burst early. [`PolicySetup::planner`] tunes it.
    Planner,
    /// `clairvoyant`: the longest idle time left, else the soonest idle, by [`PolicySetup::future`].
    /// It is a yardstick for simulations, and reports the belief of `generalized`.
    Clairvoyant,
}

impl PolicyKind {
    /// Every built-in policy.
    pub const ALL: &[Self] = &[
        Self::Random,
        Self::RoundRobin,
        Self::Predictive,
        Self::Generalized,
        Self::Greedy,
        Self::Bayes,
        Self::Planner,
        Self::Clairvoyant,
    ];

    /// A policy of this kind that has seen no verdict yet.
    pub fn build(self, setup: &PolicySetup) -> Result<Box<dyn Policy>, PolicyError> {
        setup.check()?;
        let guessed = (setup.learn && self.can_learn()).then(|| guessed(setup));
        let told = guessed.as_ref().unwrap_or(setup);
        Ok(match self {
            Self::Random => self.around(random::new(setup), setup),
            Self::RoundRobin => self.around(round_robin::new(setup), setup),
            Self::Predictive => self.around(predictive::new(told), setup),
            Self::Generalized => self.around(generalized::new(told), setup),
            Self::Greedy => self.around(greedy::new(told), setup),
            Self::Bayes => self.around(bayes::new(told), setup),
            Self::Planner => self.boxed(Planner::new(told), setup),
            Self::Clairvoyant => self.around(clairvoyant::new(setup)?, setup),
        })
    }

    /// The access that this policy uses when its setup asks for `asked`: `greedy` is always slotted.
    pub fn access(self, asked: Access) -> Access {
        if self == Self::Greedy { Access::Slotted } else { asked }
    }

    /// Whether it chooses by the laws, and so has a use for [`PolicySetup::learn`].
    pub fn can_learn(self) -> bool {
        !matches!(self, Self::Random | Self::RoundRobin | Self::Clairvoyant)
    }

    fn boxed(self, policy: impl Remodel + 'static, setup: &PolicySetup) -> Box<dyn Policy> {
        if setup.learn && self.can_learn() {
            Box::new(Learning::new(policy, setup, self.access(setup.access)))
        } else {
            Box::new(policy)
        }
    }

    fn around(self, algorithm: impl Algorithm + 'static, setup: &PolicySetup) -> Box<dyn Policy> {
        match self.access(setup.access) {
            Access::Continuous => self.boxed(Rules::new(algorithm, setup), setup),
            Access::Slotted => self.boxed(Slotted::new(algorithm, setup), setup),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::RoundRobin => "round-robin",
            Self::Predictive => "predictive",
            Self::Generalized => "generalized",
            Self::Greedy => "greedy",
            Self::Bayes => "bayes",
            Self::Planner => "planner",
            Self::Clairvoyant => "clairvoyant",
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
