//! The paper's experiments on switching: how often, how long a search takes, and what it costs.

use idlehop_csa::ChannelModel;
use idlehop_launch::Launch;
use idlehop_view::plot::Axis;

use super::claim::{Claim, Judgement};
use super::grid::{GENERALIZED, Grid, Group, Layout, PREDICTIVE, Plan, ROUND_ROBIN, change_plot, extremes};
use super::{Experiment, PaperError, Results, Settings, Work, bands};
use crate::simulator::Metric::{self, SearchDelay, SwitchEnergy, Switches};

/// Each `pu_allow` in seconds, and the paper's change in switch rate there, in percent.
const CLAIMED_RATES: [(f64, f64); 2] = [(1.0, -16.7), (3.0, -20.0)];
const CLAIMED_RANGE: std::ops::RangeInclusive<f64> = 500.0..=2000.0;
const CLAIMED_ENERGY: f64 = -10.0;
/// The factors on `crowded`'s ON and OFF times.
const SCALES: [f64; 3] = [1.0, 0.5, 0.25];
const PU_ALLOWS_MS: &[f64] = &[0.3, 0.5, 1.0, 2.0, 3.0];

pub fn over_time(settings: &Settings) -> Result<Experiment, PaperError> {
    const TIMES_S: [f64; 7] = [100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5];
    let testbed = bands::builtin("testbed")?;
    let layout = Layout {
        headings: ["pu_allow_s", "elapsed_s"],
        groups: CLAIMED_RATES.map(|(pu_allow, _)| pu_allow.to_string()).into(),
        xs: &TIMES_S[..TIMES_S.partition_point(|&time| time <= settings.length(1e5))],
        last_policy: ROUND_ROBIN,
    };
    // A shorter run is the start of a longer one, so the points follow the same runs through time.
    let plan = Plan::new(settings, layout, |group, elapsed| {
        Ok((bands::with_pu_allow(testbed.clone(), CLAIMED_RATES[group].0), elapsed))
    })?;
    Ok(Experiment {
        name: "switch-rate-time",
        title: "Switch rate over time",
        setup:
            "The band testbed: four channels at duty cycle 0.3, two of them heavy-tailed. Each point is the \
                switches so far over the time so far, and the claim is judged at the last."
                .into(),
        work: Work::Simulated(plan, savings),
    })
}

fn savings(grid: &Grid) -> Results {
    let claim = |(group, (pu_allow, claimed)): (&Group, (f64, f64))| {
        let change = group.last().against(PREDICTIVE, Switches);
        let subject = format!("Switches against predictive, testbed, pu_allow {pu_allow} s");
        Claim::new(subject, &format!("{claimed}%"), change.to_string(), Judgement::of_size(claimed, change))
    };
    let panel = |group: &Group| {
        let (x, y) = (Axis::log("Elapsed time (s)"), Axis::linear("Switches (1/s)").including(0.0));
        group.plot(format!("Switch rate, pu_allow {} s", group.name), x, y, Switches, 1.0)
    };
    let changes = |(group, (pu_allow, claimed)): (&Group, (f64, f64))| {
        let title = format!("Switches of generalized against predictive, {pu_allow} s");
        change_plot(&title, Axis::log("Elapsed time (s)"), claimed)
            .with(group.changes("paired change", PREDICTIVE, Switches))
            .draw()
    };
    let claimed = || grid.groups.iter().zip(CLAIMED_RATES);
    Results {
        claims: claimed().map(claim).collect(),
        panels: grid.groups.iter().map(panel).chain(claimed().map(changes)).collect(),
        csv: grid.csv(&[Switches]),
    }
}

/// `crowded` at each of `scales` and `pu_allows_ms`. `seconds` gives a run's length from the scaled band.
fn crowded(
    settings: &Settings,
    (scales, pu_allows_ms): (&[f64], &'static [f64]),
    last_policy: usize,
    seconds: impl Fn(&Launch) -> f64,
) -> Result<Plan, PaperError> {
    let crowded = bands::builtin("crowded")?;
    let groups = scales.iter().map(f64::to_string).collect();
    let layout = Layout { headings: ["time_scale", "pu_allow_ms"], groups, xs: pu_allows_ms, last_policy };
    Plan::new(settings, layout, |group, pu_allow_ms| {
        let scaled = |law: &_| bands::scaled(law, scales[group]);
        let band = bands::remodel(&crowded, |_, off, on| Ok(ChannelModel::new(scaled(off)?, scaled(on)?)))?;
        let seconds = seconds(&band);
        Ok((bands::with_pu_allow(band, pu_allow_ms / 1e3), seconds))
    })
}

/// `claims`, and a panel of the metric times `unit` for each scale.
fn by_scale(
    grid: &Grid,
    claims: Vec<Claim>,
    (title, label): (&str, &str),
    metric: Metric,
    unit: f64,
) -> Results {
    let highest = extremes(grid.points().map(|point| point.mean(GENERALIZED, metric) * unit)).1;
    let panel = |group: &Group| {
        let (x, y) = (Axis::linear("pu_allow (ms)"), Axis::linear(label).including(0.0).including(highest));
        group.plot(format!("{title}, ON and OFF times × {}", group.name), x, y, metric, unit)
    };
    Results { claims, panels: grid.groups.iter().map(panel).collect(), csv: grid.csv(&[metric]) }
}

/// Judges the claim that at every scale the metric moves with this sign as `pu_allow` grows.
fn trend(grid: &Grid, subject: &str, (paper, sign): (&str, f64), metric: Metric) -> Claim {
    let (first, last) = (&grid.groups[0].points[0], grid.groups[0].last());
    let ours = format!(
        "{} from {} to {} ms, at × {}",
        last.since(first, metric),
        first.x,
        last.x,
        grid.groups[0].name
    );
    let steps = grid.groups.iter().flat_map(|group| group.steps(metric));
    Claim::new(subject, paper, ours, Judgement::of_trend(sign, steps))
}

pub fn rate(settings: &Settings) -> Result<Experiment, PaperError> {
    let seconds = settings.length(10.0);
    Ok(Experiment {
        name: "switch-rate-pu-allow",
        title: "Switch rate against pu_allow",
        setup: format!(
            "The band crowded: six channels at duty cycle 0.8, four of them heavy-tailed, with its ON and OFF times \
             scaled. Runs last {seconds} s."
        ),
        work: Work::Simulated(crowded(settings, (&SCALES, PU_ALLOWS_MS), ROUND_ROBIN, |_| seconds)?, rates),
    })
}

fn rates(grid: &Grid) -> Results {
    let means = || grid.points().map(|point| point.mean(GENERALIZED, Switches));
    let (least, most) = extremes(means());
    let range = Claim::new(
        "Switches a second, crowded",
        &format!("{} to {}", CLAIMED_RANGE.start(), CLAIMED_RANGE.end()),
        format!("{least:.0} to {most:.0}"),
        Judgement::of_cases(means().map(|mean| CLAIMED_RANGE.contains(&mean))),
    );
    let between = |longer: &Group, shorter: &Group| -> Vec<_> {
        longer
            .points
            .iter()
            .zip(&shorter.points)
            .map(|(longer, shorter)| shorter.since(longer, Switches))
            .collect()
    };
    let (longest, shortest) = (&grid.groups[0], &grid.groups[grid.groups.len() - 1]);
    let (least, most) = extremes(between(longest, shortest).iter().map(|change| change.percent));
    let cycles = Claim::new(
        "Switches as PU cycles shorten, crowded",
        "rise",
        format!("{least:+.1}% to {most:+.1}% from × {} to × {}", longest.name, shortest.name),
        Judgement::of_trend(1.0, grid.groups.windows(2).flat_map(|pair| between(&pair[0], &pair[1]))),
    );
    by_scale(grid, vec![range, cycles], ("Switch rate", "Switches (1/s)"), Switches, 1.0)
}

pub fn search_delay(settings: &Settings) -> Result<Experiment, PaperError> {
    let seconds = settings.length(10.0);
    Ok(Experiment {
        name: "search-delay",
        title: "Search delay against pu_allow",
        setup: format!(
            "The band crowded. The delay runs from a first busy verdict to the next idle one. Runs last {seconds} s."
        ),
        work: Work::Simulated(
            crowded(settings, (&SCALES[..2], PU_ALLOWS_MS), ROUND_ROBIN, |_| seconds)?,
            delays,
        ),
    })
}

fn delays(grid: &Grid) -> Results {
    let claim = trend(grid, "Search delay as pu_allow grows, crowded", ("rises", 1.0), SearchDelay);
    by_scale(grid, vec![claim], ("Search delay", "Search delay (ms)"), SearchDelay, 1e3)
}

pub fn energy(settings: &Settings) -> Result<Experiment, PaperError> {
    let cycles = settings.length(10_000.0);
    let seconds = |band: &Launch| {
        band.channels[0].model.laws().map_or(0.0, |(off, on)| cycles * (off.mean_s() + on.mean_s()))
    };
    Ok(Experiment {
        name: "switch-energy",
        title: "Switch energy",
        setup: format!("The band crowded. A run lasts {cycles} mean ON-OFF cycles of a channel."),
        work: Work::Simulated(crowded(settings, (&SCALES, &[0.3, 1.0, 3.0]), PREDICTIVE, seconds)?, energies),
    })
}

fn energies(grid: &Grid) -> Results {
    let claims = vec![
        grid.overall("Switch energy against predictive, crowded", SwitchEnergy, CLAIMED_ENERGY),
        trend(grid, "Switch energy as pu_allow grows, crowded", ("falls", -1.0), SwitchEnergy),
    ];
    let mut results = by_scale(grid, claims, ("Switch energy", "Switch energy (J)"), SwitchEnergy, 1.0);
    let line = |group: &Group| group.changes(&format!("times × {}", group.name), PREDICTIVE, SwitchEnergy);
    let title = "Switch energy of generalized against predictive";
    let changes = change_plot(title, Axis::linear("pu_allow (ms)"), CLAIMED_ENERGY);
    results.panels.push(changes.with_all(grid.groups.iter().map(line)).draw());
    results
}
