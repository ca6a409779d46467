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
/// Lanes shrink to fit in this many pixels together, but not below the thinnest.
const ALL_LANES_PX: usize = 440;
const THINNEST_PX: usize = 13;
/// Lanes under this height have small marks and names, and hardly a gap.
const THIN_PX: usize = 30;
/// The axis is repeated after this many lanes.
const LANES_AN_AXIS: usize = 40;
/// The letters at the end of a long name that always show.
const TAIL: usize = 4;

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
    SentBack,
    WithheldBack,
    CollidedBack,
    ReceivedBack,
    TunedShare,
    Forward,
    Return,
    Belief,
}

impl Mark {
    /// Its class and its words in the legend, as on the dashboard, and the path that stands for it there.
    /// A verdict's path is about its centre, and is the same in a lane.
    fn looks(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Pu => ("pu", "primary user", "M0 0h16v14H0z"),
            Self::Idle => ("idle", "idle", "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"),
            Self::Busy => ("busy", "busy", "M-4-3h8L0 4z"),
            Self::Unknown => ("unknown", "unknown", "M-4-1h8v2h-8z"),
            Self::Sent => ("sent", "burst", "M0 3h16v8H0z"),
            Self::Withheld => ("withheld", "withheld", "M1 3h14v8H1z"),
            Self::Collided => ("collided", "collision", "M5 0h6v14H5z"),
            Self::Tuned => ("rx", "receiver", "M0 6h16v2H0z"),
            Self::Received => ("rx", "received", "M0 4h16v6H0z"),
            Self::SentBack => ("rx", "answer", "M0 3h16v8H0z"),
            Self::WithheldBack => ("withheld", "answer withheld", "M1 3h14v8H1z"),
            // Its row tells it from the other.
            Self::CollidedBack => Self::Collided.looks(),
            Self::ReceivedBack => ("sent", "answer received", "M0 5h16v4H0z"),
            Self::Forward => ("sent", "tx to rx", "M0 1h16v6H0z"),
            Self::Return => ("rx", "rx to tx", "M0 7h16v6H0z"),
            Self::TunedShare => ("rx-share", "receiver", "M0 9l5-4l6 4l5-4"),
            Self::Belief => ("belief", "idle probability, from 0 to 1", "M0 11q5-8 16-8"),
        }
    }

    fn is_verdict(self) -> bool {
        matches!(self, Self::Idle | Self::Busy | Self::Unknown)
    }

    /// The top and bottom of its row in a lane.
    fn row(self) -> (u8, u8) {
        match self {
            Self::Idle | Self::Busy | Self::Unknown => (15, 15),
            Self::Sent | Self::Withheld => (38, 66),
            Self::Collided => (28, 76),
            Self::Tuned => (86, 89),
            Self::Received => (82, 93),
            Self::SentBack | Self::WithheldBack => (74, 100),
            Self::CollidedBack => (68, 100),
            Self::ReceivedBack => (47, 57),
            Self::Forward => (12, 48),
            Self::Return => (52, 88),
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
    lane_px: usize,
    lanes: Vec<(String, BTreeMap<Mark, Layer>)>,
}

impl Timeline {
    /// Lanes are `lane_px` high if they are few.
    pub fn new(title: &str, names: &[String], end: f64, lane_px: usize) -> Self {
        let lane_px = (ALL_LANES_PX / names.len().max(1)).max(THINNEST_PX).min(lane_px);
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
        let is_verdict = mark.is_verdict();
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
            let view = if mark.is_verdict() { "-8 -7 16 14" } else { "0 0 16 14" };
            format!(
                "<span><svg aria-hidden=\"true\" viewBox=\"{view}\"><path class=\"{class}\" d=\"{path}\"/></svg>\
                 {words}</span>"
            )
        };
        let is_repeat = |&mark: &Mark| mark == Mark::CollidedBack && marks.contains(&Mark::Collided);
        let keys: String = marks.iter().copied().filter(|mark| !is_repeat(mark)).map(key).collect();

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
            let (label, name, height) = (label_of(name), escape(name), self.lane_px);
            let drawn = |verdicts: bool| -> String {
                let chosen = layers.iter().filter(|(mark, _)| mark.is_verdict() == verdicts);
                chosen.map(|(&mark, layer)| layer.svg(mark)).collect()
            };
            // Verdicts lie outside the part that stretches, and so keep their shape.
            let (stretched, verdicts) = (drawn(false), drawn(true));
            format!(
                "<span title=\"{name}\">{label}</span><svg role=\"img\" height=\"{height}\"><title>{name}</title>\
                 <svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" preserveAspectRatio=\"none\">\
                 <path class=\"rules\" d=\"{rules}\"/>{stretched}</svg>{verdicts}</svg>\n"
            )
        };
        let axis = format!("<span></span><div class=\"ticks\">{ticks}<span>{label}</span></div>");
        let groups = self.lanes.chunks(LANES_AN_AXIS);
        format!(
            "<figure class=\"timeline{}\"><figcaption>{}</figcaption>\n<div class=\"keys\">{keys}</div>\n\
             <div class=\"lanes\">\n{}</div></figure>",
            if self.lane_px < THIN_PX { " thin" } else { "" },
            escape(&self.title),
            groups.map(|group| group.iter().map(lane).collect::<String>() + &axis).collect::<String>(),
        )
    }
}

/// `name` in two parts, of which only the first is cut where room is short.
fn label_of(name: &str) -> String {
    let cut = name.char_indices().rev().nth(TAIL - 1).filter(|_| name.chars().count() > 2 * TAIL);
    let (head, tail) = name.split_at(cut.map_or(name.len(), |(at, _)| at));
    format!("<span>{}</span>{}", escape(head), escape(tail))
}

impl Layer {
    fn svg(&self, mark: Mark) -> String {
        let ((top, bottom), (class, _, shape)) = (mark.row(), mark.looks());
        if mark.is_verdict() {
            let verdict = |&(x, _): &(i32, i32)| {
                let x = 100.0 * f64::from(x) / WIDTH;
                format!("<svg x=\"{x:.2}%\" y=\"{top}%\"><path d=\"{shape}\"/></svg>")
            };
            let verdicts: String = self.spans.iter().map(verdict).collect();
            return format!("<g class=\"{class}\">{verdicts}</g>");
        }
        let span = |&(left, right): &(i32, i32)| format!("M{left} {top}H{right}V{bottom}H{left}z");
        let spans: String = self.spans.iter().map(span).collect();
        format!("<path class=\"{class}\" d=\"{spans}{}\"/>", self.path)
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

    #[test]
    fn many_lanes_shrink_stay_near_an_axis_and_keep_the_ends_of_their_names() {
        for (lanes, height, axes) in [(4, 58, 1), (32, 13, 1), (100, 13, 3)] {
            let names: Vec<String> = (0..lanes).map(|lane| format!("north roof é{lane:03}")).collect();
            let html = Timeline::new("", &names, 4.0, 58).html();
            assert_eq!(html.matches(&format!("height=\"{height}\"")).count(), lanes);
            assert_eq!(html.matches("Time (s)").count(), axes);
            assert!(html.contains("<span>north roof </span>é003<"));
        }
    }
}
