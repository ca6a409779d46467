//! A decision never allocates. This is a binary of its own because it replaces the global allocator.

use std::hint::black_box;
use std::time::Duration;

use allocation_counter::measure;
use idlehop_csa::Occupancy::{Busy, Idle, Unknown};
use idlehop_csa::{
    Access, Activity, Advice, ChannelId, ChannelModel, Fallback, Law, Phase, PolicyKind, PolicySetup, Time,
    Timing, Verdict,
};

#[test]
fn no_policy_allocates_once_it_is_built() {
    let phases = |count: u8| {
        let phase = |i| Phase { weight: 1.0 / f64::from(count), mean_s: 0.1 * 1.5_f64.powi(i) };
        Law::hed(&(0..count.into()).map(phase).collect::<Vec<_>>()).unwrap()
    };
    let models = [(1, 1), (3, 1), (20, 20)].map(|(off, on)| ChannelModel::new(phases(off), phases(on)));
    let mut setup = PolicySetup::new([&models[..], &[ChannelModel::vacant()]].concat(), Timing::default());
    setup.future =
        setup.channels.iter().zip(0..).map(|(model, i)| Activity::new(model, 1, 0, ChannelId(i))).collect();
    for access in [Access::Continuous, Access::Slotted] {
        setup.access = access;
        for &kind in PolicyKind::ALL {
            let mut built = None;
            assert!(
                measure(|| built = kind.build(&setup).ok()).count_total > 0,
                "the counter does not count"
            );
            let mut policy = built.unwrap();
            let counted = measure(|| {
                let (mut channel, mut at) = (ChannelId(0), Time::ZERO);
                for state in [Idle, Idle, Idle, Busy, Unknown, Busy, Busy, Busy].into_iter().cycle().take(400)
                {
                    at += Duration::from_millis(if state == Idle { 1005 } else { 65 });
                    if let Advice::Sense { channel: next, .. } = policy.advise(Verdict { channel, at, state })
                    {
                        channel = next;
                    }
                    black_box(policy.idle_probability(channel, at));
                    black_box(policy.fallbacks(channel, at, &mut [Fallback::default(); 8]));
                }
            });
            assert_eq!(counted.count_total, 0, "{kind}, {access:?}");
        }
    }
}
