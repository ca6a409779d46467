//! Draws what each policy can trade for throughput.

use idlehop_view::plot::{Axis, Figure, Plot, Series};

use super::{Outcome, Tuning};

pub(super) fn trade_off(tuning: &Tuning) -> Figure {
    let goal = tuning.goal;
    let place =
        |shares: &super::Shares| (100.0 * shares.objective(goal.minimize), 100.0 * shares.throughput.mean);
    let lowest = 100.0 * (goal.keep - (1.0 - goal.keep).max(0.03));
    let frontier = |name: &str, outcome: &Outcome, colour| {
        let tried = outcome.tried.iter().map(place);
        let mut points: Vec<_> =
            tried.filter(|&(objective, kept)| kept >= lowest && objective <= 150.0).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let mut most = f64::NEG_INFINITY;
        points.retain(|&(_, kept)| {
            let better = kept > most;
            most = most.max(kept);
            better
        });
        Series::line(name, points).style(colour, colour)
    };
    let chosen = |name: &str, outcome: &Outcome, colour| {
        Series::scatter(name, [place(&outcome.shares)]).style(colour, 0)
    };
    let name = goal.minimize.name();
    Plot::new(
        format!("Throughput against {name} on {}", tuning.configured.launch.name),
        Axis::linear(format!("Share of generalized's {name} (%)")).including(0.0),
        Axis::linear("Share of generalized's throughput (%)"),
    )
    .with(frontier("planner, best tried", &tuning.planner, 0))
    .with(frontier("generalized, best tried", &tuning.paper, 1))
    .with(chosen("planner, tuned", &tuning.planner, 0))
    .with(chosen("generalized, tuned", &tuning.paper, 1))
    .with(chosen("as configured", &tuning.configured, 2))
    .rule(100.0 * goal.keep, "to keep")
    .draw()
}
