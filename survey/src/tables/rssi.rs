//! RSSI logs: one column of levels, or a time and a column for each channel.

use idlehop_radio::table::{Clock, Row, Rows, TableError};

use super::columns::{Columns, Time};
use super::pace::Pacer;
use crate::levels::Levels;
use crate::{Options, SurveyError};

/// Times stay under this, so that the sums and differences of any two are finite.
const MAX_TIME_S: f64 = 1e11;

pub(super) fn read(
    rows: &mut Rows<'_>,
    name: &str,
    columns: &Columns,
    options: &Options,
    levels: &mut Levels,
) -> Result<(), SurveyError> {
    if !options.channels.is_empty() {
        return Err(SurveyError::input(name, "it holds RSSI, not a spectrum, so --channel does not apply"));
    }
    if options.rate.is_some() && columns.time.is_some() {
        tracing::warn!("{name}: --rate takes the place of the time column, so any hole in time goes unseen");
    }
    for (_, name) in &columns.channels {
        levels.declare(name, options.frequency.filter(|_| columns.channels.len() == 1), None)?;
    }
    let time = columns.time.as_ref().filter(|_| options.rate.is_none());
    let mut reader =
        Reader { columns, time, clock: Clock::default(), stamp: String::new(), values: Vec::new() };
    let mut pacer = Pacer::new(name, levels, options.rate, false);
    while let Some(row) = rows.next_row()? {
        match reader.read(&row) {
            Ok(time_s) => pacer.push(row.line(), time_s, &reader.values)?,
            // Logs that were joined end to end have a header each.
            Err(_) if row.cells().eq(&columns.header) => {}
            Err(fault) => row.excuse(fault)?,
        }
    }
    pacer.finish()
}

struct Reader<'a> {
    columns: &'a Columns,
    time: Option<&'a Time>,
    clock: Clock,
    stamp: String,
    values: Vec<f64>,
}

impl Reader<'_> {
    /// Leaves the row's levels in `values`, and gives its time.
    fn read(&mut self, row: &Row<'_>) -> Result<f64, TableError> {
        let width = self.columns.header.len();
        if row.width() > width {
            return Err(row.error(format!("this row has {} cells, and the table has {width}", row.width())));
        }
        if row.is_comment() {
            return Err(row.expected(0, "a value"));
        }
        self.values.clear();
        for &(column, _) in &self.columns.channels {
            self.values.push(row.value(column)?);
        }
        match self.time {
            None => Ok(0.0),
            Some(&Time::Number(column, unit_s)) => (row.number(column).map(|time| time * unit_s))
                .filter(|time_s| time_s.abs() < MAX_TIME_S)
                .ok_or_else(|| row.expected(column, "a time")),
            Some(Time::Stamp(columns)) => {
                self.stamp.clear();
                self.stamp.extend(columns.clone().flat_map(|column| [row.cell(column), " "]));
                self.clock.seconds(self.stamp.trim_end()).map_err(|cause| row.error(cause))
            }
        }
    }
}
