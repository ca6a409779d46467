//! `clairvoyant`: the channel that will stay idle longest, or else the one that will be idle soonest.

use super::heedless::Heedless;
use super::{Algorithm, PolicyError, PolicySetup};
use crate::{ChannelId, Period, Time};

/// A channel's score is the idle time left, or minus the busy time left.
pub(super) fn new(setup: &PolicySetup) -> Result<impl Algorithm + use<>, PolicyError> {
    if setup.future.len() != setup.channels.len() {
        return Err(PolicyError::NoFuture { channels: setup.channels.len(), given: setup.future.len() });
    }
    // The period last asked about on each channel, and those after it. The rules never ask about an
    // earlier one, so none is kept.
    let empty = Period { busy: false, start: Time::ZERO, end: Time::ZERO };
    let mut future: Vec<_> = setup.future.iter().map(|activity| (empty, activity.clone())).collect();
    Ok(Heedless::<_, false>::new(setup, move |channel: ChannelId, at: Time| {
        let (period, later) = &mut future[channel.index()];
        while period.end <= at
            && period.end < Time::NEVER
            && let Some(next) = later.next()
        {
            *period = next;
        }
        let left_s = period.end.seconds_since(at);
        if period.busy { -left_s } else { left_s }
    }))
}
