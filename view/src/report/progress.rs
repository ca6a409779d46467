//! The main figures over time, from the summary as it grew.

use std::time::Duration;

use idlehop_msgs::{Summary, TwoWaySummary};
use idlehop_proto::metrics::Event;

use crate::plot::timeline::time_unit;
use crate::plot::{Axis, Figure, Plot, Series};

/// At this many samples, every second one is dropped.
const MAX_SAMPLES: usize = 100;

struct Sample {
    summary: Summary,
    /// The packets that the summary's delay is the mean of.
    acknowledged: u64,
}

impl Sample {
    fn two_way(&self) -> Option<&TwoWaySummary> {
        self.summary.two_way.as_ref()
    }

    /// The kilobits that `bps` has added up to, and the time.
    fn kilobits(&self, bps: f64) -> (f64, f64) {
        (bps / 1e3 * self.summary.duration_s, self.summary.duration_s)
    }
}

/// A figure that is one running total over another.
struct Ratio {
    title: &'static str,
    label: &'static str,
    totals: fn(&Sample) -> Option<(f64, f64)>,
}

const TWO_WAY_RATIOS: [Ratio; 4] = [
    Ratio {
        title: "Goodput from tx to rx",
        label: "kbit/s",
        totals: |s| Some(s.kilobits(s.two_way()?.goodput_forward_bps?)),
    },
    Ratio {
        title: "Goodput from rx to tx",
        label: "kbit/s",
        totals: |s| Some(s.kilobits(s.two_way()?.goodput_return_bps?)),
    },
    Ratio {
        title: "Retransmissions",
        label: "Share of the frames sent",
        totals: |s| Some((s.two_way()?.retransmissions as f64, s.summary.frames_sent as f64)),
    },
    Ratio {
        title: "Packet delay",
        label: "Mean delay (ms)",
        totals: |s| {
            let packets = s.acknowledged as f64;
            Some((s.two_way()?.delay_s.unwrap_or(0.0) * 1e3 * packets, packets))
        },
    },
];

const RATIOS: [Ratio; 3] = [
    Ratio {
        title: "Throughput",
        label: "Share of the time",
        totals: |Sample { summary: s, .. }| Some((s.throughput? * s.duration_s, s.duration_s)),
    },
    Ratio {
        title: "Switch rate",
        label: "Switches a second",
        totals: |Sample { summary: s, .. }| Some((s.switches as f64, s.duration_s)),
    },
    Ratio {
        title: "Collisions",
        label: "Share of the frames sent",
        totals: |Sample { summary: s, .. }| Some((s.frames_collided? as f64, s.frames_sent as f64)),
    },
];

pub(super) struct Progress {
    step: Duration,
    due: Duration,
    samples: Vec<Sample>,
    acknowledged: u64,
}

impl Progress {
    /// Samples no more often than each `step`.
    pub fn new(step: Duration) -> Self {
        Self { step, due: step, samples: Vec::new(), acknowledged: 0 }
    }

    /// Takes an event that the next summary has counted.
    pub fn count(&mut self, event: &Event) {
        if let Event::Acknowledged(_, packets) = *event {
            self.acknowledged += u64::from(packets);
        }
    }

    fn push(&mut self, summary: &Summary) {
        self.samples.push(Sample { summary: summary.clone(), acknowledged: self.acknowledged });
    }

    pub fn is_due(&self, elapsed: Duration) -> bool {
        elapsed >= self.due
    }

    pub fn take(&mut self, summary: &Summary) {
        self.push(summary);
        if self.samples.len() == MAX_SAMPLES {
            self.samples = self.samples.drain(..).skip(1).step_by(2).collect();
            self.step = self.step.saturating_mul(2);
        }
        self.due = Duration::from_secs_f64(summary.duration_s).saturating_add(self.step);
    }

    /// Ends with `summary`. A last stretch that is too short to have a rate joins the one before it.
    pub fn finish(&mut self, summary: &Summary) {
        let shortest = self.step.as_secs_f64() / 2.0;
        self.samples.pop_if(|last| summary.duration_s - last.summary.duration_s < shortest);
        self.push(summary);
    }

    fn end(&self) -> f64 {
        self.samples.last().map_or(0.0, |last| last.summary.duration_s)
    }

    fn curve(&self, unit: f64, value: impl Fn(&Sample) -> Option<f64>) -> Vec<(f64, f64)> {
        self.samples
            .iter()
            .filter_map(|sample| Some((sample.summary.duration_s / unit, value(sample)?)))
            .collect()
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
            corners.extend([before.0, sample.summary.duration_s].map(|time| (time / unit, value)));
            before = (sample.summary.duration_s, part, whole);
        }
        corners
    }

    fn energy(&self, unit: f64) -> Vec<(f64, f64)> {
        [vec![(0.0, 0.0)], self.curve(unit, |sample| Some(sample.summary.energy_j))].concat()
    }

    /// The plots of one run, less those of what it cannot know.
    pub fn figures(&self) -> Vec<Figure> {
        let (unit, time) = time_unit(self.end());
        let known = |ratio: &&Ratio| self.so_far(unit, ratio).iter().any(|point| point.1.is_finite());
        let rates = TWO_WAY_RATIOS.iter().chain(&RATIOS).filter(known).map(|ratio| {
            plot(ratio.title, time, ratio.label)
                .with(Series::line("in each stretch", self.by_stretch(unit, ratio)).style(0, 0))
                .with(Series::line("since the start", self.so_far(unit, ratio)).style(6, 1))
        });
        let energy = plot("Energy", time, "Energy (J)").with(Series::line("in all", self.energy(unit))).with(
            Series::line("in switches", self.curve(unit, |sample| Some(sample.summary.switch_energy_j))),
        );
        rates.chain([energy]).map(|plot| plot.draw()).collect()
    }

    /// The same plots with one curve for each of these named runs.
    pub fn overlaid(runs: &[(&str, &Self)]) -> Vec<Figure> {
        let (unit, time) = time_unit(runs.iter().map(|(_, run)| run.end()).fold(0.0, f64::max));
        let any_two_way =
            runs.iter().flat_map(|(_, run)| &run.samples).any(|sample| sample.two_way().is_some());
        let rates = TWO_WAY_RATIOS.iter().filter(|_| any_two_way).chain(&RATIOS).map(|ratio| {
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
