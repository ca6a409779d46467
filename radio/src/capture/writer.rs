//! Writes a SigMF recording that is whole and readable after every call, even one that fails.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use jiff::Timestamp;
use serde_json::json;

use super::error::{CaptureError, Cause, InFile, invalid};
use super::locate::{DATA, META, has_extension, with_suffix};
use super::{FREQUENCIES, RATES};
use crate::{Hertz, Sample};

const SAMPLE_BYTES: u64 = 8;
/// The captures come last in the metadata, so that a new one replaces only this.
const TAIL: &str = "\n  ]\n}\n";

/// What a recording's metadata says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// Samples a second.
    pub sample_rate: Hertz,
    /// The centre frequency.
    pub frequency: Hertz,
    /// The device and its settings, in words.
    pub hardware: Option<String>,
    /// When the sample at index 0 was taken.
    pub started: Option<SystemTime>,
}

impl Description {
    /// A recording of unknown origin and date.
    pub fn new(sample_rate: Hertz, frequency: Hertz) -> Self {
        Self { sample_rate, frequency, hardware: None, started: None }
    }

    fn segment(&self, start: u64, index: u64) -> String {
        let mut segment = json!({
            "core:sample_start": start, "core:global_index": index, "core:frequency": self.frequency.0,
        });
        let time = self.started.and_then(|started| started.checked_add(self.sample_rate.span_of(index)));
        if let Some(time) = time.and_then(|time| Timestamp::try_from(time).ok()) {
            segment["core:datetime"] = format!("{time:.6}").into();
        }
        format!("\n    {segment}")
    }

    fn document(&self) -> String {
        let mut global = json!({
            "core:datatype": "cf32_le",
            "core:version": "1.2.5",
            "core:sample_rate": self.sample_rate.0,
            "core:recorder": concat!("idlehop ", env!("CARGO_PKG_VERSION")),
        });
        if let Some(hardware) = &self.hardware {
            global["core:hw"] = hardware.as_str().into();
        }
        let (global, first) = (format!("{global:#}").replace('\n', "\n  "), self.segment(0, 0));
        format!("{{\n  \"global\": {global},\n  \"annotations\": [],\n  \"captures\": [{first}{TAIL}")
    }
}

/// Saves samples as `cf32_le`. Nothing is buffered, so a killed process loses nothing that it wrote.
pub struct Writer {
    description: Description,
    meta: File,
    data: File,
    meta_path: PathBuf,
    data_path: PathBuf,
    written: u64,
    /// The index that would go on with the last segment.
    next: u64,
    bytes: Vec<u8>,
}

impl Writer {
    /// The metadata's and the dataset's paths, given either of them or their common stem.
    pub fn paths(path: &Path) -> [PathBuf; 2] {
        let named = [META, DATA, "sigmf"].iter().any(|extension| has_extension(path, extension));
        let stem = if named { path.with_extension("") } else { path.into() };
        [META, DATA].map(|extension| with_suffix(&stem, extension))
    }

    /// Makes both files of [`paths`](Self::paths), or neither. It never replaces a file.
    pub fn create(path: &Path, description: Description) -> Result<Self, CaptureError> {
        let [meta_path, data_path] = Self::paths(path);
        if !RATES.contains(&description.sample_rate.0) || !FREQUENCIES.contains(&description.frequency.0) {
            return invalid("SigMF holds rates from 1 Hz, and rates and frequencies up to 1000 GHz")
                .in_file(&meta_path);
        }
        let create = |path: &Path, text: &str| {
            let mut file = File::create_new(path).map_err(|cause| match cause.kind() {
                io::ErrorKind::AlreadyExists => Cause::Exists,
                _ => cause.into(),
            })?;
            file.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(path)))?;
            Ok::<_, Cause>(file)
        };
        let meta = create(&meta_path, &description.document()).in_file(&meta_path)?;
        let data = create(&data_path, "").inspect_err(|_| drop(fs::remove_file(&meta_path)));
        let data = data.in_file(&data_path)?;
        Ok(Self { description, meta, data, meta_path, data_path, written: 0, next: 0, bytes: Vec::new() })
    }

    /// Appends samples that begin at `index`, counted from the start with every lost sample. A jump from
    /// the last ones starts a new capture segment. If the disk fills, those that fitted are kept.
    pub fn write(&mut self, index: u64, samples: &[Sample]) -> Result<(), CaptureError> {
        if index != self.next {
            self.add_segment(index).in_file(&self.meta_path)?;
            self.next = index;
        }
        self.bytes.clear();
        self.bytes.extend(samples.iter().flat_map(|s| [s.re, s.im]).flat_map(f32::to_le_bytes));
        let outcome = self.data.write_all(&self.bytes);
        let total = match outcome {
            Ok(()) => self.written + samples.len() as u64,
            Err(_) => self.trim().unwrap_or(self.written),
        };
        self.next = self.next.saturating_add(total.saturating_sub(self.written));
        self.written = total;
        outcome.in_file(&self.data_path)
    }

    /// How many samples the dataset holds.
    pub fn samples(&self) -> u64 {
        self.written
    }

    /// Waits until both files are on the disk.
    pub fn finish(self) -> Result<(), CaptureError> {
        self.data.sync_all().in_file(&self.data_path)?;
        self.meta.sync_all().in_file(&self.meta_path)
    }

    /// Cuts off a last sample that only partly fitted, and counts the rest.
    fn trim(&mut self) -> io::Result<u64> {
        let whole = self.data.metadata()?.len() / SAMPLE_BYTES;
        self.data.set_len(whole * SAMPLE_BYTES)?;
        self.data.seek(SeekFrom::End(0))?;
        Ok(whole)
    }

    fn add_segment(&mut self, index: u64) -> io::Result<()> {
        let text = format!(",{}{TAIL}", self.description.segment(self.written, index));
        let place = self.meta.seek(SeekFrom::End(-(TAIL.len() as i64)))?;
        self.meta.write_all(text.as_bytes()).or_else(|cause| {
            // The old ending goes back into space that the file already has.
            self.meta.set_len(place + TAIL.len() as u64)?;
            self.meta.seek(SeekFrom::Start(place))?;
            self.meta.write_all(TAIL.as_bytes())?;
            Err(cause)
        })
    }
}
