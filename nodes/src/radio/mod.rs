//! The radio node: it owns one device, and carries out its MAC's commands.

mod operator;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, PoisonError};

use idlehop_csa::{Time, Timing};
use idlehop_msgs::{Command, Inbox, Outcome, RadioEvent, Station, topics};
use idlehop_radio::modem::Phy;
use idlehop_radio::{Hertz, Radio};
use tokio::runtime::Handle;

use self::operator::{Answer, Operator};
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

/// What the radio and the MAC of a station agree on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link {
    /// The modem's settings.
    pub phy: Phy,
    /// The MAC's timing.
    pub timing: Timing,
    /// Each channel's centre.
    pub frequencies: Vec<Hertz>,
}

impl Link {
    /// A link over the channels at `frequencies`.
    pub fn new(phy: Phy, timing: Timing, frequencies: Vec<Hertz>) -> Self {
        Self { phy, timing, frequencies }
    }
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
    link: Link,
    device: Device,
    allow_transmit: bool,
) -> Result<(), NodeError> {
    let (ring, bus) = (topics::ring(station), context.bus());
    let mut commands = Inbox::<Command>::new(bus, 64);
    let unanswered = Unanswered::default();
    let arrivals = unanswered.clone();
    commands.subscribe_some(&ring.command, move |command| arrivals.admit(command.body))?;
    let (mut windows, mut events) = (bus.publisher(&ring.iq)?, bus.publisher(&ring.event)?);
    let timekeeper = Timekeeper::start(context)?;
    let _presence = context.ready().await?;

    let (context, runtime) = (context.clone(), Handle::current());
    let Device { mut radio, clock } = device;
    let mut operator = Operator::new(link, allow_transmit, clock == AIR_CLOCK);
    blocking(move || {
        let mut last: Option<(Command, Answer)> = None;
        while let Some(command) = runtime.block_on(context.next(&mut commands)) {
            timekeeper.read(&clock, radio.as_mut())?;
            // A repeat means that the answer was lost, here or further round the ring.
            let answer = match last.take() {
                Some((done, answer)) if done == command => answer,
                _ => operator.execute(radio.as_mut(), &command)?,
            };
            if let Outcome::Fault { reason } = &answer.outcome {
                context.bus().refuse(ring.command.name(), reason);
            }
            unanswered.clear();
            if let Some(window) = &answer.window {
                windows.publish(&clock, answer.time, window)?;
            }
            events.publish(
                &clock,
                answer.time,
                &RadioEvent { id: command.id, outcome: answer.outcome.clone() },
            )?;
            last = Some((command, answer));
        }
        Ok(())
    })
    .await
}
