//! Results on standard output, and notes on standard error. Neither panics on a closed pipe.

use std::cell::RefCell;
use std::io::{self, Write};

use serde::Serialize;

use crate::Failure;

/// Writes `text` and a newline.
pub fn text(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    writeln!(out, "{text}").and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Failure::Exit(0),
        _ => Failure::Run(format!("cannot write the output: {cause}")),
    })
}

pub fn json(value: &impl Serialize) -> Result<(), Failure> {
    text(&serde_json::to_string_pretty(value).map_err(|cause| Failure::Run(cause.to_string()))?)
}

thread_local! {
    /// This thread's notes, while a caller collects them.
    static NOTES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Writes a line to standard error.
pub fn note(line: &str) {
    NOTES.with_borrow_mut(|notes| match notes {
        Some(notes) => notes.push(line.into()),
        None => drop(writeln!(io::stderr(), "{line}")),
    });
}

/// Does `work`, and returns the notes and logged warnings that it would have written to standard error.
pub fn with_notes<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let log = tracing_subscriber::fmt().with_max_level(tracing::Level::WARN).with_writer(|| Warning);
    let log = log.with_ansi(false).with_target(false).with_level(false).without_time().finish();
    let outer = NOTES.replace(Some(Vec::new()));
    let outcome = tracing::subscriber::with_default(log, work);
    (outcome, NOTES.replace(outer).unwrap_or_default())
}

/// Turns each entry of the log, which is written whole, into a note.
struct Warning;

impl Write for Warning {
    fn write(&mut self, entry: &[u8]) -> io::Result<usize> {
        note(&format!("warning: {}", String::from_utf8_lossy(entry).trim()));
        Ok(entry.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lines up `rows` under `header`, which may be empty.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let header: Vec<String> = header.iter().map(|&cell| cell.into()).collect();
    let rows: Vec<&Vec<String>> =
        std::iter::once(&header).chain(rows).filter(|row| !row.is_empty()).collect();
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &&Vec<String>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
