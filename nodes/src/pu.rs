//! The PU emulator: it keys one radio a channel, and publishes the truth.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use idlehop_csa::{ChannelId, Period, Time};
use idlehop_msgs::{Activity, Publisher, topics};
use idlehop_radio::{Hertz, Sample, primary_waveform};
use tokio::task::JoinSet;

use crate::context::blocking;
use crate::radio::Device;
use crate::timekeeper::Timekeeper;
use crate::{Context, NodeError};

/// A period is told at least this often, so that a late subscriber soon knows the state.
const STRETCH: Duration = Duration::from_millis(250);

/// One channel's primary user.
pub struct Primary {
    /// Its radio.
    pub device: Device,
    /// Its channel's centre.
    pub frequency: Hertz,
    /// Its ON and OFF times, from the clock's origin on.
    pub periods: idlehop_csa::Activity,
}

/// Cuts periods into stretches from `from` on, each with its start. Earlier periods are wound past.
fn stretches(
    channel: ChannelId,
    periods: impl Iterator<Item = Period>,
    from: Time,
) -> impl Iterator<Item = (Time, Activity)> {
    periods.flat_map(move |Period { busy, start: since, end }| {
        std::iter::successors(Some(since.max(from)), |&start| Some(start + STRETCH))
            .take_while(move |&start| start < end)
            .map(move |start| (start, Activity { channel, busy, since, until: end.min(start + STRETCH) }))
    })
}

/// Runs the primary users, given in the order of their channels, until the node is stopped.
pub async fn run(context: &Context, primaries: Vec<Primary>) -> Result<(), NodeError> {
    let truth = Arc::new(Mutex::new(context.bus().publisher(&topics::ACTIVITY)?));
    let waveform: Arc<[Sample]> = primary_waveform().into();
    let timekeeper = Timekeeper::start(context)?;
    let _presence = context.ready().await?;

    let mut threads = JoinSet::new();
    for (index, primary) in primaries.into_iter().enumerate() {
        let (context, truth, waveform) = (context.clone(), Arc::clone(&truth), Arc::clone(&waveform));
        let (channel, timekeeper) = (ChannelId(index as u16), timekeeper.clone());
        threads.spawn(blocking(move || key(&context, channel, primary, &waveform, &truth, &timekeeper)));
    }
    while let Some(thread) = threads.join_next().await {
        thread.map_err(|crash| NodeError::Other(crash.to_string()))??;
    }
    Ok(())
}

fn key(
    context: &Context,
    channel: ChannelId,
    primary: Primary,
    waveform: &[Sample],
    truth: &Mutex<Publisher<Activity>>,
    timekeeper: &Timekeeper,
) -> Result<(), NodeError> {
    let Device { mut radio, clock } = primary.device;
    radio.tune(primary.frequency)?;
    let lead = radio.lead();
    let from = radio.now()? + lead;
    for (start, stretch) in stretches(channel, primary.periods, from).take_while(|_| !context.is_stopped()) {
        timekeeper.read(&clock, radio.as_mut())?;
        truth.lock().unwrap_or_else(PoisonError::into_inner).publish(&clock, start, &stretch)?;
        if stretch.busy {
            radio.transmit_loop(start, stretch.until, waveform)?;
        }
        // A real radio paces its own transmission, and waiting would break it off between stretches.
        if !stretch.busy || lead.is_zero() {
            radio.wait(stretch.until - lead)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restart_winds_forward_to_the_middle_of_a_period() {
        let ms = |ms: u64| Time::from_nanos(ms * 1_000_000);
        let periods = [(false, 0, 100), (true, 100, 700), (false, 700, 710)];
        let periods = periods.map(|(busy, start, end)| Period { busy, start: ms(start), end: ms(end) });
        let told: Vec<_> = stretches(ChannelId(0), periods.into_iter(), ms(300))
            .map(|(start, stretch)| (stretch.busy, stretch.since, start, stretch.until))
            .collect();
        let expected = [(true, 100, 300, 550), (true, 100, 550, 700), (false, 700, 700, 710)];
        assert_eq!(told, expected.map(|(busy, since, start, until)| (busy, ms(since), ms(start), ms(until))));
    }
}
