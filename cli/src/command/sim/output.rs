//! The simulator's results as tables, JSON or CSV.

use idlehop_launch::format_duration;
use idlehop_msgs::FORMAT;
use idlehop_sim::simulator::{Estimate, Metric, Runs, Trial};
use idlehop_view::{csv, with_interval};
use serde_json::{Map, Value, json};

use super::policies::Entrant;
use super::sweep::Point;
use crate::print;
use crate::summary::or_dash;

/// One policy at one point of the sweep.
pub struct Row<'a> {
    pub point: &'a Point,
    pub policy: &'a Entrant,
    pub trial: &'a Trial,
    pub runs: &'a Runs,
    /// The policy that the others are compared with at the same point, unless this is it.
    pub against: Option<(&'a Entrant, &'a Runs)>,
    /// Its place by throughput at that point, from 1, if the policies are ranked.
    pub rank: Option<usize>,
}

impl Row<'_> {
    /// The swept values and the policy.
    fn labels(&self) -> impl Iterator<Item = String> {
        self.point.iter().map(|(_, value)| value.clone()).chain([self.policy.to_string()])
    }
}

/// The names of those labels.
fn headings<'a>(rows: &[Row<'a>]) -> impl Iterator<Item = &'a str> {
    rows.first().into_iter().flat_map(|row| row.point).map(|(key, _)| key.as_str()).chain(["policy"])
}

/// The metrics that any of `rows` has.
pub fn metrics(rows: &[Row<'_>]) -> Vec<Metric> {
    let is_two_way = rows.iter().any(|row| row.trial.launch().link.is_two_way());
    [Metric::ALL, if is_two_way { Metric::TWO_WAY } else { &[] }].concat()
}

pub fn json(rows: &[Row<'_>]) -> Value {
    let metrics = metrics(rows);
    let result = |row: &Row<'_>| {
        let set: Map<String, Value> =
            row.point.iter().map(|(key, value)| (key.clone(), json!(value))).collect();
        let mut result = json!({
            "policy": row.policy.to_string(),
            "set": set,
            "seed": row.trial.launch().seed,
            "runs": row.trial.runs(),
            "duration_s": row.trial.duration().as_secs_f64(),
        });
        if let Some(rank) = row.rank {
            result["rank"] = json!(rank);
        }
        for &metric in &metrics {
            result[metric.name()] = json!(row.runs.estimate(metric));
        }
        if let Some((policy, first)) = row.against {
            result["difference"] = json!({ "against": policy.to_string() });
            for &metric in &metrics {
                result["difference"][metric.name()] = json!(row.runs.minus(first, metric));
            }
        }
        result
    };
    json!({ "format": FORMAT, "results": rows.iter().map(result).collect::<Vec<_>>() })
}

pub fn csv(rows: &[Row<'_>]) -> String {
    let metrics = metrics(rows);
    let paired = rows.iter().any(|row| row.against.is_some());
    let columns = |suffix: &'static str| {
        metrics
            .iter()
            .flat_map(move |metric| ["", "_ci95"].map(|end| format!("{}{suffix}{end}", metric.name())))
    };
    let header =
        headings(rows).map(String::from).chain(columns("")).chain(columns("_difference").filter(|_| paired));
    let line = |row: &Row<'_>| {
        let none = Estimate { mean: None, ci95: None };
        let own = metrics.iter().map(|&metric| row.runs.estimate(metric));
        let differences = metrics
            .iter()
            .map(|&metric| row.against.map_or(none, |(_, first)| row.runs.minus(first, metric)));
        let numbers =
            own.chain(differences.filter(|_| paired)).flat_map(|estimate| [estimate.mean, estimate.ci95]);
        csv::row(row.labels().chain(numbers.map(|number| number.map(|n| n.to_string()).unwrap_or_default())))
    };
    std::iter::once(csv::row(header)).chain(rows.iter().map(line)).collect::<Vec<_>>().join("\n")
}

/// Cells under [`header`].
pub struct Table {
    pub caption: String,
    pub rows: Vec<Vec<String>>,
}

pub fn header<'a>(rows: &[Row<'a>]) -> Vec<&'a str> {
    headings(rows).chain(metrics(rows).iter().map(|metric| metric.name())).collect()
}

/// The means, and the paired differences if there are any. `rows` is not empty.
pub fn cells(rows: &[Row<'_>]) -> Vec<Table> {
    let metrics = metrics(rows);
    let mean = |row: &Row<'_>, metric| {
        let Estimate { mean, ci95 } = row.runs.estimate(metric);
        or_dash(mean, |mean| with_interval(mean, ci95))
    };
    let change = |row: &Row<'_>, metric| {
        let percent = row.against.and_then(|(_, first)| {
            let (difference, base) =
                (row.runs.minus(first, metric), first.estimate(metric).mean.filter(|&base| base > 0.0)?);
            Some((difference.mean? * 100.0 / base, difference.ci95.map(|ci95| ci95 * 100.0 / base)))
        });
        or_dash(percent, |(mean, ci95)| {
            format!("{}{}", if mean > 0.0 { "+" } else { "" }, with_interval(mean, ci95))
        })
    };
    let table = |rows: &mut dyn Iterator<Item = &Row<'_>>, cell: &dyn Fn(&Row<'_>, Metric) -> String| {
        rows.map(|row| row.labels().chain(metrics.iter().map(|&metric| cell(row, metric))).collect())
            .collect()
    };
    let first = rows[0].trial;
    let name = &first.launch().name;
    let mut caption = match first.runs() {
        1 => format!("{name}: one run"),
        runs => format!("{name}: the mean and its 95% interval, over {runs} runs"),
    };
    if rows.iter().all(|row| row.trial.duration() == first.duration()) {
        caption += &format!(" of {}", format_duration(first.duration()));
    }
    if rows[0].rank.is_some() {
        caption += ", ranked by throughput";
    }
    let mut tables = vec![Table { caption, rows: table(&mut rows.iter(), &mean) }];
    if let Some((policy, _)) = rows.iter().find_map(|row| row.against) {
        tables.push(Table {
            caption: format!("The change in % against {policy}, paired run by run"),
            rows: table(&mut rows.iter().filter(|row| row.against.is_some()), &change),
        });
    }
    tables
}

/// The same as text.
pub fn tables(rows: &[Row<'_>]) -> String {
    let text = |table: &Table| format!("{}\n\n{}", table.caption, print::table(&header(rows), &table.rows));
    cells(rows).iter().map(text).collect::<Vec<_>>().join("\n\n")
}
