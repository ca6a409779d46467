//! The first stage: an evolution strategy over the settings, all on the same short runs.

use idlehop_csa::{PolicyKind, stream};
use rand::{Rng, RngExt};

use super::bench::{Bench, Proof, Shares, Stage};
use super::space::{BACKOFF, FRAMES, HORIZON, PATIENCE, Point, RISK, Space};
use super::{Goal, Objective};
use crate::simulator::SimError;

const STEPS: u64 = u64::from_be_bytes(*b"search  ");
/// Places along an axis in the first sweep.
const SWEEP: [f64; 6] = [0.15, 0.3, 0.45, 0.6, 0.75, 0.9];
/// New settings in each generation.
const BROOD: usize = 6;
/// They descend from the best this many so far.
const PARENTS: usize = 5;

/// The number of settings that a search tries.
pub(super) fn tries(policy: PolicyKind) -> usize {
    if policy == PolicyKind::Planner { 140 } else { 50 }
}

/// The best setting, and how all that were tried did.
pub(super) fn search(
    bench: &Bench<'_>,
    space: &Space<'_>,
    hint: Point,
    proof: Proof,
) -> Result<(Point, Vec<Shares>), SimError> {
    /// The margin on collisions is known only later.
    const COLLISION_ROOM: f64 = 0.03;
    let collisions = match proof {
        Proof::Margin => [1.0 - COLLISION_ROOM, 1.0],
        Proof::NoSign => [1.0 + bench.search_doubt(); 2],
    };
    let cost = |shares: &Shares| cost(bench.goal, collisions, shares);
    let mut rng = stream(bench.goal.seed, &[STEPS]);
    let mut ranked: Vec<(Point, Shares)> = Vec::new();
    let mut points = sweeps(space, hint);
    loop {
        let launches: Vec<_> = points.iter().map(|&point| space.launch(point)).collect();
        let measured = bench.measure(Stage::Search, &launches)?;
        ranked.extend(points.iter().zip(measured).map(|(&point, (_, shares))| (point, shares)));
        ranked.sort_by(|a, b| cost(&a.1).total_cmp(&cost(&b.1)));
        let done = ranked.len() as f64 / tries(space.policy) as f64;
        if done >= 1.0 {
            return Ok((ranked[0].0, ranked.into_iter().map(|(_, shares)| shares).collect()));
        }
        let parents: Vec<Point> = ranked.iter().take(PARENTS).map(|&(point, _)| point).collect();
        points = (0..BROOD).map(|_| child(&parents, space.axes(), 0.3 - 0.26 * done, &mut rng)).collect();
    }
}

/// Each axis by itself, from the safe setting. `horizon` also goes with `patience`, which it needs.
fn sweeps(space: &Space<'_>, hint: Point) -> Vec<Point> {
    let safe = space.safe();
    let mut points = vec![safe, safe.with(BACKOFF, hint.0[BACKOFF]).with(FRAMES, hint.0[FRAMES])];
    for place in SWEEP {
        points.push(safe.with(FRAMES, place));
        if space.policy == PolicyKind::Planner {
            points.extend([PATIENCE, HORIZON, RISK].map(|axis| safe.with(axis, place)));
            points.push(safe.with(PATIENCE, place).with(HORIZON, 0.7 * place));
        } else {
            points.push(safe.with(BACKOFF, place));
        }
    }
    points
}

/// A parent, moved by up to `reach` on some axes. Half also move by the difference between two others,
/// which lies along the edge of the constraints once the parents have gathered there.
fn child(parents: &[Point], axes: usize, reach: f64, rng: &mut impl Rng) -> Point {
    let mut pick = || parents[rng.random_range(0..parents.len())];
    let (Point(mut place), Point(from), Point(to)) = (pick(), pick(), pick());
    if rng.random() {
        place = parents[0].0;
    }
    let stride = if rng.random() { 0.7 } else { 0.0 };
    for axis in 0..axes {
        place[axis] += stride * (to[axis] - from[axis]);
    }
    for _ in 0..2 {
        place[rng.random_range(0..axes)] += reach * rng.random_range(-1.0..1.0);
    }
    Point(place).clamped()
}

/// The logarithm of the objective, and a price on each constraint that is steep once it is broken.
/// Collisions cost a little above `aim`, and are broken above `limit`.
fn cost(goal: Goal, [aim, limit]: [f64; 2], shares: &Shares) -> f64 {
    /// The margin is known only later.
    const THROUGHPUT_ROOM: f64 = 0.002;
    // A share near 0 is no longer worth much throughput.
    let size = |share: f64| (share.min(1e3) + 0.02).ln();
    let (switches, collisions) = (shares.switches.mean, shares.collisions.mean.min(1e3));
    let short = goal.keep + THROUGHPUT_ROOM - shares.throughput.mean.min(1e3);
    let throughput = if short > 0.0 { 80.0 * short } else { 2.0 * short };
    throughput
        + match goal.minimize {
            Objective::Switches => {
                size(switches) + 3.0 * (collisions - aim).max(0.0) + 60.0 * (collisions - limit).max(0.0)
            }
            Objective::Collisions => size(collisions) + 0.03 * size(switches),
        }
}
