//! A stream of bytes, unzipped if need be, whose kind is told from its first block.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

pub(super) type Stream = Box<dyn Read + Send>;

/// One tar header.
const HEAD: u64 = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Tar,
    Json,
    Wav,
    Other,
}

pub(super) struct Bytes {
    pub stream: Stream,
    pub gzipped: bool,
    pub content: Content,
}

impl Bytes {
    pub fn open(source: impl Read + Send + 'static) -> io::Result<Self> {
        let (mut head, mut stream) = peek(Box::new(source))?;
        // The method and the flags too, since raw samples can begin with any two bytes.
        let gzipped = matches!(head[..], [0x1F, 0x8B, 8, ..0x20, ..]);
        if gzipped {
            (head, stream) = peek(Box::new(MultiGzDecoder::new(stream)))?;
        }
        // With these gone, JSON starts alike in UTF-8 and UTF-16, with or without a byte-order mark.
        let filler =
            |byte: &u8| byte.is_ascii_whitespace() || [0, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF].contains(byte);
        let letters: Vec<u8> = head.iter().copied().filter(|byte| !filler(byte)).collect();
        let keys: [&[u8]; 3] = [b"{\"global\"", b"{\"captures\"", b"{\"annotations\""];
        let content = match head.get(257..262) {
            Some(b"ustar") => Content::Tar,
            _ if matches!(head[..], [b'R', _, _, _, _, _, _, _, b'W', b'A', b'V', b'E', ..]) => Content::Wav,
            _ if keys.iter().any(|key| letters.starts_with(key)) => Content::Json,
            _ => Content::Other,
        };
        Ok(Self { stream, gzipped, content })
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

/// Reads ahead of its user, and keeps back the stream's last bytes.
pub(super) struct Buffer {
    stream: Stream,
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    kept_back: usize,
    ended: bool,
    /// The stream's own framing says that there should have been more.
    pub cut: bool,
}

impl Buffer {
    /// More than the widest frame of interleaved samples.
    const ROOM: usize = 1 << 17;

    pub fn new(stream: Stream, kept_back: usize) -> Self {
        let bytes = vec![0; Self::ROOM + 2 * kept_back];
        Self { stream, bytes, start: 0, end: 0, kept_back, ended: false, cut: false }
    }

    /// The next bytes: at least `least` of them, unless the stream ends first.
    pub fn fill(&mut self, least: usize) -> io::Result<&[u8]> {
        while !self.ended && self.end - self.start < least + self.kept_back {
            if self.end == self.bytes.len() {
                self.bytes.copy_within(self.start.., 0);
                (self.start, self.end) = (0, self.end - self.start);
            }
            match self.stream.read(&mut self.bytes[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.end += count,
                Err(cause) => match cause.kind() {
                    io::ErrorKind::Interrupted => {}
                    io::ErrorKind::UnexpectedEof => (self.ended, self.cut) = (true, true),
                    _ => return Err(cause),
                },
            }
        }
        Ok(&self.bytes[self.start..self.end.saturating_sub(self.kept_back).max(self.start)])
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Passes over `count` bytes, or all that are left.
    pub fn skip(&mut self, mut count: u64) -> io::Result<()> {
        while count > 0 {
            let step = count.min(self.fill(1)?.len() as u64);
            if step == 0 {
                break;
            }
            self.consume(step as usize);
            count -= step;
        }
        Ok(())
    }
}
