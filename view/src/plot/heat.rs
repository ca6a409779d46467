//! A grid of signed percentages, each written out and shaded by its size.

use super::Figure;
use super::axis::Scale;
use super::canvas::{Canvas, path};

/// Changes in percent over two sets of categories: blue for the better, orange for the worse.
#[derive(Clone, Debug)]
pub struct HeatMap {
    title: String,
    x_label: String,
    y_label: String,
    columns: Vec<String>,
    rows: Vec<String>,
    cells: Vec<Vec<(f64, f64)>>,
    lower_is_better: bool,
}

impl HeatMap {
    /// An empty grid, with these `columns` along the axis named `x_label`.
    pub fn new<T: Into<String>>(
        title: impl Into<String>,
        x_label: impl Into<String>,
        columns: impl IntoIterator<Item = T>,
        y_label: impl Into<String>,
    ) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            columns: columns.into_iter().map(T::into).collect(),
            rows: Vec::new(),
            cells: Vec::new(),
            lower_is_better: false,
        }
    }

    /// Adds a row above the others. Each cell is a percentage and the half-width of its interval, or NaN
    /// for none. A cell whose interval holds zero is not shaded.
    #[must_use]
    pub fn row(mut self, name: impl Into<String>, cells: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.rows.push(name.into());
        self.cells.push(cells.into_iter().take(self.columns.len()).collect());
        self
    }

    /// Makes a fall the better change.
    #[must_use]
    pub fn lower_is_better(self) -> Self {
        Self { lower_is_better: true, ..self }
    }

    /// Draws it.
    pub fn draw(&self) -> Figure {
        let mut canvas = Canvas::new(&self.title);
        let (better, worse) = if self.lower_is_better { ("lower", "higher") } else { ("higher", "lower") };
        canvas.caption(&format!("Blue: {better} (better). Orange: {worse}. Unshaded: no clear change."));
        let (x, y) = (Scale::categories(&self.columns), Scale::categories(&self.rows));
        let frame = canvas.frame((&self.x_label, x), (&self.y_label, y));
        let sizes = || self.cells.iter().flatten().map(|cell| cell.0.abs()).filter(|size| size.is_finite());
        // The floor keeps a grid of small changes pale.
        let largest = sizes().fold(10.0, f64::max);
        for (row, cells) in self.cells.iter().enumerate() {
            for (column, &(percent, half_width)) in cells.iter().enumerate() {
                let (left, bottom) = frame.at((column as f64 - 0.5, row as f64 - 0.5));
                let (right, top) = frame.at((column as f64 + 0.5, row as f64 + 0.5));
                let outline = path([(left, top), (right, top), (right, bottom), (left, bottom)]) + "z";
                let (x, y) = ((left + right) / 2.0, (top + bottom) / 2.0);
                if percent.is_finite() && percent.abs() > half_width.max(0.0) {
                    let colour = usize::from((percent < 0.0) != self.lower_is_better);
                    canvas.fill(&outline, colour, 0.08 + 0.47 * percent.abs() / largest);
                }
                canvas.push(format!("<path class=\"line grid\" d=\"{outline}\"/>"));
                let places = if half_width < 0.095 { 2 } else { 1 };
                if percent.is_finite() && half_width.is_finite() && bottom - top > 34.0 {
                    canvas.text((x, y - 2.0), "middle", "", &signed(percent, places));
                    canvas.text((x, y + 13.0), "middle", "small", &format!("± {half_width:.places$}"));
                } else {
                    canvas.text((x, y + 4.0), "middle", "", &signed(percent, places));
                }
            }
        }
        if self.cells.iter().all(Vec::is_empty) {
            canvas.no_data(&frame);
        }
        canvas.finish()
    }
}

fn signed(percent: f64, places: usize) -> String {
    match percent.abs() {
        size if !size.is_finite() => "–".into(),
        size if size < 0.5 * 0.1_f64.powi(places as i32) => format!("{:.places$}%", 0.0),
        ..100.0 => format!("{percent:+.places$}%").replace('-', "−"),
        ..1e5 => format!("{percent:+.0}%").replace('-', "−"),
        _ => format!("{percent:+.0e}%").replace('-', "−"),
    }
}
