//! A stream of bytes as numbered lines of text, in bounded memory.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::text::{Decoder, HOLDS_NUL};
use super::{MAX_LINE, TableError};

const CHUNK: u64 = 256 << 10;
/// A line break is taken to be inside a quoted cell only if the closing quote is this near.
const QUOTE_REACH: usize = 256;

pub(super) struct Lines<'a> {
    pub(super) name: String,
    /// Holds the latest line, and some of what follows.
    pub(super) text: String,
    /// The number of the latest line, from 1.
    pub(super) number: u64,
    /// Whether the latest line ended with the file, not with a line break.
    pub(super) unterminated: bool,
    /// Whether the source itself said that it was cut short, as gzip can.
    pub(super) truncated: bool,
    /// Whether `text` has a quote anywhere, which most files never do.
    pub(super) has_quotes: bool,
    source: Box<dyn Read + 'a>,
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    next: usize,
    ended: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(source: Box<dyn Read + 'a>, name: &str) -> Result<Self, TableError> {
        let mut lines = Self {
            name: name.into(),
            text: String::new(),
            number: 0,
            unterminated: false,
            truncated: false,
            has_quotes: false,
            source,
            decoder: None,
            undecoded: Vec::new(),
            next: 0,
            ended: false,
        };
        // The first text has to hold a few lines, since the separator is told from it.
        while !lines.ended && lines.text.len() <= MAX_LINE && lines.text.matches('\n').nth(8).is_none() {
            lines.fill()?;
        }
        Ok(lines)
    }

    fn fill(&mut self) -> Result<(), TableError> {
        self.text.drain(..self.next);
        self.next = 0;
        match self.source.by_ref().take(CHUNK).read_to_end(&mut self.undecoded) {
            Ok(read) => self.ended = (read as u64) < CHUNK,
            Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                (self.ended, self.truncated) = (true, true)
            }
            Err(cause) => return Err(TableError::new(&self.name, cause)),
        }
        let decoder = self.decoder.get_or_insert_with(|| Decoder::new(&self.undecoded));
        let decoded = decoder.push(&self.undecoded, self.ended, &mut self.text);
        if let Some(at @ 1..) = self.text.find('\0')
            && self.text[at..].bytes().all(|byte| byte == 0)
            && self.only_zeros_follow()
        {
            self.text.truncate(at);
            (self.ended, self.truncated) = (true, true);
        }
        let (at, cause) = match (decoded, self.text.find('\0')) {
            (_, Some(at)) => (at, HOLDS_NUL),
            (Err(cause), None) => (self.text.len(), cause),
            (Ok(used), None) => {
                self.undecoded.drain(..used);
                self.truncated |= self.ended && !self.undecoded.is_empty();
                self.has_quotes = self.text.contains('"');
                return Ok(());
            }
        };
        let line = self.number + 1 + self.text[..at].matches('\n').count() as u64;
        Err(TableError::at(&self.name, line, cause))
    }

    /// A logger that loses power leaves zeros where the end of its file was to be.
    fn only_zeros_follow(&mut self) -> bool {
        let mut rest = Vec::new();
        self.source.by_ref().take(MAX_LINE as u64).read_to_end(&mut rest).is_ok_and(|read| read < MAX_LINE)
            && rest.iter().all(|&byte| byte == 0)
    }

    /// Where the next line is in `text`, without its line break.
    pub(super) fn next(&mut self) -> Result<Option<Range<usize>>, TableError> {
        let length = loop {
            let rest = &self.text[self.next..];
            let found = rest.find('\n');
            let length = found.unwrap_or(rest.len());
            if length > MAX_LINE {
                let cause = format!("the line is longer than the limit of {} MiB", MAX_LINE >> 20);
                return Err(TableError::at(&self.name, self.number + 1, cause));
            }
            match self.ended {
                true if rest.is_empty() => return Ok(None),
                false if rest.len() <= length + 2 * QUOTE_REACH => self.fill()?,
                _ => break length,
            }
        };
        let (start, mut end) = (self.next, self.next + length);
        self.number += 1;
        if self.has_quotes && ends_in_open_quote(&self.text[start..end]) {
            let rest = &self.text.as_bytes()[end..];
            let closing = rest.iter().take(QUOTE_REACH).position(|&byte| byte == b'"');
            let ends_cell = |at: &usize| rest.get(at + 1).is_none_or(|byte| b",;\t|\n".contains(byte));
            if let Some(at) = closing.filter(ends_cell) {
                self.number += self.text[end..end + at].matches('\n').count() as u64;
                end = self.text[end + at..].find('\n').map_or(self.text.len(), |more| end + at + more);
            }
        }
        self.unterminated = end == self.text.len();
        self.next = self.text.len().min(end + 1);
        Ok(Some(start..end))
    }
}

/// Whether a cell opens with a quote that the line does not close. A mark for inches opens no cell.
fn ends_in_open_quote(line: &str) -> bool {
    line.bytes().filter(|&byte| byte == b'"').count() % 2 == 1
        && line
            .rsplit_once('"')
            .is_some_and(|(before, _)| before.is_empty() || before.ends_with([',', ';', '\t', '|']))
}
