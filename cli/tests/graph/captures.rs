//! Captures as the air of a graph, `record`, and `doctor`.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use idlehop_csa::{Activity, ChannelId, Time};
use idlehop_launch::Launch;
use idlehop_radio::Sample;
use idlehop_radio::capture::{Options, Reader};
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::harness::{Graph, MAX_SPEED, Process, idlehop, launch_file, signal, stdout};

/// `record` with these arguments, run in `folder`.
fn record(folder: &TempDir, args: &str) -> Command {
    let mut command = idlehop(&["record"]);
    command.args(args.split(' ')).current_dir(folder.path());
    command
}

fn refusal(output: Output, status: i32) -> String {
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{message}");
    message
}

fn samples(path: &Path) -> Vec<Sample> {
    let (mut reader, mut all) = (Reader::open(path, &Options::default()).unwrap(), Vec::new());
    while let Some(block) = reader.next_block().unwrap() {
        all.extend(block.samples);
    }
    all
}

/// Plays `capture` to its end, and checks every verdict that is clear of an edge against `bursts`, which
/// are in milliseconds. Each burst must be heard.
fn verdicts_follow(capture: &Path, frequency: &str, bandwidth: &str, bursts: &[(f64, f64)]) {
    let (file, _folder) = launch_file(&format!(
        "phy.bandwidth = '{bandwidth}'\nchannel = [{{ frequency = '{frequency}' }}]\n[mac]\nsense = '4ms'\n\
         tx_mode = '0s'\nrx_mode = '0s'\nframe = '26ms'\npu_allow = '26ms'\n"
    ));
    let device = format!("node.tx-radio.device=file:{}", capture.display());
    let mut graph = Graph::launch(&file, &[MAX_SPEED, &["--set", &device]]);
    assert_eq!(graph.summary()["frames_sent"], 0);
    let (mut heard, mut idle) = (vec![false; bursts.len()], 0);
    for verdict in graph.recorded("tx/sensing") {
        let start = verdict["start_ns"].as_f64().unwrap() / 1e6;
        let (from, to) = (start - 0.5, start + 4.5);
        match bursts.iter().position(|&(on, off)| on < to && from < off) {
            Some(burst) if bursts[burst].0 <= from && to <= bursts[burst].1 => {
                assert_eq!(verdict["state"], "busy", "{verdict}");
                heard[burst] = true;
            }
            Some(burst) => heard[burst] |= verdict["state"] == "busy",
            // The first windows may go into finding the noise floor.
            None if start < 20.0 => assert_ne!(verdict["state"], "busy", "{verdict}"),
            None => {
                assert_eq!(verdict["state"], "idle", "{verdict}");
                idle += 1;
            }
        }
    }
    assert!(heard.iter().all(|&heard| heard) && idle >= bursts.len(), "{heard:?}, {idle} idle");
}

#[test]
#[ignore = "needs the public captures in IDLEHOP_CAPTURES"]
fn the_live_sensor_follows_a_recorded_dmr_call() {
    let capture = Path::new(&std::env::var("IDLEHOP_CAPTURES").unwrap()).join("dmr_call_48k.sigmf-meta");
    let bursts: Vec<_> = (0..26).map(|n| 167.5 + 60.0 * f64::from(n)).map(|on| (on, on + 29.5)).collect();
    verdicts_follow(&capture.canonicalize().unwrap(), "446.00625MHz", "12.5kHz", &bursts);
}

#[test]
fn the_live_sensor_follows_one_channel_of_a_recorded_band() {
    let laws = "off = [{ weight = 1, mean = '300ms' }]\non = [{ weight = 1, mean = '300ms' }]";
    let (band, folder) = launch_file(&format!(
        "phy.bandwidth = '20kHz'\n[[channel]]\nfrequency = '99.96MHz'\n{laws}\n\
         [[channel]]\nfrequency = '100.03MHz'\n{laws}\n"
    ));
    let args = "--device sim --channel 100MHz/120kHz --rate 133kHz --duration 3s -o band";
    stdout(record(&folder, args).args(["--band", &band]).output().unwrap());
    assert_eq!(samples(&folder.path().join("band")).len(), 399_000);

    let launch = Launch::load(&band, &[]).unwrap();
    let ms = |time: Time| time.as_secs_f64() * 1e3;
    let periods = Activity::new(&launch.channels[1].actual, launch.seed, 0, ChannelId(1));
    let busy = periods.take_while(|period| ms(period.start) < 3000.0).filter(|period| period.busy);
    let bursts: Vec<_> = busy.map(|period| (ms(period.start), ms(period.end))).collect();
    assert!(bursts.len() >= 3);
    verdicts_follow(&folder.path().join("band.sigmf-data"), "100.03MHz", "20kHz", &bursts);
}

#[test]
fn two_stations_on_captures_both_play_to_the_end_and_send_nothing() {
    let (file, folder) = launch_file(
        "include = ['quick']\nphy.bandwidth = '40kHz'\nchannel = [{ frequency = '100MHz' }]\n\
         node.tx-radio = { device = 'file:a.sigmf-meta', allow_transmit = true }\nnode.rx-radio.device = 'file:a.sigmf-meta'\n",
    );
    stdout(record(&folder, "--device sim --channel 100MHz/40kHz --duration 3s -o a").output().unwrap());
    let summary = Graph::launch(&file, &[MAX_SPEED]).summary();
    assert!(summary["duration_s"].as_f64() > Some(2.7) && summary["frames_sent"] == 0, "{summary}");
}

#[test]
fn a_channel_outside_the_capture_refuses_the_launch() {
    let (file, folder) = launch_file(
        "[[channel]]\nfrequency = '100MHz'\n[node.tx-radio]\ndevice = 'file:a_100M_48k.cu8'\n\
         [bus]\nlisten = 'tcp/127.0.0.1:0'\n",
    );
    fs::write(folder.path().join("a_100M_48k.cu8"), [128; 64]).unwrap();
    let message = refusal(idlehop(&["launch", &file]).current_dir(folder.path()).output().unwrap(), 2);
    assert!(
        message.contains("covers 99.976MHz to 100.024MHz") && message.contains("phy.bandwidth"),
        "{message}"
    );
}

/// Records 95 ms in which the samples from 32 to 38 ms are NaN, and gives the metadata.
fn record_with_a_gap(folder: &TempDir) -> Value {
    let value = |n: u32| if (320..380).contains(&(n / 2)) { f32::NAN } else { 0.5 };
    let bytes: Vec<u8> = (0..1900).map(value).flat_map(f32::to_le_bytes).collect();
    fs::write(folder.path().join("in_5M_10k.cf32"), bytes).unwrap();
    let args = "--device file:in_5M_10k.cf32 --channel 5MHz/4kHz --duration 1s -o gap.sigmf-meta";
    stdout(record(folder, args).output().unwrap());
    serde_json::from_slice(&fs::read(folder.path().join("gap.sigmf-meta")).unwrap()).unwrap()
}

#[test]
fn a_gap_starts_a_new_segment_and_the_last_part_block_is_kept() {
    let folder = tempdir().unwrap();
    let segment = |start, index| json!({ "core:sample_start": start, "core:global_index": index, "core:frequency": 5e6 });
    assert_eq!(record_with_a_gap(&folder)["captures"], json!([segment(0, 0), segment(300, 400)]));
    assert_eq!(samples(&folder.path().join("gap")).len(), 850);
}

#[test]
#[ignore = "needs jsonschema in IDLEHOP_PYTHON, and the SigMF schema in IDLEHOP_CAPTURES"]
fn recordings_are_valid_against_the_sigmf_schema() {
    let folder = tempdir().unwrap();
    record_with_a_gap(&folder);
    stdout(record(&folder, "--device sim --channel 2410MHz/400kHz --duration 1ms -o sim").output().unwrap());
    let check = "import json, sys, jsonschema\nschema, *files = (json.load(open(p)) for p in sys.argv[1:])\n\
                 for meta in files: jsonschema.validate(meta, schema)\nprint(len(files))";
    let mut python = Command::new(std::env::var("IDLEHOP_PYTHON").unwrap());
    python
        .args(["-c", check])
        .arg(Path::new(&std::env::var("IDLEHOP_CAPTURES").unwrap()).join("sigmf-schema.json"));
    python.args(["gap.sigmf-meta", "sim.sigmf-meta"].map(|name| folder.path().join(name)));
    assert_eq!(stdout(python.output().unwrap()).trim(), "2");
}

#[test]
fn record_moves_a_channel_to_an_empty_span_and_never_overwrites() {
    let folder = tempdir().unwrap();
    let args = "--device sim --channel 433.92MHz/20kHz --duration 10ms -o a";
    let message = refusal(record(&folder, args).output().unwrap(), 0);
    assert!(message.contains("ch1 is put at 433.92MHz"), "{message}");
    let before = samples(&folder.path().join("a"));
    let message = refusal(record(&folder, args).args(["--set", "seed=2"]).output().unwrap(), 2);
    assert!(message.contains("a.sigmf-meta: it already exists"), "{message}");
    assert_eq!((before.len(), samples(&folder.path().join("a"))), (500, before));
}

#[test]
fn check_warns_of_a_capture_that_is_not_there() {
    let folder = tempdir().unwrap();
    let check = || {
        let mut check = idlehop(&["check", "quick", "--set", "node.tx-radio.device=file:a"]);
        let others = ["rx-radio", "pu", "air"].map(|node| format!("--set=node.{node}.enabled=false"));
        refusal(check.args(others).current_dir(folder.path()).output().unwrap(), 0)
    };
    assert!(check().contains("warning: node.tx-radio.device: "), "{}", check());
    stdout(record(&folder, "--device sim --channel 2410MHz/20kHz --duration 10ms -o a").output().unwrap());
    assert!(!check().contains("warning"), "{}", check());
}

#[test]
fn an_interrupted_recording_is_kept() {
    let folder = tempdir().unwrap();
    // A pipe that this test feeds, so that the recording cannot run away on a loaded host.
    let pipe = folder.path().join("live_5M_10k.cu8");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let args = "--device file:live_5M_10k.cu8 --channel 5MHz/4kHz --duration 100h -o a";
    let mut recorder = Process::spawn(&mut record(&folder, args));
    let mut pipe = fs::File::create(pipe).unwrap();
    let mut feed = || std::io::Write::write_all(&mut pipe, &[255; 1 << 19]);
    feed().unwrap();
    recorder.await_line("recording");
    signal(recorder.child.id(), Signal::SIGINT);
    while feed().is_ok() {}
    let (status, log) = recorder.finish();
    let kept = samples(&folder.path().join("a")).len();
    assert!(status == Some(0) && kept > 0 && log.contains(&format!("({kept} samples)")), "{log}");
}

#[test]
fn a_recording_that_runs_out_of_room_is_kept() {
    let folder = tempdir().unwrap();
    let script = "ulimit -f 64; exec \"$0\" record --device sim --channel 2410MHz/400kHz --duration 1h -o a";
    let mut limited = Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_idlehop")]).current_dir(folder.path());
    let message = refusal(limited.output().unwrap(), 1);
    let kept = samples(&folder.path().join("a")).len();
    assert!(kept >= 4096 && message.contains(&format!("({kept} samples)")), "{message}");
}

// With no --device, `doctor` would search the network for radios.
#[test]
fn doctor_tells_a_running_machine_from_one_that_is_down() {
    let mut graph = Graph::launch("quick", &[crate::harness::LIGHT]);
    let endpoint = format!("machine.desk.endpoint={}", graph.endpoint);
    let doctor = || idlehop(&["doctor", "quick", "--device", "sim", "--json", "--set", &endpoint]).output();
    let found: Value = serde_json::from_str(&stdout(doctor().unwrap())).unwrap();
    assert_eq!(found["machines"][0]["reachable"], true, "{found}");
    graph.await_frames();
    graph.stop();
    assert!(refusal(doctor().unwrap(), 1).contains("cannot reach desk"));
}

#[test]
fn the_mac_values_that_doctor_prints_can_be_pasted() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("a_100M_10k.cu8"), [128; 20_000]).unwrap();
    for (flags, tx_mode_ms) in [(&[][..], 15), (&["--allow-transmit"], 3)] {
        let mut doctor = idlehop(&["doctor", "--device", "file:a_100M_10k.cu8"]);
        let text = stdout(doctor.args(flags).current_dir(folder.path()).output().unwrap());
        let pasted = format!("{}\n[[channel]]", &text[text.find("[mac]").unwrap()..]);
        let timing = Launch::parse(&pasted, "pasted", &[]).unwrap().timing;
        assert_eq!((timing.switch.as_millis(), timing.tx_mode.as_millis()), (3, tx_mode_ms));
    }
}

#[test]
fn the_built_ins_for_real_radios_pass_check_and_only_listen() {
    for name in ["dongle", "two-usrps", "usrp-testbed"] {
        stdout(idlehop(&["check", name]).output().unwrap());
        let launch = Launch::load(name, &[]).unwrap();
        assert_eq!(launch.warnings(), [""; 0]);
        assert!(launch.nodes.iter().all(|node| !node.allow_transmit), "{name}");
    }
}
