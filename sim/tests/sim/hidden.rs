//! A primary user that one station cannot hear.

use std::time::Duration;

use idlehop_launch::Launch;
use idlehop_msgs::Summary;
use idlehop_sim::simulator::{Progress, Trial};

/// A channel whose primary user has these mean ON and OFF times, in milliseconds.
fn channel([on, off]: [u32; 2], more: &str) -> String {
    format!(
        "[[channel]]\non = [{{ weight = 1, mean = '{on}ms' }}]\noff = [{{ weight = 1, mean = '{off}ms' }}]\n{more}\n"
    )
}

fn run(text: &str, seconds: u64) -> Summary {
    let launch = Launch::parse(text, "test", &[]).unwrap();
    Trial::new(launch, Duration::from_secs(seconds), 1).unwrap().run_one(0, &Progress::default()).unwrap()
}

#[test]
fn a_two_way_link_leaves_the_channel_that_a_one_way_link_stays_on() {
    let cases = [
        ("quick", 0, [800, 200], [330, 770], 300),
        ("quick", 2, [40, 10], [330, 770], 300),
        ("quick", 3, [8000, 2000], [200, 200], 300),
        ("testbed", 1, [8000, 2000], [3300, 7700], 3000),
    ];
    for (base, place, hidden, others, seconds) in cases {
        let mut band = [(); 4].map(|()| channel(others, ""));
        band[place] = channel(hidden, "hidden_from = 'tx'");
        for wideband in [false, true] {
            let [one_way, two_way] = ["one-way", "two-way"].map(|mode| {
                let keys =
                    format!("link.mode = '{mode}'\nbelief.policy = 'adaptive'\nsensor.wideband = {wideband}");
                run(&format!("include = ['{base}']\n{keys}\n{}", band.concat()), seconds)
            });
            let ratios = [&one_way, &two_way].map(|summary| summary.collision_ratio.unwrap());
            assert!(ratios[1] < ratios[0] / 3.0, "{ratios:?} on {base} with {hidden:?}");
            assert!(two_way.throughput > one_way.throughput, "on {base} with {hidden:?}");
        }
    }
}

#[test]
fn a_primary_user_harms_only_the_station_that_hears_it_and_is_harmed_by_both() {
    let lone = |more| {
        run(&format!("include = ['quick']\nmac.rendezvous = 'ideal'\n{}", channel([500, 500], more)), 300)
    };
    let [heard, from_tx, from_rx] = ["", "hidden_from = 'tx'", "hidden_from = 'rx'"].map(lone);
    let lost = |summary: &Summary| summary.frames_sent - summary.frames_received.unwrap();

    assert!(from_tx.collision_ratio > Some(0.45) && Some(lost(&from_tx)) == from_tx.frames_collided);
    assert_eq!((from_rx.frames_collided, lost(&from_rx)), (heard.frames_collided, 0));
    assert!(lost(&heard) > 0);
}
