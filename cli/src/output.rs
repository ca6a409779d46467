//! Files that `fit` signs, so that it replaces its own and never the user's.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::{Failure, print};

/// No file that `fit` writes is larger, so a larger one is not read to its end.
const LARGEST: u64 = 16 << 20;

#[derive(Clone, Copy)]
pub enum Kind {
    Launch,
    Plot,
}

impl Kind {
    /// A last line with a hash of all before it, which an edit breaks.
    fn signature(self, text: &str) -> String {
        // 32-bit FNV-1a, since the standard library's hasher may change between releases.
        let hash = text
            .bytes()
            .fold(0x811c_9dc5, |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x100_0193));
        let words =
            format!("Written by `idlehop fit`, which replaces this file unless it is edited ({hash:08x}).");
        match self {
            Self::Launch => format!("\n# {words}\n"),
            Self::Plot => format!("\n<!-- {words} -->\n"),
        }
    }

    fn signed(self, text: &str) -> bool {
        let body =
            text.len().checked_sub(self.signature("").len()).and_then(|end| text.split_at_checked(end));
        body.is_some_and(|(body, last)| last == self.signature(body))
    }
}

/// A path that may be written.
pub struct Output {
    path: PathBuf,
    kind: Kind,
}

impl Output {
    pub fn new(path: PathBuf, kind: Kind) -> Result<Self, Failure> {
        let output = Self { path, kind };
        output.check()?;
        Ok(output)
    }

    fn check(&self) -> Result<(), Failure> {
        let flag = match self.kind {
            Kind::Launch => "-o",
            Kind::Plot => "--plot",
        };
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let cause = match fs::metadata(&self.path) {
            Ok(found) if found.is_dir() => "is a folder",
            Ok(found) if found.is_file() && found.len() > 0 && !self.is_ours() => {
                "exists, and is not as `fit` left it, so it is kept"
            }
            Err(_) if folder.is_some_and(|folder| !folder.is_dir()) => "is in a folder that does not exist",
            _ => return Ok(()),
        };
        Err(Failure::Input(format!("{} {cause}; give {flag} another name", self.path.display())))
    }

    fn is_ours(&self) -> bool {
        let mut text = String::new();
        File::open(&self.path).and_then(|file| file.take(LARGEST).read_to_string(&mut text)).is_ok()
            && self.kind.signed(&text)
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.check()?;
        fs::write(&self.path, format!("{text}{}", self.kind.signature(text)))
            .map_err(|cause| Failure::Run(format!("cannot write {}: {cause}", self.path.display())))?;
        print::note(&format!("wrote {}", self.path.display()));
        Ok(())
    }
}

/// `band.svg` for `band.launch.toml`. Nothing is put beside a device or a pipe.
pub fn plot_beside(launch: &Path) -> Option<PathBuf> {
    if launch.starts_with("/dev") || fs::metadata(launch).is_ok_and(|found| !found.is_file()) {
        return None;
    }
    let stem = launch.with_extension("");
    Some(
        if stem.extension().is_some_and(|last| last == "launch") { &stem } else { launch }
            .with_extension("svg"),
    )
}
