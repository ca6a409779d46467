//! The keys of each table, and what to say about one that is not among them.

use crate::document::Table;
use crate::error::{Result, nearest, suggestion};

pub(crate) const TOP: &[&str] = &[
    "format",
    "name",
    "seed",
    "duration",
    "include",
    "mac",
    "belief",
    "sensor",
    "phy",
    "energy",
    "air",
    "recorder",
    "dashboard",
    "channel",
    "bus",
    "machine",
    "node",
];

pub(crate) const SECTIONS: &[(&str, &[&str])] = &[
    (
        "mac",
        &[
            "sense",
            "switch",
            "tx_mode",
            "rx_mode",
            "frame",
            "inter_frame",
            "backoff",
            "pu_allow",
            "timeout",
            "rendezvous",
            "access",
        ],
    ),
    ("belief", &["policy", "learn", "patience", "risk", "horizon"]),
    ("sensor", &["false_alarm", "miss", "target_false_alarm", "margin"]),
    ("phy", &["bandwidth"]),
    ("energy", &["sense", "transmit", "idle", "switch"]),
    ("air", &["speed", "snr", "carrier_offset", "delay"]),
    ("recorder", &["iq"]),
    ("dashboard", &["enabled"]),
    ("bus", &["listen", "encoding", "keys", "insecure"]),
];

/// One of the fixed top-level tables, with its keys checked.
pub(super) fn section<'a>(root: &Table<'a>, name: &str) -> Result<Table<'a>> {
    let table = root.table(name)?;
    check(&table, SECTIONS.iter().find(|(section, _)| *section == name).map_or(&[], |(_, keys)| keys))?;
    Ok(table)
}

/// Refuses the first key of `table` that is not in `known`.
pub(super) fn check(table: &Table<'_>, known: &[&str]) -> Result<()> {
    let Some((key, field)) = table.fields().find(|(key, _)| !known.contains(key)) else { return Ok(()) };
    let home = SECTIONS.iter().find(|(_, keys)| keys.contains(&key));
    let advice = match (home, nearest(key, known)) {
        (Some((section, _)), None) => format!("did you mean `{section}.{key}`?"),
        (Some((section, _)), Some(near)) => format!("did you mean `{near}`, or `{section}.{key}`?"),
        (None, None) if TOP.contains(&key) => {
            "it belongs at the top of the file, before any [table]".to_owned()
        }
        (None, _) => suggestion(key, known),
    };
    Err(field.error(format!("unknown key; {advice}")))
}
