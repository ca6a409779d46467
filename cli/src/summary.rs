//! Prints a run's summary.

use idlehop_msgs::Summary;
use idlehop_nodes::recorder::summary_json;
use idlehop_view::report::summary_rows;

use crate::{Failure, print};

/// A value that may be unknown.
pub fn or_dash<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or_else(|| "-".into(), show)
}

pub fn print(summary: &Summary, json: bool) -> Result<(), Failure> {
    if json {
        return print::text(summary_json(summary).trim_end());
    }
    let rows: Vec<_> = summary_rows(summary).into_iter().map(|(name, value)| vec![name, value]).collect();
    print::text(&print::table(&[], &rows))
}
