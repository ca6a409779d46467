//! Several runs side by side.

use std::collections::{HashMap, HashSet};

use super::progress::Progress;
use super::summary::shortfall;
use super::{Run, summary_rows};
use crate::html::Page;

/// A name, and its value in each run that has it.
type Row = (String, Vec<Option<String>>);

/// Runs, each under a label such as its folder.
pub struct Comparison<'a> {
    runs: Vec<(&'a str, &'a Run)>,
}

/// Every name in `lists`, in the order of its first appearance. The values of a repeated name are joined.
fn aligned(lists: &[Vec<(String, String)>]) -> Vec<Row> {
    let mut values: HashMap<&String, Vec<Option<String>>> = HashMap::new();
    for (place, list) in lists.iter().enumerate() {
        for (name, value) in list {
            let slot = &mut values.entry(name).or_insert_with(|| vec![None; lists.len()])[place];
            *slot = Some(slot.take().map_or_else(|| value.clone(), |earlier| format!("{earlier}; {value}")));
        }
    }
    lists.iter().flatten().filter_map(|(name, _)| Some((name.clone(), values.remove(name)?))).collect()
}

fn cells(rows: Vec<Row>) -> Vec<Vec<String>> {
    let row = |(name, values): Row| {
        std::iter::once(name).chain(values.into_iter().map(|value| value.unwrap_or("-".into()))).collect()
    };
    rows.into_iter().map(row).collect()
}

impl<'a> Comparison<'a> {
    /// Compares `runs`, in this order.
    pub fn new(runs: impl IntoIterator<Item = (&'a str, &'a Run)>) -> Self {
        Self { runs: runs.into_iter().collect() }
    }

    /// Each key whose value is not the same in all, with its value in each run that has it.
    pub fn differences(&self) -> Vec<(String, Vec<Option<String>>)> {
        let mut rows =
            aligned(&self.runs.iter().map(|(_, run)| run.setup.settings.clone()).collect::<Vec<_>>());
        rows.retain(|(_, values)| values.iter().collect::<HashSet<_>>().len() > 1);
        rows
    }

    /// The table of the figures, and that of the settings which differ. Each starts with its header.
    pub fn tables(&self) -> [Vec<Vec<String>>; 2] {
        let figures =
            aligned(&self.runs.iter().map(|(_, run)| summary_rows(&run.summary)).collect::<Vec<_>>());
        [("figure", figures), ("setting", self.differences())].map(|(corner, rows)| {
            let header = std::iter::once(corner).chain(self.runs.iter().map(|run| run.0)).map(String::from);
            std::iter::once(header.collect()).chain(cells(rows)).collect()
        })
    }

    /// The page, with `warnings` at its top.
    pub fn page(&self, warnings: &[String]) -> Page {
        let mut page = Page::new(&format!("{} runs compared", self.runs.len()));
        for warning in warnings {
            page.warning(warning);
        }
        for (label, run) in &self.runs {
            if let Some(warning) = shortfall(&run.summary) {
                page.warning(&format!("{label}: {warning}"));
            }
        }
        let show = |page: &mut Page, table: &[Vec<String>]| {
            page.table(&table[0].iter().map(String::as_str).collect::<Vec<_>>(), table[1..].iter().cloned());
        };
        let [figures, settings] = self.tables();
        show(page.heading("Summary"), &figures);
        let curves: Vec<_> = self.runs.iter().map(|&(label, run)| (label, &run.pictures.progress)).collect();
        page.heading("Over time").figures(&Progress::overlaid(&curves)).heading("Timelines");
        for (label, run) in &self.runs {
            run.pictures.excerpt.draw(&mut page, label);
        }
        page.heading("Settings that differ");
        if settings.len() > 1 {
            show(&mut page, &settings);
        } else {
            page.paragraph("None.");
        }
        page.heading("Launch files");
        for (label, run) in &self.runs {
            page.folded(label, &run.setup.text);
        }
        page
    }
}
