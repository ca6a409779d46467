//! Measured periods, reduced to how often each length occurs.

/// Up to this many different lengths are searched as they are.
const MOST_ROWS: usize = 256;
/// Past that, a bin holds no more than this share of the periods, unless they are equal.
const BIN_SHARE: f64 = 1.0 / 64.0;
/// The range of a law's mean, less a margin for rounding.
const SHORTEST_S: f64 = 1e-9;
pub(super) const LONGEST_S: f64 = 0.99e9;

/// `count` periods that were `length` samples long.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub(super) length: f64,
    pub(super) count: f64,
}

/// Each list ascends.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) complete: Vec<Row>,
    pub(super) cut: Vec<Row>,
}

/// The idle periods of a channel, or its busy ones.
#[derive(Clone, Debug)]
pub struct Periods {
    pub(super) step_s: f64,
    pub(super) exact: Rows,
    /// What the searches work on, so that their time does not grow with the capture.
    pub(super) binned: Rows,
}

impl Periods {
    /// Periods in seconds, each taken to the nearest whole number of steps, and to at least one. For
    /// lengths that were not sampled, give a step of 1 ns.
    ///
    /// A `cut` period lasted at least that long, and its end was not seen. Leave out a period whose start
    /// was not seen: a long one is likelier to be caught running, so it would bias the fit.
    ///
    /// `None` if no period is complete, the step is not from 1 ns to 1e8 s, or a length is not from 0 to 1e8 s.
    pub fn new(
        step_s: f64,
        complete_s: impl IntoIterator<Item = f64>,
        cut_s: impl IntoIterator<Item = f64>,
    ) -> Option<Self> {
        let exact = Rows { complete: tally(complete_s, step_s)?, cut: tally(cut_s, step_s)? };
        ((SHORTEST_S..=1e8).contains(&step_s) && !exact.complete.is_empty()).then(|| {
            let binned = Rows { complete: bin(&exact.complete), cut: bin(&exact.cut) };
            Self { step_s, exact, binned }
        })
    }

    /// How many are complete.
    pub fn count(&self) -> usize {
        total(&self.exact.complete) as usize
    }

    /// The Kaplan–Meier estimate: each complete length in seconds, and the share that lasts at least so long.
    pub fn survival(&self) -> Vec<(f64, f64)> {
        let mut running = total(&self.exact.complete) + total(&self.exact.cut);
        let (mut cut, mut share) = (self.exact.cut.iter().peekable(), 1.0);
        let point = |row: &Row| {
            while let Some(gone) = cut.next_if(|cut| cut.length <= row.length) {
                running -= gone.count;
            }
            let point = (row.length * self.step_s, share);
            share *= 1.0 - row.count / running;
            running -= row.count;
            point
        };
        self.exact.complete.iter().map(point).collect()
    }

    /// What BIC charges for so many parameters. Censored data counts by its events (Volinsky and Raftery).
    pub(super) fn penalty(&self, parameters: usize) -> f64 {
        parameters as f64 * total(&self.exact.complete).max(3.0).ln()
    }

    /// The mean and standard deviation of a function of the complete lengths.
    pub(super) fn moments(&self, f: impl Fn(f64) -> f64) -> (f64, f64) {
        let rows = &self.binned.complete;
        let mean = rows.iter().map(|row| row.count * f(row.length)).sum::<f64>() / total(rows);
        let squares: f64 = rows.iter().map(|row| row.count * (f(row.length) - mean).powi(2)).sum();
        (mean, (squares / total(rows)).sqrt())
    }
}

pub(super) fn total(rows: &[Row]) -> f64 {
    rows.iter().map(|row| row.count).sum()
}

fn tally(lengths_s: impl IntoIterator<Item = f64>, step_s: f64) -> Option<Vec<Row>> {
    let samples = |t: f64| (0.0..=1e8).contains(&t).then(|| ((t / step_s).round() as u64).max(1));
    let mut lengths: Vec<u64> = lengths_s.into_iter().map(samples).collect::<Option<_>>()?;
    lengths.sort_unstable();
    let row = |run: &[u64]| Row { length: run[0] as f64, count: run.len() as f64 };
    Some(lengths.chunk_by(|a, b| a == b).map(row).collect())
}

/// Merges neighbours on a logarithmic scale. Each bin stands at its own mean, so the overall mean is kept.
fn bin(rows: &[Row]) -> Vec<Row> {
    if rows.len() <= MOST_ROWS {
        return rows.to_vec();
    }
    let ratio = (rows[rows.len() - 1].length / rows[0].length).powf(1.0 / MOST_ROWS as f64);
    let (most, mut edge, mut bins) = (total(rows) * BIN_SHARE, 0.0, Vec::<Row>::new());
    for row in rows {
        match bins.last_mut() {
            Some(bin) if row.length < edge && bin.count + row.count <= most => {
                bin.count += row.count;
                bin.length += (row.length - bin.length) * row.count / bin.count;
            }
            _ => {
                edge = row.length * ratio;
                bins.push(*row);
            }
        }
    }
    bins
}
