//! One run that stops at each verdict, and takes the advice from its caller.

use std::time::Duration;

use idlehop_csa::{Activity, Advice, ChannelId, Fallback, Occupancy, Period, Policy, Time, Timing, Verdict};
use idlehop_launch::{Launch, Rendezvous, Station};
use idlehop_msgs::Summary;
use idlehop_proto::belief::fallbacks;
use idlehop_proto::mac::{Burst, MAX_FALLBACKS, Overruled, Sequencer, Task};
use idlehop_proto::metrics::{Energy, Frames, SpanKind, Tally};
use idlehop_radio::modem::Header;

use super::band::{Band, Wideband};
use super::listener::{Frame, Listener};
use super::loss::Loss;
use super::observer::Observer;
use super::overrulings::Overrulings;

/// A run in virtual time that waits at each of the transmitter's verdicts. [`Trial::episode`] starts one.
///
/// The MAC is that of a live graph, so it overrules advice that would harm the primary user.
///
/// ```
/// use std::time::Duration;
///
/// use idlehop_csa::{Advice, Occupancy};
/// use idlehop_launch::Launch;
/// use idlehop_sim::simulator::Trial;
///
/// let trial = Trial::new(Launch::load("testbed", &[])?, Duration::from_secs(1000), 1)?;
/// let channels = trial.launch().channels.len();
/// let mut episode = trial.episode(0)?;
/// while let Some(verdict) = episode.verdict() {
///     episode.step(match verdict.state {
///         Occupancy::Idle => Advice::Send { frames: 4 },
///         _ => Advice::Sense { channel: verdict.channel.next(channels), after: Duration::ZERO },
///     });
/// }
/// assert!(episode.summary().throughput > Some(0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// [`Trial::episode`]: super::Trial::episode
pub struct Episode {
    timing: Timing,
    energy: Energy,
    end: Time,
    band: Band,
    wideband: Option<Wideband>,
    sequencer: Sequencer,
    /// None under `ideal` rendezvous, where the receiver is always there.
    listener: Option<Listener>,
    /// None where a frame is lost just when it collides.
    loss: Option<Box<Loss>>,
    guided: bool,
    pending: Option<Pending>,
    tally: Tally,
    pub(super) overrulings: Overrulings,
}

/// The verdict that waits for advice, and the primary user's period in which its window ended.
///
/// It is flat, and is only ever read a field at a time. To copy a whole struct just after its fields were
/// written stalls the processor, which here would cost a quarter of a run's time.
struct Pending {
    channel: ChannelId,
    at: Time,
    state: Occupancy,
    busy: bool,
    period_end: Time,
}

impl Episode {
    pub(super) fn new(launch: &Launch, run: u64, duration: Duration, activities: &[Activity]) -> Self {
        let (timing, channels) = (launch.timing, activities.len());
        let band = |station| Band::new(activities, launch, run, station);
        let mut episode = Self {
            timing,
            energy: launch.energy,
            end: Time::ZERO + duration,
            band: band(Station::Tx),
            wideband: Wideband::new(launch, run),
            sequencer: Sequencer::new(timing, channels, launch.rendezvous).limited(launch.airtime),
            listener: (launch.rendezvous != Rendezvous::Ideal)
                .then(|| Listener::new(timing, channels, band(Station::Rx))),
            loss: Loss::one_way(launch, run, activities).map(Box::new),
            guided: launch.rendezvous == Rendezvous::Guided,
            pending: None,
            tally: Tally::default(),
            overrulings: Overrulings::default(),
        };
        episode.sense();
        episode
    }

    /// The verdict that waits for advice. `None` once the run is over.
    #[inline]
    pub fn verdict(&self) -> Option<Verdict> {
        self.pending.as_ref().map(|&Pending { channel, at, state, .. }| Verdict { channel, at, state })
    }

    /// What the window of [`Self::verdict`] found on every other channel, in their order. Empty without
    /// `sensor.wideband`, and once the run is over.
    ///
    /// [`Self::follow`] hands these to [`Policy::observe`], and then asks for advice.
    #[inline]
    pub fn other_verdicts(&self) -> &[Verdict] {
        match &self.wideband {
            Some(wideband) if self.pending.is_some() => &wideband.verdicts,
            _ => &[],
        }
    }

    /// Follows `advice` up to the next verdict. Says why, if the MAC does not follow it as given.
    pub fn step(&mut self, advice: Advice) -> Option<Overruled> {
        self.step_guided(advice, &[])
    }

    /// The same, and under `guided` rendezvous the frames tell the receiver of these `fallbacks`.
    pub fn step_guided(&mut self, advice: Advice, fallbacks: &[Fallback]) -> Option<Overruled> {
        self.advance(advice, fallbacks, &mut ())
    }

    /// Takes one step on the advice of `policy`, as the belief node would give it.
    pub fn follow(&mut self, policy: &mut dyn Policy) -> Option<Overruled> {
        self.follow_observed(policy, &mut ())
    }

    /// What has been counted up to the present verdict.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The figures up to the present verdict, or those of the whole run once it is over.
    pub fn summary(&self) -> Summary {
        let reached = self.verdict().map_or(self.end, |verdict| verdict.at);
        self.overrulings.add_to(self.tally.summary(&self.timing, self.energy, reached - Time::ZERO))
    }

    /// A whole step is inlined, here and in `proto`, so that what its parts hand on stays in registers.
    #[inline(always)]
    pub(super) fn follow_observed(
        &mut self,
        policy: &mut dyn Policy,
        observer: &mut impl Observer,
    ) -> Option<Overruled> {
        self.other_verdicts().iter().for_each(|&other| policy.observe(other));
        let advice = policy.advise(self.verdict()?);
        let mut room;
        let fallbacks = if self.guided {
            room = [Fallback::default(); MAX_FALLBACKS];
            fallbacks(policy, &self.timing, self.verdict()?, advice, &mut room)
        } else {
            &[]
        };
        self.advance(advice, fallbacks, observer)
    }

    #[inline(always)]
    fn advance(
        &mut self,
        advice: Advice,
        fallbacks: &[Fallback],
        observer: &mut impl Observer,
    ) -> Option<Overruled> {
        let &Pending { channel, at, state, busy, period_end } = self.pending.as_ref()?;
        observer.span(channel, at - self.timing.sense, at, SpanKind::Sensed(state));
        let overruled = self.sequencer.on_verdict(at, state, Some(advice));
        self.overrulings.take(overruled);
        if let Task::Send(Burst { start, frames, .. }) = self.sequencer.task() {
            let planned = Frames::new(start, frames, &self.timing);
            let end =
                self.send(channel, planned, Period { busy, start: at, end: period_end }, fallbacks, observer);
            self.sequencer.on_sent(end);
        }
        if let Task::Switch { at, .. } = self.sequencer.task() {
            self.tally.switches += u64::from(at <= self.end);
            self.sequencer.on_switched();
        }
        self.sense();
        overruled
    }

    /// Judges the window that the transmitter is at, unless the run ends first.
    #[inline(always)]
    fn sense(&mut self) {
        self.pending = None;
        let Task::Sense(window) = self.sequencer.task() else { return };
        let (channel, at) = (window.channel, window.start + self.timing.sense);
        if at <= self.end {
            let heard = self.timing.last_heard(at);
            let period = self.band.period(channel, heard);
            let busy = self.band.seems_busy(channel, heard, period.busy);
            let state = self.band.verdict(busy);
            self.tally.sensed(at, state);
            self.pending = Some(Pending { channel, at, state, busy: period.busy, period_end: period.end });
            if let Some(wideband) = &mut self.wideband {
                wideband.sense(&mut self.band, channel, at, heard);
            }
        }
    }

    /// Sends the present burst, and gives its end. `sensed_in` is what was left of a period as the window ended.
    #[inline(always)]
    fn send<O: Observer>(
        &mut self,
        channel: ChannelId,
        planned: Frames,
        sensed_in: Period,
        fallbacks: &[Fallback],
        observer: &mut O,
    ) -> Time {
        let frames = planned.ended_by(self.end);
        if self.listener.is_none() && self.loss.is_none() && !O::WATCHES {
            let period_at = |at| self.band.period(channel, at);
            let collided = self.tally.transmitted(frames, (sensed_in.start, sensed_in), period_at);
            self.tally.received += u64::from(frames.count() - collided);
        } else {
            self.send_frame_by_frame(sensed_in.busy, sensed_in.end, fallbacks, observer);
        }
        planned.span(planned.count()).start
    }

    /// It looks the burst up again, so that the usual path can keep its own copy in registers.
    #[inline(never)]
    fn send_frame_by_frame(
        &mut self,
        busy: bool,
        period_end: Time,
        fallbacks: &[Fallback],
        observer: &mut impl Observer,
    ) {
        let Task::Send(burst) = &self.sequencer.task() else { return };
        let frames = Frames::new(burst.start, burst.frames, &self.timing).ended_by(self.end);
        let (channel, sensed_in) = (burst.channel, Period { busy, start: burst.sensed, end: period_end });
        for index in 0..frames.count() {
            let period_at = |at| self.band.period(channel, at);
            let clean = self.tally.transmitted(frames.only(index), (burst.sensed, sensed_in), period_at) == 0;
            let std::ops::Range { start, end } = frames.span(index);
            let intact = self.loss.as_mut().map_or(clean, |loss| loss.spares(channel, start..end, clean));
            let arrival = match &mut self.listener {
                Some(listener) => {
                    let hint = self.sequencer.hint(burst, index, fallbacks);
                    let header = Header { sequence: burst.sequence(index), hint, ..Header::default() };
                    listener.offer(Frame { channel, start, end, header, intact }, observer)
                }
                None => intact.then_some(true),
            };
            observer.span(channel, start, end, if clean { SpanKind::Sent } else { SpanKind::Collided });
            if arrival.is_some() {
                observer.span(channel, start, end, SpanKind::Received);
            }
            self.tally.received += u64::from(arrival == Some(true));
            self.tally.duplicated += u64::from(arrival == Some(false));
        }
    }
}
