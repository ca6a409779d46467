//! From a capture of any format to each channel's busy and idle intervals.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::levels::Levels;
use crate::segment::Segments;
use crate::source::{self, Source};
use crate::{Interval, Options, SurveyError, Track, iq, tables, threshold};

/// Every channel of the capture at `input`, with its intervals. The path `-` is standard input.
///
/// This holds all the intervals in memory, which [`Detection`] does not.
pub fn detect(input: &Path, options: &Options) -> Result<Vec<Track>, SurveyError> {
    Detection::open(input, options)?.into_tracks()
}

/// A capture that has been measured and given its thresholds, from which intervals stream in bounded memory.
pub struct Detection {
    tracks: Vec<Track>,
    /// `None` if the file held intervals, which are then in `tracks`.
    levels: Option<Levels>,
    options: Options,
}

impl Detection {
    /// Reads the whole capture at `input`. The path `-` is standard input.
    pub fn open(input: &Path, options: &Options) -> Result<Self, SurveyError> {
        options.check()?;
        let input = &if input.is_dir() { input.join("run.mcap") } else { input.to_owned() };
        let name = if input == Path::new("-") { "standard input".into() } else { input.to_string_lossy() };
        Self::measure(source::open(input, &name, options)?, &name, options)
    }

    /// The same for a capture that is no file, and that messages call `name`.
    #[doc(hidden)]
    pub fn read(stream: Box<dyn Read + Send>, name: &str, options: &Options) -> Result<Self, SurveyError> {
        options.check()?;
        Self::measure(source::of_stream(stream, Path::new(""), false, name, options)?, name, options)
    }

    fn measure(source: Source, name: &str, options: &Options) -> Result<Self, SurveyError> {
        let mut levels = Levels::new(name);
        levels.stop = Arc::clone(&options.stop);
        let mut widths_db = Vec::new();
        match source {
            Source::Iq(capture) => widths_db = iq::read(capture, options, &mut levels)?,
            Source::Table(bytes) => {
                if let Some(mut tracks) = tables::read(bytes, name, options, &mut levels)? {
                    tracks.iter_mut().for_each(Track::place_by_name);
                    return Ok(Self { tracks, levels: None, options: options.clone() });
                }
            }
        }
        let mut tracks = levels.tracks();
        tracks.iter_mut().for_each(Track::place_by_name);
        if (0..tracks.len()).all(|channel| levels.span_s(channel).is_none()) {
            return Err(SurveyError::input(name, "it holds no values"));
        }
        match options.threshold {
            Some(given) => tracks.iter_mut().for_each(|track| track.threshold = Some(given)),
            None => threshold::find(&levels, &widths_db, &mut tracks)?,
        }
        Ok(Self { tracks, levels: Some(levels), options: options.clone() })
    }

    /// Each channel, with an iterator that stands in for its [`Track::intervals`].
    pub fn channels(
        &self,
    ) -> impl Iterator<Item = (&Track, impl Iterator<Item = Result<Interval, SurveyError>>)> {
        self.tracks.iter().enumerate().map(|(channel, track)| {
            let segments = self.levels.as_ref().and_then(|levels| {
                let threshold = track.threshold.unwrap_or(f64::INFINITY);
                let span_s = levels.span_s(channel)?;
                Some(Segments::new(levels.read(channel), span_s, track.step_s, threshold, &self.options))
            });
            (track, track.intervals.iter().copied().map(Ok).chain(segments.into_iter().flatten()))
        })
    }

    /// Every channel, with all its intervals.
    #[doc(hidden)]
    pub fn into_tracks(self) -> Result<Vec<Track>, SurveyError> {
        if self.levels.is_none() {
            return Ok(self.tracks);
        }
        self.channels()
            .map(|(track, intervals)| {
                Ok(Track { intervals: intervals.collect::<Result<_, _>>()?, ..track.clone() })
            })
            .collect()
    }
}
