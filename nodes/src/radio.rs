//! The radio node: it owns one device, and carries out its MAC's commands.

use std::sync::{Arc, Mutex, PoisonError};

use idlehop_csa::Time;
use idlehop_msgs::{Command, Inbox, Kind, Outcome, RadioEvent, Station, topics};
pub use idlehop_proto::Link;
use idlehop_proto::radio::Controller;
use idlehop_radio::Radio;
use tokio::runtime::Handle;

use crate::airtime::Handover;
use crate::context::blocking;
use crate::timekeeper::Timekeeper;
use crate::{AIR_CLOCK, Context, NodeError};

/// An open radio, and the name of the clock that it runs on.
pub struct Device {
    /// The radio.
    pub radio: Box<dyn Radio>,
    /// [`AIR_CLOCK`] for a simulated radio, [`CAPTURE_CLOCK`](crate::CAPTURE_CLOCK) for a file, else a name of its own.
    pub clock: String,
}

/// The id and start of the command that was queued last, until the next answer. That answer also serves
/// its repeats, which would fill the queue while a simulated radio waits for the air.
#[derive(Clone, Default)]
struct Unanswered(Arc<Mutex<Option<(u64, Time)>>>);

impl Unanswered {
    fn admit(&self, command: Command) -> Option<Command> {
        let key = (command.id, command.start);
        (self.0.lock().unwrap_or_else(PoisonError::into_inner).replace(key) != Some(key)).then_some(command)
    }

    fn clear(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Runs `station`'s radio until it is stopped. Without `allow_transmit`, it waits each burst out.
pub async fn run(
    context: &Context,
    station: Station,
    mut link: Link,
    device: Device,
    allow_transmit: bool,
) -> Result<(), NodeError> {
    let (ring, bus) = (topics::ring(station), context.bus());
    let mut commands = Inbox::<Command>::new(bus, 64);
    let unanswered = Unanswered::default();
    let arrivals = unanswered.clone();
    commands.subscribe_some(&ring.command, move |command| arrivals.admit(command.body))?;
    let (mut windows, mut events) = (bus.publisher(&ring.iq)?, bus.publisher(&ring.event)?);
    let mut passbands = bus.publisher(&ring.passband)?;
    // Only the transmitter has a belief to tell of the other channels.
    link.wideband &= station == Station::Tx;
    let hears_frames = station == Station::Rx || link.two_way.is_some();
    let mut qualities = hears_frames.then(|| bus.publisher(&ring.quality)).transpose()?;
    let timekeeper = Timekeeper::start(context)?;
    let mut handover = Handover::new(bus, Kind::Radio, station, &link)?;
    let _presence = context.ready().await?;

    let (context, runtime) = (context.clone(), Handle::current());
    let Device { mut radio, clock } = device;
    let mut controller = Controller::new(link, allow_transmit, clock == AIR_CLOCK);
    if let Some(history) = handover.recover(Kind::Mac).await? {
        controller.resume(history);
    }
    blocking(move || {
        while let Some(command) = runtime.block_on(context.next(&mut commands)) {
            timekeeper.read(&clock, radio.as_mut())?;
            let id = command.id;
            let answer = controller.handle(radio.as_mut(), command)?;
            if let Outcome::Fault { reason } = &answer.outcome {
                context.bus().refuse(ring.command.name(), reason);
            }
            unanswered.clear();
            if let Some(passband) = &answer.passband {
                passbands.publish(&clock, answer.time, passband)?;
            }
            if let Some(window) = &answer.window {
                windows.publish(&clock, answer.time, window)?;
            }
            events.publish(&clock, answer.time, &RadioEvent { id, outcome: answer.outcome.clone() })?;
            let now = answer.time;
            if let (Some(qualities), Some(quality)) = (&mut qualities, controller.quality(now)) {
                qualities.publish(&clock, now, &quality)?;
            }
            handover.offer(controller.history())?;
        }
        Ok(())
    })
    .await
}

#[cfg(test)]
mod tests {
    use idlehop_csa::ChannelId;
    use idlehop_msgs::Action;
    use idlehop_radio::Hertz;

    use super::*;

    #[test]
    fn repeats_take_no_room_until_their_command_is_answered() {
        let unanswered = Unanswered::default();
        let command = |id| Command {
            id,
            channel: ChannelId(0),
            frequency: Hertz(1e9),
            start: Time::ZERO,
            action: Action::Wait,
        };
        let admitted = |ids: &[u64]| {
            ids.iter().filter_map(|&id| Some(unanswered.admit(command(id))?.id)).collect::<Vec<_>>()
        };
        assert_eq!(admitted(&[1, 1, 1, 2, 2]), [1, 2]);
        unanswered.clear();
        assert_eq!(admitted(&[2, 2]), [2]);
    }
}
