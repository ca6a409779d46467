//! The supervisor's loop: it watches this machine's nodes until the run ends, and then stops them.

use std::time::{Duration, Instant};

use idlehop_csa::Time;
use idlehop_msgs::{BusError, Ending, Health, Inbox, Kind, Message, Station, topics};
use nix::sys::signal::Signal;
use tokio::process::Command;
use tokio::sync::mpsc;
use tokio::time::{MissedTickBehavior, timeout_at};

use super::child::{Child, Exit};
use super::peers::Peers;
use super::restarts::Restarts;
use super::{Brief, EXIT_COMPLETE, EXIT_HOPELESS, EXIT_REFUSED, Supervisor, remove_namespace};
use crate::{Device, Launch, Node, format_duration};

/// Silence is counted in ticks, not by the clock, so that a launcher that was suspended does not take
/// its nodes for hung when it resumes.
const TICK: Duration = Duration::from_millis(50);
/// A wait this long for a node that this launcher does not run is worth a line in the log.
const NOTABLE: Duration = Duration::from_secs(2);
/// What a node is given on top of its `hung_after` for its first heartbeat.
const START_UP: Duration = Duration::from_secs(10);
/// How long a node has after each of SIGINT, SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_millis(800);
/// The recorder may have a backlog to write.
const RECORDER_GRACE: Duration = Duration::from_secs(10);

/// A node has one link, and a second zenoh thread to read it only adds wake-ups.
const ONE_READER: &str = "(rx: (worker_threads: 1))";

enum Input {
    Health(Message<Health>),
    RadioTime(Time),
}

enum State {
    Due(Instant),
    Running { child: Child, age: Duration, heard_at: Duration },
    Ended,
}

struct Slot<'a> {
    node: &'a Node,
    state: State,
    starts: u32,
    restarts: Restarts,
    /// Why the launcher is killing it.
    hung: Option<String>,
    /// Whether the log already says that it waits for a node which this launcher does not run.
    wait_logged: bool,
}

pub(super) struct Watch<'a, 'p> {
    supervisor: &'a Supervisor,
    /// The launch file, with the duration that the machines agree on.
    launch: &'a Launch,
    peers: &'a mut Peers<'p>,
    slots: Vec<Slot<'a>>,
    inbox: Inbox<Input>,
    exits: mpsc::UnboundedReceiver<(usize, Exit)>,
    report_exit: mpsc::UnboundedSender<(usize, Exit)>,
    /// The radio time at which the launcher ends the run, where no recorder does.
    deadline: Option<Time>,
}

impl<'a, 'p> Watch<'a, 'p> {
    pub fn new(
        supervisor: &'a Supervisor,
        launch: &'a Launch,
        peers: &'a mut Peers<'p>,
    ) -> Result<Self, BusError> {
        let Supervisor { options, bus, .. } = supervisor;
        let enabled = || launch.nodes.iter().filter(|node| node.enabled);
        let here = || enabled().filter(|node| node.machine == options.machine);
        for Node { name, .. } in here().filter(|node| node.manual) {
            supervisor.say(&format!("{name} is left to you: start it with `idlehop node run {name} LAUNCH`"));
        }
        let slots: Vec<Slot> = here()
            .filter(|node| !node.manual)
            .map(|node| Slot {
                node,
                state: State::Due(Instant::now()),
                starts: 0,
                restarts: Restarts::default(),
                hung: None,
                wait_logged: false,
            })
            .collect();
        let mut inbox = Inbox::new(bus, 4096);
        inbox.subscribe(&topics::HEALTH, Input::Health)?;
        let records =
            enabled().any(|node| node.kind == Kind::Recorder && node.command.is_none() && !node.manual);
        let runs = |station: &Station| enabled().any(|node| node.station == Some(*station));
        match [Station::Tx, Station::Rx].into_iter().find(runs) {
            _ if launch.duration.is_none() => {}
            Some(_) if records => {}
            Some(leader) => {
                inbox.subscribe(&topics::ring(leader).mac, |event| Input::RadioTime(event.header.time))?;
            }
            None => inbox.subscribe(&topics::ACTIVITY, |stretch| Input::RadioTime(stretch.header.time))?,
        }
        let (report_exit, exits) = mpsc::unbounded_channel();
        Ok(Self { supervisor, launch, peers, slots, inbox, exits, report_exit, deadline: None })
    }

    pub async fn run(mut self, stop: impl Future<Output = ()>) -> Ending {
        let mut stop = std::pin::pin!(stop);
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let ending = loop {
            let ending = tokio::select! {
                biased;
                () = &mut stop => Some(Ending::Finished),
                Some((index, exit)) = self.exits.recv() => self.on_exit(index, exit),
                _ = ticks.tick() => self.on_tick(),
                ending = self.peers.step() => ending,
                input = self.inbox.next() => self.on_input(input),
            };
            if let Some(ending) = ending {
                break ending;
            }
        };
        self.peers.announce(&ending);
        // The recorder goes last, so that it has everything that the others said.
        self.stop(|node| node.kind != Kind::Recorder, GRACE).await;
        self.slots.iter().for_each(|slot| remove_namespace(slot.node));
        match (ending, self.stop(|_| true, RECORDER_GRACE).await) {
            (Ending::Finished, Some(trouble)) => Ending::Failed(trouble),
            (ending, _) => ending,
        }
    }

    fn on_tick(&mut self) -> Option<Ending> {
        let now = Instant::now();
        for index in 0..self.slots.len() {
            let hung_after = self.slots[index].node.hung_after;
            match &mut self.slots[index].state {
                State::Due(due) if *due <= now => {
                    if let Err(cause) = self.start(index) {
                        return Some(Ending::Failed(format!(
                            "cannot start {}: {cause}",
                            self.slots[index].node.name
                        )));
                    }
                }
                State::Running { age, heard_at, .. } => {
                    *age += TICK;
                    if *age > *heard_at + hung_after {
                        self.kill_hung(index, "has been silent");
                    }
                }
                _ => {}
            }
        }
        None
    }

    fn start(&mut self, index: usize) -> std::io::Result<()> {
        let Supervisor { options, endpoint, .. } = self.supervisor;
        let slot = &mut self.slots[index];
        let brief = Brief {
            launch: self.launch.resolved(),
            endpoint: endpoint.clone(),
            incarnation: slot.starts,
            elapsed: self.supervisor.opened.elapsed(),
            folder: options.folder.clone(),
        };
        let (log, name) = (options.log.clone(), slot.node.name.clone());
        let child = Child::spawn(
            Command::new(&options.program)
                .args(["node", "supervised", &slot.node.name])
                .env("ZENOH_RUNTIME", ONE_READER),
            serde_json::to_string(&brief)?,
            move |line| log(&name, line),
            (self.report_exit.clone(), index),
        )?;
        slot.state = State::Running { child, age: Duration::ZERO, heard_at: START_UP };
        slot.starts += 1;
        if slot.starts > 1 {
            self.peers.count_restart();
        }
        Ok(())
    }

    fn kill_hung(&mut self, index: usize, symptom: &str) {
        let slot = &mut self.slots[index];
        // A process that has just been restarted is spared: the answer may be overdue from the one before it.
        if let State::Running { child, age, heard_at } = &mut slot.state
            && *age >= slot.node.hung_after
        {
            let symptom = format!("{symptom} for {}", format_duration(slot.node.hung_after));
            self.supervisor.say(&format!("{} {symptom}, and is taken for hung", slot.node.name));
            slot.hung = Some(symptom);
            child.signal(Signal::SIGKILL);
            (*age, *heard_at) = (Duration::ZERO, START_UP);
        }
    }

    fn on_input(&mut self, input: Input) -> Option<Ending> {
        match input {
            Input::Health(Message { header, body }) => {
                let sender = self.slots.iter().position(|slot| slot.node.name == header.sender)?;
                let slot = &mut self.slots[sender];
                if let State::Running { age, heard_at, .. } = &mut slot.state {
                    *heard_at = *age;
                }
                let (station, waiting) = (slot.node.station, body.waiting?);
                let overdue = Duration::from_millis(waiting.overdue_ms);
                let is_awaited = |slot: &Slot| (slot.node.station, slot.node.kind) == (station, waiting.on);
                match self.slots.iter().position(is_awaited) {
                    Some(awaited) if overdue > self.slots[awaited].node.hung_after => {
                        self.kill_hung(awaited, "has given no valid answer");
                    }
                    None if overdue > NOTABLE
                        && !std::mem::replace(&mut self.slots[sender].wait_logged, true) =>
                    {
                        let (name, kind) = (&header.sender, waiting.on);
                        self.supervisor
                            .say(&format!("{name} waits for its {kind}, which this launcher does not run"));
                    }
                    _ => {}
                }
                None
            }
            Input::RadioTime(time) => {
                let deadline = *self.deadline.get_or_insert(time + self.launch.duration?);
                (time > deadline).then_some(Ending::Finished)
            }
        }
    }

    fn on_exit(&mut self, index: usize, exit: Exit) -> Option<Ending> {
        self.slots[index].state = State::Ended;
        let plays = |slot: &Slot| matches!(slot.node.devices[..], [Device::File(_)]);
        let others_playing = plays(&self.slots[index])
            && self.slots.iter().any(|slot| plays(slot) && !matches!(slot.state, State::Ended));
        let slot = &mut self.slots[index];
        let (name, hung) = (&slot.node.name, slot.hung.take());
        match exit.code() {
            Some(EXIT_COMPLETE) if others_playing => return None,
            Some(EXIT_COMPLETE) => return Some(Ending::Finished),
            Some(EXIT_HOPELESS) => {
                return Some(Ending::Failed(format!("{name} cannot go on{}", exit.last_output())));
            }
            // A device that is missing at a restart may only be unplugged for a moment.
            Some(EXIT_REFUSED) if slot.starts == 1 => {
                return Some(Ending::Refused(format!("{name} cannot start{}", exit.last_output())));
            }
            Some(0) if slot.node.kind == Kind::Program => {
                self.supervisor.say(&format!("{name} has finished"));
                return None;
            }
            _ => {}
        }
        let (now, limit) = (Instant::now(), slot.node.max_restarts);
        let Some(wait) = slot.restarts.on_death(now, limit) else {
            let manner = match hung {
                Some(symptom) => format!("{symptom} (node.{name}.hung_after)"),
                None => exit.manner(),
            };
            let cause = format!("{name} {manner}, and has had its {limit} restarts for this minute");
            return Some(Ending::Failed(cause + &exit.last_output()));
        };
        self.supervisor.say(&format!("{name} {}; restarting it in {} ms", exit.manner(), wait.as_millis()));
        slot.state = State::Due(now + wait);
        None
    }

    /// Stops the nodes that are `chosen`, ever more firmly, and tells of one that did not end well.
    async fn stop(&mut self, chosen: impl Fn(&Node) -> bool, first_grace: Duration) -> Option<String> {
        let mut trouble = None;
        for (signal, grace) in
            [(Signal::SIGINT, first_grace), (Signal::SIGTERM, GRACE), (Signal::SIGKILL, GRACE)]
        {
            for slot in self.slots.iter_mut().filter(|slot| chosen(slot.node)) {
                if let State::Running { child, .. } = &mut slot.state {
                    child.dismiss();
                    child.signal(signal);
                }
            }
            let deadline = tokio::time::Instant::now() + grace;
            while self
                .slots
                .iter()
                .any(|slot| chosen(slot.node) && matches!(slot.state, State::Running { .. }))
            {
                let Ok(Some((index, exit))) = timeout_at(deadline, self.exits.recv()).await else { break };
                self.slots[index].state = State::Ended;
                if matches!(exit.code(), Some(1 | EXIT_HOPELESS)) {
                    trouble = Some(format!(
                        "{} failed as it stopped{}",
                        self.slots[index].node.name,
                        exit.last_output()
                    ));
                }
            }
        }
        trouble
    }
}
