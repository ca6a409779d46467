//! Nelder and Mead's search in two dimensions, which needs no slope and bears an infinite cost.

/// A spread of costs, in log-likelihood, that no comparison would notice.
const CLOSE: f64 = 1e-4;
const MAX_STEPS: usize = 200;

/// The lowest point found from `start`, with first steps of `size`.
pub(super) fn minimize(cost: impl Fn([f64; 2]) -> f64, start: [f64; 2], size: [f64; 2]) -> [f64; 2] {
    // `min` turns NaN into the worst cost.
    let visit = |at: [f64; 2]| (cost(at).min(f64::INFINITY), at);
    let along =
        |from: [f64; 2], to: [f64; 2], share: f64| [0, 1].map(|i| from[i] + share * (to[i] - from[i]));
    let mut corners = [start, [start[0] + size[0], start[1]], [start[0], start[1] + size[1]]].map(visit);
    for _ in 0..MAX_STEPS {
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [best, middle, worst] = corners;
        if worst.0 - best.0 < CLOSE {
            break;
        }
        let centre = along(best.1, middle.1, 0.5);
        let mirrored = visit(along(centre, worst.1, -1.0));
        corners[2] = if mirrored.0 < best.0 {
            let further = visit(along(centre, worst.1, -2.0));
            if further.0 < mirrored.0 { further } else { mirrored }
        } else if mirrored.0 < middle.0 {
            mirrored
        } else {
            let nearer = visit(along(centre, worst.1, if mirrored.0 < worst.0 { -0.5 } else { 0.5 }));
            if nearer.0 < worst.0.min(mirrored.0) {
                nearer
            } else {
                corners[1] = visit(centre);
                visit(along(best.1, worst.1, 0.5))
            }
        };
    }
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    corners[0].1
}
