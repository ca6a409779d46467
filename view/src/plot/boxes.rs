//! Tukey's box plots, in groups.

use super::axis::Scale;
use super::canvas::{Canvas, Pen, marker, path};
use super::{Axis, Figure};

/// A box of each series in each category: the quartiles, the median, whiskers to the last values within
/// 1.5 box lengths, and a marker for each value beyond them.
#[derive(Clone, Debug)]
pub struct BoxPlot {
    title: String,
    x_label: String,
    categories: Vec<String>,
    y: Axis,
    series: Vec<(String, Vec<Vec<f64>>)>,
}

impl BoxPlot {
    /// An empty plot, with these `categories` along the axis named `x_label`.
    pub fn new<T: Into<String>>(
        title: impl Into<String>,
        x_label: impl Into<String>,
        categories: impl IntoIterator<Item = T>,
        y: Axis,
    ) -> Self {
        let categories = categories.into_iter().map(T::into).collect();
        Self { title: title.into(), x_label: x_label.into(), categories, y, series: Vec::new() }
    }

    /// Adds a series, with one sample for each category. Within a category, boxes go in the legend's order.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, samples: impl IntoIterator<Item = Vec<f64>>) -> Self {
        let tidy = |mut sample: Vec<f64>| {
            sample.retain(|&value| self.y.admits(value));
            sample.sort_by(f64::total_cmp);
            sample
        };
        let samples = samples.into_iter().take(self.categories.len()).map(tidy).collect();
        self.series.push((name.into(), samples));
        self
    }

    /// Draws it.
    pub fn draw(&self) -> Figure {
        let mut canvas = Canvas::new(&self.title);
        let pen = |place| Pen { colour: place, dash: Some(0), marker: Some(marker(place)) };
        canvas.legend(self.series.iter().enumerate().map(|(place, (name, _))| (name.as_str(), pen(place))));
        let values = || self.series.iter().flat_map(|(_, samples)| samples).flatten().copied();
        let (x, y) = (Scale::categories(&self.categories), self.y.scale(values(), 6.0));
        let frame = canvas.frame((&self.x_label, x), (&self.y.label, y));
        canvas.grid(&frame, false);
        let count = self.series.len() as f64;
        let pitch = (0.8 * (frame.right - frame.left) / self.categories.len() as f64 / count).min(40.0);
        for (place, (_, samples)) in self.series.iter().enumerate() {
            let pen = pen(place);
            for (category, sample) in samples.iter().enumerate().filter(|(_, sample)| !sample.is_empty()) {
                let x = frame.x(category as f64) + pitch * (place as f64 - (count - 1.0) / 2.0);
                let five = five_numbers(sample);
                let [low, q1, median, q3, high] = five.map(|value| frame.y(value));
                let bar = |y, half: f64| path([(x - half * pitch, y), (x + half * pitch, y)]);
                let (left, right) = (x - 0.4 * pitch, x + 0.4 * pitch);
                let body = path([(left, q1), (right, q1), (right, q3), (left, q3)]) + "z";
                let whisker = |from, to| path([(x, from), (x, to)]) + &bar(to, 0.2);
                canvas.fill(&body, pen.colour, 0.2);
                canvas.stroke(&(body + &whisker(q1, low) + &whisker(q3, high)), pen, 1.2);
                canvas.stroke(&bar(median, 0.4), pen, 2.2);
                let outliers = sample.iter().filter(|value| !(five[0]..=five[4]).contains(value));
                canvas.mark(outliers.map(|&value| (x, frame.y(value))), pen);
            }
        }
        if values().next().is_none() {
            canvas.no_data(&frame);
        }
        canvas.finish()
    }
}

/// The lower whisker, the quartiles and the upper whisker of `sorted`, which is not empty.
pub(super) fn five_numbers(sorted: &[f64]) -> [f64; 5] {
    let [q1, median, q3] = [0.25, 0.5, 0.75].map(|share| {
        let rank = share * (sorted.len() - 1) as f64;
        let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
        below + (above - below) * rank.fract()
    });
    let reach = 1.5 * (q3 - q1);
    let near = || sorted.iter().copied().filter(|value| (q1 - reach..=q3 + reach).contains(value));
    [near().fold(q1, f64::min), q1, median, q3, near().fold(q3, f64::max)]
}
