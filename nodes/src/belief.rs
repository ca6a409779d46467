//! The belief node: it runs the policy, and answers each verdict with advice.

mod model;

use std::time::Duration;

use idlehop_csa::{ChannelId, Fallback, Policy, Time, Timing, Verdict};
use idlehop_msgs::{Advice, Belief, Inbox, Next, Sensing, topics};
use tokio::sync::watch;

pub use self::model::recover;
use crate::mac::MAX_FALLBACKS;
use crate::{Context, NodeError};

/// A policy's advice as it travels.
fn to_wire(advice: idlehop_csa::Advice) -> Option<Next> {
    match advice {
        idlehop_csa::Advice::Send { frames } => Some(Next::Send { frames }),
        idlehop_csa::Advice::Sense { channel, after } => {
            Some(Next::Sense { channel, after_ns: after.as_nanos() as u64 })
        }
        idlehop_csa::Advice::SendThenSense { frames, channel, after } => {
            Some(Next::SendThenSense { frames, channel, after_ns: after.as_nanos() as u64 })
        }
        _ => None,
    }
}

/// The advice that a message gives, unless this version cannot follow it.
pub(crate) fn from_wire(next: Next) -> Option<idlehop_csa::Advice> {
    match next {
        Next::Send { frames } => Some(idlehop_csa::Advice::Send { frames }),
        Next::Sense { channel, after_ns } => {
            Some(idlehop_csa::Advice::Sense { channel, after: Duration::from_nanos(after_ns) })
        }
        Next::SendThenSense { frames, channel, after_ns } => Some(idlehop_csa::Advice::SendThenSense {
            frames,
            channel,
            after: Duration::from_nanos(after_ns),
        }),
        _ => None,
    }
}

/// What the belief node needs to know besides its policy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How many channels the band has.
    pub channels: usize,
    /// The MAC's timing.
    pub timing: Timing,
    /// Whether the advice to send also gives the policy's fallbacks, for `guided` rendezvous.
    pub guides: bool,
    /// If the policy learns, the channels' names, under which its laws are published.
    pub learns: Option<Vec<String>>,
}

impl Settings {
    /// For a band of `channels`.
    pub fn new(channels: usize, timing: Timing) -> Self {
        Self { channels, timing, guides: false, learns: None }
    }
}

struct Adviser {
    policy: Box<dyn Policy>,
    settings: Settings,
    /// The start of the last window, and the answer to its verdict.
    last: Option<(Time, Advice)>,
}

impl Adviser {
    fn advise(&mut self, sensing: Sensing, at: Time) -> Option<&Advice> {
        // A repeated verdict is no news.
        self.last.take_if(|(start, advice)| (advice.id, *start) != (sensing.id, sensing.start));
        if self.last.is_none() {
            let next =
                to_wire(self.policy.advise(Verdict { channel: sensing.channel, at, state: sensing.state }))?;
            let mut fallbacks = Vec::new();
            if let (Next::Send { frames }, true) = (next, self.settings.guides) {
                fallbacks.resize(MAX_FALLBACKS, Fallback::default());
                let then = at + self.settings.timing.cycle(frames);
                let count = self.policy.fallbacks(sensing.channel, then, &mut fallbacks);
                fallbacks.truncate(count);
            }
            self.last = Some((sensing.start, Advice { id: sensing.id, next, fallbacks }));
        }
        self.last.as_ref().map(|(_, advice)| advice)
    }
}

/// Runs `policy` until the node is stopped.
pub async fn run(context: &Context, policy: Box<dyn Policy>, settings: Settings) -> Result<(), NodeError> {
    let channels = settings.channels;
    let bus = context.bus().clone();
    let (mut advice, mut beliefs) = (bus.publisher(&topics::ADVICE)?, bus.publisher(&topics::BELIEF)?);
    let names = settings.learns.as_deref();
    let mut publisher = names.map(|_| bus.latest(&topics::MODEL)).transpose()?;
    let first = model::of(&*policy, names.unwrap_or_default());
    if let Some(publisher) = &mut publisher {
        // What it starts from goes on record before any verdict can change it.
        publisher.publish("", Time::ZERO, &first)?;
    }
    let (learned, models) = watch::channel((String::new(), Time::ZERO, first));
    let mut adviser = Adviser { policy, settings, last: None };
    let mut failures = Inbox::<NodeError>::new(&bus, 1);
    failures.answer(&topics::TX.sensing, move |verdict| {
        let (clock, at, sensing) = (&verdict.header.clock, verdict.header.time, verdict.body);
        if sensing.channel.index() >= channels {
            bus.refuse(topics::TX.sensing.name(), format_args!("there is no channel {}", sensing.channel.0));
            return Ok(());
        }
        let next = adviser.advise(sensing, at);
        let next = next.ok_or_else(|| NodeError::Other("the policy's advice has no message".into()))?;
        advice.publish(clock, at, next)?;
        if let Some(names) = &adviser.settings.learns
            && adviser.policy.fits() != learned.borrow().2.fits
        {
            learned.send_replace((clock.clone(), at, model::of(&*adviser.policy, names)));
        }
        let p_idle =
            (0..channels).map(|channel| adviser.policy.idle_probability(ChannelId(channel as u16), at));
        Ok(beliefs.publish(clock, at, &Belief { p_idle: p_idle.collect() })?)
    })?;
    let _presence = context.ready().await?;
    let serve = async { context.next(&mut failures).await.map_or(Ok(()), Err) };
    let Some(publisher) = publisher else { return serve.await };
    tokio::select! {
        outcome = serve => outcome,
        outcome = model::publish(publisher, models) => outcome,
    }
}
