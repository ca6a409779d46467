//! Tells IQ from a table by content and name, and opens it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use idlehop_radio::capture::Bytes;

use crate::iq::Capture;
use crate::{Options, SurveyError, tables};

pub(crate) type Stream = Box<dyn Read + Send>;

pub(crate) enum Source {
    Iq(Capture),
    /// Text, MCAP or strf's spectra, unpacked.
    Table(Box<dyn BufRead>),
}

pub(crate) fn open(input: &Path, name: &str, options: &Options) -> Result<Source, SurveyError> {
    let fault = |cause: io::Error| SurveyError::input(name, cause);
    let (stream, is_file): (Stream, bool) = if input == Path::new("-") {
        (Box::new(io::stdin()), false)
    } else {
        match File::open(input) {
            // A SigMF pair goes by its stem too.
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Capture::file(input, options).map(Source::Iq);
            }
            file => (Box::new(file.map_err(fault)?), input.is_file()),
        }
    };
    of_stream(stream, input, is_file, name, options)
}

/// `stream` has the bytes of `input`, which can be opened again if it `is_file`.
pub(crate) fn of_stream(
    stream: Stream,
    input: &Path,
    is_file: bool,
    name: &str,
    options: &Options,
) -> Result<Source, SurveyError> {
    let bytes = Bytes::open(stream).map_err(|cause| SurveyError::input(name, cause))?;
    if bytes.head.is_empty() {
        return Err(SurveyError::input(name, "it is empty"));
    }
    let said_to_be_iq = options.datatype.is_some() || bytes.is_for_reader(input);
    if tables::is_binary(&bytes.head) || !said_to_be_iq && is_table(&bytes.head) {
        Ok(Source::Table(Box::new(BufReader::with_capacity(1 << 16, bytes.stream))))
    } else if is_file {
        Capture::file(input, options).map(Source::Iq)
    } else {
        Capture::stream(bytes.stream, &bytes.head, name, options).map(Source::Iq)
    }
}

pub(crate) fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar")
}

/// Whether `head` is text other than JSON, in UTF-8, UTF-16 or a code page.
fn is_table(head: &[u8]) -> bool {
    let pairs = head.as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let wide = |unit: fn([u8; 2]) -> u16| pairs.iter().map(|&pair| unit(pair)).collect();
    let units: Vec<u16> = match head {
        [0xFF, 0xFE, ..] => wide(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => wide(u16::from_be_bytes),
        _ if 2 * zeros(1) > pairs.len() => wide(u16::from_le_bytes),
        _ if 2 * zeros(0) > pairs.len() => wide(u16::from_be_bytes),
        _ => head.iter().map(|&byte| byte.into()).collect(),
    };
    // A logger that lost power leaves zeros at the end.
    let units = &units[..units.iter().rposition(|&unit| unit != 0).map_or(0, |last| last + 1)];
    let controls = units.iter().filter(|unit| matches!(unit, 0..9 | 14..26 | 28..32 | 127)).count();
    // A dongle's noise lies around 127.5, and so has few control codes but no digits.
    let digits = units.iter().filter(|unit| matches!(unit, 0x30..=0x39 | 10 | 13)).count();
    let plain = units.iter().all(|&unit| unit < 127);
    let json = units.iter().find(|unit| matches!(unit, 33..127)) == Some(&b'{'.into());
    !units.is_empty()
        && 100 * controls <= units.len()
        && (plain || 50 * digits >= units.len())
        && !json
        && !is_tar(head)
}
