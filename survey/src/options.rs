//! What a user can say about a capture, and about how to judge it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use idlehop_radio::Hertz;
use idlehop_radio::capture::Datatype;

use crate::SurveyError;

/// How to read a capture and tell busy from idle. What is given here wins over what the file says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Samples, or rows of levels, a second.
    pub rate: Option<Hertz>,
    /// The centre frequency.
    pub frequency: Option<Hertz>,
    /// The format of raw IQ.
    pub datatype: Option<Datatype>,
    /// The centre and width of each channel to measure. With none, the capture's own channels are taken.
    pub channels: Vec<(Hertz, Hertz)>,
    /// The names of the columns of an RSSI table to read. With none, all that seem to hold levels are.
    pub columns: Vec<String>,
    /// A name for each column of a table, in place of any header that it has. `-` leaves a column out.
    pub header: Vec<String>,
    /// The level above which a channel is busy, in the capture's units. By default it is found from the data.
    pub threshold: Option<f64>,
    /// How far under the threshold a busy channel has to fall to be idle again.
    pub hysteresis: f64,
    /// An idle time shorter than this, between two busy times, counts as busy.
    pub min_gap: Duration,
    /// The time over which IQ is averaged into one level.
    pub block: Option<Duration>,
    /// Setting this makes the reading end early, with an error.
    #[doc(hidden)]
    pub stop: Arc<AtomicBool>,
}

impl Options {
    /// For a `file` that holds `content` other than RSSI.
    pub(crate) fn refuse_columns(&self, file: &str, content: &str) -> Result<(), SurveyError> {
        let flag = match (self.columns.is_empty(), self.header.is_empty()) {
            (true, true) => return Ok(()),
            (false, _) => "--column",
            (true, false) => "--header",
        };
        Err(SurveyError::input(file, format!("it holds {content}, not RSSI, so {flag} does not apply")))
    }

    pub(crate) fn check(&self) -> Result<(), SurveyError> {
        let positive = |hertz: Hertz| hertz.0.is_finite() && hertz.0 > 0.0;
        let sound = |&(centre, width): &(Hertz, Hertz)| centre.0.is_finite() && positive(width);
        let faults = [
            (!self.rate.is_none_or(positive), "--rate must be more than zero"),
            (!self.frequency.is_none_or(|centre| centre.0.is_finite()), "--frequency must be finite"),
            (
                !self.channels.iter().all(sound),
                "a --channel must have a centre, and a width of more than zero",
            ),
            (!self.threshold.is_none_or(f64::is_finite), "--threshold must be finite"),
            (!(0.0..f64::INFINITY).contains(&self.hysteresis), "--hysteresis must be zero or more"),
            (self.block == Some(Duration::ZERO), "--block must be more than zero"),
        ];
        faults
            .iter()
            .find(|(found, _)| *found)
            .map_or(Ok(()), |&(_, cause)| Err(SurveyError::Option(cause.into())))
    }
}
