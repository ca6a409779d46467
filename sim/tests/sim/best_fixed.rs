//! `best-fixed` against a run of the simulator on each channel in turn.

use std::time::Duration;

use idlehop_csa::{Advice, ChannelId, Occupancy};
use idlehop_launch::Launch;
use idlehop_sim::simulator::{Progress, Trial};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The frames that arrive from a transmitter that goes to `home` and stays.
pub fn delivered(trial: &Trial, run: u32, home: ChannelId, slotted: bool) -> u64 {
    let (timing, mut episode) = (trial.launch().timing, trial.episode(run).unwrap());
    while let Some(verdict) = episode.verdict() {
        let (here, idle, frames) =
            (verdict.channel == home, verdict.state == Occupancy::Idle, timing.n_frame());
        let next_slot = timing.pu_allow + if here { timing.switch } else { Duration::ZERO };
        episode.step(match (slotted, here, idle) {
            (true, _, true) => Advice::SendThenSense { frames, channel: home, after: next_slot },
            (true, _, false) => Advice::Sense { channel: home, after: next_slot },
            (false, true, true) => Advice::Send { frames },
            (false, true, false) => Advice::Sense { channel: home, after: timing.backoff },
            (false, false, _) => Advice::Sense { channel: home, after: Duration::ZERO },
        });
    }
    episode.tally().received
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 300, ..ProptestConfig::default() })]

    /// The channels are alike, so that the best wins by few frames.
    #[test]
    fn no_fixed_channel_delivers_more_in_that_run(
        (off, on) in (100..3000, 10..1000),
        (frame, gap, spare) in (1..300, 0..50, 0..2000),
        (slotted, run, seconds) in (any::<bool>(), 0..100_u32, 1..100_u64),
    ) {
        let channel = format!(
            "[[channel]]\noff = {{ kind = 'exponential', mean = '{off}ms' }}\n\
             on = {{ kind = 'exponential', mean = '{on}ms' }}\n"
        );
        let sets = format!(
            "belief.policy=best-fixed mac.rendezvous=ideal mac.access={} mac.frame={frame}ms \
             mac.inter_frame={gap}ms mac.pu_allow={}ms",
            if slotted { "slotted" } else { "continuous" },
            165 + frame + gap + spare,
        );
        let sets: Vec<String> = sets.split(' ').map(String::from).collect();
        let launch = Launch::parse(&channel.repeat(6), "test", &sets).unwrap();
        let trial = Trial::new(launch, Duration::from_secs(seconds), 1).unwrap();
        let summary = trial.run_one(run, &Progress::default()).unwrap();
        let most = (0..6).map(|home| delivered(&trial, run, ChannelId(home), slotted)).max();
        prop_assert_eq!(summary.frames_received, most);
        prop_assert!(summary.switches <= 1);
    }
}
