//! `clairvoyant`: the channel that will stay idle longest, or else the one that will be idle soonest.

use super::baseline::Baseline;
use super::{Algorithm, PolicySetup, Spec};
use crate::{ChannelId, Period, Time};

pub(super) const SPEC: Spec = Spec::new("clairvoyant", |builder| builder.algorithm(new)).needs_future();

/// A channel's score is the idle time left, or minus the busy time left.
fn new(setup: &PolicySetup) -> impl Algorithm + use<> {
    // The period last asked about on each channel, and those after it. The rules never ask about an
    // earlier one, so none is kept.
    let empty = Period { busy: false, start: Time::ZERO, end: Time::ZERO };
    let mut future: Vec<_> = setup.future.iter().map(|activity| (empty, activity.clone())).collect();
    let timing = setup.timing;
    Baseline::<_, false>::new(setup, move |channel: ChannelId, end: Time| {
        let at = timing.last_heard(end);
        let (period, later) = &mut future[channel.index()];
        while period.end <= at
            && period.end < Time::NEVER
            && let Some(next) = later.next()
        {
            *period = next;
        }
        let left_s = period.end.seconds_since(at);
        if period.busy { -left_s } else { left_s }
    })
}
