//! An array of levels, read as the table of text that a logger would have saved.

use std::io::{self, Cursor, Read, Write};

/// Rows of `f64` in native byte order, as CSV. Every number reads back exactly.
pub struct LevelsAsText<B> {
    bytes: B,
    width: usize,
    /// How many numbers have been written.
    written: usize,
    text: Cursor<Vec<u8>>,
}

impl<B> LevelsAsText<B> {
    pub fn new(bytes: B, width: usize) -> Self {
        Self { bytes, width: width.max(1), written: 0, text: Cursor::default() }
    }
}

impl<B: AsRef<[u8]>> Read for LevelsAsText<B> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            self.text.set_position(0);
            let text = self.text.get_mut();
            text.clear();
            for &number in self.bytes.as_ref().as_chunks().0[self.written..].iter().take(4096) {
                self.written += 1;
                let end = if self.written.is_multiple_of(self.width) { '\n' } else { ',' };
                write!(text, "{}{end}", f64::from_ne_bytes(number))?;
            }
        }
        self.text.read(buffer)
    }
}
