//! Publishing: stamping a header on each body.

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use idlehop_csa::Time;
use serde::Serialize;
use serde::de::DeserializeOwned;
use zenoh::Wait;
use zenoh::bytes::Encoding as MediaType;
use zenoh::qos::{CongestionControl, Priority};

use super::{Bus, BusError};
use crate::topic::Lane;
use crate::{AnyTopic, Encoding, Header, Message, Topic};

/// Publishes `T` on one topic. A subscriber that cannot keep up loses messages, and stalls nobody.
pub struct Publisher<T> {
    inner: zenoh::pubsub::Publisher<'static>,
    next: Header,
    encoding: Encoding,
    body: PhantomData<fn(T)>,
}

impl<T: Serialize> Publisher<T> {
    /// Publishes what happened at `time` on `clock`.
    pub fn publish(&mut self, clock: &str, time: Time, body: &T) -> Result<(), BusError> {
        let bytes = self.stamp(clock, time, body)?;
        Ok(self.inner.put(bytes).wait()?)
    }

    fn stamp(&mut self, clock: &str, time: Time, body: &T) -> Result<Vec<u8>, BusError> {
        let header = Header { clock: clock.into(), time, ..self.next.clone() };
        self.next.seq += 1;
        Message { header, body }.encode(self.encoding).map_err(|cause| BusError(cause.0))
    }
}

/// A publisher whose latest message a late subscriber can `get`.
pub struct Latest<T> {
    publisher: Publisher<T>,
    kept: Kept,
}

/// The message with which a topic answers queries.
pub(super) struct Kept {
    bytes: Arc<Mutex<Option<Vec<u8>>>>,
    _queryable: zenoh::query::Queryable<()>,
}

impl Kept {
    pub fn set(&self, bytes: Vec<u8>) {
        *self.bytes.lock().unwrap_or_else(PoisonError::into_inner) = Some(bytes);
    }
}

impl<T: Serialize> Latest<T> {
    /// Publishes what holds at `time` on `clock`, and keeps it.
    pub fn publish(&mut self, clock: &str, time: Time, body: &T) -> Result<(), BusError> {
        let bytes = self.publisher.stamp(clock, time, body)?;
        self.kept.set(bytes.clone());
        Ok(self.publisher.inner.put(bytes).wait()?)
    }

    /// Answers with a message that another has published, which then outlives its sender.
    pub fn keep(&mut self, message: Vec<u8>) {
        self.kept.set(message);
    }
}

fn priority(lane: Lane) -> Priority {
    match lane {
        Lane::Control | Lane::Json => Priority::Data,
        Lane::Samples | Lane::Internal | Lane::Raw => Priority::DataLow,
    }
}

impl Bus {
    /// A publisher on `topic`. A node has one at most for each topic, since it numbers the messages.
    pub fn publisher<T>(&self, topic: &Topic<T>) -> Result<Publisher<T>, BusError> {
        let identity = self.identity();
        let encoding = topic.lane.encoding(identity.encoding);
        let inner = self
            .session()
            .declare_publisher(self.key(topic.name()))
            .congestion_control(CongestionControl::Drop)
            .priority(priority(topic.lane))
            .encoding(if encoding == Encoding::Json {
                MediaType::APPLICATION_JSON
            } else {
                MediaType::default()
            })
            .wait()?;
        let next = Header {
            sender: identity.sender.clone(),
            incarnation: identity.incarnation,
            ..Header::default()
        };
        Ok(Publisher { inner, next, encoding, body: PhantomData })
    }

    /// A publisher on `topic` that also answers queries.
    pub fn latest<T>(&self, topic: &Topic<T>) -> Result<Latest<T>, BusError> {
        Ok(Latest { kept: self.keep(topic.name())?, publisher: self.publisher(topic)? })
    }

    pub(super) fn keep(&self, topic: &str) -> Result<Kept, BusError> {
        let (key, bytes) = (self.key(topic), Arc::new(Mutex::new(None::<Vec<u8>>)));
        let (reply_key, kept) = (key.clone(), Arc::clone(&bytes));
        let answer = move |query: zenoh::query::Query| {
            let latest = kept.lock().unwrap_or_else(PoisonError::into_inner).clone();
            if let Some(latest) = latest {
                // It fails only when the asker has gone.
                let _ = query.reply(&reply_key, latest).encoding(MediaType::APPLICATION_JSON).wait();
            }
        };
        let queryable = self.session().declare_queryable(key).callback(answer).wait()?;
        Ok(Kept { bytes, _queryable: queryable })
    }

    /// Publishes `bytes` on `topic` as they are.
    pub fn put(&self, topic: &AnyTopic, bytes: Vec<u8>) -> Result<(), BusError> {
        Ok(self.session().put(self.key(topic.name()), bytes).priority(priority(topic.lane)).wait()?)
    }

    /// The latest message on `topic`, if its publisher keeps one.
    pub async fn get(&self, topic: &AnyTopic) -> Result<Option<Vec<u8>>, BusError> {
        self.query(topic.name()).await
    }

    /// The same as its type, if it can be read.
    pub async fn ask<T: DeserializeOwned>(&self, topic: &Topic<T>) -> Result<Option<Message<T>>, BusError> {
        Ok(self.query(topic.name()).await?.and_then(|bytes| Message::decode(&bytes).ok()))
    }

    async fn query(&self, topic: &str) -> Result<Option<Vec<u8>>, BusError> {
        let replies = self.session().get(self.key(topic)).timeout(Duration::from_secs(2)).await?;
        let reply = replies.recv_async().await.ok();
        Ok(reply.and_then(|reply| Some(reply.result().ok()?.payload().to_bytes().into_owned())))
    }
}
