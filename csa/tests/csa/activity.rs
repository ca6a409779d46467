//! The primary user's periods, and the random streams behind them.

use std::collections::HashSet;

use idlehop_csa::{Activity, ChannelId, ChannelModel, Period, Time, stream};
use rand::Rng;

use crate::{assert_near, chain, hed, markov};

fn periods(model: &ChannelModel, seed: u64, run: u64, channel: u16) -> Vec<Period> {
    Activity::new(model, seed, run, ChannelId(channel)).take(1000).collect()
}

#[test]
fn periods_alternate_with_no_gap_and_last_a_nanosecond_at_least() {
    let periods = periods(&markov(1e-9, 1e-9), 1, 0, 0);
    assert_eq!(periods[0].start, Time::ZERO);
    for pair in periods.windows(2) {
        assert!(pair[0].start < pair[0].end && pair[0].end == pair[1].start && pair[0].busy != pair[1].busy);
    }
}

#[test]
fn activity_is_stationary_from_the_first_instant_whatever_the_initial_belief() {
    let (off, on) = (hed(&[(0.9, 0.2), (0.1, 10.0)]), hed(&[(0.8, 0.1), (0.2, 3.0)]));
    let model = ChannelModel::new(off, on).with_initial_idle(0.0);
    let runs = 100_000;
    let mut counts = [[0.0; 2]; 2];
    for run in 0..runs {
        let mut activity = Activity::new(&model, 1, run, ChannelId(0)).peekable();
        let first = activity.peek().unwrap().busy;
        let later = activity.find(|period| period.end > Time::from_secs_f64(2.0)).unwrap().busy;
        counts[usize::from(first)][usize::from(later)] += 1.0;
    }
    let [from_idle, from_busy] = counts.map(|[idle, busy]| idle + busy);
    let (off_off, on_off) = chain::idle_probabilities(&model, 2.0);
    assert_near(from_busy / runs as f64, 0.68 / (0.68 + 1.18), 0.006);
    assert_near(counts[0][0] / from_idle, off_off, 0.006);
    assert_near(counts[1][0] / from_busy, on_off, 0.01);
}

#[test]
fn seed_run_and_channel_each_choose_the_activity() {
    let model = markov(1.0, 1.0);
    assert_eq!(periods(&model, 1, 2, 3), periods(&model, 1, 2, 3));
    for (seed, run, channel) in [(0, 2, 3), (1, 0, 3), (1, 2, 0), (2, 1, 3), (1, 3, 2)] {
        assert_ne!(periods(&model, 1, 2, 3), periods(&model, seed, run, channel));
    }
}

#[test]
fn a_vacant_channel_is_idle_for_ever() {
    let periods = periods(&ChannelModel::vacant(), 1, 0, 0);
    assert_eq!(periods[0].start, Time::ZERO);
    assert!(periods.iter().all(|period| !period.busy && period.end == Time::NEVER));
}

#[test]
fn activity_that_outlasts_the_clock_stops_changing() {
    let periods = periods(&markov(1e9, 1e9), 1, 0, 0);
    let last = periods.iter().position(|period| period.end == Time::NEVER).unwrap();
    let empty = Period { start: Time::NEVER, ..periods[last] };
    assert!(periods[last + 1..].iter().all(|&period| period == empty));
}

#[test]
fn neighbouring_seeds_and_labels_never_share_a_stream() {
    let mut seen = HashSet::new();
    for seed in 0..20 {
        assert!(seen.insert(stream(seed, &[]).next_u64()));
        for a in 0..20 {
            assert!(seen.insert(stream(seed, &[a]).next_u64()));
            assert!((0..20).all(|b| seen.insert(stream(seed, &[a, b]).next_u64())));
        }
    }
}
