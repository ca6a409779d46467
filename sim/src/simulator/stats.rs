//! The figures of a trial's runs, and their means with 95% intervals.

use idlehop_msgs::Summary;
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A figure that the simulator reports. Each is defined as in a live run's summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// `switches_per_s`
    Switches,
    /// `throughput`
    Throughput,
    /// `collision_ratio`
    Collisions,
    /// `search_delay_s`
    SearchDelay,
    /// `energy_j`
    Energy,
    /// `switch_energy_j`
    SwitchEnergy,
    /// `goodput_forward_bps`, of a two-way link
    GoodputForward,
    /// `goodput_return_bps`, of a two-way link
    GoodputReturn,
    /// `retransmissions`, of a two-way link
    Retransmissions,
    /// `delay_s`, of a two-way link
    Delay,
}

impl Metric {
    /// The metrics that every link has.
    pub const ALL: &[Self] = &[
        Self::Switches,
        Self::Throughput,
        Self::Collisions,
        Self::SearchDelay,
        Self::Energy,
        Self::SwitchEnergy,
    ];

    /// Those that a two-way link has as well.
    pub const TWO_WAY: &[Self] =
        &[Self::GoodputForward, Self::GoodputReturn, Self::Retransmissions, Self::Delay];

    /// Its field's name in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Switches => "switches_per_s",
            Self::Throughput => "throughput",
            Self::Collisions => "collision_ratio",
            Self::SearchDelay => "search_delay_s",
            Self::Energy => "energy_j",
            Self::SwitchEnergy => "switch_energy_j",
            Self::GoodputForward => "goodput_forward_bps",
            Self::GoodputReturn => "goodput_return_bps",
            Self::Retransmissions => "retransmissions",
            Self::Delay => "delay_s",
        }
    }
}

/// One run's metrics, in the order of [`Metric`].
pub(super) type Figures = [Option<f64>; Metric::ALL.len() + Metric::TWO_WAY.len()];

pub(super) fn figures(s: &Summary) -> Figures {
    let two_way = s.two_way.as_ref();
    [
        Some(s.switches_per_s),
        s.throughput,
        s.collision_ratio,
        s.search_delay_s,
        Some(s.energy_j),
        Some(s.switch_energy_j),
        two_way.and_then(|figures| figures.goodput_forward_bps),
        two_way.and_then(|figures| figures.goodput_return_bps),
        two_way.map(|figures| figures.retransmissions as f64),
        two_way.and_then(|figures| figures.delay_s),
    ]
}

/// A mean over runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    /// None if no run has the figure, as a search delay where no channel is ever busy.
    pub mean: Option<f64>,
    /// Half the width of its 95% interval, by Student's t. None with fewer than two runs.
    pub ci95: Option<f64>,
}

impl Estimate {
    /// The estimate from these independent values.
    pub fn of(values: &[f64]) -> Self {
        let n = values.len() as f64;
        let mean = values.iter().sum::<f64>() / n;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (n - 1.0);
        let t = StudentsT::new(0.0, 1.0, n - 1.0).ok().map(|law| law.inverse_cdf(0.975));
        Self { mean: (n > 0.0).then_some(mean), ci95: t.map(|t| t * (variance / n).sqrt()) }
    }
}

/// The figures of each run of a trial, in the order of their numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Runs(pub(super) Vec<Figures>);

impl Runs {
    /// The runs that gave these summaries, in the order of their numbers.
    #[doc(hidden)]
    pub fn of(summaries: &[Summary]) -> Self {
        Self(summaries.iter().map(figures).collect())
    }

    /// The metric in each run that has it.
    pub fn values(&self, metric: Metric) -> Vec<f64> {
        self.0.iter().filter_map(|figures| figures[metric as usize]).collect()
    }

    /// The metric's mean.
    pub fn estimate(&self, metric: Metric) -> Estimate {
        Estimate::of(&self.values(metric))
    }

    /// These runs less the `others`, run by run. What the primary users did to both cancels out, if the
    /// two trials have the same seed.
    pub fn minus(&self, others: &Self, metric: Metric) -> Estimate {
        let difference =
            |(own, other): (&Figures, &Figures)| Some(own[metric as usize]? - other[metric as usize]?);
        Estimate::of(&self.0.iter().zip(&others.0).filter_map(difference).collect::<Vec<_>>())
    }
}
