//! The primary user's rules, checked against what the device did and the sensor said. No guard is trusted.

use std::collections::HashSet;
use std::ops::Add;
use std::time::Duration;

use idlehop_csa::{Occupancy, Time};
use idlehop_msgs::{Action, Command, Sensing, TurnFrame};
use idlehop_proto::Link;

use crate::device::Emission;

/// What happened in one schedule.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub bursts: usize,
    pub overruled: usize,
    pub refused: usize,
    pub cut_short: usize,
    pub restarts: usize,
    /// Frames after which the duty limit had no room for another.
    pub at_duty_limit: usize,
    /// On a two-way link: packets that arrived before the faults stopped, packets given up, and frames sent again.
    pub delivered: usize,
    pub given_up: usize,
    pub resent: usize,
}

impl Add for Seen {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bursts: self.bursts + other.bursts,
            overruled: self.overruled + other.overruled,
            refused: self.refused + other.refused,
            cut_short: self.cut_short + other.cut_short,
            restarts: self.restarts + other.restarts,
            at_duty_limit: self.at_duty_limit + other.at_duty_limit,
            delivered: self.delivered + other.delivered,
            given_up: self.given_up + other.given_up,
            resent: self.resent + other.resent,
        }
    }
}

pub struct Monitor<'a> {
    pub seen: Seen,
    link: &'a Link,
    /// The frequency, as its bits, and the start of each window that the sensor has called idle.
    idle: HashSet<(u64, Time)>,
    /// The start and end of every frame so far.
    frames: Vec<(Time, Time)>,
}

fn require(rules: &[(bool, &str)], what: impl Fn() -> String) -> Result<(), String> {
    rules.iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, breach)| Err(format!("{} {breach}", what())))
}

impl<'a> Monitor<'a> {
    pub fn new(link: &'a Link) -> Self {
        Self { seen: Seen::default(), link, idle: HashSet::new(), frames: Vec::new() }
    }

    pub fn on_verdict(&mut self, sensing: &Sensing) {
        if sensing.state == Occupancy::Idle {
            self.idle.insert((self.link.frequencies[sensing.channel.index()].0.to_bits(), sensing.start));
        }
    }

    /// The MAC must keep the rules by itself, even where the radio would catch it.
    pub fn on_command(&self, command: &Command) -> Result<(), String> {
        let Link { phy, timing, .. } = self.link;
        let period = |TurnFrame { frame, mode }: &TurnFrame| {
            let slot =
                phy.resized(*mode, usize::MAX).unwrap().shortened(frame.payload.as_ref().unwrap().len());
            phy.sample_rate().span_of(slot.frame_samples() as u64) + timing.inter_frame
        };
        let (sensed, length) = match &command.action {
            Action::Send { sensed, frames } => (sensed, timing.frame_period() * frames.len() as u32),
            Action::Turn { sensed, frames } => (sensed, frames.iter().map(period).sum()),
            _ => return Ok(()),
        };
        let end = command.start + length;
        let rules = [
            (self.idle.contains(&(command.frequency.0.to_bits(), *sensed - timing.sense)), "with no `idle`"),
            (end + timing.rx_mode <= *sensed + timing.pu_allow, "past pu_allow"),
        ];
        require(&rules, || format!("the MAC ordered a burst at {:?}", command.start))
    }

    pub fn on_emission(&mut self, frame: &Emission) -> Result<(), String> {
        let what = || format!("a frame left at {:?}", frame.start);
        let (Some(window), timing) = (frame.after, self.link.timing) else {
            return Err(format!("{} with nothing sensed", what()));
        };
        self.seen.bursts += usize::from(window.frames == 1);
        let limits = self.link.airtime;
        let rested = self.frames.last().is_none_or(|&(_, end)| frame.start >= end + limits.pause);
        self.frames.push((frame.start, frame.end));
        let since = frame.end - limits.duty_window;
        let filled: Duration = self.frames.iter().map(|&(start, end)| end - start.max(since)).sum();
        let most = limits.duty_window.mul_f64(limits.duty_limit.unwrap_or(1.0));
        self.seen.at_duty_limit += usize::from(filled + timing.frame > most);
        let rules = [
            (frame.frequency == window.frequency, "on another channel than the last window's"),
            (!window.gap, "after a window with a gap"),
            (
                self.idle.contains(&(window.frequency.0.to_bits(), window.start)),
                "with no `idle` on the last window",
            ),
            (frame.start >= window.end && frame.end <= window.end + timing.pu_allow, "past pu_allow"),
            (!window.used, "in a second burst on one window"),
            (window.frames <= timing.n_frame() || self.link.two_way.is_some(), "in a burst of over N_frame"),
            (window.frames > 1 || rested, "inside the pause"),
            (filled <= most, "past the duty limit"),
        ];
        require(&rules, what)
    }
}
