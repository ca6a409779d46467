//! One run: steps the transmitter's state machine and its policy in virtual time, and counts.

use std::time::Duration;

use idlehop_csa::{Activity, Fallback, Policy, Time, Timing, Verdict, stream};
use idlehop_launch::{Launch, Rendezvous};
use idlehop_nodes::mac::{Burst, MAX_FALLBACKS, Sense, Step, Transmitter};
use idlehop_nodes::recorder::{Doing, Tally};
use idlehop_radio::modem::Header;

use super::band::Band;
use super::listener::{Frame, Listener};
use super::observer::Observer;

const SENSOR: u64 = u64::from_be_bytes(*b"sensor  ");

pub(super) struct Run {
    timing: Timing,
    /// From one frame's start to the next one's, in nanoseconds.
    period_ns: u64,
    end: Time,
    band: Band,
    policy: Box<dyn Policy>,
    transmitter: Transmitter,
    /// None under `ideal` rendezvous, where the receiver is always there.
    listener: Option<Listener>,
    guided: bool,
    next: Sense,
    pub tally: Tally,
}

impl Run {
    pub fn new(
        launch: &Launch,
        run: u64,
        duration: Duration,
        activities: &[Activity],
        policy: Box<dyn Policy>,
    ) -> Self {
        let (timing, channels) = (launch.timing, activities.len());
        let band =
            |station| Band::new(activities, launch.sensor, stream(launch.seed, &[SENSOR, run, station]));
        let transmitter = Transmitter::new(timing, channels, launch.rendezvous);
        Self {
            timing,
            period_ns: timing.frame_period().as_nanos() as u64,
            end: Time::ZERO + duration,
            band: band(0),
            policy,
            next: transmitter.sense_at(Time::ZERO),
            transmitter,
            listener: (launch.rendezvous != Rendezvous::Ideal)
                .then(|| Listener::new(timing, channels, band(1))),
            guided: launch.rendezvous == Rendezvous::Guided,
            tally: Tally::default(),
        }
    }

    /// Takes up to `verdicts` more. Gives the time reached, or `None` once the run is over.
    pub fn advance(&mut self, verdicts: u32, observer: &mut impl Observer) -> Option<Time> {
        let mut sense = self.next;
        for _ in 0..verdicts {
            let (channel, at) = (sense.channel, sense.start + self.timing.sense);
            if at > self.end {
                return None;
            }
            let period = self.band.period(channel, at);
            let state = self.band.verdict(period.busy);
            self.tally.sensed(at, state);
            observer.span(channel, sense.start, at, Doing::Sensed(state));
            let advice = self.policy.advise(Verdict { channel, at, state });
            let (mut step, _) = self.transmitter.on_verdict(at, state, Some(advice));
            sense = loop {
                match step {
                    Step::Send(burst) => {
                        let end = self.send(&burst, if period.busy { at } else { period.end }, observer);
                        step = self.transmitter.on_sent(end);
                    }
                    Step::Stay(next) => break next,
                    Step::Switch(at, next) => {
                        self.tally.switches += u64::from(at <= self.end);
                        break next;
                    }
                }
            };
        }
        self.next = sense;
        Some(sense.start)
    }

    /// Sends `burst` on a channel whose primary user `returns` then, and gives the burst's end.
    #[inline]
    fn send<O: Observer>(&mut self, burst: &Burst, returns: Time, observer: &mut O) -> Time {
        let end = Time::from_nanos(burst.start.as_nanos() + self.period_ns * u64::from(burst.frames));
        if end <= returns.min(self.end) && self.listener.is_none() && !O::WATCHES {
            self.tally.sent += u64::from(burst.frames);
            self.tally.received += u64::from(burst.frames);
        } else {
            self.send_frame_by_frame(burst, returns, observer);
        }
        end
    }

    #[inline(never)]
    fn send_frame_by_frame(&mut self, burst: &Burst, returns: Time, observer: &mut impl Observer) {
        let (tally, channel, mut last_end) = (&mut self.tally, burst.channel, Time::ZERO);
        let mut fallbacks = [Fallback::default(); MAX_FALLBACKS];
        let next_verdict = || burst.sensed + self.timing.cycle(burst.frames);
        let count =
            if self.guided { self.policy.fallbacks(channel, next_verdict(), &mut fallbacks) } else { 0 };
        let fallbacks = &fallbacks[..count];
        for index in 0..burst.frames {
            let start = Time::from_nanos(burst.start.as_nanos() + self.period_ns * u64::from(index));
            let end = start + self.timing.frame;
            if end > self.end {
                break;
            }
            let period = self.band.period(channel, start);
            let clean = !period.busy && period.end >= end;
            let arrival = match &mut self.listener {
                Some(listener) => listener.offer(
                    Frame {
                        channel,
                        start,
                        end,
                        header: Header {
                            sequence: burst.sequence(index),
                            hint: self.transmitter.hint(burst, index, fallbacks),
                            ..Header::default()
                        },
                        clean,
                    },
                    observer,
                ),
                None => clean.then_some(true),
            };
            observer.span(channel, start, end, if clean { Doing::Sent } else { Doing::Collided });
            if arrival.is_some() {
                observer.span(channel, start, end, Doing::Received);
            }
            tally.sent += 1;
            tally.collided += u64::from(!clean);
            tally.received += u64::from(arrival == Some(true));
            tally.duplicated += u64::from(arrival == Some(false));
            last_end = end;
        }
        tally.longest_interference = tally.longest_interference.max(last_end - returns);
    }
}
