//! The launch file's JSON Schema, for editors. The reader checks more, and has the last word.

use idlehop_csa::PolicyKind;
use serde_json::{Map, Value, json};

use crate::names::{ACCESS, ENCODINGS, KINDS, RENDEZVOUS, STATIONS};

const TIME: &str = "ns|us|µs|μs|ms|s|min|h";
const FREQUENCY: &str = "Hz|kHz|MHz|GHz";
const POWER: &str = "uW|µW|μW|mW|W";

fn quantity(units: &str, about: &str) -> Value {
    let pattern = format!(r"^\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*({units})\s*$");
    json!({ "description": about, "type": "string", "pattern": pattern })
}

fn plain(kind: &str, about: &str) -> Value {
    json!({ "description": about, "type": kind })
}

fn probability(about: &str) -> Value {
    json!({ "description": about, "type": "number", "minimum": 0, "maximum": 1 })
}

fn choice<T>(choices: &[(&str, T)], about: &str) -> Value {
    json!({ "description": about, "enum": choices.iter().map(|(name, _)| name).collect::<Vec<_>>() })
}

fn list(items: Value, about: &str) -> Value {
    json!({ "description": about, "type": "array", "items": items })
}

fn table<const N: usize>(keys: [(&str, Value); N]) -> Value {
    let properties: Map<String, Value> = keys.into_iter().map(|(key, value)| (key.into(), value)).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

/// Tables under names of the user's choice.
fn named(each: Value) -> Value {
    json!({ "type": "object", "additionalProperties": each })
}

/// The JSON Schema of a launch file.
pub fn schema() -> Value {
    let mut schema = table([
        ("format", json!({ "description": "The version of this format", "const": 1 })),
        ("name", plain("string", "The graph's name; by default the file's")),
        ("seed", plain("integer", "The root of every random stream")),
        ("duration", quantity(TIME, "Radio time to run for; by default until stopped")),
        ("include", list(json!({ "type": "string" }), "Built-ins or paths, applied beneath this file")),
        ("mac", mac()),
        ("belief", belief()),
        ("sensor", sensor()),
        ("phy", table([("bandwidth", quantity(FREQUENCY, "The width of each channel"))])),
        ("energy", energy()),
        ("air", air()),
        ("recorder", table([("iq", plain("boolean", "Whether the recording keeps IQ samples"))])),
        ("dashboard", table([("enabled", plain("boolean", "Whether `launch` serves the dashboard"))])),
        ("channel", list(channel(), "The band")),
        ("bus", bus()),
        ("machine", named(machine())),
        ("node", named(node())),
    ]);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("idlehop launch file");
    schema["definitions"] = json!({ "law": law() });
    schema
}

fn mac() -> Value {
    table([
        ("sense", quantity(TIME, "One sensing window")),
        ("switch", quantity(TIME, "A change of channel")),
        ("tx_mode", quantity(TIME, "The turn from sensing to sending")),
        ("rx_mode", quantity(TIME, "The turn from sending to sensing")),
        ("frame", quantity(TIME, "One frame")),
        ("inter_frame", quantity(TIME, "The silence after each frame")),
        ("backoff", quantity(TIME, "The wait once every channel was found busy")),
        ("pu_allow", quantity(TIME, "The longest interference that a primary user bears")),
        ("timeout", quantity(TIME, "How long the receiver stays on a channel with no frame")),
        ("rendezvous", choice(RENDEZVOUS, "How the receiver finds the transmitter")),
        ("access", choice(ACCESS, "Whether verdicts come one slot apart")),
    ])
}

fn belief() -> Value {
    let policies: Vec<String> = PolicyKind::ALL.iter().map(ToString::to_string).collect();
    table([
        ("policy", json!({ "description": "How the next channel is chosen", "enum": policies })),
        ("learn", plain("boolean", "Whether the laws are estimated from the verdicts while running")),
        ("patience", plain("number", "How far a channel must have recovered before the planner tries it")),
        ("risk", probability("The chance of a collision at which the planner ends a burst")),
        ("horizon", quantity(TIME, "How long a wait the planner credits to a busy channel")),
    ])
}

fn sensor() -> Value {
    table([
        ("false_alarm", probability("The chance of `busy` on an idle channel, for `sim` and the policies")),
        ("miss", probability("The chance of `idle` on a busy channel, for `sim` and the policies")),
        ("target_false_alarm", probability("Sets the detector's threshold over the noise floor")),
        ("margin", quantity("dB", "Added to that threshold")),
    ])
}

fn energy() -> Value {
    table([
        ("sense", quantity(POWER, "The power while sensing")),
        ("transmit", quantity(POWER, "The power while sending")),
        ("idle", quantity(POWER, "The power at any other time")),
        ("switch", quantity("nJ|uJ|µJ|μJ|mJ|J", "The energy of one change of channel")),
    ])
}

fn air() -> Value {
    let speeds = json!([{ "type": "number" }, { "const": "max" }]);
    table([
        ("speed", json!({ "description": "Radio time over wall time", "anyOf": speeds })),
        ("snr", quantity("dB", "At a simulated receiver")),
        ("carrier_offset", quantity(FREQUENCY, "Between the simulated stations")),
        ("delay", quantity(TIME, "From a simulated transmitter to a receiver")),
    ])
}

fn law() -> Value {
    let phase =
        table([("weight", probability("Its share of the periods")), ("mean", quantity(TIME, "Its mean"))]);
    let single = table([
        ("kind", json!({ "enum": ["exponential", "fixed", "pareto", "lognormal", "weibull"] })),
        ("mean", quantity(TIME, "Of `exponential`")),
        ("length", quantity(TIME, "Of `fixed`")),
        ("shape", plain("number", "Of `pareto` or `weibull`")),
        ("scale", quantity(TIME, "Of `pareto` or `weibull`")),
        ("median", quantity(TIME, "Of `lognormal`")),
        ("sigma", plain("number", "Of `lognormal`")),
    ]);
    json!({ "anyOf": [list(phase, "A hyper-exponential law, whose weights add up to 1"), single] })
}

fn channel() -> Value {
    let law = |about: &str| json!({ "description": about, "allOf": [{ "$ref": "#/definitions/law" }] });
    let actual = table([
        ("off", law("The true law of idle times")),
        ("on", law("The true law of busy times")),
        ("trace", plain("string", "A CSV of intervals to replay, as `detect` prints it")),
        ("channel", plain("string", "Which of the trace's channels")),
        ("offset", quantity(TIME, "How far into the trace to start")),
    ]);
    table([
        ("name", plain("string", "Its name")),
        ("frequency", quantity(FREQUENCY, "Its centre; real radios need it")),
        ("off", law("The law of idle times")),
        ("on", law("The law of busy times")),
        ("initial_idle", probability("The idle probability before any verdict")),
        ("actual", actual),
    ])
}

fn bus() -> Value {
    table([
        ("listen", plain("string", "This machine's router, as in tcp/127.0.0.1:7447")),
        ("encoding", choice(ENCODINGS, "The wire format")),
        ("keys", plain("string", "The folder that `idlehop keys` made")),
        ("insecure", plain("boolean", "Whether plain TCP may leave the machine")),
    ])
}

fn machine() -> Value {
    table([
        ("endpoint", plain("string", "Where the others reach it, as in tls/roof.lab:7447")),
        ("ssh", plain("string", "A destination through which the launcher starts it")),
        ("program", plain("string", "The path of idlehop there")),
    ])
}

fn node() -> Value {
    let device = plain("string", "sim, uhd:ARGS, soapy:ARGS or file:PATH");
    table([
        ("kind", choice(KINDS, "Its job")),
        ("station", choice(STATIONS, "The end of the link that it serves")),
        ("machine", plain("string", "Where it runs")),
        ("enabled", plain("boolean", "Whether it is part of the graph")),
        ("manual", plain("boolean", "Whether the graph waits for you to start it with `idlehop node run`")),
        ("max_restarts", plain("integer", "How many restarts a minute the graph bears")),
        ("hung_after", quantity(TIME, "How long it may be silent, or owe an answer, before it is restarted")),
        ("command", list(json!({ "type": "string" }), "Your own program, in its place")),
        ("directory", plain("string", "Where `command` runs")),
        ("device", device.clone()),
        ("devices", list(device, "The PU emulator's, one a channel")),
        (
            "allow_transmit",
            plain("boolean", "Whether real devices may transmit. That needs a licence or a cable"),
        ),
        ("gain", quantity("dB", "The receive gain")),
        ("tx_gain", quantity("dB", "The transmit gain")),
        ("antenna", plain("string", "The receive port")),
        ("tx_antenna", plain("string", "The transmit port")),
        ("clock_source", plain("string", "The frequency reference")),
        ("lo_offset", quantity(FREQUENCY, "How far from the channel the local oscillator sits")),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::keys::{SECTIONS, TOP};

    #[test]
    fn it_has_the_keys_that_the_reader_takes() {
        let keys =
            |table: &Value| table["properties"].as_object().unwrap().keys().cloned().collect::<Vec<_>>();
        let schema = schema();
        assert_eq!(keys(&schema), TOP);
        for (section, known) in SECTIONS {
            assert_eq!(keys(&schema["properties"][section]), *known);
        }
    }
}
