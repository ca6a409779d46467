//! A trace whose states change just as windows end, as that of a table of levels does.

use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy};
use idlehop_launch::Launch;
use idlehop_sim::simulator::{Progress, Trial};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::best_fixed::delivered;

const STEP: Duration = Duration::from_millis(1);
const CHANNELS: usize = 4;

/// One pass over these steps, each of which says which channels are busy. A window is one step.
fn replay(steps: &[[bool; CHANNELS]], policy: &str) -> (Trial, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("t.csv");
    let mut rows = "channel,start_s,end_s,state\n".to_owned();
    let mut text = format!(
        "belief.policy = '{policy}'\nsensor.wideband = true\n\
         [mac]\nrendezvous = 'ideal'\nsense = '1ms'\nswitch = '2ms'\nframe = '1ms'\npu_allow = '4ms'\n\
         backoff = '1ms'\ntx_mode = '0s'\nrx_mode = '0s'\n"
    );
    for channel in 0..CHANNELS {
        text += &format!("[[channel]]\nname = 'c{channel}'\nactual.trace = '{}'\n", trace.display());
        for (ms, step) in steps.iter().enumerate() {
            rows += &format!(
                "c{channel},{ms}e-3,{}e-3,{}\n",
                ms + 1,
                if step[channel] { "busy" } else { "idle" }
            );
        }
    }
    std::fs::write(trace, rows).unwrap();
    (Trial::new(Launch::parse(&text, "test", &[]).unwrap(), STEP * steps.len() as u32, 1).unwrap(), folder)
}

fn steps() -> impl Strategy<Value = Vec<[bool; CHANNELS]>> {
    vec(prop::array::uniform(prop::bool::weighted(0.3)), 20..200)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 100, ..ProptestConfig::default() })]

    #[test]
    fn a_window_judges_the_step_that_it_covers_and_not_the_next(steps in steps()) {
        let (trial, _folder) = replay(&steps, "round-robin");
        let (mut episode, mut policy) = (trial.episode(0).unwrap(), trial.policy(0).unwrap());
        while let Some(own) = episode.verdict() {
            let covered = steps[(own.at.as_nanos() / STEP.as_nanos() as u64 - 1) as usize];
            for verdict in episode.other_verdicts().iter().chain([&own]) {
                prop_assert_eq!(verdict.state == Occupancy::Busy, covered[verdict.channel.index()]);
            }
            episode.follow(&mut *policy);
        }
    }

    #[test]
    fn best_fixed_foresees_those_verdicts(steps in steps()) {
        let (trial, _folder) = replay(&steps, "best-fixed");
        let most = (0..CHANNELS as u16).map(|home| delivered(&trial, 0, ChannelId(home), false)).max();
        prop_assert_eq!(trial.run_one(0, &Progress::default()).unwrap().frames_received, most);
    }

    #[test]
    fn clairvoyant_leaves_a_burst_for_a_channel_that_it_finds_idle_if_there_is_one(steps in steps()) {
        let (trial, _folder) = replay(&steps, "clairvoyant");
        let (mut episode, mut policy) = (trial.episode(0).unwrap(), trial.policy(0).unwrap());
        let mut past = Vec::new();
        while let Some(own) = episode.verdict() {
            if let [.., (_, Occupancy::Idle), (left, Occupancy::Busy)] = past[..] {
                let mut others = episode.other_verdicts().iter().filter(|other| other.channel != left);
                prop_assert!(own.state == Occupancy::Idle || others.all(|other| other.state == Occupancy::Busy));
            }
            past.push((own.channel, own.state));
            episode.follow(&mut *policy);
        }
    }
}
