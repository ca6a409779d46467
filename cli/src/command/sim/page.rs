//! The simulator's results as one page.

use std::collections::BTreeMap;

use idlehop_launch::{parse_duration, parse_frequency, report};
use idlehop_sim::simulator::Metric;
use idlehop_view::html::Page;
use idlehop_view::plot::{Axis, BoxPlot, Figure, Plot, Series};
use idlehop_view::report::Excerpt;

use super::output::{self, Row};
use crate::Failure;

/// More curves than this cannot be told apart. The tables have them all.
const MAX_CURVES: usize = 12;
/// More names than this do not fit under an axis.
const MAX_NAMES: usize = 4;

/// `rows` is not empty. `unfinished` says why some are missing, if they are.
pub fn page(rows: &[Row<'_>], unfinished: Option<&str>) -> Result<Page, Failure> {
    let (first, launch) = (&rows[0], rows[0].trial.launch());
    let mut page = Page::new(&format!("Simulation of {}", launch.name));
    if let Some(cause) = unfinished {
        page.warning(cause);
    }
    let header = output::header(rows);
    for (heading, table) in ["Results", "Paired differences"].into_iter().zip(output::cells(rows)) {
        page.heading(heading).paragraph(&table.caption).table(&header, table.rows);
    }

    let curves = curves(rows);
    page.heading("Metrics");
    if curves.len() > MAX_CURVES {
        page.note(&format!("The first {MAX_CURVES} of {} series are drawn.", curves.len()));
    }
    let curves = &curves[..curves.len().min(MAX_CURVES)];
    let figures: Vec<Figure> =
        output::metrics(rows).into_iter().map(|metric| figure(curves, metric)).collect();
    page.figures(&figures);
    if first.trial.runs() > 1 {
        page.note(match quantities(curves) {
            Some(_) => "A curve's bars are 95% intervals.",
            None => "A box spans the middle half of the runs.",
        });
    }

    let swept: String = first.point.iter().map(|(key, value)| format!(", {key} = {value}")).collect();
    page.heading("Timelines").paragraph(&format!("Run 0 of seed {}{swept}.", launch.seed));
    for row in rows.iter().take_while(|row| row.point == first.point).take(MAX_CURVES) {
        let launch = row.trial.launch();
        let mut excerpt =
            Excerpt::new(&launch.timing, launch.channels.iter().map(|channel| channel.name.clone()));
        excerpt.end_by(row.trial.duration());
        let watched = row.trial.watch(0, |event| {
            excerpt.take(event);
            excerpt.length()
        });
        watched.map_err(|cause| Failure::Run(cause.to_string()))?;
        excerpt.draw(&mut page, &launch.policy.to_string());
    }

    let mut launch = launch.clone();
    launch.duration = Some(first.trial.duration());
    report::setup(&launch).show(&mut page);
    if rows.len() > 1 {
        page.note("These are the settings of the table's first row.");
    }
    Ok(page)
}

/// The rows that differ only in the last swept key, under the name of what they share.
type Curve<'a> = (String, Vec<&'a Row<'a>>);

fn curves<'a>(rows: &'a [Row<'a>]) -> Vec<Curve<'a>> {
    let (mut curves, mut places) = (Vec::<Curve<'a>>::new(), BTreeMap::new());
    for row in rows {
        let others = row.point.split_last().map_or(&[][..], |(_, others)| others);
        let others: String = others.iter().map(|(key, value)| format!(", {key} = {value}")).collect();
        let sweeps_policy = row.point.last().is_some_and(|(key, _)| key == "belief.policy");
        let policy = if sweeps_policy { "each policy".into() } else { row.trial.launch().policy.to_string() };
        let place = *places.entry(policy + &others).or_insert_with_key(|name: &String| {
            curves.push((name.clone(), Vec::new()));
            curves.len() - 1
        });
        curves[place].1.push(row);
    }
    curves
}

fn swept<'a>(row: &Row<'a>) -> &'a str {
    row.point.last().map_or("", |(_, value)| value)
}

/// A swept value as a number, and its unit.
fn quantity(text: &str) -> Option<(f64, &str)> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    (parse_duration(text).ok().map(|span| (span.as_secs_f64(), "s")))
        .or_else(|| parse_frequency(text).ok().map(|frequency| (frequency.0 / 1e6, "MHz")))
        .filter(|_| digits != text)
        .or_else(|| Some((digits.trim().parse().ok()?, &text[digits.len()..])))
}

/// The last swept key's values, if they are numbers of one unit. Then the metrics are curves, not boxes.
fn quantities<'a>(curves: &[Curve<'a>]) -> Option<Vec<(f64, &'a str)>> {
    let numbers: Vec<_> = curves[0].1.iter().map(|row| quantity(swept(row))).collect::<Option<_>>()?;
    numbers.iter().all(|number| number.1 == numbers[0].1).then_some(numbers)
}

fn figure(curves: &[Curve<'_>], metric: Metric) -> Figure {
    let (title, y) = (title(metric), Axis::linear(metric.name()));
    let along = &curves[0].1;
    let key = along[0].point.last().map(|(key, _)| key.as_str());
    let samples = |rows: &[&Row<'_>]| rows.iter().map(|row| row.runs.values(metric)).collect::<Vec<_>>();
    match (key, quantities(curves)) {
        (Some(key), Some(numbers)) => {
            let label =
                if numbers[0].1.is_empty() { key.into() } else { format!("{key} ({})", numbers[0].1) };
            let least = numbers.iter().map(|number| number.0).fold(f64::INFINITY, f64::min);
            let wide = least > 0.0 && numbers.iter().any(|number| number.0 >= 50.0 * least);
            let series = |(name, rows): &Curve<'_>| {
                let estimates = rows.iter().map(|row| row.runs.estimate(metric));
                let mut points: Vec<_> = numbers.iter().map(|number| number.0).zip(estimates).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                Series::line(name, points.iter().map(|(x, estimate)| (*x, estimate.mean.unwrap_or(f64::NAN))))
                    .markers()
                    .bars(points.iter().map(|(_, estimate)| estimate.ci95.unwrap_or(0.0)))
            };
            let x = if wide { Axis::log(label) } else { Axis::linear(label) };
            Plot::new(title, x, y).with_all(curves.iter().map(series)).draw()
        }
        (None, _) if curves.len() <= MAX_NAMES => {
            let plot = BoxPlot::new(title, "policy", curves.iter().map(|curve| &curve.0), y);
            plot.with("", curves.iter().map(|(_, rows)| rows[0].runs.values(metric))).draw()
        }
        _ => {
            let plot = BoxPlot::new(title, key.unwrap_or("policy"), along.iter().map(|row| swept(row)), y);
            curves.iter().fold(plot, |plot, (name, rows)| plot.with(name, samples(rows))).draw()
        }
    }
}

fn title(metric: Metric) -> &'static str {
    match metric {
        Metric::Switches => "Switch rate",
        Metric::Throughput => "Throughput",
        Metric::Collisions => "Collisions",
        Metric::SearchDelay => "Search delay",
        Metric::Energy => "Energy",
        Metric::SwitchEnergy => "Energy in switches",
        Metric::GoodputForward => "Goodput from tx",
        Metric::GoodputReturn => "Goodput from rx",
        Metric::Retransmissions => "Retransmissions",
        Metric::Delay => "Delay of a packet",
        _ => metric.name(),
    }
}
