//! How a sending station's MAC and radio each keep their account of airtime for the other to ask for.

use idlehop_csa::Time;
use idlehop_msgs::{Bus, Kind, Latest, Station, Topic};
use idlehop_proto::Link;
use idlehop_proto::airtime::History;

use crate::NodeError;

fn topic(node: Kind, station: Station) -> Topic<History> {
    Topic::internal(&format!("airtime/{}{node}", if station == Station::Rx { "rx/" } else { "" }))
}

/// One node's side of that.
pub(crate) struct Handover {
    bus: Bus,
    station: Station,
    /// `None` where no account is kept.
    publisher: Option<Latest<History>>,
    offered: Option<History>,
}

impl Handover {
    pub fn new(bus: &Bus, node: Kind, station: Station, link: &Link) -> Result<Self, NodeError> {
        let keeps_account = (station == Station::Tx || link.two_way.is_some()) && link.airtime.apply();
        let publisher = keeps_account.then(|| bus.latest(&topic(node, station))).transpose()?;
        Ok(Self { bus: bus.clone(), station, publisher, offered: None })
    }

    /// If this node has a past, what the `other` knows of it. One that is run by hand counts no restarts.
    pub async fn recover(&self, other: Kind) -> Result<Option<Option<History>>, NodeError> {
        if self.publisher.is_none() {
            return Ok(None);
        }
        let history = self.bus.ask(&topic(other, self.station)).await?.map(|message| message.body);
        let has_past = self.bus.identity().incarnation > 0
            || history.as_ref().is_some_and(|history| !history.is_empty());
        if has_past && history.is_none() {
            tracing::warn!(
                "no node knows what was sent before the restart, so the airtime counts as used up"
            );
        }
        Ok(has_past.then_some(history))
    }

    /// Keeps `history` for the other node.
    pub fn offer(&mut self, history: Option<History>) -> Result<(), NodeError> {
        if let (Some(publisher), Some(history)) = (&mut self.publisher, history)
            && self.offered.as_ref() != Some(&history)
        {
            publisher.publish("", Time::ZERO, &history)?;
            self.offered = Some(history);
        }
        Ok(())
    }
}
