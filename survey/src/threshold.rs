//! Finds each channel's threshold from its own levels, and from the other channels' floors.

use crate::levels::Levels;
use crate::noise::Noise;
use crate::{SurveyError, Track};

/// The most values of a channel from which its noise is estimated.
const SAMPLE: usize = 1 << 18;
/// A level in dB that only digital silence, or a logger's mark for "nothing", reaches.
const SILENCE_DB: f64 = -199.0;
/// A floor this far over the other channels' is a transmitter that never pauses.
const OCCUPIED_DB: f64 = 10.0;

/// Sets the threshold of each track that has a value. `widths_db`, where it is not empty, is what each
/// channel's width adds to its noise.
pub(crate) fn find(levels: &Levels, widths_db: &[f64], tracks: &mut [Track]) -> Result<(), SurveyError> {
    let mut found = Vec::new();
    for channel in 0..tracks.len() {
        let noise = estimate(sample(levels, channel)?, !widths_db.is_empty());
        found.extend(noise.map(|noise| (channel, noise, widths_db.get(channel).copied().unwrap_or(0.0))));
    }
    // Not the very lowest of many, which may lie on a filter's skirt.
    let mut quiet: Vec<_> = found.iter().filter(|(_, noise, _)| noise.floor > SILENCE_DB).collect();
    quiet.sort_by(|a, b| (a.1.floor - a.2).total_cmp(&(b.1.floor - b.2)));
    let quiet = quiet.get(quiet.len() / 10).copied();

    for &(channel, noise, width_db) in &found {
        let by_others = quiet.and_then(|(_, other, other_width_db)| {
            let [floor, ceiling] =
                [other.floor, other.ceiling].map(|level| level + width_db - other_width_db);
            let least = if other.in_db { floor + OCCUPIED_DB } else { 2.0 * floor };
            (noise.floor > least.max(ceiling)).then(|| ceiling.min(floor.midpoint(noise.floor)))
        });
        let threshold = match by_others {
            Some(threshold) => threshold,
            // Halfway up, a burst's edge is least moved by its ramp and by the taper.
            None => weakest_burst(levels, channel, noise.ceiling)?
                .filter(|_| noise.in_db)
                .map_or(noise.ceiling, |weakest| noise.ceiling.max(noise.floor.midpoint(weakest))),
        };
        tracks[channel].threshold = Some(tidy(threshold, noise.in_db));
    }
    Ok(())
}

/// All of a channel's values, or a fair and repeatable sample of them, in order of size.
fn sample(levels: &Levels, channel: usize) -> Result<Vec<f64>, SurveyError> {
    let (mut values, mut kept) = (levels.read(channel), Vec::new());
    let (mut seen, mut random) = (0u64, 1u64);
    while let Some(level) = values.next_level()? {
        let value = if level.value == f64::NEG_INFINITY { -200.0 } else { level.value.clamp(-1e100, 1e100) };
        seen += 1;
        if kept.len() < SAMPLE {
            kept.push(value);
            continue;
        }
        // A reservoir, since every n-th value could keep step with a periodic PU. Knuth's MMIX generator.
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        if let Some(slot) = kept.get_mut(((u128::from(random) * u128::from(seen)) >> 64) as usize) {
            *slot = value;
        }
    }
    kept.sort_unstable_by(f64::total_cmp);
    Ok(kept)
}

/// The noise in `sorted`. Silence is padding beside a receiver's noise, but the floor of a noiseless capture.
fn estimate(sorted: Vec<f64>, in_db: bool) -> Option<Noise> {
    let (silent, heard) = sorted.split_at(sorted.partition_point(|&value| value < SILENCE_DB));
    let all = || Noise::of(&sorted, in_db);
    let Some(noise) = Noise::of(heard, in_db) else { return all() };
    let scatters = heard[heard.partition_point(|&value| value < noise.floor) / 2] < noise.floor - 0.01;
    let has_bursts = heard.last().is_some_and(|&top| top > noise.ceiling);
    if 20 * silent.len() < sorted.len() || scatters && has_bursts {
        return Some(noise);
    }
    Some(Noise { floor: silent[0], ceiling: SILENCE_DB, in_db: true })
}

/// The lowest level above `ceiling` at which the channel turns or stays, rather than passing through.
fn weakest_burst(levels: &Levels, channel: usize, ceiling: f64) -> Result<Option<f64>, SurveyError> {
    let mut values = levels.read(channel);
    let (mut before, mut value, mut weakest) = (f64::NEG_INFINITY, f64::NEG_INFINITY, f64::INFINITY);
    loop {
        let next = values.next_level()?.map(|level| level.value);
        let after = next.unwrap_or(f64::NEG_INFINITY);
        if value > ceiling && (value <= before.min(after) || value >= before.max(after)) {
            weakest = weakest.min(value);
        }
        if next.is_none() {
            return Ok(weakest.is_finite().then_some(weakest));
        }
        (before, value) = (value, after);
    }
}

/// Rounded so that it can be read, and given back as `--threshold` with the same result.
fn tidy(threshold: f64, in_db: bool) -> f64 {
    let text = if in_db { format!("{threshold:.2}") } else { format!("{threshold:.5e}") };
    text.parse().unwrap_or(threshold)
}
