//! Steps the receiver's state machine in virtual time, just behind the transmitter.

use idlehop_csa::{ChannelId, Time, Timing};
use idlehop_proto::mac::{Receiver, RxStep};
use idlehop_proto::metrics::SpanKind;
use idlehop_radio::modem::Header;

use super::band::Band;
use super::observer::Observer;

/// A frame on the air.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub channel: ChannelId,
    pub start: Time,
    pub end: Time,
    pub header: Header,
    /// A receiver that listens to all of it can decode it.
    pub intact: bool,
}

pub(super) struct Listener {
    receiver: Receiver,
    timing: Timing,
    band: Band,
    step: RxStep,
    /// Since when it has listened without a break.
    since: Time,
    /// The last frame on each channel ended then.
    energy_until: Vec<Time>,
}

impl Listener {
    pub fn new(timing: Timing, channels: usize, band: Band) -> Self {
        let mut receiver = Receiver::new(timing, channels);
        let step = receiver.next(Time::ZERO);
        Self { receiver, timing, band, step, since: Time::ZERO, energy_until: vec![Time::ZERO; channels] }
    }

    /// Runs up to the end of `frame`. If that arrives, says whether it is new.
    pub fn offer(&mut self, frame: Frame, observer: &mut impl Observer) -> Option<bool> {
        let mut arrival = None;
        loop {
            match self.step {
                RxStep::Sense(sense) => {
                    let end = sense.start + self.timing.sense;
                    if end > frame.end {
                        break;
                    }
                    let busy = self.band.is_loud(sense.channel, self.timing.last_heard(end))
                        || self.energy_until[sense.channel.index()] > sense.start
                        || (sense.channel == frame.channel && end > frame.start);
                    observer.span(sense.channel, sense.start, end, SpanKind::Tuned);
                    self.receiver.on_verdict(end, self.band.verdict(busy));
                    (self.step, self.since) = (self.receiver.next(end), end);
                }
                RxStep::Listen { channel, until, .. } if until < frame.end => {
                    observer.span(channel, self.since, until, SpanKind::Tuned);
                    self.step = self.receiver.next(until);
                }
                RxStep::Listen { channel, .. } => {
                    observer.span(channel, self.since, frame.end, SpanKind::Tuned);
                    if frame.intact && channel == frame.channel && self.since <= frame.start {
                        arrival = Some(self.receiver.on_frame(frame.end, &frame.header));
                        self.step = self.receiver.next(frame.end);
                    }
                    break;
                }
            }
        }
        self.energy_until[frame.channel.index()] = frame.end;
        arrival
    }
}
