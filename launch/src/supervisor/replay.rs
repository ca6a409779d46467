//! Publishes a recording again, through a router that is joined to no other.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use idlehop_msgs::recording::Reader;
use idlehop_msgs::{Bus, Encoding, Ending, Identity, Kind, NodeInfo, Presence, Repeater, topics};

use super::running::Registration;
use super::{broken, router};
use crate::report::Recording;

/// The machine of a replay's only node. No launch file can give a machine this name.
const MACHINE: &str = "(recording)";
const POLL: Duration = Duration::from_millis(20);
/// Subscribers that start together do not all subscribe at once.
const SETTLE: Duration = Duration::from_millis(300);
/// How long the subscribers have to read what is still on its way to them.
const LINGER: Duration = Duration::from_secs(2);

/// A recording, and the bus on which it is published again.
pub struct Replay {
    recording: Recording,
    endpoint: String,
    bus: Bus,
    repeaters: HashMap<String, Repeater>,
    _presence: Presence,
    registration: Option<Registration>,
}

/// How one pass through a recording went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pass {
    /// The messages that were published.
    pub messages: u64,
    /// Why it ended before the recording's proper end, if it did.
    pub damage: Option<String>,
}

impl Replay {
    /// Opens a router on a free port of loopback, where this machine's tools can find it.
    pub async fn open(recording: Recording) -> Result<Self, Ending> {
        // The file's endpoints and the usual port are where a live graph's routers and nodes would call.
        let mut alone = recording.launch.clone();
        alone.bus.listen = Some("tcp/127.0.0.1:0".into());
        alone.machines.truncate(1);
        alone.machines[0].endpoint = None;
        let (connection, endpoint) = router::open(&alone, &alone.machines[0], None).await?;
        let identity = Identity {
            graph: alone.name.clone(),
            sender: "replay".into(),
            incarnation: 0,
            encoding: Encoding::Json,
        };
        let bus = Bus::new(&connection, identity);
        let repeaters =
            topics::all().into_iter().map(|topic| Ok((topic.name().into(), bus.repeater(topic)?)));
        let repeaters = repeaters.collect::<Result<_, _>>().map_err(broken)?;
        let pid = std::process::id();
        let node = NodeInfo { name: "replay".into(), kind: Kind::Program, machine: MACHINE.into(), pid };
        Ok(Self {
            _presence: bus.announce(&node).map_err(broken)?,
            registration: Registration::new(&alone.name, &alone.machines[0].name, &endpoint).ok(),
            recording,
            endpoint,
            bus,
            repeaters,
        })
    }

    /// Whether the graph that has these `nodes` is a replay, which no node may join.
    pub fn is_among(nodes: &[NodeInfo]) -> bool {
        nodes.iter().any(|node| node.machine == MACHINE)
    }

    /// The bus.
    pub fn bus(&self) -> &Bus {
        &self.bus
    }

    /// Where subscribers reach the router.
    pub fn endpoint(&self) -> &str {
        &self.endpoint
    }

    /// Whether tools find it with no `--connect`.
    pub fn is_listed(&self) -> bool {
        self.registration.is_some()
    }

    fn is_heard(&self) -> bool {
        self.repeaters.values().any(Repeater::is_heard)
    }

    /// Returns soon after the first subscriber has come, or after `patience`.
    pub async fn await_subscriber(&self, patience: Duration) {
        let start = Instant::now();
        while start.elapsed() < patience {
            if self.is_heard() {
                return tokio::time::sleep(SETTLE).await;
            }
            tokio::time::sleep(POLL).await;
        }
    }

    /// Publishes every message once, `speed` times as fast as it was recorded, or else as fast as the
    /// slowest subscriber takes them. It blocks its thread while it waits for one.
    pub async fn play(&self, speed: Option<f64>) -> Result<Pass, Ending> {
        let mut entries =
            Reader::open(&self.recording.path).map_err(|cause| Ending::Failed(cause.to_string()))?;
        let (start, mut first_ns, mut messages) = (Instant::now(), None, 0);
        for entry in &mut entries {
            let recorded_s =
                entry.log_time_ns.saturating_sub(*first_ns.get_or_insert(entry.log_time_ns)) as f64 / 1e9;
            let due =
                speed.map_or(Ok(Duration::ZERO), |speed| Duration::try_from_secs_f64(recorded_s / speed));
            match due.unwrap_or(Duration::MAX).checked_sub(start.elapsed()) {
                Some(early) => tokio::time::sleep(early).await,
                // Lets the caller see a signal.
                None => tokio::task::coop::consume_budget().await,
            }
            if let Some(repeater) = self.repeaters.get(&entry.topic) {
                repeater.repeat(entry.json).map_err(broken)?;
                messages += 1;
            }
        }
        Ok(Pass { messages, damage: entries.damage().map(String::from) })
    }

    /// Gives the subscribers, if there are any, a moment to read the last messages.
    pub async fn linger(&self) {
        let start = Instant::now();
        while self.is_heard() && start.elapsed() < LINGER {
            tokio::time::sleep(POLL).await;
        }
    }
}
