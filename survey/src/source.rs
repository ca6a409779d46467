//! Tells IQ from a table by content and name, and opens it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::iq::Capture;
use crate::{Options, SurveyError};

/// The bytes by which a format is told.
const HEAD: u64 = 4096;

pub(crate) type Stream = Box<dyn Read + Send>;

pub(crate) enum Source {
    Iq(Capture),
    /// Text or MCAP, unzipped.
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
    let (mut head, mut stream) = peek(stream).map_err(fault)?;
    // The method and the flags too, since raw samples can begin with any two bytes.
    if matches!(head[..], [0x1F, 0x8B, 8, ..0x20, ..]) {
        (head, stream) = peek(Box::new(MultiGzDecoder::new(stream))).map_err(fault)?;
    }
    if head.is_empty() {
        return Err(SurveyError::input(name, "it is empty"));
    }
    let said_to_be_iq = options.datatype.is_some()
        || is_named_as_iq(input)
        || head.get(8..12) == Some(b"WAVE") && head.contains(&0);
    if head.starts_with(b"\x89MCAP") || !said_to_be_iq && is_table(&head) {
        Ok(Source::Table(Box::new(BufReader::with_capacity(1 << 16, stream))))
    } else if is_file {
        Capture::file(input, options).map(Source::Iq)
    } else {
        Capture::stream(stream, &head, name, options).map(Source::Iq)
    }
}

fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    match stream.by_ref().take(HEAD).read_to_end(&mut head) {
        // Whoever reads on meets the cut again, and reports it.
        Err(cause) if cause.kind() != io::ErrorKind::UnexpectedEof || head.is_empty() => Err(cause),
        _ => Ok((head.clone(), Box::new(Cursor::new(head).chain(stream)))),
    }
}

fn is_named_as_iq(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let endings =
        [".cu8", ".cs8", ".cs16", ".cf32", ".cfile", "_fc.raw", ".sigmf", ".sigmf-meta", ".sigmf-data"];
    endings.iter().any(|ending| name.ends_with(ending))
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
