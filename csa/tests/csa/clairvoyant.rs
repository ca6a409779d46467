//! The `clairvoyant` policy against a search through the future itself.

use idlehop_csa::Occupancy::{Busy, Idle};
use idlehop_csa::PolicyKind::Clairvoyant;
use idlehop_csa::{Advice, ChannelId, ChannelModel, Period, Time, Verdict};

use crate::markov;
use crate::policy::{build, sense, setup, verdict};

#[test]
fn it_cannot_be_built_without_the_future_of_every_channel() {
    let mut setup = setup(&[markov(1.0, 1.0), markov(1.0, 1.0)]);
    setup.future.pop();
    assert_eq!(
        Clairvoyant.build(&setup).err().unwrap().to_string(),
        "clairvoyant needs the true future of each channel, which only a simulator has: the band has 2, \
         and the setup gives 1"
    );
}

#[test]
fn nothing_beats_a_vacant_channel() {
    let mut policy = build(Clairvoyant, &[markov(1.0, 1.0), markov(1e6, 1.0), ChannelModel::vacant()]);
    assert_eq!(policy.advise(verdict(0, 5.0, Busy)), sense(2, 0));
}

#[test]
fn it_takes_the_longest_idle_time_left_or_else_the_soonest_idle() {
    let setup = setup(&[markov(1.0, 2.0), markov(0.2, 0.3), markov(3.0, 4.0), markov(0.05, 0.1)]);
    let timing = setup.timing;
    let futures: Vec<Vec<Period>> =
        setup.future.iter().map(|user| user.clone().take(20_000).collect()).collect();
    let period = |channel: u16, at| {
        let periods = &futures[usize::from(channel)];
        periods[periods.partition_point(|period| period.end <= at)]
    };
    let mut policy = Clairvoyant.build(&setup).unwrap();
    let (mut present, mut at, mut unmarked) = (0, Time::ZERO + timing.sense, vec![0, 1, 2, 3]);
    let (mut idle_choices, mut busy_choices) = (0, 0);
    while at < Time::from_secs_f64(1000.0) {
        let state = if period(present, at).busy { Busy } else { Idle };
        let advice = policy.advise(Verdict { channel: ChannelId(present), at, state });
        unmarked.retain(|&channel| channel != present);
        if state == Idle || unmarked.is_empty() {
            unmarked = vec![0, 1, 2, 3];
        }
        let Advice::Sense { channel, after } = advice else {
            assert_eq!((state, advice), (Idle, Advice::Send { frames: 4 }));
            at += timing.pu_allow + timing.sense;
            continue;
        };
        let end = |next| if next == present { at } else { at + timing.switch } + after + timing.sense;
        let left = |&&next: &&u16| period(next, end(next)).end - end(next);
        let longest = unmarked.iter().filter(|&&next| !period(next, end(next)).busy).max_by_key(left);
        *(if longest.is_some() { &mut idle_choices } else { &mut busy_choices }) += 1;
        assert_eq!(Some(&channel.0), longest.or(unmarked.iter().min_by_key(left)));
        (present, at) = (channel.0, end(channel.0));
    }
    assert!(idle_choices > 100 && busy_choices > 100, "{idle_choices} and {busy_choices}");
}
