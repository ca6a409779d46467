//! Why a capture cannot be surveyed.

use std::fmt::Display;
use std::io;

/// What went wrong, and where.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SurveyError {
    /// The input cannot be read, breaks its format's rules, passes a limit, or lacks what a flag supplies.
    #[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file's name.
        file: String,
        /// The line, from 1, in a text file.
        line: Option<u64>,
        /// What is wrong, and what to try.
        cause: String,
    },
    /// An option has a value that means nothing.
    #[error("{0}")]
    Option(String),
    /// The temporary file that holds a long capture's levels failed.
    #[error("cannot keep the levels in a temporary file (TMPDIR sets its folder): {0}")]
    Spool(#[source] io::Error),
}

impl SurveyError {
    /// A fault of the whole of `file`.
    pub(crate) fn input(file: &str, cause: impl Display) -> Self {
        Self::Input { file: file.into(), line: None, cause: cause.to_string() }
    }

    /// A fault on one line of `file`.
    pub(crate) fn at_line(file: &str, line: u64, cause: impl Display) -> Self {
        Self::Input { file: file.into(), line: Some(line), cause: cause.to_string() }
    }
}
