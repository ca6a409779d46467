//! The dashboard of a running graph: its routes, its guards, and the page in a browser.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};

use idlehop_msgs::{Station, topics};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{GIVE_UP, Graph, LIGHT, Process, TWO_WAY, await_that, idlehop, launch_file};

const NAME: &str = r#"<script>"a"\"#;
const AWKWARD_NAMES: &str = r#"
include = ["quick"]
name = '<script>"a"\'

[[channel]]
name = "=1+1"
off = { kind = "exponential", mean = "400ms" }
on = { kind = "exponential", mean = "200ms" }

[[channel]]
name = '</title>\n"'
off = { kind = "exponential", mean = "400ms" }
on = { kind = "exponential", mean = "200ms" }
"#;

/// A graph and its dashboard's `HOST:PORT`.
pub struct Watched {
    pub graph: Graph,
    address: String,
}

struct Answer {
    status: u16,
    head: String,
    body: String,
}

impl Watched {
    pub fn launch(launch: &str, args: &[&str]) -> Self {
        let mut graph = Graph::launch(launch, &[LIGHT, args]);
        let address = |line: &str| Some(line.split_once("http://")?.1.trim_end_matches('/').to_owned());
        let address = graph.launcher.await_map(address);
        Self { graph, address }
    }

    fn with_awkward_names() -> Self {
        let (file, _folder) = launch_file(AWKWARD_NAMES);
        Self::launch(&file, &["--dashboard", "0", "--duration", "1h"])
    }

    /// A two-way link that has had a packet acknowledged each way.
    pub fn two_way() -> Self {
        let mut watched = Self::launch("quick", &[TWO_WAY, &["--dashboard", "0"]].concat());
        watched.graph.await_frames();
        watched.graph.put([
            (topics::outgoing(Station::Tx), &[1; 9000][..]),
            (topics::outgoing(Station::Rx), &[2; 3000]),
        ]);
        for queue in ["tx/queue", "rx/queue"] {
            watched.graph.echo(queue).await_json(|queue| queue["acknowledged"] == 1);
        }
        watched.await_state("both packets are counted", |state| {
            state["summary"]["packets_delivered"] == 2 && state["summary"]["delay_s"].is_number()
        });
        watched
    }

    fn ask(&self, request: &str, headers: &[&str]) -> Answer {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(GIVE_UP)).unwrap();
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        stream
            .write_all(format!("{request} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n").as_bytes())
            .unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    fn get(&self, path: &str) -> Answer {
        self.ask(&format!("GET {path}"), &[&format!("Host: {}", self.address)])
    }

    pub fn await_state(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let mut state = Value::Null;
        await_that(what, || {
            state = serde_json::from_str(&self.get("/state.json").body).unwrap();
            holds(&state)
        });
        state
    }

    pub fn await_metrics(&self) -> String {
        self.await_state("frames have arrived", |state| {
            state["summary"]["frames_received"].as_u64() > Some(0)
        });
        self.get("/metrics").body
    }

    /// Stops the graph, and gives the summaries that it published.
    pub fn summaries(mut self) -> Vec<Value> {
        self.graph.stop();
        self.graph.recorded("metrics/summary")
    }
}

#[test]
fn the_state_and_the_metrics_say_what_the_recorder_does_and_names_stay_text() {
    let watched = Watched::with_awkward_names();
    let state = watched.await_state("a collision is counted and drawn", |state| {
        state["summary"]["frames_collided"].as_u64() > Some(0) && state["timeline"]["collided"] != json!([])
    });
    let metrics = watched.await_metrics();
    let summaries = watched.summaries();

    assert_eq!((&state["name"], &state["channels"][0][0]), (&json!(NAME), &json!("=1+1")));
    for layer in ["pu", "verdicts", "sent", "tx", "rx", "levels", "beliefs"] {
        assert!(!state["timeline"][layer].as_array().unwrap().is_empty(), "{layer}");
    }
    assert!(state["topics"].as_array().unwrap().iter().all(|topic| topic["name"] != "tx/iq"));
    let shown = state["summary"].as_object().unwrap();
    assert!(summaries.iter().any(|summary| shown.iter().all(|(key, value)| summary[key] == *value)));

    let graph = r#"graph="<script>\"a\"\\""#;
    let sample = |name: &str, more: &str| {
        let start = format!("idlehop_{name}{{{graph}{more}}} ");
        metrics.lines().find_map(|line| line.strip_prefix(&start)?.parse::<f64>().ok())
    };
    let figures = [
        ("radio_time_seconds_total", "duration_s"),
        ("frames_sent_total", "frames_sent"),
        ("throughput_ratio", "throughput"),
    ];
    let agrees =
        |summary: &Value| figures.iter().all(|(name, key)| sample(name, "") == summary[key].as_f64());
    assert!(summaries.iter().any(agrees), "{metrics}");
    for channel in [r#",channel="=1+1""#, r#",channel="</title>\\n\"""#] {
        assert!(sample("channel_windows_total", channel).is_some(), "{metrics}");
    }
}

#[test]
fn the_demo_serves_its_own_page_and_refuses_foreign_and_writing_requests() {
    let watched = Watched::launch("demo", &["--duration", "1h"]);
    assert!(watched.address.starts_with("127.0.0.1:"));
    let page = watched.get("/");
    assert!(page.head.contains("content-security-policy: default-src 'none'; script-src 'self';"));
    let links = page
        .body
        .split(['\n', ' '])
        .filter_map(|word| word.strip_prefix("href=\"").or(word.strip_prefix("src=\"")));
    let statuses: Vec<u16> =
        links.map(|link| watched.get(&format!("/{}", link.split('"').next().unwrap())).status).collect();
    assert!(statuses.len() > 3 && statuses.iter().all(|&status| status == 200), "{statuses:?}");
    assert_eq!(watched.get("/../Cargo.toml").status, 404);

    let (own, origin) = (format!("Host: {}", watched.address), format!("Origin: http://{}", watched.address));
    let cases: &[(&str, &[&str], u16)] = &[
        ("GET /metrics", &[&own, &origin], 200),
        ("GET /metrics", &["Host: localhost:8000"], 200),
        ("GET /metrics", &["Host: other.test"], 403),
        ("GET /", &["Host: 127.0.0.1.other.test"], 403),
        ("GET /", &[], 403),
        ("GET /", &[&own, "Host: other.test"], 403),
        ("GET /state.json", &[&own, "Origin: http://other.test"], 403),
        ("GET /state.json", &[&own, "Origin: http://127.0.0.1:1"], 403),
        ("GET /state.json", &[&own, "Origin: null"], 403),
        ("POST /state.json", &[&own], 405),
        ("DELETE /", &[&own], 405),
        ("OPTIONS /", &[&own], 405),
    ];
    for (request, headers, status) in cases {
        assert_eq!(watched.ask(request, headers).status, *status, "{request} {headers:?}");
    }
    let head = watched.ask("HEAD /", &[&own]);
    assert_eq!((head.status, &head.body[..]), (200, ""));
}

#[test]
fn clients_that_never_finish_asking_lose_their_places_and_the_run_ends_in_spite_of_them() {
    let mut watched = Watched::launch("quick", &["--dashboard", "0", "--duration", "1h"]);
    let stalled = |_| {
        let mut stream = TcpStream::connect(&watched.address).unwrap();
        stream.write_all(b"GET / HT").unwrap();
        stream
    };
    let _more_than_fit: Vec<TcpStream> = (0..140).map(stalled).collect();
    assert!(watched.await_metrics().contains("idlehop_frames_received_total"));
    assert_eq!(watched.graph.stop()["restarts"], 0);
}

#[test]
fn a_port_in_use_is_refused_before_anything_runs() {
    let (taken, folder) = (TcpListener::bind("127.0.0.1:0").unwrap(), TempDir::new().unwrap());
    let address = taken.local_addr().unwrap().to_string();
    let mut command = idlehop(&["launch", "quick", "--out", "run", "--set", "bus.listen=tcp/127.0.0.1:0"]);
    let (status, log) = Process::spawn(command.args(["--dashboard", &address]).current_dir(&folder)).finish();
    assert_eq!(status, Some(2), "{log}");
    assert!(log.starts_with(&format!("error: the dashboard cannot listen on {address}: ")), "{log}");
    assert!(!folder.path().join("run").exists());
}

#[test]
#[ignore = "needs root, for a network namespace in which no other machine can reach it"]
fn an_address_beyond_loopback_comes_with_a_warning() {
    let folder = TempDir::new().unwrap();
    let mut command = Command::new("unshare");
    command.args([
        "--net",
        "sh",
        "-c",
        r#"ip link set lo up && exec "$@""#,
        "sh",
        env!("CARGO_BIN_EXE_idlehop"),
    ]);
    command.args(["launch", "quick", "--duration", "100ms", "--dashboard", "0.0.0.0:8000"]).args(LIGHT);
    let (status, log) = Process::spawn(command.current_dir(&folder)).finish();
    assert_eq!(status, Some(0), "{log}");
    assert!(
        log.contains("warning: the dashboard has no password, and anyone who reaches 0.0.0.0:8000"),
        "{log}"
    );
}

#[test]
#[ignore = "needs promtool, from Debian's prometheus"]
fn promtool_accepts_the_metrics() {
    let (watched, two_way) = (Watched::with_awkward_names(), Watched::two_way());
    for metrics in [watched.get("/metrics").body, watched.await_metrics(), two_way.await_metrics()] {
        let mut promtool =
            Process::spawn(Command::new("promtool").args(["check", "metrics"]).stdin(Stdio::piped()));
        promtool.child.stdin.take().unwrap().write_all(metrics.as_bytes()).unwrap();
        assert_eq!(promtool.finish(), (Some(0), String::new()), "{metrics}");
    }
}

/// Whether `text`, such as `1,234.5 ms`, is `value` to the digits that it has.
fn reads_as(text: &str, value: &Value) -> bool {
    let Some(value) = value.as_f64() else { return text == "–" };
    let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
    let scale = match unit {
        "%" => 100.0,
        "ms" | "mJ" => 1e3,
        "kbit/s" => 1e-3,
        _ => 1.0,
    };
    let digits = number.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let shown = number.replace(',', "").parse::<f64>();
    shown.is_ok_and(|shown| (shown - value * scale).abs() <= 0.501 * 10_f64.powi(-digits))
}

fn browse(address: &str) -> Process {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../view/browser/watch.js");
    Process::spawn(Command::new("node").args([script, &format!("http://{address}/")]))
}

/// The browser has `seen` at `least` this many figures, which are those of one of the `summaries`.
fn assert_figures(seen: &Value, least: usize, summaries: &[Value]) {
    let figures = seen["figures"].as_object().unwrap();
    let agrees = |summary: &Value| {
        figures
            .iter()
            .all(|(key, text)| summary.get(key).is_some_and(|value| reads_as(text.as_str().unwrap(), value)))
    };
    assert!(figures.len() >= least && summaries.iter().any(agrees), "{figures:?} in none of {summaries:?}");
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm ci` in view/"]
fn in_a_browser_a_two_way_link_has_its_further_figures_and_a_one_way_run_may_follow() {
    let watched = Watched::two_way();
    let address = watched.address.clone();
    let mut browser = browse(&address);
    let seen = browser.await_json(Value::is_object);
    assert_eq!([&seen["errors"], &seen["overflows"]], [&json!([]), &json!(false)]);
    assert_figures(&seen, 27, &watched.summaries());

    let _next = Watched::launch("quick", &["--dashboard", &address, "--set", "name=next"]);
    assert_eq!(browser.await_json(Value::is_object), json!({ "next": "next", "errors": [] }));
    assert_eq!(browser.finish().0, Some(0));
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm ci` in view/"]
fn in_a_browser_the_timeline_moves_the_numbers_match_and_the_next_run_shows() {
    let watched = Watched::with_awkward_names();
    let address = watched.address.clone();
    let mut browser = browse(&address);
    let seen = browser.await_json(Value::is_object);
    let summaries = watched.summaries();

    assert_eq!(seen["errors"], json!([]));
    assert_eq!(
        [&seen["name"], &seen["scripts"], &seen["overflows"]],
        [&json!(NAME), &json!(1), &json!(false)]
    );
    assert_eq!(seen["nodes"].as_array().unwrap().len(), 10);
    assert_figures(&seen, 20, &summaries);

    let _next = Watched::launch("quick", &["--dashboard", &address, "--duration", "1h"]);
    assert_eq!(browser.await_json(Value::is_object), json!({ "next": "quick", "errors": [] }));
    assert_eq!(browser.finish().0, Some(0));
}
