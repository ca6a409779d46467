//! What is wrong with a launch file, and where.

/// A launch file that cannot be used. Its text names the file, the line, the key and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LaunchError(String);

impl LaunchError {
    /// A fault at `place`, followed by indented lines of context.
    pub(crate) fn new(place: &str, key: &str, cause: &str, context: &[String]) -> Self {
        let mut text = printable(place);
        for part in [&clip(key), cause].into_iter().filter(|part| !part.is_empty()) {
            text += &format!(": {}", printable(part));
        }
        for line in context {
            text += &format!("\n  {}", printable(line));
        }
        Self(text)
    }
}

/// A value that does not spell what was asked for, such as a duration with no unit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ValueError(pub(crate) String);

pub(crate) type Result<T, E = LaunchError> = std::result::Result<T, E>;

/// Escapes what a terminal would obey rather than show.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => shown.push(' '),
            c if c.is_control() => shown.extend(c.escape_default()),
            c => shown.push(c),
        }
    }
    shown
}

/// As much of a user's text as is worth repeating in a message.
pub(crate) fn clip(text: &str) -> String {
    match text.char_indices().nth(160) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The name in `known` of which `word` is most likely a misspelling.
pub(crate) fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = clip(word).to_lowercase();
    let scored = known.iter().map(|&name| {
        let lower = name.to_lowercase();
        let stem = word.len().min(lower.len()) >= 3 && (lower.starts_with(&word) || word.starts_with(&lower));
        (strsim::damerau_levenshtein(&word, &lower), stem, name)
    });
    scored
        .filter(|&(edits, stem, name)| stem || edits <= name.len().div_ceil(3))
        .min_by_key(|&(edits, ..)| edits)
        .map(|(.., name)| name)
}

/// What to try in place of `word`: the nearest name, or else the choices.
pub(crate) fn suggestion(word: &str, known: &[&str]) -> String {
    match nearest(word, known) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("expected one of {}", clip(&known.join(", "))),
    }
}
