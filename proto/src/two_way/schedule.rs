//! The times and sizes of a two-way link. Both stations work them out alike from its settings.

use std::time::Duration;

use idlehop_csa::Timing;
use idlehop_msgs::{MAX_PACKET, TurnFrame};
use idlehop_radio::modem::{Mode, Phy};

use super::wire::{Control, MAX_REMAINING};
use crate::Link;

/// Silence that lets a frame's echoes die away, in symbols.
const GUARD: u64 = 64;
/// The samples from the centre of a frame's last symbol to the end of its slot.
const TAIL: u64 = 37;
/// A policy may ask for a wait of a minute.
const LONGEST_ADVISED_WAIT: Duration = Duration::from_secs(60);
/// The limits of the bytes that may be under way, past the first packet that is not acknowledged.
const WINDOWS: [u64; 2] = [1 << 20, 1 << 23];
/// While idle, polls and hails take no more than this share of the airtime that is allowed.
const UPKEEP_SHARE: f64 = 0.25;

/// Why a link's settings allow no exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfit {
    /// No control frame fits in `mac.frame`.
    #[error("a frame holds {0} bytes, and a two-way link's control frame needs {least}", least = Control::LEAST_ROOM)]
    Frame(usize),
    /// A turn has no room for data.
    #[error("a turn may last {allowed:?}, and needs {needed:?} for its control frame and some data")]
    Turn {
        /// By `pu_allow` and the limits on airtime.
        allowed: Duration,
        /// The least that would do.
        needed: Duration,
    },
}

/// What follows from a two-way link's settings.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub(super) timing: Timing,
    pub(super) channels: usize,
    /// The slot in the mode of control frames.
    pub(super) control: Phy,
    /// The slot in each mode that data may be sent in, sturdiest first.
    pub(super) ladder: Vec<Phy>,
    /// The most that one turn may last.
    pub(crate) longest_turn: Duration,
    /// From the end of a turn to the other station's window.
    pub(super) gap: Duration,
    /// The share of time that a station may send for.
    pub(super) duty: f64,
    /// No wait that a frame announces is believed past this.
    pub(super) longest_wait: Duration,
}

impl Schedule {
    /// The schedule of `link`.
    ///
    /// # Errors
    /// If its frames or turns are too short.
    pub fn new(link: &Link) -> Result<Self, Unfit> {
        let (phy, timing) = (link.phy, link.timing);
        let in_mode = |&mode: &Mode| phy.resized(mode, usize::MAX);
        let sturdier = Mode::CODED.iter().take_while(|&&mode| mode != phy.mode()).filter_map(in_mode);
        let control = sturdier.chain([phy]).find(|phy| phy.capacity() >= Control::LEAST_ROOM);
        let is_auto = link.two_way.is_some_and(|settings| settings.auto_mode);
        let coded: Vec<_> = Mode::CODED.iter().filter_map(in_mode).collect();
        let ladder = if is_auto && !coded.is_empty() { coded } else { vec![phy] };
        let symbols = |count| phy.symbol_rate().span_of(count);
        let room =
            timing.pu_allow.saturating_sub(timing.tx_mode + timing.rx_mode).min(symbols(MAX_REMAINING));
        let (budget, limits) = (link.airtime.budget(), link.airtime);
        let schedule = Self {
            timing,
            channels: link.frequencies.len(),
            control: control.ok_or(Unfit::Frame(phy.capacity()))?,
            ladder,
            longest_turn: budget.map_or(room, |budget| room.min(budget)),
            gap: timing.rx_mode.max(symbols(GUARD)),
            duty: budget.map_or(1.0, |budget| budget.div_duration_f64(limits.duty_window)),
            longest_wait: LONGEST_ADVISED_WAIT.max(timing.timeout)
                + limits.pause
                + budget.map_or(Duration::ZERO, |_| limits.duty_window),
        };
        let needed = 2 * (schedule.longest_control() + timing.inter_frame);
        if schedule.longest_turn < needed {
            return Err(Unfit::Turn { allowed: schedule.longest_turn, needed });
        }
        Ok(schedule)
    }

    /// The slot of `frame`. `None` if its payload does not fit in one.
    pub fn slot(&self, frame: &TurnFrame) -> Option<Phy> {
        let bytes = frame.frame.payload.as_ref().map_or(0, Vec::len);
        let phy = self.control.resized(frame.mode, usize::MAX)?;
        (bytes <= phy.capacity()).then(|| phy.shortened(bytes))
    }

    /// How long `frame` lasts.
    pub fn length(&self, frame: &TurnFrame) -> Duration {
        self.slot(frame).map_or(self.timing.frame, span)
    }

    /// From the centre of a frame's last symbol, which is when a radio says that it ended, to the end of its slot.
    pub fn tail(&self) -> Duration {
        self.control.sample_rate().span_of(TAIL)
    }

    /// By how much the other station's turn may be late. It covers the time that a radio takes to notice a frame,
    /// and the way there and back.
    pub fn slack(&self) -> Duration {
        self.block() + self.gap + self.timing.tx_mode
    }

    /// How often a station that expects a turn looks for it.
    pub(super) fn block(&self) -> Duration {
        span(self.control.shortened(Control::MIN_BYTES))
    }

    pub(super) fn longest_control(&self) -> Duration {
        span(self.control.shortened(Control::MAX_BYTES))
    }

    /// From the end of a turn to the start of the next, if that follows at once.
    pub(super) fn turnaround(&self) -> Duration {
        self.gap + self.timing.sense + self.timing.tx_mode
    }

    /// How long after an exchange, and the wait that it announced, the leader may begin its next turn. There is
    /// time for a change of channel, or for a second window.
    pub(super) fn patience(&self) -> Duration {
        self.turnaround() + self.timing.switch.max(self.timing.sense) + self.block()
    }

    /// How long after a turn is due its control frame has arrived at the latest.
    pub(super) fn overdue(&self) -> Duration {
        self.slack() + self.longest_control()
    }

    /// The slot of each frame of a hail. Where a switch is slow, longer frames cost a scan little, and are fewer.
    pub(super) fn hail_slot(&self) -> Phy {
        let wanted = (self.timing.switch / 3).min(self.longest_turn / 8);
        let padded = self.within(self.control, wanted).map_or(0, |phy| phy.capacity());
        self.control.shortened(padded.max(Control::MIN_BYTES))
    }

    /// How long a scan stays on each channel: long enough for one whole frame of a hail.
    pub(super) fn dwell(&self) -> Duration {
        2 * span(self.hail_slot()) + self.timing.inter_frame + self.control.symbol_rate().span_of(GUARD)
    }

    /// How long a hail has to last for a scan to be sure to meet it.
    pub(super) fn scan(&self) -> Duration {
        match self.channels {
            1 => Duration::ZERO,
            channels => (self.timing.switch + self.dwell()) * channels as u32 + span(self.hail_slot()),
        }
    }

    /// The time in which an idle link earns this much `airtime`. It is zero with no duty limit.
    pub(super) fn earning(&self, airtime: Duration) -> Duration {
        let seconds = if self.duty < 1.0 { airtime.as_secs_f64() / (self.duty * UPKEEP_SHARE) } else { 0.0 };
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX).min(self.longest_wait)
    }

    /// The longest slot in the mode of `phy` that lasts no more than `length`.
    pub(super) fn within(&self, phy: Phy, length: Duration) -> Option<Phy> {
        phy.resized(phy.mode(), (length.as_secs_f64() * phy.sample_rate().0) as usize)
    }

    /// About how many bytes the longest turn carries in the mode of `phy`.
    pub(super) fn turn_bytes(&self, phy: Phy) -> u64 {
        (self.longest_turn.div_duration_f64(self.timing.frame_period()) * phy.capacity() as f64) as u64
    }

    /// The most bytes that a station queues, and that the other has to keep.
    pub(super) fn window(&self) -> u64 {
        let fastest = self.ladder.last().map_or(0, |&phy| self.turn_bytes(phy));
        (fastest.saturating_mul(4).saturating_add(MAX_PACKET as u64)).clamp(WINDOWS[0], WINDOWS[1])
    }
}

/// How long the slot of `phy` lasts.
pub(super) fn span(phy: Phy) -> Duration {
    phy.sample_rate().span_of(phy.frame_samples() as u64)
}
