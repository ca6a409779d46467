//! The belief that takes each channel's last verdict as true and forgets the earlier ones.

use super::Algorithm;
use crate::{ChannelId, ChannelModel, IdleCurve, Time};

/// The belief vector. As an algorithm, it prefers the channel most likely to be idle.
pub(super) struct LastVerdict {
    channels: Box<[Channel]>,
    curve: fn(&ChannelModel) -> IdleCurve,
}

struct Channel {
    curve: IdleCurve,
    /// The idle probability at `since`: 0 or 1 after a verdict, and the initial belief before any.
    idle: f64,
    since: Time,
}

impl LastVerdict {
    pub(super) fn new(models: &[ChannelModel], curve: fn(&ChannelModel) -> IdleCurve) -> Self {
        let channel = |model| Channel { curve: curve(model), idle: model.initial_idle(), since: Time::ZERO };
        Self { channels: models.iter().map(channel).collect(), curve }
    }
}

impl Algorithm for LastVerdict {
    #[inline]
    fn learn(&mut self, channel: ChannelId, at: Time, idle: bool) {
        let channel = &mut self.channels[channel.index()];
        channel.idle = f64::from(idle);
        channel.since = at;
    }

    fn remodel(&mut self, channel: ChannelId, model: &ChannelModel) {
        self.channels[channel.index()].curve = (self.curve)(model);
    }

    #[inline]
    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        let channel = &self.channels[channel.index()];
        channel.curve.advance(channel.idle, at.seconds_since(channel.since))
    }
}
