//! `record` and `doctor`, which open a device with no graph around it.

use serde_json::Value;

use crate::harness::{idlehop, stdout};
use crate::lab::{FREQUENCIES, Lab};

on_both_drivers!(
    record_saves_the_samples_that_the_device_gave,
    record_starts_a_new_segment_after_an_overflow,
    doctor_measures_the_settling_time_and_transmits_only_if_allowed,
);

const CHANNEL: &str = "2410MHz/20kHz";
const SAMPLES_IN_A_SECOND: u64 = 50_000;

fn json(args: &[&str]) -> Value {
    serde_json::from_str(&stdout(idlehop(args).args(["--channel", CHANNEL, "--json"]).output().unwrap()))
        .unwrap()
}

/// Records for a second, and gives what `record` said, the metadata and the data.
fn record(lab: &Lab) -> (Value, Value, Vec<u8>) {
    let (device, name) = (lab.device("rx", &[]), lab.file("band"));
    let said = json(&[
        "record",
        "--device",
        &device,
        "--gain",
        "36dB",
        "--duration",
        "1s",
        "-o",
        name.to_str().unwrap(),
    ]);
    let read = |key: &str| std::fs::read(said[key].as_str().unwrap()).unwrap();
    let (meta, data) = (serde_json::from_slice(&read("meta")).unwrap(), read("data"));
    let count = |key: &str| said[key].as_u64().unwrap();
    assert_eq!(count("samples") + count("samples_lost"), SAMPLES_IN_A_SECOND);
    assert_eq!(data.len() as u64, 8 * count("samples"));
    (said, meta, data)
}

fn record_saves_the_samples_that_the_device_gave(lab: &Lab) {
    let (_, meta, data) = record(lab);
    let log = lab.log("rx");
    assert_eq!(meta["captures"][0]["core:frequency"].as_f64(), Some(FREQUENCIES[0] as f64));
    assert_eq!((log.last("rx_gain").db, log.count("tx")), (36, 0));

    // The log has the first sample of each span that the device handed over.
    let saved = |span: &&crate::log::Event| {
        let first = [span.i.to_le_bytes(), span.q.to_le_bytes()].concat();
        data.chunks(8).any(|sample| sample == first)
    };
    let spans: Vec<_> = log.all("rx").filter(saved).collect();
    assert!(spans.len() > 10, "only {} spans are in the file", spans.len());
    assert!(spans.iter().all(|span| (span.frequency, span.unsettled) == (FREQUENCIES[0], 0)));
}

fn record_starts_a_new_segment_after_an_overflow(lab: &Lab) {
    std::fs::write(lab.file("rx.overflow"), "300").unwrap();
    let (said, meta, _) = record(lab);
    assert!(said["samples_lost"].as_u64() > Some(0), "{said}");
    assert!(meta["captures"].as_array().unwrap().len() > 2, "{meta}");
}

fn doctor_measures_the_settling_time_and_transmits_only_if_allowed(lab: &Lab) {
    let device = lab.device("tx", &["settle_ms=30"]);
    let found = &json(&["doctor", "--device", &device])["device"];
    assert!(found["retune"]["median_s"].as_f64() >= Some(0.030), "{found}");
    assert_eq!((&found["mac"]["tx_mode"], lab.log("tx").count("tx")), (&Value::Null, 0));

    let found = &json(&["doctor", "--device", &device, "--allow-transmit"])["device"];
    assert!(["switch", "tx_mode", "rx_mode"].iter().all(|key| found["mac"][key].is_string()), "{found}");
    let log = lab.log("tx");
    assert!(log.count("tx") > 0 && log.bursts().is_empty(), "it sends only zeros");
}
