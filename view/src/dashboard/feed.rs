//! The dashboard's one set of subscriptions.

use std::time::Instant;

use idlehop_msgs::{
    Activity, Belief, Bus, BusError, Channels, Header, Health, Inbox, MacEvent, Message, Pong, Quality,
    Sensing, Station, Status, Summary, Topic, topics,
};
use serde::de::DeserializeOwned;

use super::Setup;

/// Messages that may arrive between two ticks. More are dropped, and the log says so.
const QUEUE: usize = 1 << 16;

/// A message, as far as the dashboard reads it.
pub(super) struct Input {
    /// Its topic's place in [`topic_names`].
    pub topic: usize,
    pub arrived: Instant,
    pub header: Header,
    pub body: Body,
}

pub(super) enum Body {
    Mac(Station, MacEvent),
    Activity(Activity),
    Sensing(Sensing),
    Belief(Belief),
    /// What this station hears.
    Quality(Station, Box<Quality>),
    Summary(Box<Summary>),
    Channels(Channels),
    Health(Health),
    Status(Status),
    Ping,
    Pong(Pong),
    /// It is only counted.
    Unread,
}

/// Every topic of this link but those of samples.
pub(super) fn topic_names(setup: &Setup) -> Vec<String> {
    let all = topics::all().into_iter().filter(|topic| !topic.carries_samples());
    let names = all.map(|topic| topic.name().to_owned());
    names.filter(|name| setup.settings.two_way || !is_only_two_way(name)).collect()
}

fn is_only_two_way(name: &str) -> bool {
    let (tx, rx) = (Station::Tx, Station::Rx);
    let bytes =
        [topics::outgoing(rx), topics::incoming(tx), topics::undelivered(tx), topics::undelivered(rx)];
    let typed =
        [topics::PEER.name(), topics::TX.quality.name(), topics::TX.queue.name(), topics::RX.queue.name()];
    typed.contains(&name) || bytes.iter().any(|topic| topic.name() == name)
}

pub(super) struct Feed {
    inbox: Inbox<Input>,
    /// The names of the topics, until each is subscribed to.
    unread: Vec<Option<String>>,
}

impl Feed {
    pub fn subscribe(bus: &Bus, setup: &Setup) -> Result<Self, BusError> {
        let unread = topic_names(setup).into_iter().map(Some).collect();
        let mut feed = Self { inbox: Inbox::new(bus, QUEUE), unread };
        feed.read(&topics::TX.mac, |event| Body::Mac(Station::Tx, event))?;
        feed.read(&topics::RX.mac, |event| Body::Mac(Station::Rx, event))?;
        feed.read(&topics::ring(setup.leader().unwrap_or(Station::Tx)).sensing, Body::Sensing)?;
        feed.read(&topics::ACTIVITY, Body::Activity)?;
        feed.read(&topics::BELIEF, Body::Belief)?;
        feed.read(&topics::TX.quality, |quality| Body::Quality(Station::Tx, Box::new(quality)))?;
        feed.read(&topics::RX.quality, |quality| Body::Quality(Station::Rx, Box::new(quality)))?;
        feed.read(&topics::SUMMARY, |summary| Body::Summary(Box::new(summary)))?;
        feed.read(&topics::CHANNELS, Body::Channels)?;
        feed.read(&topics::HEALTH, Body::Health)?;
        feed.read(&topics::STATUS, Body::Status)?;
        feed.read(&topics::PING, |_| Body::Ping)?;
        feed.read(&topics::PONG, Body::Pong)?;
        for any in topics::all() {
            if let Some(topic) = feed.claim(any.name()) {
                feed.inbox.subscribe_bytes(&any, move |_| {
                    Ok(Input {
                        topic,
                        arrived: Instant::now(),
                        header: Header::default(),
                        body: Body::Unread,
                    })
                })?;
            }
        }
        Ok(feed)
    }

    fn claim(&mut self, name: &str) -> Option<usize> {
        self.unread.iter_mut().position(|unread| unread.take_if(|unread| unread == name).is_some())
    }

    fn read<T: DeserializeOwned + 'static>(
        &mut self,
        of: &Topic<T>,
        wrap: fn(T) -> Body,
    ) -> Result<(), BusError> {
        let Some(topic) = self.claim(of.name()) else { return Ok(()) };
        self.inbox.subscribe(of, move |Message { header, body }| Input {
            topic,
            arrived: Instant::now(),
            header,
            body: wrap(body),
        })
    }

    /// What is queued now. Nobody ever waits on the queue, so a message wakes no thread.
    pub fn drain(&mut self) -> impl Iterator<Item = Input> {
        (0..self.inbox.queued()).map_while(|_| self.inbox.try_next())
    }
}
