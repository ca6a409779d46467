//! Results on standard output, and notes on standard error. Neither panics on a closed pipe.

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

/// Writes a line to standard error.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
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
