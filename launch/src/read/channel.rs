//! The band: each `[[channel]]`, and the rules between them.

use std::sync::Arc;

use idlehop_csa::{ChannelModel, Law};
use idlehop_radio::Hertz;

use super::law::{self, WrittenLaw};
use super::{PROBABILITY, keys};
use crate::Channel;
use crate::document::{Document, Field, Table, default_channel_name};
use crate::error::Result;
use crate::quantity::FREQUENCY;
use crate::trace::{Replay, TraceFile};

const MAX_CHANNELS: usize = 1024;
const KEYS: &[&str] = &["name", "frequency", "off", "on", "initial_idle", "actual"];
/// Channels with no frequency take the free places of a grid that starts here.
const GRID_START: f64 = 2410e6;

/// What the file says about a channel's primary user. Each pair is OFF, then ON.
#[derive(Clone, Debug)]
pub(crate) struct Activity {
    pub(crate) model: Option<[WrittenLaw; 2]>,
    pub(crate) actual: Option<[WrittenLaw; 2]>,
    pub(crate) replay: Option<Replay>,
    pub(crate) initial_idle: Option<f64>,
}

pub(super) fn band(
    root: &Table<'_>,
    document: &Document,
    bandwidth: Hertz,
    learn: bool,
) -> Result<Vec<Channel>> {
    let tables = tables(root)?;
    if tables.is_empty() {
        return Err(
            document.blame(&["channel"], "there are no channels; add a [[channel]], or include a band")
        );
    }
    let mut given: Vec<(&str, f64, Field<'_>)> = Vec::new();
    let mut frequencies = Vec::new();
    for (name, table) in &tables {
        let Some(field) = table.get("frequency") else {
            frequencies.push(None);
            continue;
        };
        let centre = field.quantity(&FREQUENCY, 1.0..=1e12)?;
        // Channels may touch; the slack is for the rounding of their centres.
        if let Some(earlier) = given.iter().find(|(_, at, _)| (centre - at).abs() < bandwidth.0 - 1e-3) {
            let this = &(name.as_str(), centre, field);
            let ((_, centre, field), (other, at, _)) =
                if earlier.2.is_set() { (earlier, this) } else { (this, earlier) };
            return Err(field.error(format!(
                "{} overlaps channel `{other}` at {}; centres must be {bandwidth} (phy.bandwidth) apart",
                Hertz(*centre),
                Hertz(*at),
            )));
        }
        given.push((name, centre, field));
        frequencies.push(Some(centre));
    }
    let step = (4.0 * bandwidth.0).max(10e6);
    let mut next = GRID_START;
    let mut free_place = || loop {
        let centre = next;
        next += step;
        if given.iter().all(|(_, at, _)| (centre - at).abs() >= step / 2.0) {
            return centre;
        }
    };
    let mut files = Vec::new();
    let channels = tables.iter().zip(frequencies).map(|((name, table), centre)| {
        match centre.unwrap_or_else(&mut free_place) {
            centre @ ..=1e12 => channel(name, Hertz(centre), table, learn, &mut files),
            _ => Err(table.error("there is no room for this channel below 1000GHz; narrow phy.bandwidth")),
        }
    });
    channels.collect()
}

/// A made-up frequency must never reach a real radio.
pub(super) fn require_frequencies(root: &Table<'_>) -> Result<()> {
    match tables(root)?.iter().find(|(_, table)| table.get("frequency").is_none()) {
        Some((_, table)) => {
            Err(table.error("`frequency` is missing, and a device other than `sim` needs it"))
        }
        None => Ok(()),
    }
}

/// Each channel's name and table.
fn tables<'a>(root: &Table<'a>) -> Result<Vec<(String, Table<'a>)>> {
    let Some(list) = root.get("channel") else { return Ok(Vec::new()) };
    if !list.is_list() {
        return Err(list.expected("a list of tables, each headed [[channel]] with double brackets"));
    }
    let items = list.list()?;
    if items.len() > MAX_CHANNELS {
        return Err(list.error(format!("there may be at most {MAX_CHANNELS} channels, not {}", items.len())));
    }
    let mut tables: Vec<(String, Table<'a>)> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let table = item.table()?;
        let name = table.read("name", super::name)?.unwrap_or_else(|| default_channel_name(index));
        if let Some(first) = tables.iter().position(|(other, _)| *other == name) {
            let cause = format!("channels {} and {} have the same name, `{name}`", first + 1, index + 1);
            let renamed = tables[first].1.get("name").filter(|field| field.is_set());
            return Err(renamed.or_else(|| table.get("name")).as_ref().unwrap_or(item).error(cause));
        }
        let table = table.called(format!("channel.{name}"));
        keys::check(&table, KEYS)?;
        tables.push((name, table));
    }
    Ok(tables)
}

type Sides = [(WrittenLaw, Law); 2];

/// The OFF and ON laws of `table`, each taken from `fallback` if it is left out.
fn sides(table: &Table<'_>, fallback: Option<&Sides>) -> Result<Option<Sides>> {
    let lone = |given: &str, missing: &str| {
        table.error(format!(
            "`{given}` is given without `{missing}`; give both, or neither for no primary user"
        ))
    };
    match (table.read("off", law::read)?, table.read("on", law::read)?, fallback) {
        (None, None, _) => Ok(None),
        (Some(off), Some(on), _) => Ok(Some([off, on])),
        (Some(off), None, Some([_, on])) => Ok(Some([off, on.clone()])),
        (None, Some(on), Some([off, _])) => Ok(Some([off.clone(), on])),
        (Some(_), None, None) => Err(lone("off", "on")),
        (None, Some(_), None) => Err(lone("on", "off")),
    }
}

/// What the belief is told of a trace that comes with no laws: exponential ones with its means.
fn sides_of_trace(replay: &Replay, table: &Table<'_>) -> Result<Sides> {
    let side = |mean_s| {
        let law = Law::exponential(mean_s).map_err(|error| table.error(error))?;
        Ok((WrittenLaw::Exponential { mean_s }, law))
    };
    let [off_s, on_s] = replay.means_s()?;
    Ok([side(off_s)?, side(on_s)?])
}

fn channel(
    name: &str,
    frequency: Hertz,
    table: &Table<'_>,
    learn: bool,
    files: &mut Vec<Arc<TraceFile>>,
) -> Result<Channel> {
    let mut told = sides(table, None)?;
    let actual = table.table("actual")?;
    keys::check(&actual, &["off", "on", "trace", "channel", "offset"])?;
    let replay = Replay::read(&actual, name, files)?;
    // A belief that learns is told nothing.
    if let (Some(replay), None, false) = (&replay, &told, learn) {
        told = Some(sides_of_trace(replay, table)?);
    }
    let real = sides(&actual, told.as_ref())?;
    let initial_idle = table.read("initial_idle", |field| field.number(PROBABILITY))?;
    let build = |[(_, off), (_, on)]: &Sides| {
        let model = ChannelModel::new(off.clone(), on.clone());
        match initial_idle {
            Some(p) => model.with_initial_idle(p),
            None => model,
        }
    };
    let model = told.as_ref().map_or_else(ChannelModel::vacant, build);
    let actual = real.as_ref().map_or_else(|| model.clone(), build);
    let written = |sides: Sides| sides.map(|(written, _)| written);
    let activity = Activity { model: told.map(written), actual: real.map(written), replay, initial_idle };
    Ok(Channel { name: name.to_owned(), frequency, model, actual, activity })
}
