//! `[[channel]]`: each channel of the band, and the rules between them.

use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use idlehop_csa::ChannelModel;
use idlehop_radio::Hertz;
use serde_json::Value;

use super::actual::{self, Actual};
use super::law::{self, WrittenLaw};
use crate::declare::syntax::{choice, described, frequency, list_schema, probability, text};
use crate::declare::{Catalogue, Keys, Scope};
use crate::document::{Field, Table, default_channel_name};
use crate::error::Result;
use crate::quantity::FREQUENCY;
use crate::trace::{Replay, TraceFile};
use crate::{Launch, Station, names};

const MAX_CHANNELS: usize = 1024;
const CENTRES: RangeInclusive<f64> = 1.0..=1e12;
/// Channels with no frequency take the free places of a grid that starts here.
const GRID_START: f64 = 2410e6;

/// One `[[channel]]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Channel {
    /// Up to 64 characters, none of them a control character.
    pub name: String,
    /// Its centre.
    pub frequency: Hertz,
    /// What the belief is told about its primary user.
    pub model: ChannelModel,
    /// What the emulated primary user does, unless it replays a trace: see [`Launch::activities`].
    pub actual: ChannelModel,
    /// The station that cannot hear its primary user, in `sim` and on the simulated air.
    pub hidden_from: Option<Station>,
    /// The two models as the file put them.
    pub(crate) activity: Activity,
}

/// What the file says about a channel's primary user. Each pair is OFF, then ON.
#[derive(Clone, Debug)]
pub(crate) struct Activity {
    pub(crate) model: Option<[WrittenLaw; 2]>,
    pub(crate) actual: Option<[WrittenLaw; 2]>,
    pub(crate) replay: Option<Replay>,
    pub(crate) initial_idle: Option<f64>,
}

static KEYS: LazyLock<Catalogue<Channel>> =
    LazyLock::new(|| Catalogue::new(|keys| declare(keys, "", Hertz(GRID_START), false, &mut Vec::new())));

/// The defaults of `name` and `frequency` depend on the other channels, so [`read_all`] works them out.
fn declare(
    keys: &mut Keys<'_, Channel>,
    name: &str,
    centre: Hertz,
    learn: bool,
    files: &mut Vec<Arc<TraceFile>>,
) -> Result<Channel> {
    let name = keys
        .add("name", text().read_with(names::label), "Its name")
        .default(name.to_owned(), |channel| channel.name.clone())?;
    let frequency = keys
        .add("frequency", frequency(CENTRES), "Its centre; real radios need it")
        .default(centre, |channel| channel.frequency)?;
    let activity = activity(keys, &name, learn, files)?;
    let model = activity.build(&activity.model, keys.table())?.unwrap_or_else(ChannelModel::vacant);
    let actual = activity.build(&activity.actual, keys.table())?.unwrap_or_else(|| model.clone());
    let hidden_from = keys
        .add(
            "hidden_from",
            choice(names::STATIONS),
            "The station that cannot hear its simulated primary user",
        )
        .optional(|channel| channel.hidden_from)?;
    Ok(Channel { name, frequency, model, actual, hidden_from, activity })
}

fn activity(
    keys: &mut Keys<'_, Channel>,
    name: &str,
    learn: bool,
    files: &mut Vec<Arc<TraceFile>>,
) -> Result<Activity> {
    let table = keys.table();
    let laws = [
        keys.add("off", law::syntax(), "The law of idle times")
            .optional(|channel| Some(channel.activity.model.as_ref()?[0].clone()))?,
        keys.add("on", law::syntax(), "The law of busy times")
            .optional(|channel| Some(channel.activity.model.as_ref()?[1].clone()))?,
    ];
    let mut model = both_laws(laws, None, table)?;
    let initial_idle = keys
        .add("initial_idle", probability(), "The idle probability before any verdict")
        .optional(|channel| channel.activity.initial_idle)?;
    keys.add_custom("actual", actual::schema, actual::write);
    let actual_table = table.table("actual")?;
    let Actual { laws, replay } = actual::read(&actual_table, name, files)?;
    // For a trace that comes with no laws, the belief gets exponential ones with its means, unless it learns.
    if let (Some(replay), None, false) = (&replay, &model, learn) {
        model = Some(replay.means_s()?.map(|mean_s| WrittenLaw::Exponential { mean_s }));
    }
    let actual = both_laws(laws, model.as_ref(), &actual_table)?;
    Ok(Activity { model, actual, replay, initial_idle })
}

/// The OFF and ON laws that `table` gives. If it gives only one, the other comes from `fallback`.
fn both_laws(
    [off, on]: [Option<WrittenLaw>; 2],
    fallback: Option<&[WrittenLaw; 2]>,
    table: &Table<'_>,
) -> Result<Option<[WrittenLaw; 2]>> {
    let lone = |given: &str, missing: &str| {
        table.error(format!(
            "`{given}` is given without `{missing}`; give both, or neither for no primary user"
        ))
    };
    match (off, on, fallback) {
        (None, None, _) => Ok(None),
        (Some(off), Some(on), _) => Ok(Some([off, on])),
        (Some(off), None, Some([_, on])) => Ok(Some([off, on.clone()])),
        (None, Some(on), Some([off, _])) => Ok(Some([off.clone(), on])),
        (Some(_), None, None) => Err(lone("off", "on")),
        (None, Some(_), None) => Err(lone("on", "off")),
    }
}

impl Activity {
    /// The model with these laws, if there are any.
    fn build(&self, laws: &Option<[WrittenLaw; 2]>, table: &Table<'_>) -> Result<Option<ChannelModel>> {
        let Some([off, on]) = laws else { return Ok(None) };
        let law = |written: &WrittenLaw| written.to_law().map_err(|error| table.error(error));
        let model = ChannelModel::new(law(off)?, law(on)?);
        Ok(Some(match self.initial_idle {
            Some(p) => model.with_initial_idle(p),
            None => model,
        }))
    }
}

pub(crate) fn schema() -> Value {
    described("The band", list_schema(KEYS.schema()))
}

pub(crate) fn write(launch: &Launch, scope: Scope) -> String {
    launch.channels.iter().map(|channel| format!("\n[[channel]]\n{}", KEYS.write(channel, scope))).collect()
}

/// The band of the file, for a `launch` whose other tables have been read.
pub(crate) fn read_all(root: &Table<'_>, launch: &Launch) -> Result<Vec<Channel>> {
    let &Launch { bandwidth, learn, ref document, .. } = launch;
    let tables = tables(root)?;
    if tables.is_empty() {
        return Err(
            document.error_at(&["channel"], "there are no channels; add a [[channel]], or include a band")
        );
    }
    let centre = |table: &Table<'_>| table.get("frequency").map(|field| field.quantity(&FREQUENCY, CENTRES));
    let frequencies =
        tables.iter().map(|(_, table)| centre(table).transpose()).collect::<Result<Vec<_>>>()?;
    let step = (4.0 * bandwidth.0).max(10e6);
    let mut next = GRID_START;
    let mut free_place = || loop {
        let centre = next;
        next += step;
        if frequencies.iter().flatten().all(|at| (centre - at).abs() >= step / 2.0) {
            return centre;
        }
    };
    let mut files = Vec::new();
    let channels = tables.iter().zip(&frequencies).map(|((name, table), centre)| {
        match centre.unwrap_or_else(&mut free_place) {
            centre @ ..=1e12 => {
                KEYS.read(table, |keys| declare(keys, name, Hertz(centre), learn, &mut files))
            }
            _ => Err(table.error("there is no room for this channel below 1000GHz; narrow phy.bandwidth")),
        }
    });
    channels.collect()
}

/// Channels that anything transmits on must not overlap. Those that are only listened to need just differ.
pub(crate) fn require_spacing(root: &Table<'_>, bandwidth: Hertz, only_listens: bool) -> Result<()> {
    let (least, rule) = if only_listens {
        (bandwidth.0.min(1.0), "no two may have the same centre".to_owned())
    } else {
        (bandwidth.0, format!("centres must be {bandwidth} (phy.bandwidth) apart"))
    };
    let tables = tables(root)?;
    let mut given: Vec<(&str, f64, Field<'_>)> = Vec::new();
    for (name, table) in &tables {
        let Some(field) = table.get("frequency") else { continue };
        let centre = field.quantity(&FREQUENCY, CENTRES)?;
        // Channels may touch; the slack is for the rounding of their centres.
        if let Some(earlier) = given.iter().find(|(_, at, _)| (centre - at).abs() < least - 1e-3) {
            let this = &(name.as_str(), centre, field);
            let ((_, centre, field), (other, at, _)) =
                if earlier.2.is_set() { (earlier, this) } else { (this, earlier) };
            let (centre, at) = (Hertz(*centre), Hertz(*at));
            return Err(field.error(format!("{centre} overlaps channel `{other}` at {at}; {rule}")));
        }
        given.push((name, centre, field));
    }
    Ok(())
}

/// A made-up frequency must never reach a real radio.
pub(crate) fn require_frequencies(root: &Table<'_>) -> Result<()> {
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
        let name = table.read("name", names::label)?.unwrap_or_else(|| default_channel_name(index));
        if let Some(first) = tables.iter().position(|(other, _)| *other == name) {
            let cause = format!("channels {} and {} have the same name, `{name}`", first + 1, index + 1);
            let renamed = tables[first].1.get("name").filter(|field| field.is_set());
            return Err(renamed.or_else(|| table.get("name")).as_ref().unwrap_or(item).error(cause));
        }
        let table = table.called(format!("channel.{name}"));
        KEYS.check(&table)?;
        tables.push((name, table));
    }
    Ok(tables)
}
