//! Tells a channel's noise from its signals, by how its levels are distributed.
//!
//! The noise is the lowest cluster of levels. It ends at the first deep valley in their density, or where its
//! own tail must have died out, whichever is lower. `docs/detect.md` states the rules and what fools them.

/// Standard deviations from the floor to the end of the noise's tail.
const TAIL: f64 = 6.0;
/// Standard deviations within which a few values past a valley are still the noise's.
const STRAY: f64 = 4.5;
/// A cluster with less than this share of the values is a dropout, and not the floor.
const LEAST_SHARE: f64 = 0.005;
/// The most density in an empty, a deep and a shallow valley, against the lower of the peaks beside it.
const EMPTY: f64 = 0.02;
const DEEP: f64 = 0.2;
const SHALLOW: f64 = 0.7;
/// A difference between the square roots of two counts that is not chance: about six standard deviations.
const SIGNIFICANT: f64 = 4.5;
/// The wander of a receiver's noise: the sensor's default margin.
const MARGIN_DB: f64 = 2.0;
/// The margin where the evidence is thin: few values, or a valley that is not empty. Noise can have
/// several peaks, as when a gain control hunts.
const WIDE_MARGIN_DB: f64 = 6.0;

/// A channel's noise, in the capture's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise {
    /// Its usual level.
    pub floor: f64,
    /// The level that it does not pass.
    pub ceiling: f64,
    /// Whether the units are decibels, as they are taken to be where any value is negative.
    pub in_db: bool,
    /// Whether a deep valley or a gap parts it from a cluster of signals.
    pub is_parted: bool,
}

impl Noise {
    /// The noise in finite values that are `sorted`, unless there are none.
    pub fn of(sorted: &[f64], in_db: bool) -> Option<Self> {
        let (&lowest, &highest) = (sorted.first()?, sorted.last()?);
        let in_db = in_db || lowest < 0.0;
        let distinct = sorted.chunk_by(|a, b| a == b).count();
        if !in_db && distinct == 2 && highest > 2.0 * lowest {
            return Some(Self { floor: lowest, ceiling: lowest.midpoint(highest), in_db, is_parted: true });
        }
        let quantum = quantum(sorted);
        let median = quantile(sorted, 0.5);
        if !in_db && lowest > 0.0 && 100.0 * quantum < median && median > 3.0 * quantile(sorted, 0.05) {
            // Linear power has a long upper tail, which its logarithm has not.
            let noise = Self::of(&sorted.iter().map(|value| 10.0 * value.log10()).collect::<Vec<_>>(), true)?;
            let [floor, ceiling] = [noise.floor, noise.ceiling].map(|db| 10f64.powf(db / 10.0));
            return Some(Self { floor, ceiling, in_db, ..noise });
        }

        let values = spread_ties(sorted, quantum);
        let least =
            |db: f64| (2.0 * quantum).max(if in_db { db } else { (1e-3 * lowest).max(f64::MIN_POSITIVE) });
        let margin = least(if values.len() < 100 { WIDE_MARGIN_DB } else { MARGIN_DB });
        let wide = least(WIDE_MARGIN_DB);
        let valley = |depth, margin| valley(&values, quantum, depth, margin);
        let partings = [valley(EMPTY, margin), valley(DEEP, wide), gap(&values, margin)];
        let clear = partings.into_iter().flatten().reduce(f64::min);
        let parting = clear.or_else(|| valley(SHALLOW, wide));
        let cluster =
            &values[..parting.map_or(values.len(), |at| values.partition_point(|&value| value <= at).max(1))];

        // Where a converter clips the noise from below, the pile at its limit says nothing of the spread.
        let piled = sorted.partition_point(|&value| value == lowest);
        let clipped = 10 * piled > cluster.len() && 20 * cluster.len().saturating_sub(piled) > cluster.len();
        let (mode, deviation, doubt) = if clipped && distinct > 16 {
            // What is left is about half of the noise, and so seems half as wide.
            let (mode, deviation, doubt) = core(&cluster[piled..]);
            (mode, 2.0 * deviation, doubt)
        } else {
            core(cluster)
        };
        let tail = mode + (TAIL * doubt * deviation).max(margin);
        let ceiling = match parting {
            // A shoulder on the noise belongs to it, unless the valley is far beyond any noise.
            Some(at) if at < mode + 5.0 * TAIL * deviation => {
                let (middle, upper) = (quantile(cluster, 0.5), quantile(cluster, 0.84));
                let beyond = |deviations: f64| middle + deviations * (upper - middle);
                // In a capture that loops, the noise's rare peaks repeat until they look like a cluster.
                let strays = values[cluster.len()..].partition_point(|&value| value < beyond(STRAY));
                let rare = strays > 0 && 50 * strays < cluster.len();
                if rare { beyond(STRAY) } else { at.min(tail.max(beyond(TAIL))) }
            }
            Some(at) => at.min(tail),
            None => tail,
        };
        let signals = &values[cluster.len()..];
        // A steady transmitter that fades can leave a gap among a handful of values.
        let fewest = (LEAST_SHARE * values.len() as f64).clamp(10.0, 30.0);
        let is_parted =
            clear.is_some() && signals.len() as f64 >= fewest && quantile(signals, 0.5) > mode + wide;
        Some(Self { floor: quantile(cluster, 0.5).min(mode), ceiling, in_db, is_parted })
    }
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share) as usize]
}

/// The step to which the lowest values were rounded, or 0. Values that repeat tell it best.
fn quantum(sorted: &[f64]) -> f64 {
    let step = |repeats: usize, lowest: usize| {
        let ties = sorted.chunk_by(|a, b| a == b).filter(|ties| ties.len() >= repeats);
        let steps: Vec<f64> = ties.map(|ties| ties[0]).collect();
        let least = steps.windows(2).take(lowest).map(|pair| pair[1] - pair[0]).reduce(f64::min)?;
        // A wide gap between a few values parts noise from signal, and is no step of a converter.
        (least <= 3.0 || steps.len() > 4).then_some(least)
    };
    let range = sorted[sorted.len() - 1] - sorted[0];
    step(3, 2).filter(|&step| 2.0 * step < range).or_else(|| step(1, usize::MAX)).unwrap_or(0.0)
}

/// Undoes rounding to `quantum`, by spreading equal values evenly over their step.
fn spread_ties(sorted: &[f64], quantum: f64) -> Vec<f64> {
    let spread = |ties: &[f64]| {
        let (value, count) = (ties[0], ties.len());
        (0..count).map(move |n| value + quantum * ((n as f64 + 0.5) / count as f64 - 0.5))
    };
    let mut values: Vec<f64> = sorted.chunk_by(|a, b| a == b).flat_map(spread).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// Where `values` are densest, the deviation of a normal law that is as dense, and the factor by which so few
/// values may understate it. Signals at scattered levels barely move these.
fn core(values: &[f64]) -> (f64, f64, f64) {
    let count = (values.len() / 10).max(200).min(values.len() / 2 + 1);
    let width = |window: &[f64]| window[count - 1] - window[0];
    let densest = values.windows(count).min_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(values);
    let deviation = width(densest) * values.len() as f64 / count as f64 / std::f64::consts::TAU.sqrt();
    (quantile(densest, 0.5), deviation, 1.0 + 2.5 / (count as f64).sqrt())
}

/// The middle of the first empty stretch that is far wider than the cluster under it. This needs few values.
fn gap(values: &[f64], margin: f64) -> Option<f64> {
    let fewest = ((LEAST_SHARE * values.len() as f64) as usize).max(values.len().isqrt()).max(3);
    (fewest..values.len()).find_map(|count| {
        let (below, above) = (values[count - 1], values[count]);
        let spread = below - values[count / 10];
        (above - below > margin.max(spread * (1.0 + 16.0 / count as f64))).then(|| below.midpoint(above))
    })
}

/// The lowest valley of at least this `depth`, between peaks `margin` apart, in histograms of any fineness.
fn valley(values: &[f64], quantum: f64, depth: f64, margin: f64) -> Option<f64> {
    if (values.len() as f64) < 2.0 * SIGNIFICANT.powi(2) {
        return None;
    }
    let (low, high) = (quantile(values, 0.001), quantile(values, 0.9999));
    let in_histogram = |bins: usize| {
        let width = (high - low) / bins as f64;
        let rank = |bin: usize| values.partition_point(|&value| value < low + bin as f64 * width);
        // One bin more, for a pile at the very top.
        let ranks: Vec<usize> = (0..=bins + 1).map(rank).collect();
        let counts: Vec<f64> = ranks.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
        let first = ranks.partition_point(|&rank| (rank as f64) < LEAST_SHARE * values.len() as f64);
        let (from, to) = first_valley(&counts, first, depth, margin / width)?;
        // The bottom is the widest stretch that holds as few values as the emptiest bin.
        let few = counts[from..to].iter().copied().fold(f64::MAX, f64::min) as usize + 2;
        let stretches = values[ranks[from]..ranks[to + 1]].windows(few).map(|some| (some[0], some[few - 1]));
        stretches.max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0))).map(|(low, high)| low.midpoint(high))
    };
    let usable = |&bins: &usize| bins <= values.len() && (high - low) / bins as f64 > quantum / 2.0;
    (3..=9).map(|power| 1 << power).filter(usable).filter_map(in_histogram).reduce(f64::min)
}

/// The bins on the two sides of the first valley from bin `first` on.
fn first_valley(counts: &[f64], first: usize, depth: f64, apart: f64) -> Option<(usize, usize)> {
    let towers = |peak: f64, over: f64| over <= depth * peak && peak.sqrt() - over.sqrt() > SIGNIFICANT;
    // The highest bin so far, and the lowest since.
    let (mut peak, mut bottom) = (0, 0);
    for (bin, &count) in counts.iter().enumerate().skip(1) {
        let lowest = counts[bottom];
        let far = (bin - peak) as f64 >= apart;
        let in_valley = bottom >= first && towers(counts[peak], lowest);
        if in_valley && far && towers(count, lowest) {
            return Some((peak, bin));
        }
        // A slope that rises out of a valley may pass the old peak before it is far enough from it.
        let climbing_out = in_valley && !far && count > counts[bin - 1];
        let past_dropout = bin < first && count > lowest && bottom > peak;
        if count > counts[peak] && !climbing_out || past_dropout {
            (peak, bottom) = (bin, bin);
        } else if count <= lowest {
            bottom = bin;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand_distr::{Distribution, Exp1, StandardNormal};

    use super::*;

    /// The share of 20,000 values over the ceiling, where `value` makes the n-th from a draw of `law`.
    fn duty(law: impl Distribution<f64>, value: impl Fn(usize, f64) -> f64) -> f64 {
        let draws = law.sample_iter(Xoshiro256PlusPlus::seed_from_u64(1)).take(20_000);
        let mut values: Vec<f64> = draws.enumerate().map(|(n, draw)| value(n, draw)).collect();
        values.sort_by(f64::total_cmp);
        let ceiling = Noise::of(&values, false).unwrap().ceiling;
        values.iter().filter(|&&value| value > ceiling).count() as f64 / 20_000.0
    }

    #[test]
    fn units_other_than_decibels_are_parted_too() {
        for busy in [0, 6_000, 16_000] {
            let on = |n: usize| f64::from(n < busy);
            let expected = busy as f64 / 20_000.0;
            assert_eq!(duty(StandardNormal, |n, _| on(n)), expected, "0 and 1");
            assert_eq!(duty(Exp1, |n, draw| 1e-12 * (draw + 1e3 * on(n))), expected, "watts");
            let counts = |n, draw: f64| (20.0 * draw + 500.0 * on(n)).round().max(0.0);
            assert_eq!(duty(StandardNormal, counts), expected, "counts clipped at 0");
        }
    }

    #[test]
    fn a_mostly_busy_channel_whose_signal_overlaps_its_noise_is_parted_near_the_truth() {
        let level = |n, draw: f64| if n < 16_000 { -85.0 + 3.0 * draw } else { -95.0 + 2.0 * draw }.round();
        assert!((duty(StandardNormal, level) - 0.8).abs() < 0.05);
    }

    #[test]
    fn noise_that_drifts_or_hunts_between_close_levels_is_not_a_signal() {
        assert_eq!(duty(StandardNormal, |n, draw| -90.0 + 0.3 * draw + n as f64 / 5_000.0), 0.0);
        assert_eq!(duty(StandardNormal, |n, draw| -90.0 + 0.6 * draw + 3.0 * (n % 2) as f64), 0.0);
    }

    #[test]
    fn the_highest_noise_of_a_capture_that_loops_is_not_a_signal() {
        let once: Vec<f64> =
            StandardNormal.sample_iter(Xoshiro256PlusPlus::seed_from_u64(2)).take(500).collect();
        let level = |n: usize, _| -90.0 + if n.is_multiple_of(500) { 3.6 } else { once[n % 500].min(2.8) };
        assert_eq!(duty(StandardNormal, level), 0.0);
    }
}
