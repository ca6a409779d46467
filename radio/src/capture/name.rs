//! What the name of a raw IQ file says about it, as rtl_433 and gqrx write names.

use std::path::Path;

use super::error::Cause;
use super::{Datatype, Options};
use crate::Hertz;

/// How surely a word tells what it does. To rtl_433 a bare `M` is a frequency, and a bare `k` a rate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Proof {
    Prefix,
    Unit,
    Place,
}

/// A word that tells a rate or a frequency. It has no value if a comma leaves that in doubt.
struct Clue {
    word: String,
    proof: Proof,
    value: Option<Hertz>,
}

/// `given`, and what the name at `path` adds to it. That is logged, since a name is easily misread.
pub(super) fn complete(path: &Path, given: &Options) -> Result<Options, Cause> {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_zipped = file_name.to_ascii_lowercase().ends_with(".gz");
    let name = &file_name[..file_name.len() - if is_zipped { 3 } else { 0 }];
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let words = words(stem);
    let (mut rates, mut frequencies) = (Vec::new(), Vec::new());
    let mut formats = vec![extension];
    // gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
    if let [.., frequency, rate, last] = words[..]
        && last.eq_ignore_ascii_case("fc")
    {
        formats.push("cf32");
        frequencies.extend(clue(frequency, frequency, 0, Proof::Place));
        rates.extend(clue(rate, rate, 0, Proof::Place));
    }
    for word in words {
        formats.push(word);
        let number = word.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let (clues, power, proof) = match word[number.len()..].to_ascii_lowercase().as_str() {
            "hz" => (&mut frequencies, 0, Proof::Unit),
            "khz" => (&mut frequencies, 3, Proof::Unit),
            "mhz" => (&mut frequencies, 6, Proof::Unit),
            "ghz" => (&mut frequencies, 9, Proof::Unit),
            "m" => (&mut frequencies, 6, Proof::Prefix),
            "sps" => (&mut rates, 0, Proof::Unit),
            "ksps" => (&mut rates, 3, Proof::Unit),
            "msps" => (&mut rates, 6, Proof::Unit),
            "gsps" => (&mut rates, 9, Proof::Unit),
            "k" => (&mut rates, 3, Proof::Prefix),
            _ => continue,
        };
        clues.extend(clue(word, number, power, proof));
    }

    let (mut options, mut taken) = (given.clone(), Vec::new());
    if given.datatype.is_none() {
        let found = formats.into_iter().find_map(|word| Some((word, datatype(word)?)));
        let (word, datatype) = found.ok_or(Cause::MissingDatatype)?;
        options.datatype = Some(datatype);
        taken.push(format!("the format {word}"));
    }
    if given.sample_rate.is_none() {
        options.sample_rate = settle(&rates).map_err(Cause::UnclearRate)?;
        taken.extend(options.sample_rate.map(|rate| format!("the rate {rate}")));
    }
    if given.frequency.is_none() {
        options.frequency = settle(&frequencies).map_err(Cause::UnclearFrequency)?;
        taken.extend(options.frequency.map(|centre| format!("the frequency {centre}")));
    }
    if !taken.is_empty() {
        tracing::info!("{}: its name gives {}", path.display(), taken.join(", "));
    }
    Ok(options)
}

/// A comma between digits stays in its word, so that `433,92M` is not read as `92M`.
fn words(stem: &str) -> Vec<&str> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (mut words, mut start) = (Vec::new(), 0);
    for (at, mark) in stem.match_indices(|c: char| !c.is_ascii_alphanumeric() && c != '.') {
        let (word, rest) = (&stem[start..at], &stem[at + mark.len()..]);
        if !(mark == ","
            && word.starts_with(is_digit)
            && word.ends_with(is_digit)
            && rest.starts_with(is_digit))
        {
            words.push(word);
            start = at + mark.len();
        }
    }
    words.push(&stem[start..]);
    words
}

fn clue(word: &str, number: &str, power: u8, proof: Proof) -> Option<Clue> {
    // Scaling in the text keeps 868.95M exact.
    let value = format!("{number}e{power}").parse().ok().map(Hertz);
    (value.is_some() || number.contains(',')).then(|| Clue { word: word.into(), proof, value })
}

/// The value on which the surest `clues` agree, or else their words.
fn settle(clues: &[Clue]) -> Result<Option<Hertz>, String> {
    let best = clues.iter().map(|clue| clue.proof).max();
    let surest: Vec<&Clue> = clues.iter().filter(|clue| Some(clue.proof) == best).collect();
    let value = surest.first().and_then(|clue| clue.value);
    if surest.iter().all(|clue| clue.value.is_some() && clue.value == value) {
        return Ok(value);
    }
    Err(surest.iter().map(|clue| format!("`{}`", clue.word)).collect::<Vec<_>>().join(" or "))
}

fn datatype(word: &str) -> Option<Datatype> {
    match word.to_ascii_lowercase().as_str() {
        "cfile" | "fc32" => "cf32".parse().ok(),
        "sc16" => "cs16".parse().ok(),
        _ => word.parse().ok(),
    }
}
