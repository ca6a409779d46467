//! The belief node: it runs the policy, and answers each verdict with advice.

use std::time::Duration;

use idlehop_csa::{ChannelId, Policy, Time, Verdict};
use idlehop_msgs::{Advice, Belief, Inbox, Next, Sensing, topics};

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

struct Adviser {
    policy: Box<dyn Policy>,
    last: Option<(Sensing, idlehop_csa::Advice)>,
}

impl Adviser {
    fn advise(&mut self, sensing: Sensing, at: Time) -> idlehop_csa::Advice {
        match self.last {
            // A repeated verdict is no news.
            Some((last, advice)) if (last.id, last.start) == (sensing.id, sensing.start) => advice,
            _ => {
                let advice =
                    self.policy.advise(Verdict { channel: sensing.channel, at, state: sensing.state });
                self.last.insert((sensing, advice)).1
            }
        }
    }
}

/// Runs `policy`, on a band of `channels`, until the node is stopped.
pub async fn run(context: &Context, policy: Box<dyn Policy>, channels: usize) -> Result<(), NodeError> {
    let bus = context.bus().clone();
    let (mut advice, mut beliefs) = (bus.publisher(&topics::ADVICE)?, bus.publisher(&topics::BELIEF)?);
    let mut adviser = Adviser { policy, last: None };
    let mut failures = Inbox::<NodeError>::new(&bus, 1);
    failures.answer(&topics::TX.sensing, move |verdict| {
        let (clock, at, sensing) = (&verdict.header.clock, verdict.header.time, verdict.body);
        if sensing.channel.index() >= channels {
            bus.refuse(topics::TX.sensing.name(), format_args!("there is no channel {}", sensing.channel.0));
            return Ok(());
        }
        let next = to_wire(adviser.advise(sensing, at));
        let next = next.ok_or_else(|| NodeError::Other("the policy's advice has no message".into()))?;
        advice.publish(clock, at, &Advice { id: sensing.id, next })?;
        let p_idle =
            (0..channels).map(|channel| adviser.policy.idle_probability(ChannelId(channel as u16), at));
        Ok(beliefs.publish(clock, at, &Belief { p_idle: p_idle.collect() })?)
    })?;
    let _presence = context.ready().await?;
    context.next(&mut failures).await.map_or(Ok(()), Err)
}
