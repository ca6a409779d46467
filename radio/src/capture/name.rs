//! What the name of a raw IQ file says about it, as rtl_433 and gqrx write names.

use super::Datatype;
use crate::Hertz;

#[derive(Default)]
pub(super) struct Named {
    pub datatype: Option<Datatype>,
    pub sample_rate: Option<Hertz>,
    pub frequency: Option<Hertz>,
}

pub(super) fn parse(file_name: &str) -> Named {
    let lower = file_name.to_ascii_lowercase();
    let name = lower.strip_suffix(".gz").unwrap_or(&lower);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let words: Vec<&str> = stem.split(|c: char| !c.is_ascii_alphanumeric() && c != '.').collect();
    let mut named = Named { datatype: datatype(extension), ..Named::default() };
    // gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
    if let [.., frequency, rate, "fc"] = words[..] {
        named.datatype = named.datatype.or_else(|| datatype("cf32"));
        (named.frequency, named.sample_rate) = (hertz(frequency, 0), hertz(rate, 0));
    }
    for word in words {
        named.datatype = named.datatype.or_else(|| datatype(word));
        let number = word.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        // To rtl_433 a bare `M` is a frequency, and a bare `k` a rate.
        let (slot, power) = match &word[number.len()..] {
            "hz" => (&mut named.frequency, 0),
            "khz" => (&mut named.frequency, 3),
            "m" | "mhz" => (&mut named.frequency, 6),
            "ghz" => (&mut named.frequency, 9),
            "sps" => (&mut named.sample_rate, 0),
            "k" | "ksps" => (&mut named.sample_rate, 3),
            "msps" => (&mut named.sample_rate, 6),
            "gsps" => (&mut named.sample_rate, 9),
            _ => continue,
        };
        *slot = slot.or_else(|| hertz(number, power));
    }
    named
}

fn datatype(word: &str) -> Option<Datatype> {
    match word {
        "cfile" | "fc32" => "cf32".parse().ok(),
        "sc16" => "cs16".parse().ok(),
        _ => word.parse().ok(),
    }
}

fn hertz(number: &str, power: u8) -> Option<Hertz> {
    // Scaling in the text keeps 868.95M exact.
    format!("{number}e{power}").parse().ok().map(Hertz)
}
