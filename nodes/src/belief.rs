//! The belief node: it runs the policy, and answers each verdict with advice.

mod model;

use std::sync::{Arc, Mutex, PoisonError};

use idlehop_csa::{ChannelId, Policy, Time, Timing};
use idlehop_msgs::{Belief, Inbox, topics};
use idlehop_proto::belief::Adviser;
use tokio::sync::watch;

pub use self::model::recover;
use crate::{Context, NodeError};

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
    let mut adviser = Adviser::new(policy, settings.timing, settings.guides);
    let mut failures = Inbox::<NodeError>::new(&bus, 1);
    let others = Arc::new(Mutex::new(Vec::new()));
    let latest = Arc::clone(&others);
    failures.answer(&topics::WIDEBAND, move |wideband| {
        let mut verdicts = wideband.body.verdicts;
        verdicts.retain(|verdict| verdict.channel.index() < channels);
        *latest.lock().unwrap_or_else(PoisonError::into_inner) = verdicts;
        Ok(())
    })?;
    let evidence = Arc::new(Mutex::new(None));
    let newest = Arc::clone(&evidence);
    failures.answer(&topics::PEER, move |message| {
        *newest.lock().unwrap_or_else(PoisonError::into_inner) = Some(message.body);
        Ok(())
    })?;
    failures.answer(&topics::TX.sensing, move |verdict| {
        let (clock, at, sensing) = (&verdict.header.clock, verdict.header.time, verdict.body);
        if sensing.channel.index() >= channels {
            bus.refuse(topics::TX.sensing.name(), format_args!("there is no channel {}", sensing.channel.0));
            return Ok(());
        }
        if let Some(evidence) = evidence.lock().unwrap_or_else(PoisonError::into_inner).take() {
            adviser.on_evidence(evidence);
        }
        let next = adviser.advise_with(sensing, &others.lock().unwrap_or_else(PoisonError::into_inner), at);
        let next = next.ok_or_else(|| NodeError::Other("the policy's advice has no message".into()))?;
        advice.publish(clock, at, next)?;
        if let Some(names) = &settings.learns
            && adviser.policy().fits() != learned.borrow().2.fits
        {
            learned.send_replace((clock.clone(), at, model::of(adviser.policy(), names)));
        }
        let p_idle =
            (0..channels).map(|channel| adviser.policy().idle_probability(ChannelId(channel as u16), at));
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
