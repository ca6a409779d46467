//! The belief: a policy that answers each verdict with advice.

use std::time::Duration;

use idlehop_csa::{Fallback, Occupancy, Policy, Time, Timing, Verdict};
use idlehop_msgs::{Advice, Next, PeerEvidence, Sensing};

use crate::mac::MAX_FALLBACKS;

/// Runs a policy in a station's ring, and answers a repeated verdict from memory.
pub struct Adviser {
    policy: Box<dyn Policy>,
    timing: Timing,
    guides: bool,
    evidence: PeerEvidence,
    /// The start of the last window, and the answer to its verdict.
    last: Option<(Time, Advice)>,
}

impl Adviser {
    /// With `guides`, the advice to send also gives the policy's fallbacks, for `guided` rendezvous.
    pub fn new(policy: Box<dyn Policy>, timing: Timing, guides: bool) -> Self {
        Self { policy, timing, guides, evidence: PeerEvidence::default(), last: None }
    }

    /// Takes what the other station of a two-way link adds to the window that comes next.
    pub fn on_evidence(&mut self, evidence: PeerEvidence) {
        self.evidence = evidence;
    }

    /// The policy, with what it has learned so far.
    pub fn policy(&self) -> &dyn Policy {
        &*self.policy
    }

    /// The answer to the verdict on a window that ended `at`. `None` if no message can carry it.
    pub fn advise(&mut self, sensing: Sensing, at: Time) -> Option<&Advice> {
        self.advise_with(sensing, &[], at)
    }

    /// The same, and the policy first observes those of the `others` that come from the same window.
    pub fn advise_with(&mut self, sensing: Sensing, others: &[Sensing], at: Time) -> Option<&Advice> {
        self.last.take_if(|(start, advice)| (advice.id, *start) != (sensing.id, sensing.start));
        if self.last.is_none() {
            let evidence = Some(&self.evidence).filter(|evidence| evidence.id == sensing.id);
            let weigh = |&Sensing { channel, state, .. }| Verdict {
                channel,
                at,
                state: evidence.map_or(state, |evidence| evidence.weigh(channel, state)),
            };
            for other in others.iter().filter(|other| (other.id, other.start) == (sensing.id, sensing.start))
            {
                if other.state != Occupancy::Unknown && other.channel != sensing.channel {
                    self.policy.observe(weigh(other));
                }
            }
            let verdict = weigh(&sensing);
            let advice = self.policy.advise(verdict);
            let mut room = [Fallback::default(); MAX_FALLBACKS];
            let fallbacks = match self.guides {
                true => fallbacks(&mut *self.policy, &self.timing, verdict, advice, &mut room).to_vec(),
                false => Vec::new(),
            };
            self.last = Some((sensing.start, Advice { id: sensing.id, next: to_wire(advice)?, fallbacks }));
        }
        self.last.as_ref().map(|(_, advice)| advice)
    }
}

/// Where `policy` would go if the burst that it has just advised were followed by `busy` after `busy`.
/// The answer is written into `room`, and is empty unless the advice is to send and stay.
pub fn fallbacks<'a>(
    policy: &mut dyn Policy,
    timing: &Timing,
    verdict: Verdict,
    advice: idlehop_csa::Advice,
    room: &'a mut [Fallback; MAX_FALLBACKS],
) -> &'a [Fallback] {
    let idlehop_csa::Advice::Send { frames } = advice else { return &[] };
    let count = policy.fallbacks(verdict.channel, verdict.at + timing.cycle(frames), room);
    &room[..count.min(MAX_FALLBACKS)]
}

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
