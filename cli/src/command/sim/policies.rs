//! `--policy A,B` and `--policy all`.

use std::fmt;
use std::str::FromStr;

use idlehop_csa::PolicyKind;

/// A policy in a comparison.
#[derive(Clone, Debug, PartialEq)]
pub enum Entrant {
    BuiltIn(PolicyKind),
    /// One of those that the Python package runs itself.
    Own {
        index: usize,
        name: String,
    },
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BuiltIn(policy) => policy.fmt(f),
            Self::Own { name, .. } => name.fmt(f),
        }
    }
}

/// One word of the list.
#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    One(Entrant),
    All,
}

impl FromStr for Choice {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match (word, word.parse()) {
            ("all", _) => Ok(Self::All),
            (_, Ok(policy)) => Ok(Self::One(Entrant::BuiltIn(policy))),
            (_, Err(unknown)) => Err(format!("{unknown}; `all` ranks them")),
        }
    }
}

/// The policies to run, the one that the others are compared with first. That is the file's `usual` one, if
/// `choices` name none.
pub fn expand(choices: &[Choice], usual: PolicyKind) -> Vec<Entrant> {
    let named = |choice: &Choice| if let Choice::One(policy) = choice { Some(policy.clone()) } else { None };
    let mut policies: Vec<_> = choices.iter().filter_map(named).collect();
    if policies.is_empty() {
        policies.push(Entrant::BuiltIn(usual));
    }
    if choices.contains(&Choice::All) {
        let (others, first) = (policies.split_off(1), policies[0].clone());
        policies.extend(others.into_iter().filter(|other| matches!(other, Entrant::Own { .. })));
        policies
            .extend(PolicyKind::ALL.iter().copied().map(Entrant::BuiltIn).filter(|other| *other != first));
    }
    policies
}
