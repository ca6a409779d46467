//! Replayed activity, against a table with one entry a nanosecond.

use std::time::Duration;

use idlehop_csa::{Activity, Period, Time, Trace};
use proptest::prelude::*;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_replay_alternates_and_is_the_trace_in_a_loop(
        stretches in prop::collection::vec((any::<bool>(), 0..5_usize), 0..9),
        from in 0..100_usize,
    ) {
        let table: Vec<bool> = stretches.iter().flat_map(|&(busy, nanos)| vec![busy; nanos]).collect();
        let trace = Trace::new(stretches.iter().map(|&(busy, nanos)| (busy, Duration::from_nanos(nanos as u64))));
        prop_assert_eq!(trace.is_none(), table.is_empty());
        let Some(trace) = trace else { return Ok(()) };
        let busy = table.iter().filter(|&&busy| busy).count();
        prop_assert_eq!(trace.duty_cycle(), busy as f64 / table.len() as f64);

        let periods: Vec<Period> = Activity::replay(&trace, Duration::from_nanos(from as u64)).take(101).collect();
        for pair in periods.windows(2).filter(|pair| pair[0].end < Time::NEVER) {
            prop_assert!(pair[0].start < pair[0].end && pair[0].end == pair[1].start);
            prop_assert_ne!(pair[0].busy, pair[1].busy);
        }
        for at in 0..100 {
            let period = periods.iter().find(|period| period.end.as_nanos() > at as u64).unwrap();
            prop_assert_eq!(period.busy, table[(from + at) % table.len()]);
        }
    }
}
