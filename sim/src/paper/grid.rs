//! The shape of every simulated experiment: some groups, each swept along one axis, under each policy.

use idlehop_csa::PolicyKind;
use idlehop_launch::Launch;
use idlehop_view::csv;
use idlehop_view::plot::{Axis, Figure, Plot, Series};

use super::claim::{Change, Claim, Judgement};
use super::{PaperError, Settings, bands};
use crate::simulator::{Metric, Progress, Runs, SimError, Trial, simulate};

/// The paper's algorithm, the paper's baseline, and the simplest one. A policy is known by its place here.
const POLICIES: [PolicyKind; 3] = [PolicyKind::Generalized, PolicyKind::Predictive, PolicyKind::RoundRobin];
pub const GENERALIZED: usize = 0;
pub const PREDICTIVE: usize = 1;
pub const ROUND_ROBIN: usize = 2;

pub fn name(policy: usize) -> String {
    POLICIES[policy].to_string()
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// The CSV's headings for the group and for the swept value.
    pub headings: [&'static str; 2],
    pub groups: Vec<String>,
    pub xs: &'static [f64],
    /// The policies up to this one take part.
    pub last_policy: usize,
}

#[derive(Debug)]
pub struct Plan {
    layout: Layout,
    trials: Vec<Trial>,
}

impl Plan {
    /// `point` gives the band, and the seconds that a run lasts, for a group's place and a swept value.
    pub fn new(
        settings: &Settings,
        layout: Layout,
        point: impl Fn(usize, f64) -> Result<(Launch, f64), PaperError>,
    ) -> Result<Self, PaperError> {
        let mut trials = Vec::new();
        for group in 0..layout.groups.len() {
            for &x in layout.xs {
                let (mut launch, seconds) = point(group, x)?;
                launch.seed = settings.seed;
                for &policy in &POLICIES[..=layout.last_policy] {
                    launch.policy = policy;
                    trials.push(Trial::new(launch.clone(), bands::duration(seconds), settings.runs)?);
                }
            }
        }
        Ok(Self { layout, trials })
    }

    pub fn runs(&self) -> u64 {
        self.trials.iter().map(|trial| u64::from(trial.runs())).sum()
    }

    pub fn run(&self, progress: &Progress) -> Result<Grid, SimError> {
        let runs = simulate(&self.trials, progress).into_iter().collect::<Result<Vec<_>, _>>()?;
        let point = |(place, runs): (usize, &[Runs])| Point {
            x: self.layout.xs[place % self.layout.xs.len()],
            runs: runs.to_vec(),
        };
        let mut points = runs.chunks(self.layout.last_policy + 1).enumerate().map(point);
        let group = |name: &String| Group {
            name: name.clone(),
            points: points.by_ref().take(self.layout.xs.len()).collect(),
        };
        Ok(Grid { groups: self.layout.groups.iter().map(group).collect(), layout: self.layout.clone() })
    }
}

/// The runs of each policy at one swept value.
pub struct Point {
    pub x: f64,
    runs: Vec<Runs>,
}

impl Point {
    pub fn values(&self, policy: usize, metric: Metric) -> Vec<f64> {
        self.runs[policy].values(metric)
    }

    pub fn mean(&self, policy: usize, metric: Metric) -> f64 {
        self.runs[policy].estimate(metric).mean.unwrap_or(f64::NAN)
    }

    fn ci95(&self, policy: usize, metric: Metric) -> f64 {
        self.runs[policy].estimate(metric).ci95.unwrap_or(f64::NAN)
    }

    /// `generalized` against `baseline`.
    pub fn against(&self, baseline: usize, metric: Metric) -> Change {
        Change::between(&self.values(GENERALIZED, metric), &self.values(baseline, metric))
    }

    /// `generalized` here against `generalized` at another point.
    pub fn since(&self, other: &Self, metric: Metric) -> Change {
        Change::between(&self.values(GENERALIZED, metric), &other.values(GENERALIZED, metric))
    }
}

pub struct Group {
    pub name: String,
    pub points: Vec<Point>,
}

impl Group {
    pub fn last(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }

    /// How `generalized` changes from each point to the next.
    pub fn steps(&self, metric: Metric) -> impl Iterator<Item = Change> {
        self.points.windows(2).map(move |pair| pair[1].since(&pair[0], metric))
    }

    /// A line for each policy, of the metric times `unit`.
    pub fn plot(&self, title: impl Into<String>, x: Axis, y: Axis, metric: Metric, unit: f64) -> Figure {
        let line = |policy| {
            let means = self.points.iter().map(|point| (point.x, point.mean(policy, metric) * unit));
            let bars = self.points.iter().map(|point| point.ci95(policy, metric) * unit);
            Series::line(name(policy), means).markers().bars(bars)
        };
        Plot::new(title, x, y).with_all((0..self.last().runs.len()).map(line)).draw()
    }

    /// The line of `generalized` against `baseline`.
    pub fn changes(&self, name: &str, baseline: usize, metric: Metric) -> Series {
        let changes = || self.points.iter().map(|point| (point.x, point.against(baseline, metric)));
        let line = Series::line(name, changes().map(|(x, change)| (x, change.percent)));
        line.markers().bars(changes().map(|(_, change)| change.ci95))
    }
}

pub struct Grid {
    layout: Layout,
    pub groups: Vec<Group>,
}

impl Grid {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.groups.iter().flat_map(|group| &group.points)
    }

    /// Judges the claim that `generalized` differs from `predictive` by `claimed` percent, by the mean over
    /// all points.
    pub fn overall(&self, subject: &str, metric: Metric, claimed: f64) -> Claim {
        let pair = |point: &Point| (point.values(GENERALIZED, metric), point.values(PREDICTIVE, metric));
        let mean = Change::mean_of(&self.points().map(pair).collect::<Vec<_>>());
        let (least, most) = extremes(self.points().map(|point| point.against(PREDICTIVE, metric).percent));
        let ours = format!("{mean} on average; {least:+.2}% to {most:+.2}%");
        Claim::new(subject, &format!("about {claimed:+}%"), ours, Judgement::of_size(claimed, mean))
    }

    /// A row for each point and policy. A baseline's row also says how `generalized` differs from it.
    pub fn csv(&self, metrics: &[Metric]) -> String {
        let endings = ["", "_ci95", "_generalized_change_pct", "_generalized_change_pct_ci95"];
        let columns = metrics.iter().flat_map(|metric| endings.map(|end| format!("{}{end}", metric.name())));
        let labels = self.layout.headings.into_iter().chain(["policy"]).map(String::from);
        let mut text = csv::row(labels.chain(columns)) + "\n";
        for (group, point) in
            self.groups.iter().flat_map(|group| group.points.iter().map(move |point| (group, point)))
        {
            for policy in 0..point.runs.len() {
                let numbers = metrics.iter().flat_map(|&metric| {
                    let change = (policy != GENERALIZED).then(|| point.against(policy, metric));
                    let (mean, ci95) = (point.mean(policy, metric), point.ci95(policy, metric));
                    [Some(mean), Some(ci95), change.map(|c| c.percent), change.map(|c| c.ci95)]
                });
                let field = |number: Option<f64>| {
                    number.filter(|n| n.is_finite()).map_or(String::new(), |n| n.to_string())
                };
                let labels = [group.name.clone(), point.x.to_string(), name(policy)];
                text += &(csv::row(labels.into_iter().chain(numbers.map(field))) + "\n");
            }
        }
        text
    }
}

/// The least and the greatest of `values`.
pub fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::NAN, f64::NAN), |(least, most), value| (least.min(value), most.max(value)))
}

/// An empty plot for changes against a baseline, with the paper's figure as a level.
pub fn change_plot(title: &str, x: Axis, claimed: f64) -> Plot {
    Plot::new(title, x, Axis::linear("Paired change (%)").including(0.0))
        .rule(claimed, format!("the paper: {claimed:+}%"))
}
