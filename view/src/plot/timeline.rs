//! Lanes, one a channel, along one axis of time.
//!
//! Only the lanes are SVG, and they stretch to any width, so the text keeps its size on a narrow screen.
//! Marks differ in place and shape as well as in colour.

use std::collections::{BTreeMap, BTreeSet};

use super::Axis;
use crate::escape;

/// A lane's own coordinates are whole numbers up to these.
const WIDTH: f64 = 4000.0;
const HEIGHT: f64 = 100.0;

/// What is drawn in a lane, from the back to the front.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Pu,
    Idle,
    Busy,
    Unknown,
    Sent,
    Withheld,
    Collided,
    Tuned,
    Received,
    TunedShare,
    Belief,
}

impl Mark {
    /// Its class, its words in the legend, and the path that stands for it there.
    fn looks(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Pu => ("pu", "PU on", "M0 0h16v14H0z"),
            Self::Idle => ("idle", "sensed idle", "M8 7h0"),
            Self::Busy => ("busy", "sensed busy", "M8 1v12"),
            Self::Unknown => ("unknown", "verdict unknown", "M8 7h0"),
            Self::Sent => ("sent", "frames sent", "M0 3h16v8H0z"),
            Self::Withheld => ("withheld", "frames withheld", "M0 3h16v8H0z"),
            Self::Collided => ("collided", "collided", "M5 0h6v14H5z"),
            Self::Tuned => ("rx", "receiver here", "M0 6h16v2H0z"),
            Self::Received => ("rx", "frames received", "M0 4h16v6H0z"),
            Self::TunedShare => ("rx-share", "receiver here", "M0 9l5-4l6 4l5-4"),
            Self::Belief => ("belief", "idle probability, from 0 to 1", "M0 11q5-8 16-8"),
        }
    }

    /// The top and bottom of its row in a lane.
    fn row(self) -> (u8, u8) {
        match self {
            Self::Idle => (19, 19),
            Self::Busy => (4, 22),
            Self::Unknown => (9, 9),
            Self::Sent | Self::Withheld => (38, 66),
            Self::Collided => (28, 76),
            Self::Tuned => (86, 89),
            Self::Received => (82, 93),
            Self::Pu | Self::TunedShare | Self::Belief => (0, 100),
        }
    }
}

/// The unit for an axis that is `seconds` long: its length in seconds, and the axis's label.
pub(crate) fn time_unit(seconds: f64) -> (f64, &'static str) {
    match seconds {
        ..0.5 => (1e-3, "Time (ms)"),
        ..600.0 => (1.0, "Time (s)"),
        ..36_000.0 => (60.0, "Time (min)"),
        _ => (3600.0, "Time (h)"),
    }
}

#[derive(Clone, Debug, Default)]
struct Layer {
    spans: Vec<(i32, i32)>,
    path: String,
}

/// A timeline from 0 to its end, in seconds. What lies outside it, or in no lane, is left out.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    title: String,
    end: f64,
    lane_px: u32,
    lanes: Vec<(String, BTreeMap<Mark, Layer>)>,
}

impl Timeline {
    pub fn new(title: &str, names: &[String], end: f64, lane_px: u32) -> Self {
        let lanes = names.iter().map(|name| (name.clone(), BTreeMap::new())).collect();
        Self { title: title.into(), end: end.max(1e-9), lane_px, lanes }
    }

    fn x(&self, time: f64) -> i32 {
        ((time / self.end).clamp(0.0, 1.0) * WIDTH).round() as i32
    }

    fn layer(&mut self, lane: usize, mark: Mark) -> Option<&mut Layer> {
        Some(self.lanes.get_mut(lane)?.1.entry(mark).or_default())
    }

    /// Marks the time from `start` to `end`. A verdict is marked at its end.
    pub fn span(&mut self, lane: usize, mark: Mark, start: f64, end: f64) {
        let (left, right, inside) = (self.x(start), self.x(end), start < self.end);
        let Some(Layer { spans, .. }) = inside.then(|| self.layer(lane, mark)).flatten() else { return };
        let is_verdict = matches!(mark, Mark::Idle | Mark::Busy | Mark::Unknown);
        match spans.last_mut() {
            Some(last) if is_verdict && (right - last.1).abs() < 4 => {}
            Some(last) if !is_verdict && (last.0..=last.1 + 1).contains(&left) => last.1 = last.1.max(right),
            _ if is_verdict => spans.push((right, right)),
            _ => spans.push((left, right.max(left + 1))),
        }
    }

    /// Fills columns that are `step` long, each between two shares of the lane's height.
    pub fn columns(&mut self, lane: usize, mark: Mark, step: f64, shares: &[(f64, f64)]) {
        if shares.iter().all(|(low, high)| high <= low) {
            return;
        }
        let edge = |column: usize| self.x(column as f64 * step);
        let mut path = format!("M0 {}", y(shares[0].0));
        let tops = shares.iter().enumerate().map(|(column, share)| (y(share.1), edge(column + 1)));
        let bottoms = shares.iter().enumerate().rev().map(|(column, share)| (y(share.0), edge(column)));
        let corners: Vec<(i32, i32)> = tops.collect();
        for side in [corners, bottoms.collect()] {
            for level in side.chunk_by(|a, b| a.0 == b.0) {
                path += &format!("V{}H{}", level[0].0, level[level.len() - 1].1);
            }
        }
        if let Some(layer) = self.layer(lane, mark) {
            layer.path = path + "z";
        }
    }

    /// Joins `points`, each a time and a share of the lane's height.
    pub fn curve(&mut self, lane: usize, mark: Mark, points: impl Iterator<Item = (f64, f64)>) {
        let points = points.filter(|&(time, share)| time <= self.end && share.is_finite());
        // A line on the lane's very edge would be half hidden.
        let mut points: Vec<_> =
            points.map(|(time, share)| (self.x(time), y(0.03 + 0.94 * share.clamp(0.0, 1.0)))).collect();
        points.dedup();
        let pairs: Vec<String> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
        if let Some(layer) = (!pairs.is_empty()).then(|| self.layer(lane, mark)).flatten() {
            layer.path = format!("M{}", pairs.join(" "));
        }
    }

    /// Whether it has this mark anywhere.
    pub fn has(&self, mark: Mark) -> bool {
        self.lanes.iter().any(|(_, layers)| layers.contains_key(&mark))
    }

    pub fn html(&self) -> String {
        let marks: BTreeSet<Mark> =
            self.lanes.iter().flat_map(|(_, layers)| layers.keys().copied()).collect();
        let key = |mark: Mark| {
            let (class, words, path) = mark.looks();
            format!(
                "<span><svg aria-hidden=\"true\"><path class=\"{class}\" d=\"{path}\"/></svg>{words}</span>"
            )
        };
        let keys: String = marks.into_iter().map(key).collect();

        let (unit, label) = time_unit(self.end);
        let mut ticks = Axis::linear(label).scale([0.0, self.end / unit].into_iter(), 10.0).ticks;
        ticks.retain(|tick| tick.0 * unit <= self.end * (1.0 + 1e-9));
        let rules: String =
            ticks.iter().map(|tick| format!("M{} 0V{HEIGHT}", self.x(tick.0 * unit))).collect();
        let tick = |(value, text): &(f64, String)| {
            format!("<span style=\"left:{:.2}%\">{text}</span>", 100.0 * value * unit / self.end)
        };
        let ticks: String = ticks.iter().map(tick).collect();

        let lane = |(name, layers): &(String, BTreeMap<Mark, Layer>)| {
            let (name, height) = (escape(name), self.lane_px);
            let paths: String = layers.iter().map(|(&mark, layer)| layer.svg(mark)).collect();
            format!(
                "<span title=\"{name}\">{name}</span><svg role=\"img\" aria-label=\"{name}\" height=\"{height}\" \
                 viewBox=\"0 0 {WIDTH} {HEIGHT}\" preserveAspectRatio=\"none\">\
                 <path class=\"rules\" d=\"{rules}\"/>{paths}</svg>\n"
            )
        };
        format!(
            "<figure class=\"timeline\"><figcaption>{}</figcaption>\n<div class=\"keys\">{keys}</div>\n\
             <div class=\"lanes\">\n{}<span></span><div class=\"ticks\">{ticks}<span>{label}</span></div></div>\
             </figure>",
            escape(&self.title),
            self.lanes.iter().map(lane).collect::<String>(),
        )
    }
}

impl Layer {
    fn svg(&self, mark: Mark) -> String {
        let (top, bottom) = mark.row();
        let span = |&(left, right): &(i32, i32)| match right - left {
            0 => format!("M{left} {top}V{bottom}"),
            _ => format!("M{left} {top}H{right}V{bottom}H{left}z"),
        };
        let spans: String = self.spans.iter().map(span).collect();
        format!("<path class=\"{}\" d=\"{spans}{}\"/>", mark.looks().0, self.path)
    }
}

fn y(share: f64) -> i32 {
    ((1.0 - share.clamp(0.0, 1.0)) * HEIGHT).round() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_that_touch_make_one_burst_and_what_is_outside_is_left_out() {
        let mut timeline = Timeline::new("", &["<a>".into()], 4.0, 50);
        for (lane, start, end) in [(0, 1.0, 1.5), (0, 1.5, 2.0), (0, 3.0, 9.0), (0, 9.0, 10.0), (1, 0.0, 1.0)]
        {
            timeline.span(lane, Mark::Sent, start, end);
        }
        let html = timeline.html();
        assert!(html.contains("d=\"M1000 38H2000V66H1000zM3000 38H4000V66H3000z\""), "{html}");
        assert!(!html.contains("<a>"));
    }
}
