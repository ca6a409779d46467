//! The belief node of a live graph, with a policy in Python.
//!
//! The node is the built-in one, on threads of its own. It hands each question to the caller's thread, where
//! the policy runs as it does in a simulation.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use idlehop_cli::{Failure, embed};
use idlehop_csa::{Advice, ChannelId, Fallback, Policy, PolicyKind, Time, Verdict};
use idlehop_launch::supervisor::{launch_of, running};
use idlehop_launch::{Launch, Rendezvous};
use idlehop_msgs::{Bus, Connection, Encoding, Identity, Kind, NodeInfo};
use idlehop_nodes::{Context, belief};
use pyo3::prelude::*;
use tokio::sync::oneshot;

use crate::advice::Band;
use crate::call::{self, exception};
use crate::policy::{PythonPolicy, stand_still};

/// A launcher that has only just started is waited for this long.
const JOINING: Duration = Duration::from_secs(10);
/// How often the caller is asked whether to go on.
const LOOK: Duration = Duration::from_millis(50);

/// What the node's threads ask of the caller's.
enum Request {
    Begin(Band),
    Call(Box<dyn FnOnce(&mut PythonPolicy) + Send>),
}

/// The endpoint and the graph of the launcher with this process id, once it listens.
#[pyfunction]
pub fn find_launcher(pid: u32) -> Option<(String, String)> {
    let launcher = running::launchers().into_iter().find(|launcher| launcher.pid == pid)?;
    Some((launcher.endpoint, launcher.graph))
}

/// Answers verdicts as `node`, while `goes_on()`. Without an `incarnation`, no launcher watches this process.
#[pyfunction]
pub fn serve(
    policy: &Bound<'_, PyAny>,
    endpoint: String,
    graph: String,
    node: String,
    incarnation: Option<u32>,
    goes_on: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let (py, place) = (policy.py(), Place { endpoint, graph, node, incarnation });
    let ((requests, mut inbox), (running, stopped)) = (mpsc::channel(), oneshot::channel::<()>());
    let node = std::thread::spawn(move || {
        embed::block_on(async {
            let mut stopped = std::pin::pin!(stopped);
            let connection = tokio::select! {
                connection = retry(async || Ok(Connection::client(&place.endpoint, None).await?)) => connection?,
                _ = &mut stopped => return Ok(()),
            };
            let outcome = tokio::select! {
                outcome = place.run(&connection, requests) => outcome,
                _ = stopped => Ok(()),
            };
            connection.close().await;
            outcome
        })
    });

    let (mut begun, mut looked) = (None, Instant::now());
    let mut answer = || loop {
        match (call::wait(py, &mut inbox), &mut begun) {
            (Ok(Request::Begin(band)), _) => begun = Some(PythonPolicy::begin(policy, band, Arc::default())?),
            (Ok(Request::Call(call)), Some(policy)) => {
                call(policy);
                policy.check()?;
            }
            (Err(RecvTimeoutError::Disconnected), _) => return Ok(()),
            _ => py.check_signals()?,
        }
        if looked.elapsed() >= LOOK {
            looked = Instant::now();
            if node.is_finished() || !goes_on.call0()?.is_truthy()? {
                return PyResult::Ok(());
            }
        }
    };
    let answered = answer();
    drop((running, inbox));
    let ended = py.detach(|| node.join()).unwrap_or_else(|_| Err(Failure::Run("the node crashed".into())));
    answered.and(ended.map_err(exception))
}

struct Place {
    endpoint: String,
    graph: String,
    node: String,
    incarnation: Option<u32>,
}

impl Place {
    async fn run(&self, connection: &Connection, requests: Sender<Request>) -> Result<(), Failure> {
        let bus = |encoding| {
            let (graph, sender, incarnation) = (self.graph.clone(), self.node.clone(), self.incarnation);
            Bus::new(connection, Identity { graph, sender, incarnation: incarnation.unwrap_or(0), encoding })
        };
        let asking = bus(Encoding::Json);
        let launch = retry(async || Ok(launch_of(&asking).await?)).await?;
        let node = launch.node(&self.node).filter(|node| node.kind == Kind::Belief).ok_or_else(|| {
            Failure::Input(format!("`{}` is not a belief node, so it cannot run a policy", self.node))
        })?;

        // The launcher has announced the process that it started, which may be a shell around this one.
        let nodes = connection.nodes().await?.into_iter();
        let announced = nodes.filter(|(graph, other)| *graph == self.graph && other.name == node.name);
        let pid = announced.map(|(_, other)| other.pid).max().unwrap_or_else(std::process::id);
        let info = NodeInfo { name: node.name.clone(), kind: node.kind, machine: node.machine.clone(), pid };
        let context = Context::new(bus(launch.bus.encoding), info, Vec::new());

        let mut settings = belief::Settings::new(launch.channels.len(), launch.timing);
        settings.guides = launch.rendezvous == Rendezvous::Guided;
        let running = belief::run(&context, Box::new(Relay::begin(&launch, requests)?), settings);
        // A launcher beats for the programs that it starts.
        let outcome = if self.incarnation.is_some() { running.await } else { context.run(running).await };
        outcome.map_err(|cause| Failure::Run(cause.to_string()))
    }
}

async fn retry<T>(attempt: impl AsyncFn() -> Result<T, Failure>) -> Result<T, Failure> {
    let deadline = Instant::now() + JOINING;
    loop {
        match attempt().await {
            Err(_) if Instant::now() < deadline => tokio::time::sleep(LOOK).await,
            outcome => return outcome,
        }
    }
}

/// Stands in for the policy on the node's threads.
struct Relay {
    requests: Sender<Request>,
    /// The dashboard shows the belief of `generalized`, as it does for `round-robin`.
    shown: Box<dyn Policy>,
}

impl Relay {
    fn begin(launch: &Launch, requests: Sender<Request>) -> Result<Self, Failure> {
        let mut setup = launch.policy_setup();
        setup.learn = false;
        let shown =
            PolicyKind::Generalized.build(&setup).map_err(|cause| Failure::Input(cause.to_string()))?;
        drop(requests.send(Request::Begin(Band::of(launch, 0))));
        Ok(Self { requests, shown })
    }

    /// `None` once the caller has stopped answering.
    fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut PythonPolicy) -> T + Send + 'static,
    ) -> Option<T> {
        let (reply, answer) = mpsc::channel();
        self.requests.send(Request::Call(Box::new(move |policy| drop(reply.send(question(policy)))))).ok()?;
        answer.recv().ok()
    }
}

impl Policy for Relay {
    fn advise(&mut self, verdict: Verdict) -> Advice {
        self.shown.observe(verdict);
        self.ask(move |policy| policy.advise(verdict)).unwrap_or(stand_still(verdict))
    }

    fn observe(&mut self, verdict: Verdict) {
        self.shown.observe(verdict);
        drop(self.requests.send(Request::Call(Box::new(move |policy| policy.observe(verdict)))));
    }

    fn idle_probability(&self, channel: ChannelId, at: Time) -> f64 {
        self.shown.idle_probability(channel, at)
    }

    fn fallbacks(&mut self, channel: ChannelId, at: Time, steps: &mut [Fallback]) -> usize {
        let mut room = steps.to_vec();
        let answer = self.ask(move |policy| (policy.fallbacks(channel, at, &mut room), room));
        answer.map_or(0, |(filled, room)| {
            steps.copy_from_slice(&room);
            filled
        })
    }
}
