//! The law of a channel's ON or OFF times.

use idlehop_csa::{Law, LawError, Phase};

use super::{PROBABILITY, keys};
use crate::document::{Field, Table};
use crate::error::Result;
use crate::quantity::TIME;

/// A law as the file put it, so that it can be written out again unchanged.
#[derive(Clone, Debug)]
pub(crate) enum WrittenLaw {
    Exponential { mean_s: f64 },
    Phases(Vec<Phase>),
    Fixed { length_s: f64 },
    Pareto { shape: f64, scale_s: f64 },
    Lognormal { median_s: f64, sigma: f64 },
    Weibull { shape: f64, scale_s: f64 },
}

type Reader = fn(&Table<'_>) -> Result<WrittenLaw>;

const KINDS: &[(&str, Reader)] = &[
    ("exponential", exponential),
    ("fixed", fixed),
    ("pareto", pareto),
    ("lognormal", lognormal),
    ("weibull", weibull),
];
const KEYS: &[&str] = &["kind", "mean", "length", "shape", "scale", "median", "sigma"];

pub(super) fn read(field: &Field<'_>) -> Result<(WrittenLaw, Law)> {
    let written = if field.is_list() {
        WrittenLaw::Phases(field.list()?.iter().map(phase).collect::<Result<_>>()?)
    } else if field.is_table() {
        let table = field.table()?;
        keys::check(&table, KEYS)?;
        table.require("kind")?.choice(KINDS)?(&table)?
    } else {
        return Err(
            field.expected("a law such as { kind = \"exponential\", mean = \"3s\" }, or a list of phases")
        );
    };
    let law = match &written {
        WrittenLaw::Exponential { mean_s } => Law::exponential(*mean_s),
        WrittenLaw::Phases(phases) => Law::hed(phases),
        WrittenLaw::Fixed { length_s } => Law::fixed(*length_s),
        WrittenLaw::Pareto { shape, scale_s } => Law::pareto(*shape, *scale_s),
        WrittenLaw::Lognormal { median_s, sigma } => Law::lognormal(*median_s, *sigma),
        WrittenLaw::Weibull { shape, scale_s } => Law::weibull(*shape, *scale_s),
    };
    let error = match law {
        Ok(law) => return Ok((written, law)),
        Err(error) => error,
    };
    Err(match error {
        LawError::NoFiniteMean { .. } => field.table()?.require("shape")?.error(error),
        LawError::Shape { name, .. } => field.table()?.require(name)?.error(error),
        _ => field.error(error),
    })
}

fn exponential(table: &Table<'_>) -> Result<WrittenLaw> {
    keys::check(table, &["kind", "mean"])?;
    Ok(WrittenLaw::Exponential { mean_s: time(table, "mean")? })
}

fn fixed(table: &Table<'_>) -> Result<WrittenLaw> {
    keys::check(table, &["kind", "length"])?;
    Ok(WrittenLaw::Fixed { length_s: time(table, "length")? })
}

fn pareto(table: &Table<'_>) -> Result<WrittenLaw> {
    keys::check(table, &["kind", "shape", "scale"])?;
    Ok(WrittenLaw::Pareto { shape: number(table, "shape")?, scale_s: time(table, "scale")? })
}

fn lognormal(table: &Table<'_>) -> Result<WrittenLaw> {
    keys::check(table, &["kind", "median", "sigma"])?;
    Ok(WrittenLaw::Lognormal { median_s: time(table, "median")?, sigma: number(table, "sigma")? })
}

fn weibull(table: &Table<'_>) -> Result<WrittenLaw> {
    keys::check(table, &["kind", "shape", "scale"])?;
    Ok(WrittenLaw::Weibull { shape: number(table, "shape")?, scale_s: time(table, "scale")? })
}

fn phase(field: &Field<'_>) -> Result<Phase> {
    let table = field.table()?;
    keys::check(&table, &["weight", "mean"])?;
    Ok(Phase { weight: table.require("weight")?.number(PROBABILITY)?, mean_s: time(&table, "mean")? })
}

fn time(table: &Table<'_>, key: &str) -> Result<f64> {
    table.require(key)?.quantity(&TIME, 1e-9..=1e9)
}

/// Any finite number: each law knows the range of its own parameters.
fn number(table: &Table<'_>, key: &str) -> Result<f64> {
    let field = table.require(key)?;
    field.number(f64::MIN..=f64::MAX).map_err(|_| field.expected("a number"))
}
