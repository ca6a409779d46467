//! A node's one bounded queue of inputs, fed by any number of topics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use serde::de::DeserializeOwned;
use tokio::sync::mpsc;
use zenoh::Wait;

use super::{Bus, BusError, Shared};
use crate::{AnyTopic, Malformed, Message, Topic};

/// Inputs of type `I`, in the order of their arrival. What cannot be read or finds the queue full is
/// counted on the [`Bus`] and dropped.
pub struct Inbox<I> {
    bus: Bus,
    sender: mpsc::Sender<I>,
    receiver: mpsc::Receiver<I>,
    subscribers: Vec<zenoh::pubsub::Subscriber<()>>,
}

impl<I: Send + 'static> Inbox<I> {
    /// An inbox that holds up to `capacity` inputs.
    pub fn new(bus: &Bus, capacity: usize) -> Self {
        let (sender, receiver) = mpsc::channel(capacity);
        Self { bus: bus.clone(), sender, receiver, subscribers: Vec::new() }
    }

    /// Feeds the inbox from `topic`, through `wrap`.
    pub fn subscribe<T: DeserializeOwned>(
        &mut self,
        topic: &Topic<T>,
        wrap: impl Fn(Message<T>) -> I + Send + Sync + 'static,
    ) -> Result<(), BusError> {
        self.subscribe_some(topic, move |message| Some(wrap(message)))
    }

    /// Feeds the inbox with the messages on `topic` that `pick` accepts. The others take no room in it.
    pub fn subscribe_some<T: DeserializeOwned>(
        &mut self,
        topic: &Topic<T>,
        pick: impl Fn(Message<T>) -> Option<I> + Send + Sync + 'static,
    ) -> Result<(), BusError> {
        self.feed(topic.name(), Box::new(move |bytes| Message::decode(bytes).map(&pick)), None)
    }

    /// Feeds the inbox with what `read` makes of the bytes on `topic`.
    pub fn subscribe_bytes(
        &mut self,
        topic: &AnyTopic,
        read: impl Fn(&[u8]) -> Result<I, Malformed> + Send + Sync + 'static,
    ) -> Result<(), BusError> {
        self.feed(topic.name(), Box::new(move |bytes| read(bytes).map(Some)), None)
    }

    /// The same, but what it drops is published on `back`.
    pub fn subscribe_or_hand_back(
        &mut self,
        topic: &AnyTopic,
        back: AnyTopic,
        read: impl Fn(&[u8]) -> Result<I, Malformed> + Send + Sync + 'static,
    ) -> Result<(), BusError> {
        self.feed(topic.name(), Box::new(move |bytes| read(bytes).map(Some)), Some(back))
    }

    /// Has `answer` take each message on `topic` on the thread that read it, which saves waking another.
    /// Only its failures reach the inbox. The connection reads nothing meanwhile, so it must not wait.
    pub fn answer<T: DeserializeOwned>(
        &mut self,
        topic: &Topic<T>,
        answer: impl FnMut(Message<T>) -> Result<(), I> + Send + 'static,
    ) -> Result<(), BusError>
    where
        I: From<BusError>,
    {
        let (answer, name) = (Mutex::new(answer), topic.name().to_owned());
        let read = move |bytes: &[u8]| {
            let message = Message::decode(bytes)?;
            let mut answer = answer.lock().unwrap_or_else(PoisonError::into_inner);
            // A panic would end only zenoh's reader, and leave the node alive but deaf.
            Ok(catch_unwind(AssertUnwindSafe(|| answer(message)))
                .unwrap_or_else(|_| Err(BusError(format!("the answer to {name} crashed")).into()))
                .err())
        };
        self.feed(topic.name(), Box::new(read), None)
    }

    fn feed(&mut self, topic: &str, read: Reader<I>, back: Option<AnyTopic>) -> Result<(), BusError> {
        let (sender, shared, name) =
            (self.sender.clone(), Arc::<Shared>::clone(&self.bus.shared), topic.to_owned());
        let back = back.map(|back| (self.bus.clone(), back));
        let deliver = move |sample: zenoh::sample::Sample| {
            let bytes = sample.payload().to_bytes();
            match read(&bytes).map(|input| input.map(|input| sender.try_send(input))) {
                Ok(Some(Err(mpsc::error::TrySendError::Full(_)))) => shared.count_dropped(&name),
                Ok(_) => return,
                Err(cause) => shared.count_malformed(&name, &cause),
            }
            // A put fails only once the connection has closed.
            if let Some((bus, back)) = &back {
                let _ = bus.put(back, bytes.into_owned());
            }
        };
        let subscriber =
            self.bus.session().declare_subscriber(self.bus.key(topic)).callback(deliver).wait()?;
        self.subscribers.push(subscriber);
        Ok(())
    }

    /// The next input. Cancelling this loses nothing.
    pub async fn next(&mut self) -> I {
        self.receiver.recv().await.expect("the inbox holds a sender itself")
    }

    /// How many inputs are waiting.
    pub fn queued(&self) -> usize {
        self.receiver.len()
    }

    /// The next input, if one is waiting.
    pub fn try_next(&mut self) -> Option<I> {
        self.receiver.try_recv().ok()
    }
}

type Reader<I> = Box<dyn Fn(&[u8]) -> Result<Option<I>, Malformed> + Send + Sync>;
