//! Publishing recorded messages again, as they are.

use zenoh::Wait;
use zenoh::bytes::Encoding as MediaType;
use zenoh::qos::CongestionControl;

use super::publisher::Kept;
use super::{Bus, BusError};
use crate::AnyTopic;
use crate::topic::Lane;

/// Publishes one topic of a recording. It waits for a slow subscriber, so it has no place in a live graph.
pub struct Repeater {
    topic: AnyTopic,
    inner: zenoh::pubsub::Publisher<'static>,
    kept: Option<Kept>,
}

impl Bus {
    /// A repeater on `topic`. One of the metrics also answers queries.
    pub fn repeater(&self, topic: AnyTopic) -> Result<Repeater, BusError> {
        // All topics share one priority, so that a subscriber to several gets them in the recorded order.
        let inner = self
            .session()
            .declare_publisher(self.key(topic.name()))
            .congestion_control(CongestionControl::Block)
            .encoding(if topic.lane == Lane::Raw {
                MediaType::default()
            } else {
                MediaType::APPLICATION_JSON
            })
            .wait()?;
        let kept = (topic.lane == Lane::Json).then(|| self.keep(topic.name())).transpose()?;
        Ok(Repeater { topic, inner, kept })
    }
}

impl Repeater {
    /// Publishes the message that was recorded as `json`. A subscriber that takes nothing for 5 s is cut off.
    pub fn repeat(&self, json: Vec<u8>) -> Result<(), BusError> {
        let datagram = || self.topic.from_json(serde_json::from_slice(&json).ok()?).ok();
        let bytes = if self.topic.lane == Lane::Raw { datagram().unwrap_or(json) } else { json };
        if let Some(kept) = &self.kept {
            kept.set(bytes.clone());
        }
        Ok(self.inner.put(bytes).wait()?)
    }

    /// Whether anybody subscribes.
    pub fn is_heard(&self) -> bool {
        self.inner.matching_status().wait().is_ok_and(|status| status.matching())
    }
}
