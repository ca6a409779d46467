//! `idlehop topic`: looks at a running graph's topics, and writes to them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use idlehop_launch::Launch;
use idlehop_launch::supervisor::launch_of;
use idlehop_msgs::{AnyTopic, FORMAT, Inbox, MAX_PACKET, Station, topics};
use serde_json::{Value, json};

use crate::attach::{Attached, GraphArgs};
use crate::{Failure, print, process};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop topic echo metrics/summary")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    graph: GraphArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the topics
    #[command(after_help = "Example:\n  idlehop topic list")]
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a topic's messages, one JSON value a line
    #[command(after_help = "Example:\n  idlehop topic echo metrics/summary --once")]
    Echo {
        /// Its name within the graph, as `idlehop topic list` prints it
        #[arg(value_parser = find)]
        topic: AnyTopic,
        /// Stop after one message
        #[arg(long)]
        once: bool,
    },
    /// Print how often a topic's messages come, once a second
    #[command(after_help = "Example:\n  idlehop topic hz tx/sensing")]
    Hz {
        /// Its name within the graph, as `idlehop topic list` prints it
        #[arg(value_parser = find)]
        topic: AnyTopic,
        /// Stop after one figure
        #[arg(long)]
        once: bool,
        /// Print one JSON value a line
        #[arg(long)]
        json: bool,
    },
    /// Publish one message
    #[command(after_help = "Example:\n  idlehop topic pub tx/payload '\"hello\"'")]
    Pub {
        /// Its name within the graph, as `idlehop topic list` prints it
        #[arg(value_parser = find)]
        topic: AnyTopic,
        /// The message; for a payload, a string or a list of bytes
        #[arg(value_name = "JSON", allow_hyphen_values = true, required_unless_present = "file")]
        message: Option<String>,
        /// Send this file's bytes as one payload, in place of JSON
        #[arg(long, value_name = "FILE", conflicts_with = "message")]
        file: Option<PathBuf>,
    },
}

fn find(name: &str) -> Result<AnyTopic, String> {
    let name = name.trim_start_matches('/');
    let nearest =
        topics::all().into_iter().min_by_key(|topic| strsim::damerau_levenshtein(topic.name(), name));
    match nearest.ok_or("there are no topics")? {
        topic if topic.name() == name => Ok(topic),
        topic => Err(format!(
            "no such topic; the nearest is `{}`, and `idlehop topic list` has them all",
            topic.name()
        )),
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    process::block_on(async {
        let bytes = match &args.action {
            Action::Pub { topic, message: Some(message), .. } => encode(topic, message)?,
            Action::Pub { topic, file: Some(file), .. } => read_payload(topic, file)?,
            _ => Vec::new(),
        };
        let graph = args.graph.attach().await?;
        let stop = process::stop_signal()?;
        let work = async {
            match args.action {
                Action::List { json } => list(json),
                Action::Echo { topic, once } => echo(&graph, topic, once).await,
                Action::Hz { topic, once, json } => hz(&graph, &topic, once, json).await,
                Action::Pub { topic, .. } => publish(&graph, &topic, bytes).await,
            }
        };
        let outcome = tokio::select! {
            biased;
            () = stop => Ok(()),
            outcome = work => outcome,
        };
        graph.connection.close().await;
        outcome
    })
}

fn encode(topic: &AnyTopic, message: &str) -> Result<Vec<u8>, Failure> {
    let refuse = |cause: String| Failure::Input(format!("that is no message for {}: {cause}", topic.name()));
    match serde_json::from_str(message) {
        Ok(json) => topic.from_json(json).map_err(|cause| refuse(cause.to_string())),
        // A payload may be bare text.
        Err(cause) => topic.from_json(message.into()).map_err(|_| refuse(format!("it is not JSON: {cause}"))),
    }
}

/// The station that sends what is published on `topic`, if one does.
fn sender(topic: &AnyTopic) -> Option<Station> {
    [Station::Tx, Station::Rx].into_iter().find(|&station| topics::outgoing(station).name() == topic.name())
}

fn read_payload(topic: &AnyTopic, path: &Path) -> Result<Vec<u8>, Failure> {
    let refuse = |cause: String| Err(Failure::Input(format!("--file {}: {cause}", path.display())));
    if sender(topic).is_none() {
        return refuse(format!("only tx/payload and rx/return take a file, and not {}", topic.name()));
    }
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_PACKET as u64 + 1).read_to_end(&mut bytes)) {
        Ok(..=MAX_PACKET) => Ok(bytes),
        Ok(_) => refuse(format!("it has more than {MAX_PACKET} bytes: send it in parts")),
        Err(cause) => refuse(cause.to_string()),
    }
}

/// Refuses a payload that the MAC would drop. It would say so only in the launcher's log, or not at all.
fn check_payload(launch: &Launch, station: Station, length: usize) -> Result<(), Failure> {
    let (most, holder) = match launch.check_live() {
        _ if launch.link.is_two_way() => (MAX_PACKET, "packet"),
        _ if station == Station::Rx => {
            let cause = "a one-way link sends nothing back: launch it with --set link.mode=two-way";
            return Err(Failure::Input(cause.into()));
        }
        Ok(phy) => (phy.capacity(), "frame"),
        Err(_) => return Ok(()),
    };
    if length > most {
        return Err(Failure::Input(format!(
            "the payload has {length} bytes, and a {holder} holds {most}: send it in parts"
        )));
    }
    Ok(())
}

async fn publish(graph: &Attached, topic: &AnyTopic, bytes: Vec<u8>) -> Result<(), Failure> {
    let bus = graph.bus();
    if let Some(station) = sender(topic)
        && let Ok(launch) = launch_of(&bus).await
    {
        check_payload(&launch, station, bytes.len())?;
    }
    Ok(bus.put(topic, bytes)?)
}

fn list(json: bool) -> Result<(), Failure> {
    let all = topics::all();
    if json {
        let topics: Vec<Value> =
            all.iter().map(|topic| json!({ "name": topic.name(), "about": topic.about() })).collect();
        return print::json(&json!({ "format": FORMAT, "topics": topics }));
    }
    let rows: Vec<_> = all.iter().map(|topic| vec![topic.name().into(), topic.about().into()]).collect();
    print::text(&print::table(&[], &rows))
}

/// The end of a command that was to print one line, and whose graph ended first.
fn ended(once: bool) -> Result<(), Failure> {
    if once { Err(Failure::Run("the graph ended before a message came".into())) } else { Ok(()) }
}

async fn echo(graph: &Attached, topic: AnyTopic, once: bool) -> Result<(), Failure> {
    let (bus, reader) = (graph.bus(), topic.clone());
    let mut lines = Inbox::new(&bus, if topic.carries_samples() { 16 } else { 1 << 14 });
    lines.subscribe_bytes(&topic, move |bytes| reader.to_json(bytes))?;
    let mut latest =
        bus.get(&topic).await?.and_then(|bytes| topic.to_json(&bytes).ok()).filter(|_| lines.queued() == 0);
    let mut end = std::pin::pin!(graph.ended());
    loop {
        let line = match latest.take() {
            Some(line) => line,
            None => tokio::select! {
                biased;
                line = lines.next() => line,
                () = &mut end => return ended(once),
            },
        };
        print::text(&String::from_utf8_lossy(&line))?;
        if once {
            return Ok(());
        }
    }
}

async fn hz(graph: &Attached, topic: &AnyTopic, once: bool, json: bool) -> Result<(), Failure> {
    const WINDOW: usize = 10_000;
    let mut arrivals = Inbox::new(&graph.bus(), 1 << 14);
    arrivals.subscribe_bytes(topic, |_| Ok(Instant::now()))?;
    let mut window = std::collections::VecDeque::new();
    let mut seconds = tokio::time::interval(Duration::from_secs(1));
    seconds.reset();
    let (mut end, mut news) = (std::pin::pin!(graph.ended()), false);
    loop {
        tokio::select! {
            () = &mut end => return ended(once),
            arrival = arrivals.next() => {
                if window.len() == WINDOW {
                    window.pop_front();
                }
                window.push_back(arrival);
                news = true;
                continue;
            }
            _ = seconds.tick() => {}
        }
        if !std::mem::take(&mut news) {
            print::note("no new messages");
            continue;
        }
        let gaps: Vec<f64> =
            window.iter().zip(window.iter().skip(1)).map(|(a, b)| (*b - *a).as_secs_f64()).collect();
        if gaps.is_empty() {
            continue;
        }
        let (rate, messages) = (gaps.len() as f64 / gaps.iter().sum::<f64>(), window.len());
        let (min, max) =
            gaps.iter().fold((f64::INFINITY, 0.0_f64), |(min, max), &gap| (min.min(gap), max.max(gap)));
        print::text(&if json {
            json!({ "format": FORMAT, "rate_hz": rate, "min_gap_s": min, "max_gap_s": max, "messages": messages }).to_string()
        } else {
            format!("average rate: {rate:.2} Hz, gaps from {min:.4} to {max:.4} s, over {messages} messages")
        })?;
        if once {
            return Ok(());
        }
    }
}
