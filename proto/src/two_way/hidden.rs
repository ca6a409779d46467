//! Finds the channels on which the other station cannot answer, as when it hears a primary user that the leader
//! does not. Each then counts as busy for a while, which doubles for as long as it keeps failing.
//!
//! Silence alone may also mean that the other station is down. So a hold stays short until that station has been
//! found again on a channel where it had not failed.

use std::time::Duration;

use idlehop_csa::{ChannelId, Time};

/// How often a hold doubles at most, before and after the other station has been found elsewhere.
const UNCONFIRMED_DOUBLINGS: u32 = 2;
const DOUBLINGS: u32 = 6;

#[derive(Clone, Copy, Default)]
struct Record {
    held_until: Time,
    /// Whether a turn, and how many hails, went unanswered here since the last answer on any channel.
    missed_turn: bool,
    missed_hails: u32,
    /// How many silences have been blamed on this channel, less the exchanges here since.
    strikes: u32,
}

pub(super) struct Holds {
    records: Vec<Record>,
    /// The shortest hold: a full burst and its window.
    unit: Duration,
    /// The channel of the last silence and its record before that, until the leader's next verdict.
    unexplained: Option<(ChannelId, Record)>,
}

impl Holds {
    pub fn new(channels: usize, unit: Duration) -> Self {
        Self { records: vec![Record::default(); channels], unit, unexplained: None }
    }

    /// The channels that count as busy `at`.
    pub fn held(&self, at: Time) -> impl Iterator<Item = ChannelId> {
        let all = (0..=u16::MAX).map(ChannelId).zip(&self.records);
        all.filter(move |(_, record)| at <= record.held_until).map(|(channel, _)| channel)
    }

    /// No answer came to a turn, or to a whole hail. The next window ends at `window`.
    pub fn on_silence(&mut self, channel: ChannelId, hailed: bool, window: Time) {
        let record = &mut self.records[channel.index()];
        self.unexplained = Some((channel, *record));
        let hold = if hailed {
            record.missed_hails = record.missed_hails.saturating_add(1);
            self.unit * (1 << (record.missed_hails - 1).min(UNCONFIRMED_DOUBLINGS).max(record.strikes))
        } else {
            record.missed_turn = true;
            Duration::ZERO
        };
        record.held_until = window + hold;
    }

    /// A primary user that the leader hears too explains the silence, and the policy knows of it anyway.
    pub fn on_verdict(&mut self, channel: ChannelId, busy: bool) {
        if let Some((_, before)) = self.unexplained.take().filter(|&(silent, _)| busy && silent == channel) {
            self.records[channel.index()] = before;
        }
    }

    /// The other station has answered on `channel`. It may name one that its own sensor `found_busy`.
    pub fn on_answer(&mut self, channel: ChannelId, found_busy: Option<ChannelId>, now: Time) {
        let was_away = self.records[channel.index()].missed_hails > 0;
        for (other, record) in (0..=u16::MAX).map(ChannelId).zip(&mut self.records) {
            let is_reported = found_busy == Some(other) && (record.missed_turn || record.missed_hails > 0);
            if other == channel {
                (record.held_until, record.strikes) = (Time::ZERO, record.strikes.saturating_sub(1));
            } else if is_reported || record.missed_hails > 0 && !was_away {
                record.strikes = (record.strikes + 2).min(DOUBLINGS);
                record.held_until = now + self.unit * (1 << record.strikes);
            }
            (record.missed_turn, record.missed_hails) = (false, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: ChannelId = ChannelId(0);
    const B: ChannelId = ChannelId(1);

    fn at(seconds: u64) -> Time {
        Time::ZERO + Duration::from_secs(seconds)
    }

    /// For how many whole seconds from time 100 on `channel` is held.
    fn hold(holds: &Holds, channel: ChannelId) -> usize {
        (101..1000).filter(|&second| holds.held(at(second)).any(|held| held == channel)).count()
    }

    fn holds() -> Holds {
        Holds::new(2, Duration::from_secs(1))
    }

    #[test]
    fn a_channel_that_keeps_failing_while_another_works_is_held_ever_longer() {
        let mut holds = holds();
        let lengths = [(); 4].map(|()| {
            holds.on_silence(A, true, at(100));
            holds.on_verdict(A, false);
            holds.on_answer(B, None, at(100));
            hold(&holds, A)
        });
        assert_eq!((lengths, hold(&holds, B)), ([4, 16, 64, 64], 0));
    }

    #[test]
    fn a_station_that_was_down_leaves_only_short_holds() {
        let mut holds = holds();
        for channel in [A, B].repeat(20) {
            holds.on_silence(channel, true, at(100));
            holds.on_verdict(channel, false);
        }
        holds.on_answer(B, None, at(100));
        assert_eq!([A, B].map(|channel| hold(&holds, channel)), [4, 0]);
    }

    #[test]
    fn one_lost_answer_is_blamed_on_the_channel_only_if_the_other_station_alone_found_it_busy() {
        for (own_busy, found_busy, expected) in [(false, Some(A), 4), (false, None, 0), (true, Some(A), 0)] {
            let mut holds = holds();
            holds.on_silence(A, false, at(100));
            assert_eq!(holds.held(at(100)).collect::<Vec<_>>(), [A]);
            holds.on_verdict(A, own_busy);
            holds.on_answer(B, found_busy, at(100));
            assert_eq!(hold(&holds, A), expected);
        }
    }
}
