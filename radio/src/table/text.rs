//! From a file's bytes to its text, whichever editor saved it.

/// Windows-1252 from 0x80 to 0x9F; the rest of it is Latin-1.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];
const DAMAGED: &str = "this is not text, or is UTF-16 that was cut short or damaged";
pub(super) const HOLDS_NUL: &str = "this is not text in UTF-8 or UTF-16: it holds NUL bytes";

/// Decodes UTF-8, UTF-16 or Windows-1252, drops any byte-order mark, and ends every line with `\n`.
///
/// # Errors
/// The cause in words, if the bytes are damaged UTF-16, or not text at all.
pub fn decode_text(bytes: &[u8]) -> Result<String, &'static str> {
    let mut text = String::with_capacity(bytes.len());
    if Decoder::new(bytes).push(bytes, true, &mut text)? < bytes.len() {
        return Err(DAMAGED);
    }
    if text.contains('\0') { Err(HOLDS_NUL) } else { Ok(text.trim_start_matches('\u{feff}').into()) }
}

/// Decodes a file piece by piece.
pub(super) struct Decoder {
    /// How two bytes make a unit, if the file is UTF-16.
    unit: Option<fn([u8; 2]) -> u16>,
    after_cr: bool,
}

impl Decoder {
    /// The decoder for a file that starts with `head`.
    pub(super) fn new(head: &[u8]) -> Self {
        // Text has no NUL, while in UTF-16 every ASCII character has one, always on the same side.
        let zeros = |side: usize| head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
        let (even, odd, many) = (zeros(0), zeros(1), head.len() / 8);
        let unit: Option<fn([u8; 2]) -> u16> = match head {
            [0xFF, 0xFE, ..] => Some(u16::from_le_bytes),
            [0xFE, 0xFF, ..] => Some(u16::from_be_bytes),
            _ if odd > (2 * even).max(many) => Some(u16::from_le_bytes),
            _ if even > (2 * odd).max(many) => Some(u16::from_be_bytes),
            _ => None,
        };
        Self { unit, after_cr: false }
    }

    /// Adds `bytes` to `text`, and tells how many it used: a character's first bytes wait for the rest.
    pub(super) fn push(
        &mut self,
        bytes: &[u8],
        last: bool,
        text: &mut String,
    ) -> Result<usize, &'static str> {
        let start = text.len();
        let used = match self.unit {
            Some(unit) => utf16(bytes, unit, text)?,
            None => utf8_or_windows_1252(bytes, last, text),
        };
        if self.after_cr || text[start..].contains('\r') {
            let added = text.split_off(start);
            for (index, part) in added.split('\r').enumerate() {
                if index > 0 {
                    text.push('\n');
                    self.after_cr = true;
                }
                text.push_str(part.strip_prefix('\n').filter(|_| self.after_cr).unwrap_or(part));
                self.after_cr &= part.is_empty();
            }
        }
        Ok(used)
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, text: &mut String) -> Result<usize, &'static str> {
    let pairs = match bytes.as_chunks().0 {
        [whole @ .., last] if (0xD800..0xDC00).contains(&unit(*last)) => whole,
        whole => whole,
    };
    for c in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(c.map_err(|_| DAMAGED)?);
    }
    Ok(2 * pairs.len())
}

/// Falls back byte by byte, so that a UTF-8 file survives a comment added by an older editor.
fn utf8_or_windows_1252(bytes: &[u8], last: bool, text: &mut String) -> usize {
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return bytes.len();
    }
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        used += chunk.valid().len();
        if !last && used + chunk.invalid().len() == bytes.len() {
            break;
        }
        used += chunk.invalid().len();
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }));
    }
    used
}
