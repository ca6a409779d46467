//! From rows with time stamps to values that each hold for a known time.
//!
//! A row holds until the next, unless that comes so late that there is a hole. Rows that share a stamp
//! share its time evenly.

use idlehop_radio::Hertz;

use crate::SurveyError;
use crate::levels::Levels;

/// The usual time between stamps is learnt from this many of them, or from this many values.
const SAMPLE_STAMPS: usize = 4096;
const SAMPLE_VALUES: usize = 1 << 20;
/// The most values that may wait for the next stamp.
const MAX_HELD: usize = 1 << 24;
/// A stamp later than this many usual times leaves a hole.
const HOLE: f64 = 1.5;
/// A stamp within this share of the usual time from its place on the grid is taken to be on it.
const ROUNDING: f64 = 0.02;
/// Values whose lengths are all within this share of one step count as steps.
const JITTER: f64 = 0.1;

#[derive(Clone, Copy)]
struct Pace {
    /// The usual time from stamp to stamp, and from row to row.
    tick_s: f64,
    step_s: f64,
    /// The longest time between stamps that is no hole.
    longest_s: f64,
}

pub(super) struct Pacer<'a> {
    name: &'a str,
    pub(super) levels: &'a mut Levels,
    /// Whether the stamps are a sweep tool's, which may be cut down to whole seconds.
    of_sweeps: bool,
    rate: Option<Hertz>,
    pace: Option<Pace>,
    /// What waits: each stamp with its number of rows, each row's width, and the values.
    stamps: Vec<(f64, usize)>,
    widths: Vec<usize>,
    values: Vec<f64>,
    /// What is taken from a stamp to give the time from the capture's start.
    origin_s: f64,
    /// The grid's origin, and the ticks since. Summing them instead would pile up rounding errors.
    grid: (f64, u64),
    widest: usize,
    is_even: bool,
}

impl<'a> Pacer<'a> {
    /// With a `rate`, stamps count for nothing.
    pub(super) fn new(name: &'a str, levels: &'a mut Levels, rate: Option<Hertz>, of_sweeps: bool) -> Self {
        let (stamps, widths, values, grid) = Default::default();
        Self {
            name,
            levels,
            of_sweeps,
            rate,
            pace: None,
            stamps,
            widths,
            values,
            origin_s: 0.0,
            grid,
            widest: 0,
            is_even: true,
        }
    }

    /// Takes the row on `line`, which has a value for each channel declared so far.
    pub(super) fn push(&mut self, line: u64, time_s: f64, row: &[f64]) -> Result<(), SurveyError> {
        if let Some(Hertz(rate)) = self.rate {
            let step_s = 1.0 / rate;
            self.grid.1 += 1;
            return emit(self.levels, &mut self.widest, (self.grid.1 - 1) as f64 * step_s, step_s, row);
        }
        match self.stamps.last_mut() {
            Some((latest_s, _)) if time_s < *latest_s => {
                let cause = format!(
                    "the time goes back by {} s; sort the rows, or give --rate to pass over their times",
                    (*latest_s - time_s) as f32
                );
                return Err(SurveyError::at_line(self.name, line, cause));
            }
            Some((latest_s, _)) if time_s == *latest_s && self.values.len() > MAX_HELD => {
                let cause =
                    format!("over {MAX_HELD} values have one time; give --rate, the rows in a second");
                return Err(SurveyError::at_line(self.name, line, cause));
            }
            Some((latest_s, rows)) if time_s == *latest_s => *rows += 1,
            _ => {
                let is_enough = self.values.len() >= SAMPLE_VALUES && self.stamps.len() > 2;
                if self.pace.is_some() || self.stamps.len() >= SAMPLE_STAMPS || is_enough {
                    self.flush(time_s)?;
                }
                self.stamps.push((time_s, 1));
            }
        }
        self.widths.push(row.len());
        self.values.extend_from_slice(row);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<(), SurveyError> {
        if !self.stamps.is_empty() {
            self.flush(f64::INFINITY)?;
        }
        let step_s = self.pace.filter(|_| self.is_even).map(|pace| pace.step_s);
        if let Some(step_s) = step_s.or(self.rate.map(|rate| 1.0 / rate.0)) {
            self.levels.set_step(step_s);
        }
        Ok(())
    }

    /// Finds the pace, and the start, from the stamps that wait.
    fn learn(&mut self) -> Result<Pace, SurveyError> {
        let (first_s, first_rows) = self.stamps[0];
        let mut gaps: Vec<f64> = self.stamps.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        gaps.sort_by(f64::total_cmp);
        if gaps.is_empty() {
            if !self.of_sweeps {
                return Err(SurveyError::input(
                    self.name,
                    "all rows have one time; give --rate, the rows in a second",
                ));
            }
            tracing::warn!(
                "{}: there is only one time stamp, so the capture is taken to last 1 s",
                self.name
            );
            gaps.push(1.0);
        }
        let median_s = gaps[(gaps.len() - 1) / 2];
        // Sweeps 1.3 s apart are stamped 1 s apart, and now and then 2 s.
        let is_coarse = self.of_sweeps
            && median_s.fract() == 0.0
            && gaps.iter().filter(|&&gap_s| gap_s == median_s + 1.0).count() > (gaps.len() / 10).max(1);
        let longest_s = (HOLE * median_s).max(if is_coarse { median_s + 1.0 } else { 0.0 });
        let is_usual = |gap_s: &&f64| (median_s / HOLE..=longest_s).contains(*gap_s);
        let count = gaps.iter().filter(is_usual).count() as f64;
        let noise_s = 4.0 * f64::EPSILON * first_s.abs() / count + 1e-9 * median_s;
        let tick_s = tidy(gaps.iter().filter(is_usual).sum::<f64>() / count, noise_s);

        // The first and last stamps may have only some of their rows.
        let whole = if self.stamps.len() > 2 { &self.stamps[1..self.stamps.len() - 1] } else { &self.stamps };
        let mut rows: Vec<usize> = whole.iter().map(|&(_, rows)| rows).collect();
        rows.sort_unstable();
        let step_s = tick_s / rows[rows.len() / 2] as f64;
        self.origin_s = first_s;
        if first_rows < rows[rows.len() / 2] && self.stamps[1].0 - first_s <= longest_s {
            self.origin_s = first_s.max(self.stamps[1].0 - first_rows as f64 * step_s);
        }
        Ok(*self.pace.insert(Pace { tick_s, step_s, longest_s }))
    }

    /// Hands on all that waits, given the stamp that follows it.
    fn flush(&mut self, next_s: f64) -> Result<(), SurveyError> {
        let Pace { tick_s, step_s, longest_s } = match self.pace {
            Some(pace) => pace,
            None => self.learn()?,
        };
        let (mut widths, mut values) = (self.widths.iter(), &self.values[..]);
        for (index, &(stamp_s, rows)) in self.stamps.iter().enumerate() {
            let next_s = self.stamps.get(index + 1).map_or(next_s, |&(next_s, _)| next_s);
            let (start_s, end_s) = (self.grid.0 + self.grid.1 as f64 * tick_s, next_s - self.origin_s);
            let span_s = if (end_s - start_s - tick_s).abs() <= ROUNDING * tick_s {
                self.grid.1 += 1;
                tick_s
            } else {
                self.grid = (end_s, 0);
                if next_s - stamp_s > longest_s { tick_s.min(rows as f64 * step_s) } else { end_s - start_s }
            };
            let length_s = span_s / rows as f64;
            self.is_even &= (length_s - step_s).abs() <= JITTER * step_s;
            for (place, &width) in widths.by_ref().take(rows).enumerate() {
                let row;
                (row, values) = values.split_at(width);
                emit(self.levels, &mut self.widest, start_s + place as f64 * length_s, length_s, row)?;
            }
        }
        self.stamps.clear();
        self.widths.clear();
        self.values.clear();
        Ok(())
    }
}

fn emit(
    levels: &mut Levels,
    widest: &mut usize,
    start_s: f64,
    length_s: f64,
    row: &[f64],
) -> Result<(), SurveyError> {
    // A channel that appears late is unknown until then.
    for channel in std::mem::replace(widest, row.len())..row.len() {
        levels.push(channel, 0.0, start_s, f64::NAN)?;
    }
    row.iter().enumerate().try_for_each(|(channel, &value)| levels.push(channel, start_s, length_s, value))
}

/// The number with the fewest digits that is within `noise` of `value`.
fn tidy(value: f64, noise: f64) -> f64 {
    let rounded = (0..12).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|rounded| (rounded - value).abs() <= noise).unwrap_or(value)
}
