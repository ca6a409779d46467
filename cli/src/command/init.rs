//! `idlehop init`: prints a built-in launch file, with comments, to start from.

use clap::builder::PossibleValuesParser;
use idlehop_csa::PolicyKind;
use idlehop_launch::{builtin, builtin_names};

use crate::{Failure, print};

/// Print a commented launch file to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop init testbed > lab.launch.toml")]
pub struct Args {
    /// The built-in to start from
    #[arg(default_value = "demo", value_parser = PossibleValuesParser::new(builtin_names()))]
    builtin: String,
}

const PREFACE: &str = "\
# Check this file with `idlehop check FILE`, and run it with `idlehop launch FILE`.
# Only the channels are required. Every quantity has a unit: ns us ms s min h, Hz kHz MHz GHz.";

/// A table's header, a key in it, and what the key means. A key needs no entry here.
const NOTES: &[(&str, &str, &str)] = &[
    ("", "name", "topics live under idlehop/<name>/"),
    ("", "seed", "one seed, one simulated run"),
    ("", "duration", "radio time; remove it to run until Ctrl-C"),
    ("[mac]", "sense", "one sensing window"),
    ("[mac]", "switch", "a change of channel"),
    ("[mac]", "tx_mode", "the turn from sensing to sending"),
    ("[mac]", "rx_mode", "the turn back"),
    ("[mac]", "frame", "one frame"),
    ("[mac]", "inter_frame", "the silence after each frame"),
    ("[mac]", "backoff", "the wait once every channel was found busy"),
    ("[mac]", "pu_allow", "the longest interference that a primary user bears; it bounds a burst"),
    ("[mac]", "timeout", "how long the receiver stays on a channel with no frame"),
    ("[mac]", "rendezvous", "cogmac: the receiver scans; guided: headers lead it; ideal: the bus does"),
    ("[dashboard]", "enabled", "serve the live dashboard on 127.0.0.1, as --dashboard does"),
    ("[sensor]", "false_alarm", "the chance of a busy verdict on an idle channel"),
    ("[sensor]", "miss", "the chance of an idle verdict on a busy one"),
];

const CHANNELS: &str = "\
# One table a channel. `off` is the law of its idle times and `on` that of its busy times:
# exponential phases whose weights add up to 1, or { kind = \"exponential\", mean = \"3s\" }.
# The other kinds are fixed (length), pareto and weibull (shape, scale), and lognormal (median, sigma).";

/// Tables to offer, commented out, when the built-in does not have them.
const OPTIONAL: &[&str] = &[
    "[sensor]
target_false_alarm = 0.001  # where the detector puts its threshold
margin = \"2dB\"              # added to that threshold",
    "[link]
mode = \"two-way\"            # packets go both ways, and are repeated until they arrive; see `idlehop init tunnel`",
    "[phy]
bandwidth = \"400kHz\"        # of each channel
mode = \"qpsk-1/2\"           # a coded mode; on a two-way link, \"auto\" follows the SNR",
    "[air]
speed = 1                   # radio time over wall time, or \"max\"
snr = \"20dB\"",
    "[bus]
encoding = \"json\"           # for nodes in other languages; the default is bincode",
    "[node.tx-radio]
device = \"sim\"              # or uhd:ARGS, soapy:ARGS, file:PATH
allow_transmit = false      # a real radio only listens until this is true",
];

pub fn run(args: Args) -> Result<(), Failure> {
    let text = builtin(&args.builtin)
        .ok_or_else(|| Failure::Input(format!("no built-in is named {}", args.builtin)))?;
    print::text(&annotate(text))
}

fn note(table: &str, key: &str) -> Option<String> {
    if (table, key) == ("[belief]", "policy") {
        return Some(live_policies());
    }
    NOTES.iter().find(|note| (note.0, note.1) == (table, key)).map(|note| note.2.to_owned())
}

/// The policies that can be launched: the recommended ones, then the others from the newest to the oldest.
fn live_policies() -> String {
    use PolicyKind::{Bayes, Generalized, Planner, Predictive};
    let first = [Generalized, Planner, Bayes, Predictive];
    let others = PolicyKind::ALL.iter().rev().filter(|kind| !first.contains(kind) && !kind.needs_future());
    let mut names: Vec<String> = first.iter().chain(others).map(ToString::to_string).collect();
    let last = names.pop().unwrap_or_default();
    format!("{} or {last}", names.join(", "))
}

fn annotate(text: &str) -> String {
    let title = text.lines().take_while(|line| line.starts_with('#'));
    let mut lines: Vec<String> = title.clone().chain([PREFACE, ""]).map(str::to_owned).collect();
    let mut table = "";
    for line in text.lines().skip(title.count()) {
        if line == "[[channel]]" && table != line {
            lines.push(CHANNELS.to_owned());
        }
        if line.starts_with('[') {
            table = line;
        }
        let key = line.split(" = ").next();
        lines.push(match key.and_then(|key| note(table, key)) {
            Some(note) if !line.contains('#') => format!("{line:<27} # {note}"),
            _ => line.to_owned(),
        });
    }
    for offer in OPTIONAL.iter().filter(|offer| !text.lines().any(|line| offer.lines().next() == Some(line)))
    {
        lines.push(String::new());
        lines.extend(offer.lines().map(|line| format!("# {line}")));
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use idlehop_launch::Launch;

    use super::*;

    #[test]
    fn comments_do_not_change_a_built_in() {
        for name in builtin_names() {
            let annotated = annotate(builtin(name).unwrap());
            assert_eq!(Launch::parse(&annotated, name, &[]).unwrap(), Launch::load(name, &[]).unwrap());
        }
    }

    #[test]
    fn every_offered_table_is_valid_once_uncommented() {
        let text = format!("{}\n{}", builtin("demo").unwrap(), OPTIONAL.join("\n"));
        assert_eq!(Launch::parse(&text, "demo", &[]).err(), None);
    }
}
