//! A user's own band: `fit --replay`, and `sim`, `tune` and `launch` on the trace that it saves.

use std::fs;
use std::path::Path;
use std::process::Output;

use idlehop_csa::{Law, stream};
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::harness::{Graph, MAX_SPEED, idlehop, stdout};

const HEADER: &str = "channel,start_s,end_s,state\n";

fn run(folder: &Path, args: &[&str]) -> Output {
    idlehop(args).current_dir(folder).output().unwrap()
}

fn json_of(folder: &Path, args: &[&str]) -> Value {
    serde_json::from_str(&stdout(run(folder, &[args, &["--json"]].concat()))).unwrap()
}

fn folder_with(name: &str, text: &str) -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    folder
}

/// Rows for three channels from `start_s` to `end_s`. Their periods are exponential, with idle and busy means
/// of about `means_s`.
fn drawn(seed: u64, [start_s, end_s]: [f64; 2], means_s: [f64; 2]) -> String {
    let (law, mut rng, mut rows) = (Law::exponential(1.0).unwrap(), stream(seed, &[]), String::new());
    for (name, scale) in [("a", 0.5), ("b", 1.0), ("c", 2.0)] {
        let mut from = start_s;
        for (state, mean_s) in [("idle", means_s[0] * scale), ("busy", means_s[1])].into_iter().cycle() {
            let until = end_s.min(from + 1e-3 + mean_s * law.sample(&mut rng));
            rows += &format!("{name},{from},{until},{state}\n");
            from = until;
            if from == end_s {
                break;
            }
        }
    }
    rows
}

/// A launch file that replays those channels from `t.csv`, with these `laws` for each.
fn replaying(laws: &str) -> String {
    let channel = |name| format!("[[channel]]\nname = '{name}'\n{laws}actual = {{ trace = 't.csv' }}\n");
    let head = "include = ['quick']\nmac.rendezvous = 'ideal'\nphy.bandwidth = '100kHz'\n";
    head.to_owned() + &["a", "b", "c"].map(channel).concat()
}

#[test]
fn a_replayed_fit_keeps_the_channels_in_step_wherever_its_folder_goes() {
    // Both are busy in the same half of every second, so no policy can send for more than half of the time.
    let levels = ("-98,-98\n".repeat(500) + &"-60,-60\n".repeat(500)).repeat(20);
    let home = folder_with("rssi.csv", &levels);
    fs::create_dir(home.path().join("lab")).unwrap();
    let (capture, name) = (["rssi.csv", "--rate=1kHz", "--threshold=-90"], "it's \"a\" \\ é #1");
    let output = format!("lab/{name}.launch.toml");
    stdout(run(home.path(), &[&["fit", "--replay", "-o", &output], &capture[..]].concat()));
    fs::rename(home.path().join("lab"), home.path().join("moved")).unwrap();

    let saved = fs::read_to_string(home.path().join(format!("moved/{name}.intervals.csv"))).unwrap();
    assert_eq!(saved, stdout(run(home.path(), &[&["detect"], &capture[..]].concat())));
    let file = home.path().join(format!("moved/{name}.launch.toml"));
    let ranking = json_of(tempdir().unwrap().path(), &["sim", file.to_str().unwrap(), "--policy=all"]);
    let results = ranking["results"].as_array().unwrap();
    let best =
        results.iter().map(|result| result["throughput"]["mean"].as_f64().unwrap()).fold(0.0, f64::max);
    assert!((0.3..0.5).contains(&best), "{best}");
    assert_eq!(results[0]["duration_s"], 20.0);
}

#[test]
fn channels_that_cannot_be_fitted_are_replayed_all_the_same() {
    let rows = "loud,0,60,busy\nonce,0,20,idle\nonce,20,60,busy\nlost,0,60,unknown\nquiet,0,60,idle\n";
    let folder = folder_with("t.csv", &format!("{HEADER}{rows}"));
    let fitted = run(folder.path(), &["fit", "t.csv", "--replay", "-o", "band.toml"]);
    assert!(String::from_utf8_lossy(&fitted.stderr).contains("replayed as busy"), "{fitted:?}");
    let peak = json_of(folder.path(), &["check", "band.toml"])["peak_throughput"].as_f64().unwrap();
    let ranking = json_of(folder.path(), &["sim", "band.toml", "--policy=all", "--set=mac.rendezvous=ideal"]);
    let results = ranking["results"].as_array().unwrap();
    assert!(results.iter().all(|result| result["throughput"]["mean"].as_f64() > Some(0.0)), "{ranking}");
    let paper = results.iter().find(|result| result["policy"] == "generalized").unwrap();
    assert!(paper["throughput"]["mean"].as_f64() > Some(0.97 * peak), "{paper}");
}

#[test]
fn only_intervals_that_fit_saved_and_nobody_edited_are_replaced() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let read = |name: &str| fs::read_to_string(path(name)).unwrap();
    let capture = |seed| HEADER.to_owned() + &drawn(seed, [0.0, 5.0], [0.5, 0.2]);
    let fit = |input: &str, seed: u64, saved: &str| {
        fs::write(path(input), capture(seed)).unwrap();
        stdout(run(folder.path(), &["fit", input, "--replay", "-o", "band.launch.toml"]));
        assert!(read("band.launch.toml").contains(&format!("trace = \"{saved}\"")), "{saved}");
        assert_eq!(read(saved), capture(seed));
    };
    fit("t.csv", 1, "band.intervals.csv");
    fit("t.csv", 2, "band.intervals.csv");
    // The user's own file is used as it is, and does not become ours by that.
    fit("band.intervals.csv", 3, "band.intervals.csv");
    fit("t.csv", 4, "band.intervals.2.csv");
    fit("t.csv", 5, "band.intervals.2.csv");
    assert_eq!(read("band.intervals.csv"), capture(3));

    fs::write(path("band.intervals.2.csv"), "edited").unwrap();
    fit("t.csv", 6, "band.intervals.3.csv");
    assert_eq!(read("band.intervals.2.csv"), "edited");

    stdout(run(folder.path(), &["fit", "t.csv", "--replay", "-o", "b.toml", "--plot", "./b.intervals.csv"]));
    assert!(read("b.intervals.csv").contains("<svg") && read("b.intervals.2.csv") == capture(6));
}

#[test]
fn a_replay_needs_a_launch_file_to_stand_beside() {
    let folder = folder_with("t.csv", &format!("{HEADER}a,0,1,idle\n"));
    for (more, cause) in
        [(&[][..], "-o must name"), (&["-o", "/dev/stdout"], "-o must name"), (&["-o", "t.csv"], "kept")]
    {
        let output = run(folder.path(), &[&["fit", "t.csv", "--replay"], more].concat());
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

fn tune(second_half: &str, more: &[&str]) -> (Output, TempDir) {
    let folder =
        folder_with("t.csv", &format!("{HEADER}{}{second_half}", drawn(1, [0.0, 100.0], [1.0, 0.2])));
    let laws = "off = { kind = 'exponential', mean = '1s' }\non = { kind = 'exponential', mean = '200ms' }\n";
    fs::write(folder.path().join("band.toml"), replaying(laws)).unwrap();
    let args = ["tune", "band.toml", "--effort=0.01", "--keep=0.95", "-o", "tuned.toml"];
    (run(folder.path(), &[&args, more].concat()), folder)
}

#[test]
fn tune_takes_its_settings_from_one_half_of_a_trace_and_its_figures_from_the_other() {
    let vacant = "a,100,200,idle\nb,100,200,idle\nc,100,200,idle\n";
    let [calm, crowded] = [vacant, &drawn(2, [100.0, 200.0], [0.2, 2.0])].map(|second_half| {
        let (output, folder) = tune(second_half, &["--json"]);
        let tuned = fs::read_to_string(folder.path().join("tuned.toml")).unwrap();
        assert!(tuned.contains("first half of the trace (0s to 100s)") && tuned.contains("(100s to 200s)"));
        let policy = tuned.lines().find(|line| line.starts_with("policy")).unwrap().to_owned();
        (serde_json::from_str::<Value>(&stdout(output)).unwrap(), policy)
    });
    assert_eq!(calm.1, crowded.1);
    let (calm, crowded) = (calm.0, crowded.0);
    assert_eq!(
        (&calm["trace"]["searched_s"], &calm["trace"]["reported_s"]),
        (&json!([0.0, 100.0]), &json!([100.0, 200.0]))
    );
    for row in 0..3 {
        let (calm, crowded) = (&calm["results"][row], &crowded["results"][row]);
        assert_eq!(calm["set"], crowded["set"]);
        // Any run that met the first half would have collided.
        assert_eq!(calm["collision_ratio"]["mean"], 0.0);
        assert!(crowded["collision_ratio"]["mean"].as_f64() > Some(0.1), "{crowded}");
    }
}

#[test]
fn tune_names_a_half_that_has_no_idle_time() {
    let (output, _) = tune("a,100,200,busy\n", &[]);
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("on the second half"), "{output:?}");
}

#[test]
fn a_live_run_is_the_simulators_first_where_every_window_is_one_step_of_the_trace() {
    let (law, mut rng, mut busy) = (Law::exponential(1.0).unwrap(), stream(5, &[]), [false; 3]);
    let mut step = || {
        busy = busy.map(|busy| law.sample(&mut rng) < if busy { 1.0 } else { 0.1 });
        busy.map(|busy| if busy { "1" } else { "0" }).join(",") + "\n"
    };
    let folder = folder_with("steps.csv", &(0..600).map(|_| step()).collect::<String>());
    stdout(run(
        folder.path(),
        &["fit", "steps.csv", "--rate=1kHz", "--threshold=0.5", "--replay", "-o", "band.toml"],
    ));
    let file = folder.path().join("band.toml");
    let sets = "belief.policy=adaptive phy.bandwidth=400kHz mac.rendezvous=ideal mac.sense=1ms mac.switch=2ms \
                mac.frame=1ms mac.pu_allow=4ms mac.backoff=1ms mac.tx_mode=0s mac.rx_mode=0s";
    let sets: Vec<String> = sets.split(' ').map(|set| format!("--set={set}")).collect();
    let args: Vec<&str> = sets.iter().map(String::as_str).chain(["--duration=600ms"]).collect();

    let live = Graph::launch(file.to_str().unwrap(), &[&args, MAX_SPEED]).summary();
    let simulated =
        &json_of(folder.path(), &[&["sim", "band.toml", "--runs=1"], &args[..]].concat())["results"][0];
    for metric in ["throughput", "switches_per_s", "collision_ratio"] {
        let [on_air, in_simulator] =
            [&live[metric], &simulated[metric]["mean"]].map(|one| one.as_f64().unwrap());
        assert!((on_air / in_simulator - 1.0).abs() < 1e-9, "{metric}: {on_air} against {in_simulator}");
    }
}

#[test]
fn told_nothing_adaptive_does_live_what_it_does_in_the_simulator() {
    let halves = drawn(3, [0.0, 15.0], [1.0, 0.3]) + &drawn(4, [15.0, 30.0], [0.4, 0.6]);
    let folder = folder_with("t.csv", &format!("{HEADER}{halves}"));
    let file = folder.path().join("band.toml");
    fs::write(&file, format!("duration = '30s'\nbelief.policy = 'adaptive'\n{}", replaying(""))).unwrap();
    // The simulated air waits for every node, so a busy host cannot change the live figures.
    let live = Graph::launch(file.to_str().unwrap(), &[MAX_SPEED]).summary();
    let simulated = &json_of(folder.path(), &["sim", "band.toml", "--runs=1"])["results"][0];
    let [on_air, in_simulator] =
        [&live["throughput"], &simulated["throughput"]["mean"]].map(|one| one.as_f64().unwrap());
    assert!((on_air / in_simulator - 1.0).abs() < 0.05, "{on_air} against {in_simulator}");
    assert!(simulated["policy"] == "adaptive" && live["switches"].as_u64() > Some(0), "{live}");
}
