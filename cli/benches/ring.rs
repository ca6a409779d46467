//! Times the transmitter's ring, from the end of a sensing window to the radio's next command, against a
//! bare zenoh ring with the same hops and message sizes.
//!
//! In both rings this process is the radio, and the router and three nodes are processes of their own.
//! It then times the same ring with ten open dashboards against none.
//! Run it with `cargo bench --bench ring`, or only the dashboards with `-- dashboards` after that.

use std::error::Error;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use idlehop_csa::Time;
use idlehop_launch::Launch;
use idlehop_msgs::{Bus, Connection, Identity, Kind, NodeInfo, Station, topics};
use idlehop_nodes::{Context, radio};
use idlehop_radio::{Capture, Hertz, Radio, RadioError, Sample, Sent};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;
use zenoh::Wait;
use zenoh::handlers::FifoChannelHandler;
use zenoh::pubsub::{Publisher, Subscriber};

type Result<T, E = Box<dyn Error + Send + Sync>> = std::result::Result<T, E>;

const LAUNCH: &str = "quick";
const RADIO: &str = "tx-radio";
const RING: [&str; 3] = ["tx-sensor", "tx-belief", "tx-mac"];
/// Laps of one ring before the other has its turn. The waiting MAC must not run out of patience.
const BLOCK: usize = 20;
const GIVE_UP: Duration = Duration::from_secs(60);
const TARGET: f64 = 1.5;
const PAGES: u32 = 10;
/// How long a page waits after each answer.
const POLL: Duration = Duration::from_millis(250);

/// A child that is asked to stop when this is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = kill(Pid::from_raw(self.0.id() as i32), Signal::SIGTERM);
        let _ = self.0.wait();
    }
}

/// A device under the real radio node. It ends a window of noise when it is told to, and times the
/// wait for its next order.
struct Stopwatch {
    rate: Hertz,
    now: Time,
    noise: u64,
    window_ended: Option<Instant>,
    starts: Receiver<()>,
    laps: Sender<Duration>,
}

impl Stopwatch {
    fn on_order(&mut self) {
        if let Some(ended) = self.window_ended.take() {
            let _ = self.laps.send(ended.elapsed());
        }
    }

    /// Uniform, from Knuth's linear congruential generator.
    fn noise(&mut self) -> f32 {
        self.noise = self.noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((self.noise >> 40) as f32 / (1 << 24) as f32 - 0.5) / 100.0
    }
}

impl Radio for Stopwatch {
    fn sample_rate(&self) -> Hertz {
        self.rate
    }

    fn now(&mut self) -> Result<Time, RadioError> {
        Ok(self.now)
    }

    fn tune(&mut self, _: Hertz) -> Result<(), RadioError> {
        self.on_order();
        Ok(())
    }

    fn receive(&mut self, from: Time, buffer: &mut [Sample]) -> Result<Capture, RadioError> {
        self.on_order();
        self.starts.recv().map_err(|_| RadioError::Failed("the benchmark is over".into()))?;
        buffer.fill_with(|| Sample::new(self.noise(), self.noise()));
        self.now = from + self.rate.span_of(buffer.len() as u64);
        self.window_ended = Some(Instant::now());
        Ok(Capture { start: from, gap: false })
    }

    fn transmit(&mut self, _: Time, _: &[Sample]) -> Result<Sent, RadioError> {
        unreachable!("the radio only listens, so that no lap includes the modulator")
    }

    fn wait(&mut self, until: Time) -> Result<(), RadioError> {
        self.on_order();
        self.now = self.now.max(until);
        Ok(())
    }
}

struct RealRing {
    endpoint: String,
    /// The dashboard's `HOST:PORT`, if there is one.
    dashboard: Option<String>,
    starts: Sender<()>,
    laps: Receiver<Duration>,
    _launcher: Process,
}

impl RealRing {
    fn start(launch: &Launch, with_dashboard: bool) -> Result<Self> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_idlehop"));
        command.args(["launch", LAUNCH, "--set", "bus.listen=tcp/127.0.0.1:0"]);
        command.args(with_dashboard.then_some("--dashboard=0"));
        // A station with no radio is left out, so an idle program holds the place that this process takes.
        command.args(["--set", &format!(r#"node.{RADIO}.command=["sleep", "86400"]"#)]);
        let names = launch.nodes.iter().map(|node| node.name.as_str());
        for name in names.filter(|name| *name != RADIO && !RING.contains(name)) {
            command.args(["--set", &format!("node.{name}.enabled=false")]);
        }
        let mut launcher = Process(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?);
        let log = BufReader::new(launcher.0.stderr.take().ok_or("the launcher has no log")?);
        let mut log = log.lines().map_while(Result::ok).inspect(|line| eprintln!("{line}"));
        let running = log.find(|line| line.contains("[launch] running")).ok_or("the launch failed")?;
        let endpoint = running.rsplit(' ').next().unwrap_or_default().to_owned();
        let address = |line: String| Some(line.split_once("http://")?.1.trim_end_matches('/').to_owned());
        let dashboard = with_dashboard.then(|| log.find_map(address)).flatten();
        std::thread::spawn(move || log.for_each(drop));

        let link = launch.link()?;
        let ((start, starts), (lap, laps)) = (mpsc::channel(), mpsc::channel());
        let rate = link.phy.sample_rate();
        let device = Stopwatch { rate, now: Time::ZERO, noise: 1, window_ended: None, starts, laps: lap };
        let device = radio::Device { radio: Box::new(device), clock: "stopwatch".into() };
        let (name, machine) = (RADIO.to_owned(), launch.machines[0].name.clone());
        let (graph, encoding) = (launch.name.clone(), launch.bus.encoding);
        let identity = Identity { graph, sender: name.clone(), incarnation: 0, encoding };
        let node = NodeInfo { name, kind: Kind::Radio, machine, pid: std::process::id() };

        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let bus = Bus::new(&runtime.block_on(Connection::client(&endpoint, None))?, identity);
        let context = Context::new(bus, node, RING.map(String::from).into());
        std::thread::spawn(move || {
            runtime.block_on(context.run(radio::run(&context, Station::Tx, link, device, false)))
        });
        Ok(Self { endpoint, dashboard, starts: start, laps, _launcher: launcher })
    }

    fn lap(&self) -> Result<Duration> {
        self.starts.send(())?;
        Ok(self.laps.recv_timeout(GIVE_UP)?)
    }

    /// Warms the ring up, and gives the longest message that was seen on each hop.
    fn sizes(&self, graph: &str) -> Result<Vec<usize>> {
        let session = open("client", &self.endpoint)?;
        let tx = &topics::TX;
        let taps = [tx.iq.name(), tx.sensing.name(), topics::ADVICE.name(), tx.command.name()]
            .map(|topic| session.declare_subscriber(format!("idlehop/{graph}/{topic}")).wait());
        let taps = taps.into_iter().collect::<Result<Vec<_>>>()?;
        let mut sizes = vec![0; taps.len()];
        let mut laps = 0..2 * BLOCK;
        while laps.next().is_some() || sizes.contains(&0) {
            self.lap()?;
            for (size, tap) in sizes.iter_mut().zip(&taps) {
                *size = tap.drain().map(|sample| sample.payload().len()).fold(*size, usize::max);
            }
        }
        session.close().wait()?;
        Ok(sizes)
    }
}

/// A session with zenoh's defaults, but for staying on loopback.
fn open(mode: &str, endpoint: &str) -> Result<zenoh::Session> {
    let side = if mode == "router" { "listen" } else { "connect" };
    let config = json!({
        "mode": mode,
        side: { "endpoints": [endpoint], "timeout_ms": GIVE_UP.as_millis() as u64 },
        "scouting": { "multicast": { "enabled": false }, "gossip": { "enabled": false } },
    });
    zenoh::open(zenoh::Config::from_json5(&config.to_string())?).wait()
}

/// One member of the bare ring. It reads nothing of what it gets, and sends bytes that it has ready.
struct Hop {
    input: Subscriber<FifoChannelHandler<zenoh::sample::Sample>>,
    output: Publisher<'static>,
    payload: zenoh::bytes::ZBytes,
    _session: zenoh::Session,
}

impl Hop {
    fn join(endpoint: &str, place: usize, size: usize) -> Result<Self> {
        let session = open("client", endpoint)?;
        Ok(Self {
            input: session.declare_subscriber(format!("hop/{place}")).wait()?,
            output: session.declare_publisher(format!("hop/{}", (place + 1) % 4)).express(true).wait()?,
            payload: vec![0_u8; size].into(),
            _session: session,
        })
    }

    fn send(&self) -> Result<()> {
        self.output.put(self.payload.clone()).wait()
    }

    /// The time until what it sends has been round the ring, unless that is more than `patience`.
    fn lap(&self, patience: Duration) -> Result<Option<Duration>> {
        let start = Instant::now();
        self.send()?;
        Ok(self.input.recv_timeout(patience)?.map(|_| start.elapsed()))
    }
}

/// The radio's place in a bare ring that has been seen to work, and the ring's other processes.
fn bare_ring(sizes: &[usize]) -> Result<(Hop, Vec<Process>)> {
    let endpoint = format!("tcp/{}", TcpListener::bind("127.0.0.1:0")?.local_addr()?);
    let spawn = |role: &[&str]| -> Result<Process> {
        let mut command = Command::new(std::env::current_exe()?);
        if role[0] == "hop" {
            // As the launcher starts its nodes.
            command.env("ZENOH_RUNTIME", "(rx: (worker_threads: 1))");
        }
        Ok(Process(command.args(role).stdin(Stdio::piped()).spawn()?))
    };
    let mut processes = vec![spawn(&["router", &endpoint])?];
    for (place, size) in sizes.iter().enumerate().skip(1) {
        processes.push(spawn(&["hop", &endpoint, &place.to_string(), &size.to_string()])?);
    }
    let (radio, start, patience) =
        (Hop::join(&endpoint, 0, sizes[0])?, Instant::now(), Duration::from_secs(1));
    while radio.lap(patience)?.is_none() {
        if start.elapsed() > GIVE_UP {
            return Err("the bare ring never closed".into());
        }
    }
    // A probe that is still on its way would pass for the end of the next lap.
    while radio.input.recv_timeout(patience)?.is_some() {}
    Ok((radio, processes))
}

/// Returns when the benchmark's process has gone, however it ended.
fn await_parent() -> Result<()> {
    Ok(std::io::copy(&mut std::io::stdin(), &mut std::io::sink()).map(drop)?)
}

fn percentile_us(laps: &mut [Duration], percent: usize) -> f64 {
    laps.sort();
    laps[(laps.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e6
}

fn compare(blocks: usize) -> Result<()> {
    let launch = Launch::load(LAUNCH, &[])?;
    let real = RealRing::start(&launch, false)?;
    let sizes = real.sizes(&launch.name)?;
    let (bare, _processes) = bare_ring(&sizes)?;
    let bare_lap = || bare.lap(GIVE_UP)?.ok_or("the bare ring lost a message".into());
    let rings: [&dyn Fn() -> Result<Duration>; 2] = [&|| real.lap(), &bare_lap];

    let mut laps = [Vec::new(), Vec::new()];
    for _ in 0..blocks {
        for (lap, laps) in rings.iter().zip(&mut laps) {
            // The first lap finds the caches full of the other ring.
            lap()?;
            for _ in 0..BLOCK {
                // A ring is at rest while its radio takes a window.
                std::thread::sleep(launch.timing.sense);
                laps.push(lap()?);
            }
        }
    }

    println!("{} laps each, in blocks of {BLOCK}; bytes on each hop: {sizes:?}", blocks * BLOCK);
    println!("{:10} {:>10} {:>10}", "ring", "median us", "p99 us");
    let [real, bare] = laps.map(|mut laps| [50, 99].map(|percent| percentile_us(&mut laps, percent)));
    for (name, [median, p99]) in [("idlehop", real), ("bare zenoh", bare)] {
        println!("{name:10} {median:10.0} {p99:10.0}");
    }
    println!("{:10} {:10.2} {:10.2}", "ratio", real[0] / bare[0], real[1] / bare[1]);
    println!("target: a ratio of medians of at most {TARGET}");
    Ok(())
}

/// Asks for the state as the page does, first after `wait`, until `open` hangs up. Gives each answer's size.
fn page(address: &str, mut wait: Duration, open: &Receiver<()>) -> Result<Vec<usize>> {
    let (mut stream, mut sizes) = (BufReader::new(TcpStream::connect(address)?), Vec::new());
    let request = format!("GET /state.json HTTP/1.1\r\nHost: {address}\r\n\r\n");
    while open.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        stream.get_mut().write_all(request.as_bytes())?;
        let lines = stream.by_ref().lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
        let length = length.filter(|_| head[0].contains(" 200 ")).ok_or("the dashboard gave no state")?;
        let mut state = vec![0; length.parse()?];
        stream.read_exact(&mut state)?;
        sizes.push(state.len());
        wait = POLL;
    }
    Ok(sizes)
}

fn compare_dashboards(blocks: usize) -> Result<()> {
    let launch = Launch::load(LAUNCH, &[])?;
    let ring = RealRing::start(&launch, true)?;
    let address = ring.dashboard.as_deref().ok_or("the launcher named no dashboard")?;
    // A block lasts several polls, so that the pages ask at their true rate.
    let block = |laps: &mut Vec<Duration>| -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < 4 * POLL {
            std::thread::sleep(launch.timing.sense);
            laps.push(ring.lap()?);
        }
        Ok(())
    };
    // The timeline fills up first.
    ring.lap()?;
    block(&mut Vec::new())?;

    let (mut watched, mut alone, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..blocks {
        block(&mut alone)?;
        std::thread::scope(|scope| -> Result<()> {
            let open = |place| {
                let (handle, open) = mpsc::channel();
                (handle, scope.spawn(move || page(address, POLL * place / PAGES, &open)))
            };
            let (handles, pages): (Vec<_>, Vec<_>) = (0..PAGES).map(open).unzip();
            block(&mut watched)?;
            drop(handles);
            for page in pages {
                sizes.extend(page.join().map_err(|_| "a page crashed")??);
            }
            Ok(())
        })?;
    }

    let largest = sizes.iter().max().ok_or("no page got a state")?;
    println!("{blocks} blocks each; the pages got {} states of up to {largest} bytes", sizes.len());
    println!("{:10} {:>10} {:>10} {:>10}", "dashboards", "median us", "p99 us", "laps");
    let [watched, alone] = [(PAGES, watched), (0, alone)].map(|(pages, mut laps)| {
        let [median, p99] = [50, 99].map(|percent| percentile_us(&mut laps, percent));
        println!("{pages:<10} {median:10.0} {p99:10.0} {:10}", laps.len());
        median
    });
    println!("the median changes by {:+.1}%; target: under 10%", (watched / alone - 1.0) * 100.0);
    Ok(())
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["router", endpoint] => {
            let _router = open("router", endpoint)?;
            await_parent()
        }
        ["hop", endpoint, place, size] => {
            let hop = Hop::join(endpoint, place.parse()?, size.parse()?)?;
            std::thread::spawn(move || hop.input.iter().try_for_each(|_| hop.send()));
            await_parent()
        }
        _ => {
            let given = |word: &str| args.iter().any(|arg| arg == word);
            // `cargo bench` passes this flag. `cargo test` only has to show that the benchmark works.
            let (ring_blocks, dashboard_blocks) = if given("--bench") { (200, 30) } else { (5, 1) };
            if !given("dashboards") {
                compare(ring_blocks)?;
                println!();
            }
            compare_dashboards(dashboard_blocks)
        }
    }
}
