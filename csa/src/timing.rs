//! How long each step of the transmitter takes.

use std::time::Duration;

use crate::Time;

/// The MAC's timing. The default is that of the paper's USRP testbed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// One sensing window.
    pub sense: Duration,
    /// A change of channel.
    pub switch: Duration,
    /// The turn from sensing to sending.
    pub tx_mode: Duration,
    /// The turn from sending to sensing.
    pub rx_mode: Duration,
    /// One frame.
    pub frame: Duration,
    /// The silence after each frame.
    pub inter_frame: Duration,
    /// The wait once every channel has been found busy.
    pub backoff: Duration,
    /// The longest time for which the primary user bears interference.
    pub pu_allow: Duration,
    /// How long a receiver stays on a channel that brings it no frame.
    pub timeout: Duration,
}

impl Default for Timing {
    fn default() -> Self {
        let ms = Duration::from_millis;
        Self {
            sense: ms(40),
            switch: ms(25),
            tx_mode: ms(15),
            rx_mode: ms(150),
            frame: ms(200),
            inter_frame: Duration::ZERO,
            backoff: ms(4),
            pu_allow: ms(1000),
            timeout: ms(700),
        }
    }
}

impl Timing {
    /// From one frame's start to the next one's.
    #[inline]
    pub fn frame_period(&self) -> Duration {
        self.frame.saturating_add(self.inter_frame)
    }

    /// From the verdict that allows a burst of `frames` to the next verdict on that channel.
    pub fn cycle(&self, frames: u32) -> Duration {
        let steps = [self.tx_mode, self.frame_period().saturating_mul(frames), self.rx_mode, self.sense];
        steps.into_iter().fold(Duration::ZERO, Duration::saturating_add)
    }

    /// The last instant of a window that ends at `end`. A simulated verdict is the channel's state then.
    ///
    /// A primary user that comes or goes just as the window ends does so too late to be heard.
    #[inline]
    pub fn last_heard(&self, end: Time) -> Time {
        end - Duration::from_nanos((!self.sense.is_zero()).into())
    }

    /// N_frame: the most frames that fit in `pu_allow` beside both mode switches. 0 if none does.
    pub fn n_frame(&self) -> u32 {
        let room = self.pu_allow.saturating_sub(self.rx_mode).saturating_sub(self.tx_mode);
        let frames = room.as_nanos().checked_div(self.frame_period().as_nanos()).unwrap_or(0);
        u32::try_from(frames).unwrap_or(u32::MAX)
    }

    /// The extra copies of a first frame that outlast a receiver's scan of `channels`.
    pub fn extra_copies(&self, channels: usize) -> u32 {
        let channels = channels as u128;
        let scan = channels * self.sense.as_nanos() + channels.saturating_sub(1) * self.switch.as_nanos();
        u32::try_from(scan.div_ceil(self.frame.as_nanos().max(1))).unwrap_or(u32::MAX)
    }
}
