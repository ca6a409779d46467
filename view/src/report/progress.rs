//! Throughput, switch rate, collisions and energy over time, from the summary as it grew.

use std::time::Duration;

use idlehop_msgs::Summary;

use crate::plot::timeline::time_unit;
use crate::plot::{Axis, Figure, Plot, Series};

/// At this many samples, every second one is dropped.
const MAX_SAMPLES: usize = 100;

/// A figure that is one running total over another.
struct Ratio {
    title: &'static str,
    label: &'static str,
    totals: fn(&Summary) -> Option<(f64, f64)>,
}

const RATIOS: [Ratio; 3] = [
    Ratio {
        title: "Throughput",
        label: "Share of the time",
        totals: |s| Some((s.throughput? * s.duration_s, s.duration_s)),
    },
    Ratio {
        title: "Switch rate",
        label: "Switches a second",
        totals: |s| Some((s.switches as f64, s.duration_s)),
    },
    Ratio {
        title: "Collisions",
        label: "Share of the frames sent",
        totals: |s| Some((s.frames_collided? as f64, s.frames_sent as f64)),
    },
];

pub(super) struct Progress {
    step: Duration,
    due: Duration,
    samples: Vec<Summary>,
}

impl Progress {
    /// Samples no more often than each `step`.
    pub fn new(step: Duration) -> Self {
        Self { step, due: step, samples: Vec::new() }
    }

    pub fn is_due(&self, elapsed: Duration) -> bool {
        elapsed >= self.due
    }

    pub fn take(&mut self, summary: &Summary) {
        self.samples.push(summary.clone());
        if self.samples.len() == MAX_SAMPLES {
            self.samples = self.samples.drain(..).skip(1).step_by(2).collect();
            self.step = self.step.saturating_mul(2);
        }
        self.due = Duration::from_secs_f64(summary.duration_s).saturating_add(self.step);
    }

    /// Ends with `summary`. A last stretch that is too short to have a rate joins the one before it.
    pub fn finish(&mut self, summary: &Summary) {
        self.samples.pop_if(|last| summary.duration_s - last.duration_s < self.step.as_secs_f64() / 2.0);
        self.samples.push(summary.clone());
    }

    fn end(&self) -> f64 {
        self.samples.last().map_or(0.0, |last| last.duration_s)
    }

    fn curve(&self, unit: f64, value: impl Fn(&Summary) -> Option<f64>) -> Vec<(f64, f64)> {
        self.samples.iter().filter_map(|sample| Some((sample.duration_s / unit, value(sample)?))).collect()
    }

    fn so_far(&self, unit: f64, ratio: &Ratio) -> Vec<(f64, f64)> {
        self.curve(unit, |sample| (ratio.totals)(sample).map(|(part, whole)| part / whole))
    }

    /// The ratio from each sample to the next, as the corners of steps.
    fn by_stretch(&self, unit: f64, ratio: &Ratio) -> Vec<(f64, f64)> {
        let (mut corners, mut before) = (Vec::new(), (0.0, 0.0, 0.0));
        for sample in &self.samples {
            let Some((part, whole)) = (ratio.totals)(sample) else { continue };
            let value = (part - before.1) / (whole - before.2);
            corners.extend([before.0, sample.duration_s].map(|time| (time / unit, value)));
            before = (sample.duration_s, part, whole);
        }
        corners
    }

    fn energy(&self, unit: f64) -> Vec<(f64, f64)> {
        [vec![(0.0, 0.0)], self.curve(unit, |sample| Some(sample.energy_j))].concat()
    }

    /// The plots of one run, less those of what it cannot know.
    pub fn figures(&self) -> Vec<Figure> {
        let (unit, time) = time_unit(self.end());
        let known = |ratio: &&Ratio| self.so_far(unit, ratio).iter().any(|point| point.1.is_finite());
        let rates = RATIOS.iter().filter(known).map(|ratio| {
            plot(ratio.title, time, ratio.label)
                .with(Series::line("in each stretch", self.by_stretch(unit, ratio)).style(0, 0))
                .with(Series::line("since the start", self.so_far(unit, ratio)).style(6, 1))
        });
        let energy = plot("Energy", time, "Energy (J)")
            .with(Series::line("in all", self.energy(unit)))
            .with(Series::line("in switches", self.curve(unit, |sample| Some(sample.switch_energy_j))));
        rates.chain([energy]).map(|plot| plot.draw()).collect()
    }

    /// The same plots with one curve for each of these named runs.
    pub fn overlaid(runs: &[(&str, &Self)]) -> Vec<Figure> {
        let (unit, time) = time_unit(runs.iter().map(|(_, run)| run.end()).fold(0.0, f64::max));
        let rates = RATIOS.iter().map(|ratio| {
            plot(&format!("{} since the start", ratio.title), time, ratio.label)
                .with_all(runs.iter().map(|&(name, run)| Series::line(name, run.so_far(unit, ratio))))
        });
        let energy = plot("Energy", time, "Energy (J)")
            .with_all(runs.iter().map(|&(name, run)| Series::line(name, run.energy(unit))));
        rates.chain([energy]).map(|plot| plot.draw()).collect()
    }
}

fn plot(title: &str, time: &str, label: &str) -> Plot {
    Plot::new(title, Axis::linear(time).including(0.0), Axis::linear(label).including(0.0))
}
