//! Beyond the paper: where `generalized` gains, over the weight of the tail and the load.

use idlehop_csa::ChannelModel;
use idlehop_view::plot::HeatMap;

use super::claim::Claim;
use super::grid::{Grid, Group, Layout, PREDICTIVE, Plan, Point, ROUND_ROBIN, extremes, name};
use super::{Experiment, PaperError, Results, Settings, Work, bands};
use crate::simulator::Metric::{Switches, Throughput};

/// The slowest phase's mean over the fastest one's.
const SPREADS: [f64; 5] = [1.0, 10.0, 100.0, 1000.0, 10_000.0];
const DUTIES: &[f64] = &[0.1, 0.3, 0.5, 0.7, 0.9];

pub fn equal_channels(settings: &Settings) -> Result<Experiment, PaperError> {
    let seconds = settings.length(10.0);
    Ok(Experiment {
        name: "tail-and-load-crowded",
        title: "Where generalized gains: channels of equal load",
        setup: format!(
            "Not in the paper. The band crowded, with all ON times scaled to a mean duty cycle. On the four \
             heavy-tailed channels the phases are spread apart while the mean idle time stays the same: a spread \
             of 1 is exponential, and 100 is the band's own. Where all channels have the same means, predictive \
             chooses as round-robin does. Runs last {seconds} s. With no effect at all, about one cell in twenty \
             would be shaded by chance."
        ),
        work: Work::Simulated(plan(settings, "crowded", seconds)?, |grid| gains(grid, "crowded")),
    })
}

pub fn unequal_channels(settings: &Settings) -> Result<Experiment, PaperError> {
    let seconds = settings.length(20_000.0);
    Ok(Experiment {
        name: "tail-and-load-mixed",
        title: "Where generalized gains: channels of unequal load",
        setup: format!(
            "The same sweep on the band mixed, whose six channels differ in their mean ON and OFF times. Four are \
             heavy-tailed. Its own spread is 1000, and its own mean duty cycle is a third. Runs last {seconds} s."
        ),
        work: Work::Simulated(plan(settings, "mixed", seconds)?, |grid| gains(grid, "mixed")),
    })
}

fn plan(settings: &Settings, band: &str, seconds: f64) -> Result<Plan, PaperError> {
    let band = bands::builtin(band)?;
    let layout = Layout {
        headings: ["phase_spread", "mean_duty_cycle"],
        groups: SPREADS.map(|spread| spread.to_string()).into(),
        xs: DUTIES,
        last_policy: ROUND_ROBIN,
    };
    Plan::new(settings, layout, |group, duty| {
        let factor = bands::load_factor(&band, duty);
        let variant = bands::remodel(&band, |_, off, on| {
            Ok(ChannelModel::new(bands::stretched(off, SPREADS[group])?, bands::scaled(on, factor)?))
        })?;
        Ok((variant, seconds))
    })
}

fn gains(grid: &Grid, band: &str) -> Results {
    let (mut claims, mut panels) = (Vec::new(), Vec::new());
    for (metric, label, better) in [(Switches, "Switches", -1.0), (Throughput, "Throughput", 1.0)] {
        for baseline in [PREDICTIVE, ROUND_ROBIN] {
            let change = |point: &Point| point.against(baseline, metric);
            let title = format!("{label} of generalized against {}", name(baseline));
            let columns = DUTIES.iter().map(f64::to_string);
            let map = HeatMap::new(title, "Mean duty cycle", columns, "Slowest phase ÷ fastest phase");
            let row = |map: HeatMap, group: &Group| {
                map.row(
                    &group.name,
                    group.points.iter().map(change).map(|change| (change.percent, change.ci95)),
                )
            };
            panels.push(
                grid.groups.iter().fold(if better < 0.0 { map.lower_is_better() } else { map }, row).draw(),
            );

            let clear = || grid.points().map(change).filter(|change| change.is_clear());
            let gains = clear().filter(|change| change.percent * better > 0.0).count();
            let (losses, all) = (clear().count() - gains, grid.points().count());
            let (least, most) = extremes(grid.points().map(|point| change(point).percent));
            claims.push(Claim {
                subject: format!("{label} against {}, sweep of {band}", name(baseline)),
                paper: "-".into(),
                ours: format!("{least:+.1}% to {most:+.1}%; better in {gains}, worse in {losses} of {all}"),
                judgement: None,
            });
        }
    }
    Results { claims, panels, csv: grid.csv(&[Switches, Throughput]) }
}
