//! The paper's two experiments on throughput.

use idlehop_csa::ChannelModel;
use idlehop_launch::Rendezvous;
use idlehop_view::plot::{Axis, BoxPlot};

use super::claim::{Claim, Judgement};
use super::grid::{
    GENERALIZED, Grid, Group, Layout, PREDICTIVE, Plan, Point, ROUND_ROBIN, change_plot, name,
};
use super::{Experiment, PaperError, Results, Settings, Work, bands};
use crate::simulator::Metric::Throughput;

/// A name, the duty cycles, and what the paper says of throughput as `pu_allow` grows, in a word and a sign.
type Band = (&'static str, Option<[f64; 4]>, (&'static str, f64));

const BANDS: [Band; 3] = [
    ("no PU", None, ("rises", 1.0)),
    ("duty 0.5", Some([0.5; 4]), ("falls", -1.0)),
    ("duties 0.7 0.2 0.4 0.7", Some([0.7, 0.2, 0.4, 0.7]), ("falls", -1.0)),
];
const CLAIMED_GAIN: f64 = 12.0;

pub fn against_pu_allow(settings: &Settings) -> Result<Experiment, PaperError> {
    let mut testbed = bands::builtin("testbed")?;
    testbed.rendezvous = Rendezvous::Cogmac;
    let (off, seconds) = (bands::heavy_tail(&testbed), settings.length(10_000.0));
    let layout = Layout {
        headings: ["band", "pu_allow_s"],
        groups: BANDS.map(|band| band.0.into()).into(),
        xs: &[0.5, 1.0, 2.0, 3.0, 5.0, 10.0],
        last_policy: PREDICTIVE,
    };
    let plan = Plan::new(settings, layout, |group, pu_allow| {
        let band = bands::remodel(&testbed, |place, _, _| match BANDS[group].1 {
            Some(duties) => bands::at_duty(off.clone(), duties[place]),
            None => Ok(ChannelModel::vacant()),
        })?;
        Ok((bands::with_pu_allow(band, pu_allow), seconds))
    })?;
    Ok(Experiment {
        name: "throughput-pu-allow",
        title: "Throughput against pu_allow",
        setup: format!(
            "The timing of testbed with cogmac rendezvous, and its heavy-tailed idle times on all four channels. \
             Each box holds runs of {seconds} s; with no primary user they are all the same."
        ),
        work: Work::Simulated(plan, trends),
    })
}

fn trends(grid: &Grid) -> Results {
    let claim = |(group, (_, _, (paper, sign))): (&Group, Band)| {
        let mean = |point: &Point| point.mean(GENERALIZED, Throughput);
        let (first, last) = (&group.points[0], group.last());
        let peak = group
            .points
            .iter()
            .fold(first, |best, point| if mean(point) > mean(best) { point } else { best });
        let mut shown = vec![first, peak, last];
        shown.dedup_by_key(|point| point.x);
        let shown: Vec<String> =
            shown.iter().map(|point| format!("{:.3} at {} s", mean(point), point.x)).collect();
        let subject = format!("Throughput as pu_allow grows, {}", group.name);
        Claim::new(subject, paper, shown.join(", "), Judgement::of_trend(sign, group.steps(Throughput)))
    };
    let panel = |group: &Group| {
        let categories = group.points.iter().map(|point| point.x.to_string());
        let y = Axis::linear("Throughput (share of the time)");
        let plot = BoxPlot::new(format!("Throughput, {}", group.name), "pu_allow (s)", categories, y);
        let add = |plot: BoxPlot, policy| {
            plot.with(name(policy), group.points.iter().map(|p| p.values(policy, Throughput)))
        };
        [GENERALIZED, PREDICTIVE].into_iter().fold(plot, add).draw()
    };
    Results {
        claims: grid.groups.iter().zip(BANDS).map(claim).collect(),
        panels: grid.groups.iter().map(panel).collect(),
        csv: grid.csv(&[Throughput]),
    }
}

pub fn against_search_time(settings: &Settings) -> Result<Experiment, PaperError> {
    let (uneven, seconds) = (bands::builtin("uneven")?, settings.length(20.0));
    let layout = Layout {
        headings: ["band", "switch_plus_sense_us"],
        groups: vec![uneven.name.clone()],
        xs: &[50.0, 100.0, 200.0, 500.0, 1000.0],
        last_policy: ROUND_ROBIN,
    };
    let plan = Plan::new(settings, layout, |_, both_us| {
        let (mut band, half) = (uneven.clone(), bands::duration(both_us / 2e6));
        (band.timing.switch, band.timing.sense) = (half, half);
        Ok((band, seconds))
    })?;
    Ok(Experiment {
        name: "throughput-switch-time",
        title: "Throughput against switch and sense time",
        setup: format!(
            "The band uneven: six heavy-tailed channels at duty cycles from 0.6 to 0.9, with an ideal receiver. \
             Switching and sensing take equal times. Runs last {seconds} s."
        ),
        work: Work::Simulated(plan, gain),
    })
}

fn gain(grid: &Grid) -> Results {
    let (group, x) = (&grid.groups[0], Axis::log("Switch + sense time (µs)"));
    let y = Axis::linear("Throughput (share of the time)").including(0.0);
    let against = |policy| {
        group.changes(&format!("against {}", name(policy)), policy, Throughput).style(policy, policy)
    };
    let changes = change_plot("Throughput of generalized", x.clone(), CLAIMED_GAIN);
    Results {
        claims: vec![grid.overall("Throughput against predictive, uneven", Throughput, CLAIMED_GAIN)],
        panels: vec![
            group.plot("Throughput, uneven", x, y, Throughput, 1.0),
            changes.with_all([PREDICTIVE, ROUND_ROBIN].map(against)).draw(),
        ],
        csv: grid.csv(&[Throughput]),
    }
}
