//! Lines, steps and scattered points on two axes.

use super::canvas::{Canvas, FALLEN_TRIANGLE, Frame, Pen, Point, RING, fit, marker, path, width};
use super::{Axis, Figure};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Line,
    Steps,
    Scatter,
}

/// Points, and how to draw them. One with an empty name is left out of the legend.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    shape: Shape,
    points: Vec<(f64, f64)>,
    markers: bool,
    half_widths: Vec<f64>,
    band: bool,
    labels: Vec<String>,
    style: Option<(usize, usize)>,
    /// In place of the one that goes with its colour.
    marker: Option<&'static str>,
}

impl Series {
    /// A line through `points`, in their order.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            shape: Shape::Line,
            points: points.into_iter().collect(),
            markers: false,
            half_widths: Vec::new(),
            band: false,
            labels: Vec::new(),
            style: None,
            marker: None,
        }
    }

    /// A line that holds each point's y until the next point's x.
    pub fn steps(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { shape: Shape::Steps, ..Self::line(name, points) }
    }

    /// Markers with no line.
    pub fn scatter(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { shape: Shape::Scatter, markers: true, ..Self::line(name, points) }
    }

    /// The power of idle windows and of busy ones, and the threshold, as the dashboard draws them.
    pub(crate) fn levels([idle, busy, threshold]: [Vec<(f64, f64)>; 3]) -> [Self; 3] {
        [
            Self { marker: Some(RING), ..Self::scatter("idle", idle).style(0, 0) },
            Self { marker: Some(FALLEN_TRIANGLE), ..Self::scatter("busy", busy).style(6, 0) },
            Self::line("threshold", threshold).style(1, 1),
        ]
    }

    /// Marks each point.
    #[must_use]
    pub fn markers(self) -> Self {
        Self { markers: true, ..self }
    }

    /// Gives each point an error bar, this far above and below it.
    #[must_use]
    pub fn bars(self, half_widths: impl IntoIterator<Item = f64>) -> Self {
        Self { half_widths: half_widths.into_iter().collect(), band: false, ..self }
    }

    /// Shades a band, this far above and below each point.
    #[must_use]
    pub fn band(self, half_widths: impl IntoIterator<Item = f64>) -> Self {
        Self { band: true, ..self.bars(half_widths) }
    }

    /// Writes a label beside each point, where there is room for it.
    #[must_use]
    pub fn labels<T: Into<String>>(self, labels: impl IntoIterator<Item = T>) -> Self {
        Self { labels: labels.into_iter().map(T::into).collect(), ..self }
    }

    /// Takes the colour and marker, and the dash, of these numbers; dash 0 is solid. By default both are
    /// the series' place in its plot.
    #[must_use]
    pub fn style(self, colour: usize, dash: usize) -> Self {
        Self { style: Some((colour, dash)), ..self }
    }

    fn pen(&self, place: usize) -> Pen {
        let (colour, dash) = self.style.unwrap_or((place, place));
        Pen {
            colour,
            dash: (self.shape != Shape::Scatter).then_some(dash),
            marker: self.markers.then(|| self.marker.unwrap_or(marker(colour))),
        }
    }

    /// Each point as x, y and half-width, which is 0 where it has none.
    fn spread(&self) -> impl Iterator<Item = [f64; 3]> {
        let half =
            |index| self.half_widths.get(index).copied().filter(|half: &f64| half.is_finite()).unwrap_or(0.0);
        self.points.iter().enumerate().map(move |(index, &(x, y))| [x, y, half(index)])
    }
}

/// Series on two axes.
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    rules: Vec<(f64, String)>,
}

impl Plot {
    /// An empty plot.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new(), rules: Vec::new() }
    }

    /// Adds a series.
    #[must_use]
    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    /// Adds several.
    #[must_use]
    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// Adds a labelled level, such as a limit or a target.
    #[must_use]
    pub fn rule(mut self, y: f64, label: impl Into<String>) -> Self {
        if self.y.admits(y) {
            self.rules.push((y, label.into()));
        }
        self
    }

    /// Draws it.
    pub fn draw(&self) -> Figure {
        let mut canvas = Canvas::new(&self.title);
        let pens = || self.series.iter().enumerate().map(|(place, series)| (series, series.pen(place)));
        canvas.legend(pens().map(|(series, pen)| (series.name.as_str(), pen)));
        let points = || self.series.iter().flat_map(Series::spread).filter(|point| self.admits(point));
        let levels = points().flat_map(|[_, y, half]| [y - half, y, y + half]);
        let x = self.x.scale(points().map(|[x, ..]| x), 7.0);
        let y = self.y.scale(levels.chain(self.rules.iter().map(|rule| rule.0)), 6.0);
        let frame = canvas.frame((&self.x.label, x), (&self.y.label, y));
        canvas.grid(&frame, true);
        for (series, pen) in pens() {
            self.trace(&mut canvas, &frame, series, pen);
        }
        for (level, label) in &self.rules {
            let (y, Frame { left, right, top, .. }) = (frame.y(*level), &frame);
            let data = path([(*left, y), (*right, y)]);
            canvas.push(format!("<path class=\"line axis\" stroke-dasharray=\"5 3\" d=\"{data}\"/>"));
            let baseline = if y < top + 16.0 { y + 15.0 } else { y - 6.0 };
            canvas.text((right - 4.0, baseline), "end", "soft halo", &fit(label, right - left));
        }
        self.label(&mut canvas, &frame);
        if points().next().is_none() {
            canvas.no_data(&frame);
        }
        canvas.finish()
    }

    fn admits(&self, &[x, y, _]: &[f64; 3]) -> bool {
        self.x.admits(x) && self.y.admits(y)
    }

    fn trace(&self, canvas: &mut Canvas, frame: &Frame, series: &Series, pen: Pen) {
        let points: Vec<[f64; 3]> = series.spread().collect();
        let (mut line, mut spread, mut marked) = (String::new(), String::new(), Vec::new());
        for stretch in points.split(|point| !self.admits(point)).filter(|stretch| !stretch.is_empty()) {
            let edge = |side: f64| stretch.iter().map(move |&[x, y, half]| frame.at((x, y + side * half)));
            let outline =
                |side| if series.shape == Shape::Steps { stairs(edge(side)) } else { edge(side).collect() };
            line += &path(outline(0.0));
            // A line of one point would not show.
            if series.markers || stretch.len() == 1 {
                marked.extend(edge(0.0));
            }
            if series.band {
                spread += &path(outline(1.0).into_iter().chain(outline(-1.0).into_iter().rev()));
            } else {
                for ((x, top), (_, bottom)) in edge(1.0).zip(edge(-1.0)).filter(|(high, low)| high != low) {
                    spread += &format!("M{x:.1} {top:.1}m-3 0h6m-3 0V{bottom:.1}m-3 0h6");
                }
            }
        }
        if series.band {
            canvas.fill(&spread, pen.colour, 0.18);
        } else {
            canvas.stroke(&spread, Pen { dash: Some(0), ..pen }, 1.2);
        }
        canvas.stroke(&line, pen, 2.0);
        canvas.mark(marked, Pen { marker: pen.marker.or(Some(marker(pen.colour))), ..pen });
    }

    /// Puts each label at the first corner of its point that is in the frame and clear of other labels.
    fn label(&self, canvas: &mut Canvas, frame: &Frame) {
        let mut taken: Vec<(Point, f64)> = Vec::new();
        let labelled = self.series.iter().flat_map(|series| series.spread().zip(&series.labels));
        for (point, label) in labelled.filter(|(point, label)| self.admits(point) && !label.is_empty()) {
            let ((x, y), label) = (frame.at((point[0], point[1])), fit(label, 200.0));
            let wide = width(&label);
            let start = |anchor, x| if anchor == "end" { x - wide } else { x };
            let free = |&(anchor, (x, y)): &(&'static str, Point)| {
                let x = start(anchor, x);
                let clear = |&(at, other): &(Point, f64)| {
                    (y - at.1).abs() > 13.0 || x > at.0 + other || at.0 > x + wide
                };
                x >= frame.left
                    && x + wide <= frame.right + 20.0
                    && y < frame.bottom
                    && taken.iter().all(clear)
            };
            let corners = [y - 6.0, y + 15.0].map(|y| [("start", (x + 7.0, y)), ("end", (x - 7.0, y))]);
            if let Some((anchor, at)) = corners.into_iter().flatten().find(free) {
                canvas.text(at, anchor, "soft halo", &label);
                taken.push(((start(anchor, at.0), at.1), wide));
            }
        }
    }
}

fn stairs(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut corners: Vec<Point> = Vec::new();
    for (x, y) in points {
        corners.extend(corners.last().map(|&(_, held)| (x, held)));
        corners.push((x, y));
    }
    corners
}
