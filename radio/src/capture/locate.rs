//! From what a user names to a dataset and its description.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::bytes::{Bytes, Content, Stream};
use super::error::{CaptureError, Cause, InFile, invalid};
use super::meta::Meta;
use super::{Options, archive, name, wav};

pub(super) const META: &str = "sigmf-meta";
pub(super) const DATA: &str = "sigmf-data";

pub(super) fn path(path: &Path, options: &Options) -> Result<(Meta, Stream), CaptureError> {
    let unzipped = if has_extension(path, "gz") { path.with_extension("") } else { path.into() };
    if !path.exists()
        && let Some(meta) = existing(with_suffix(path, META))
    {
        return self::path(&meta, options);
    }
    let file = File::open(path).in_file(path)?;
    if !file.metadata().in_file(path)?.is_file() {
        return stream(file, path, options).in_file(path);
    }
    let bytes = file.try_clone().and_then(Bytes::open).in_file(path)?;
    if bytes.content == Content::Tar {
        return archive::open(file, bytes.gzipped, path).in_file(path);
    }
    if bytes.content == Content::Json || has_extension(&unzipped, META) {
        let meta = Meta::read(bytes.stream).in_file(path)?;
        let data = dataset(&meta, &unzipped).in_file(path)?;
        return Ok((meta, open(&data)?));
    }
    let beside = existing(unzipped.with_extension(META));
    let read = |meta: &Path| Meta::read(open(meta)?).in_file(meta);
    if has_extension(&unzipped, DATA) {
        match beside {
            Some(meta) => return Ok((read(&meta)?, bytes.stream)),
            None if options.datatype.is_some() => {}
            None => {
                let meta = unzipped.with_extension(META);
                return invalid(format!("its metadata, {}, is missing", meta.display())).in_file(path);
            }
        }
    } else if let Some(Ok(meta)) = beside.as_deref().map(read)
        && meta.dataset.as_ref().is_some_and(|name| path.ends_with(name) || unzipped.ends_with(name))
    {
        return Ok((meta, bytes.stream));
    }
    raw(bytes, path, options).in_file(path)
}

pub(super) fn stream(
    source: impl Read + Send + 'static,
    name: &Path,
    options: &Options,
) -> Result<(Meta, Stream), Cause> {
    let bytes = Bytes::open(source)?;
    match bytes.content {
        Content::Tar => archive::spool(bytes.stream, name),
        Content::Json => invalid("this is SigMF metadata with no samples; name the file, or send an archive"),
        Content::Wav | Content::Other => raw(bytes, name, options),
    }
}

/// A file with no SigMF metadata.
fn raw(
    Bytes { mut stream, content, .. }: Bytes,
    path: &Path,
    options: &Options,
) -> Result<(Meta, Stream), Cause> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if has_extension(path, "sigmf") || name.contains(".sigmf.") {
        return invalid("a SigMF archive must be a tar file, plain or gzipped");
    }
    if ["xz", "zip", "bz2", "zst"].iter().any(|packed| has_extension(path, packed)) {
        return invalid("only gzip is unpacked while reading; unpack this file first");
    }
    let mut known = options.clone();
    if content == Content::Wav {
        let (datatype, rate, samples) = wav::open(stream)?;
        (known.datatype, known.sample_rate, stream) = (Some(datatype), Some(rate), samples);
    }
    let named = name::complete(path, &known)?;
    let datatype = named.datatype.ok_or(Cause::MissingDatatype)?;
    Ok((Meta::raw(datatype, named.sample_rate, named.frequency), stream))
}

/// The dataset of the metadata at `path`.
fn dataset(meta: &Meta, path: &Path) -> Result<PathBuf, Cause> {
    let expected = match &meta.dataset {
        Some(name) => path.with_file_name(name),
        None => path.with_extension(DATA),
    };
    match existing(expected.clone()) {
        Some(path) => Ok(path),
        None if meta.metadata_only => invalid("it has no samples: core:metadata_only is true"),
        None => invalid(format!("its dataset, {}, is missing", expected.display())),
    }
}

fn open(path: &Path) -> Result<Stream, CaptureError> {
    Ok(File::open(path).and_then(Bytes::open).in_file(path)?.stream)
}

/// `path`, or else its gzipped form.
fn existing(path: PathBuf) -> Option<PathBuf> {
    let zipped = with_suffix(&path, "gz");
    [path, zipped].into_iter().find(|path| path.exists())
}

pub(super) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Adds an extension, and keeps any dot in the name, as in `band_433.92M`.
pub(super) fn with_suffix(path: &Path, extension: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{extension}"));
    name.into()
}
