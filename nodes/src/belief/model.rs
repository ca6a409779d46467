//! What a belief has learned, on its way out and back in after a restart.

use std::time::Duration;

use idlehop_csa::{ChannelId, Policy, PolicySetup, Time};
use idlehop_msgs::{Bus, Latest, Message, Model, topics};
use tokio::sync::watch;

use crate::NodeError;

/// The least wall time between two models.
const PACE: Duration = Duration::from_millis(250);
/// A model is repeated this often, for a recorder that missed it.
const REPEAT: Duration = Duration::from_secs(5);

/// A model, and the clock and time of the verdict that completed it.
pub(super) type Stamped = (String, Time, Model);

/// Puts into `setup` the laws that the graph has learned so far, of the channels that have these `names`.
///
/// The recorder keeps them. With no answer, or one that makes no sense, `setup` stays as it is.
pub async fn recover(bus: &Bus, names: &[String], setup: &mut PolicySetup) -> Result<(), NodeError> {
    let Some(bytes) = bus.get(&topics::model()).await? else { return Ok(()) };
    match Message::<Model>::decode(&bytes).and_then(|message| message.body.laws(names)) {
        Ok(laws) => {
            tracing::info!("recovered the learned laws of {} channels", laws.iter().flatten().count());
            for (model, learned) in setup.channels.iter_mut().zip(laws) {
                *model = learned.unwrap_or_else(|| model.clone());
            }
        }
        Err(cause) => bus.refuse(topics::MODEL.name(), cause),
    }
    Ok(())
}

pub(super) fn of(policy: &dyn Policy, names: &[String]) -> Model {
    let channels = names.iter().zip(0..).map(|(name, id)| (name.as_str(), policy.learned(ChannelId(id))));
    Model::new(policy.fits(), channels)
}

/// Publishes each model that comes, or the last of several. It returns only to fail.
pub(super) async fn publish(
    mut publisher: Latest<Model>,
    mut models: watch::Receiver<Stamped>,
) -> Result<(), NodeError> {
    loop {
        let (clock, time, model) = models.borrow_and_update().clone();
        publisher.publish(&clock, time, &model)?;
        tokio::time::sleep(PACE).await;
        let _ = tokio::time::timeout(REPEAT, models.changed()).await;
    }
}
