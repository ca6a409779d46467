//! An axis: its range, its ticks and their labels.

/// Magnitudes outside this and its inverse would overflow the arithmetic of ticks.
const HUGE: f64 = 1e150;

/// A labelled axis. Its range is that of the data, rounded outward.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    log: bool,
    included: Vec<f64>,
}

impl Axis {
    /// A linear axis. Give the unit in the label, as in `Time (s)`.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, included: Vec::new() }
    }

    /// A logarithmic axis, which has no place for zero or less.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// Makes the range reach `value`, whatever the data.
    #[must_use]
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    pub(super) fn admits(&self, value: f64) -> bool {
        value.abs() <= HUGE && (!self.log || value >= 1.0 / HUGE)
    }

    /// A scale that holds `values`, with at most about `steps` steps between ticks.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>, steps: f64) -> Scale {
        let values = values.chain(self.included.iter().copied()).filter(|&value| self.admits(value));
        let range = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        if self.log {
            let (low, high) = range.unwrap_or((1.0, 10.0));
            Scale::log(low, high, steps)
        } else {
            let (low, high) = range.unwrap_or((0.0, 1.0));
            Scale::linear(low, high, steps)
        }
    }
}

/// Maps values to shares of an axis's length.
pub(super) struct Scale {
    log: bool,
    /// The ends, as logarithms on a logarithmic axis.
    ends: (f64, f64),
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// Names in place of numbers: the one of index `i` is at `i`, in the middle of an equal share.
    pub fn categories(names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(index, name)| (index as f64, name.clone())).collect();
        Self { log: false, ends: (-0.5, names.len().max(1) as f64 - 0.5), ticks }
    }

    fn linear(mut low: f64, mut high: f64, steps: f64) -> Self {
        let size = low.abs().max(high.abs());
        if size < 1.0 / HUGE {
            (low, high) = (0.0, 1.0);
        } else if high - low <= size * 1e-12 {
            (low, high) = (low - size / 10.0, high + size / 10.0);
        }
        let least = (high - low) / steps;
        let decade = least.log10().floor() as i32;
        let mut round = [(1.0, decade), (2.0, decade), (5.0, decade)].into_iter();
        let (digit, exponent) =
            round.find(|&(digit, _)| digit * power(decade) >= least * 0.999).unwrap_or((1.0, decade + 1));
        let step = digit * power(exponent);
        let (first, last) = ((low / step + 1e-9).floor() as i64, (high / step - 1e-9).ceil() as i64);
        let scientific = !(1e-4..1e7).contains(&low.abs().max(high.abs()));
        let tick = |index| (index as f64 * step, label(index as f64 * step, exponent, scientific));
        let ends = (first as f64 * step, last as f64 * step);
        Self { log: false, ends, ticks: (first..=last).map(tick).collect() }
    }

    fn log(low: f64, high: f64, steps: f64) -> Self {
        let (low, high) = if high < low * 1.001 { (low / 2.0, high * 2.0) } else { (low, high) };
        let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
        let decades = high.log10() - low.log10();
        let digits: &[f64] = if decades * 3.0 <= steps + 1.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = (decades / (steps + 1.0)).ceil().max(1.0) as i32;
        let exponents = (first - stride..=last + stride).filter(|exponent| exponent % stride == 0);
        let mut ticks: Vec<(f64, i32)> = exponents
            .flat_map(|exponent| digits.iter().map(move |digit| (digit * power(exponent), exponent)))
            .collect();
        ticks.truncate(ticks.partition_point(|tick| tick.0 < high * (1.0 - 1e-9)) + 1);
        ticks.drain(..ticks.partition_point(|tick| tick.0 <= low * (1.0 + 1e-9)).saturating_sub(1));
        let scientific = ticks.iter().any(|tick| !(-4..=5).contains(&tick.1));
        Self {
            log: true,
            ends: (ticks[0].0.log10(), ticks[ticks.len() - 1].0.log10()),
            ticks: ticks
                .iter()
                .map(|&(value, exponent)| (value, label(value, exponent, scientific)))
                .collect(),
        }
    }

    /// How far along `value` is, from 0 to 1. What lies beyond an end is put at that end.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((value - self.ends.0) / (self.ends.1 - self.ends.0)).clamp(0.0, 1.0)
    }
}

fn power(exponent: i32) -> f64 {
    10f64.powi(exponent)
}

/// `value`, down to its digit of ten to the `exponent`.
fn label(value: f64, exponent: i32, scientific: bool) -> String {
    let text = if value == 0.0 {
        "0".into()
    } else if scientific {
        let leading = (value.abs().log10() + 1e-13).floor() as i32;
        format!("{value:.*e}", (leading - exponent).max(0) as usize)
    } else {
        format!("{value:.*}", (-exponent).max(0) as usize)
    };
    text.replace('-', "−")
}
