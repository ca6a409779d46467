//! CSV that a spreadsheet opens without running any of it.

use std::borrow::Cow;

/// What a spreadsheet takes for the start of a formula, and the mark that disarms one.
const ARMED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// `text` as one field. Unless it is a number, what could start a formula gets a `'` before it.
pub fn field(text: &str) -> Cow<'_, str> {
    let armed = text.starts_with(ARMED) && !text.parse::<f64>().is_ok_and(f64::is_finite);
    let text = if armed { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text
    }
}

/// The text that [`field`] was given, from what a CSV reader makes of its field.
pub fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(ARMED)).unwrap_or(text)
}

/// One line, without its line break.
pub fn row<T: AsRef<str>>(fields: impl IntoIterator<Item = T>) -> String {
    fields.into_iter().map(|text| field(text.as_ref()).into_owned()).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_is_disarmed_and_a_negative_number_is_not() {
        assert_eq!(row(["=1+1", "-3.5", "-3dB", "a,\"b\"", "@x;y"]), r#"'=1+1,-3.5,'-3dB,"a,""b""","'@x;y""#);
        for text in ["=1+1", "'=1+1", "'plain", "plain", "-1"] {
            assert_eq!(unguard(&field(text)), text);
        }
    }
}
