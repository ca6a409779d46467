//! The law of a channel's ON or OFF times.

use idlehop_csa::{Law, Phase};

use super::{PROBABILITY, keys};
use crate::document::{Field, Table};
use crate::error::Result;
use crate::quantity::TIME;

/// A law as the file put it, so that it can be written out again unchanged.
#[derive(Clone, Debug)]
pub(crate) enum WrittenLaw {
    Exponential { mean_s: f64 },
    Phases(Vec<Phase>),
}

type Reader = fn(&Table<'_>) -> Result<WrittenLaw>;

const KINDS: &[(&str, Reader)] = &[("exponential", exponential)];
const PLANNED: &[&str] = &["fixed", "pareto", "lognormal", "weibull"];
const KEYS: &[&str] = &["kind", "mean", "length", "shape", "scale", "median", "sigma"];

pub(super) fn read(field: &Field<'_>) -> Result<(WrittenLaw, Law)> {
    let written = if field.is_list() {
        WrittenLaw::Phases(field.list()?.iter().map(phase).collect::<Result<_>>()?)
    } else if field.is_table() {
        let table = field.table()?;
        keys::check(&table, KEYS)?;
        table.require("kind")?.choice(KINDS, PLANNED)?(&table)?
    } else {
        return Err(
            field.expected("a law such as { kind = \"exponential\", mean = \"3s\" }, or a list of phases")
        );
    };
    let law = match &written {
        WrittenLaw::Exponential { mean_s } => Law::exponential(*mean_s),
        WrittenLaw::Phases(phases) => Law::hed(phases),
    };
    Ok((written, law.map_err(|error| field.error(error))?))
}

fn exponential(table: &Table<'_>) -> Result<WrittenLaw> {
    keys::check(table, &["kind", "mean"])?;
    Ok(WrittenLaw::Exponential { mean_s: mean(table)? })
}

fn phase(field: &Field<'_>) -> Result<Phase> {
    let table = field.table()?;
    keys::check(&table, &["weight", "mean"])?;
    Ok(Phase { weight: table.require("weight")?.number(PROBABILITY)?, mean_s: mean(&table)? })
}

fn mean(table: &Table<'_>) -> Result<f64> {
    table.require("mean")?.quantity(&TIME, 1e-9..=1e9)
}
