//! From a file's bytes to its text, whichever editor saved it.

use crate::ValueError;

/// Windows-1252 from 0x80 to 0x9F; the rest of it is Latin-1.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Decodes UTF-8, UTF-16 or Windows-1252, drops any byte-order mark, and ends every line with `\n`.
///
/// # Errors
/// If the bytes are damaged UTF-16, or not text at all.
pub fn decode_text(bytes: &[u8]) -> Result<String, ValueError> {
    // Text has no NUL, while in UTF-16 every ASCII character has one, always on the same side.
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let text = match bytes {
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ if zeros(1) > zeros(0).max(bytes.len() / 8) => utf16(bytes, u16::from_le_bytes)?,
        _ if zeros(0) > bytes.len() / 8 => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_windows_1252(bytes),
    };
    if text.contains('\0') {
        return Err(ValueError("this is not text in UTF-8 or UTF-16: it holds NUL bytes".into()));
    }
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ValueError> {
    let damaged = || ValueError("this is not text, or is UTF-16 that was cut short or damaged".into());
    let (pairs, []) = bytes.as_chunks() else { return Err(damaged()) };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().map_err(|_| damaged())
}

/// Falls back byte by byte, so that a UTF-8 file survives a comment added by an older editor.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }));
    }
    text
}
