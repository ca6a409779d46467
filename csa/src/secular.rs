//! The roots of a secular function, f(x) = constant + Σ weight / (position − x).
//!
//! With positive weights, f climbs from −∞ to +∞ between neighbouring poles, so each gap holds exactly
//! one root. A root is kept as an offset from the nearer pole, which preserves its distance from that
//! pole when it is far below the precision of either.

/// One term of a secular function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pole {
    pub position: f64,
    pub weight: f64,
}

/// A place where a secular function is zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Root {
    pub position: f64,
    /// 1 / f′ there, which is the residue of 1 / f.
    pub residue: f64,
}

/// The point `pole + offset`, left unsummed.
#[derive(Clone, Copy)]
struct Point {
    pole: f64,
    offset: f64,
}

impl Point {
    fn to_pole(self, pole: &Pole) -> f64 {
        (pole.position - self.pole) - self.offset
    }

    fn to_point(self, other: Self) -> f64 {
        (other.pole - self.pole) + (other.offset - self.offset)
    }
}

/// The roots in rising order: one in each gap, and one past the last pole if `constant` is positive.
///
/// Neither `constant` nor any weight is negative. Poles may come in any order, coincide or weigh nothing.
pub(crate) fn roots(constant: f64, poles: impl IntoIterator<Item = Pole>) -> Vec<Root> {
    let poles = distinct(poles);
    let total_weight: f64 = poles.iter().map(|pole| pole.weight).sum();
    let f = |x: Point| constant + poles.iter().map(|pole| pole.weight / x.to_pole(pole)).sum::<f64>();
    let above = |pole: f64, reach: f64| Point {
        pole,
        offset: bisect(reach, |offset| f(Point { pole, offset }) >= 0.0),
    };
    let below = |pole: f64, reach: f64| Point {
        pole,
        offset: -bisect(reach, |d| f(Point { pole, offset: -d }) <= 0.0),
    };

    let mut points: Vec<Point> = poles
        .windows(2)
        .map(|gap| {
            let (low, high) = (gap[0].position, gap[1].position);
            let half = (high - low) / 2.0;
            if f(Point { pole: low, offset: half }) >= 0.0 { above(low, half) } else { below(high, half) }
        })
        .collect();
    if let Some(last) = poles.last().filter(|_| constant > 0.0) {
        points.push(above(last.position, total_weight / constant));
    }

    // f = scale · Π (root − x) / Π (pole − x). Residues taken from this product, not from f′, are
    // exact for the roots as found, so two roots that crowd one pole still share the right total.
    let residue = |k: usize, x: Point| {
        let unpaired =
            if constant > 0.0 { 1.0 / constant } else { x.to_pole(&poles[points.len()]) / total_weight };
        let before = (0..k).map(|j| x.to_pole(&poles[j + 1]) / x.to_point(points[j]));
        let after = (k + 1..points.len()).map(|j| x.to_pole(&poles[j]) / x.to_point(points[j]));
        -x.to_pole(&poles[0]) * unpaired * before.chain(after).product::<f64>()
    };
    points
        .iter()
        .enumerate()
        .map(|(k, &x)| Root { position: x.pole + x.offset, residue: residue(k, x) })
        .collect()
}

/// Sorts the poles, drops the weightless ones and merges those that coincide.
fn distinct(poles: impl IntoIterator<Item = Pole>) -> Vec<Pole> {
    let mut poles: Vec<Pole> = poles.into_iter().filter(|pole| pole.weight > 0.0).collect();
    poles.sort_by(|a, b| a.position.total_cmp(&b.position));
    poles.dedup_by(|next, kept| {
        let same = next.position == kept.position;
        if same {
            kept.weight += next.weight;
        }
        same
    });
    poles
}

/// The least distance in (0, `reach`] at which the root has been `passed`.
///
/// Positive floats are ordered as their bits are, so halving the bits ends within 63 steps at any scale.
pub(crate) fn bisect(reach: f64, passed: impl Fn(f64) -> bool) -> f64 {
    let (mut short, mut long) = (0_u64, reach.to_bits());
    while long - short > 1 {
        let middle = short.midpoint(long);
        if passed(f64::from_bits(middle)) {
            long = middle;
        } else {
            short = middle;
        }
    }
    f64::from_bits(long)
}
