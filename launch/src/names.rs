//! The names in a launch file: those of the choices that several modules use, and those that a user gives.

use std::path::Path;
use std::sync::LazyLock;

use idlehop_csa::PolicyKind;

use crate::document::Field;
use crate::error::Result;
use crate::{Kind, Station};

const MAX_NAME: usize = 64;

pub(crate) const STATIONS: &[(&str, Station)] = &[("tx", Station::Tx), ("rx", Station::Rx)];
pub(crate) const KINDS: &[(&str, Kind)] = &[
    ("radio", Kind::Radio),
    ("sensor", Kind::Sensor),
    ("belief", Kind::Belief),
    ("mac", Kind::Mac),
    ("pu", Kind::Pu),
    ("recorder", Kind::Recorder),
    ("air", Kind::Air),
    ("program", Kind::Program),
    ("tun", Kind::Tun),
];
pub(crate) static POLICIES: LazyLock<Vec<(&str, PolicyKind)>> = LazyLock::new(|| {
    static NAMES: LazyLock<Vec<String>> =
        LazyLock::new(|| PolicyKind::ALL.iter().map(ToString::to_string).collect());
    NAMES.iter().map(String::as_str).zip(PolicyKind::ALL.iter().copied()).collect()
});

/// The name of `choice` in its table.
pub(crate) fn spell<T: PartialEq>(table: &[(&'static str, T)], choice: T) -> &'static str {
    table.iter().find(|(_, entry)| *entry == choice).map_or("unknown", |&(name, _)| name)
}

/// The name of the graph or of a channel.
pub(crate) fn label(field: &Field<'_>) -> Result<String> {
    match field.line()? {
        name if name.chars().count() > MAX_NAME => {
            Err(field.error(format!("a name may have at most {MAX_NAME} characters")))
        }
        name => Ok(name.to_owned()),
    }
}

/// Checks the name of a node or machine, which goes into command lines and topics as it is.
pub(crate) fn identifier(name: &str, field: &Field<'_>) -> Result<String> {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if (1..=MAX_NAME).contains(&name.len()) && name.chars().all(plain) && !name.starts_with('-') {
        return Ok(name.to_owned());
    }
    Err(field.error(format!("a name is 1 to {MAX_NAME} letters, digits, `_` and `-`, not starting with `-`")))
}

/// The name of a graph whose file gives none.
pub(crate) fn of_file(label: &str) -> String {
    let file = Path::new(label).file_name().unwrap_or_default().to_string_lossy();
    let stem = file.strip_suffix(".toml").unwrap_or(&file);
    let stem = stem.strip_suffix(".launch").unwrap_or(stem);
    let name: String = stem.chars().filter(|c| !c.is_control()).take(MAX_NAME).collect();
    if name.trim().is_empty() { "graph".to_owned() } else { name }
}
