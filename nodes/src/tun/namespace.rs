//! Named network namespaces, kept as `ip netns` keeps them: each is mounted on a file in `/run/netns`.
//!
//! A namespace that a node made says so in its loopback's alias. That mark outlives a node that is killed, and
//! cannot outlive the namespace, so a user's own is never taken for ours. Each node holds a shared lock on its
//! namespace, and a marked one is removed only while none does.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::mount::{MntFlags, MsFlags, mount, umount2};
use nix::sched::{CloneFlags, setns, unshare};

use super::netlink;

const FOLDER: &str = "/run/netns";
const MARK: &str = "made by idlehop";
const NONE: Option<&str> = None;

/// A node's hold on a namespace.
pub(super) struct Namespace {
    path: PathBuf,
    file: File,
    is_kept: bool,
}

impl Namespace {
    /// Takes hold of the namespace of this name, and makes it first if there is none. If it `is_kept`, letting
    /// go does not remove it.
    pub fn open(name: &str, is_kept: bool) -> io::Result<Self> {
        let path = path_of(name)?;
        DirBuilder::new().recursive(true).mode(0o755).create(FOLDER)?;
        let _alone = lock_folder()?;
        if !path.try_exists()? {
            on_own_thread(|| make(&path))?;
        }
        let file = File::open(&path)?;
        file.lock_shared()?;
        Ok(Self { path, file, is_kept })
    }

    /// Does `work` inside. The rest of the process, and so its bus, stays where it is.
    pub fn within<T: Send>(&self, work: impl FnOnce() -> io::Result<T> + Send) -> io::Result<T> {
        within(&self.file, work)
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        if self.is_kept {
            return;
        }
        match self.file.unlock().and_then(|()| remove_unused(&self.path)) {
            // Without the privilege, it cannot have made the namespace.
            Err(cause) if cause.kind() != io::ErrorKind::PermissionDenied => {
                tracing::warn!("{} is left as it is: {cause}", self.path.display());
            }
            _ => {}
        }
    }
}

/// Removes the namespace of this name if a `tun` node made it and none is using it, as after one was killed.
///
/// # Errors
/// If the namespace is there but cannot be entered or removed, as for want of privilege.
pub fn remove_if_abandoned(name: &str) -> io::Result<()> {
    remove_unused(&path_of(name)?)
}

fn remove_unused(path: &Path) -> io::Result<()> {
    let remove = || {
        let _alone = lock_folder()?;
        let file = File::open(path)?;
        if file.try_lock().is_ok() && within(&file, || netlink::loopback_has_alias(MARK))? {
            umount2(path, MntFlags::MNT_DETACH)?;
            fs::remove_file(path)?;
        }
        io::Result::Ok(())
    };
    remove().or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(cause) })
}

fn path_of(name: &str) -> io::Result<PathBuf> {
    match Path::new(name).file_name() {
        Some(file) if file == name => Ok(Path::new(FOLDER).join(name)),
        _ => Err(io::Error::new(io::ErrorKind::InvalidInput, "its name is not that of a file")),
    }
}

/// Keeps other nodes from making, joining or removing a namespace. `ip` takes the same lock.
fn lock_folder() -> io::Result<File> {
    let folder = File::open(FOLDER)?;
    folder.lock()?;
    Ok(folder)
}

/// Moves this thread into a new namespace, and mounts that on `path`.
fn make(path: &Path) -> io::Result<()> {
    unshare(CloneFlags::CLONE_NEWNET)?;
    netlink::raise_loopback(MARK)?;
    share_folder()?;
    File::create_new(path)?;
    mount(Some("/proc/thread-self/ns/net"), path, NONE, MsFlags::MS_BIND, NONE).map_err(|cause| {
        let _ = fs::remove_file(path);
        cause.into()
    })
}

/// Makes the folder a shared mount. Otherwise a later `ip netns add` would, and bury our mount under a copy.
fn share_folder() -> nix::Result<()> {
    let share = || mount(NONE, FOLDER, NONE, MsFlags::MS_SHARED | MsFlags::MS_REC, NONE);
    match share() {
        Err(Errno::EINVAL) => {
            mount(Some(FOLDER), FOLDER, NONE, MsFlags::MS_BIND | MsFlags::MS_REC, NONE).and_then(|()| share())
        }
        outcome => outcome,
    }
}

fn within<T: Send>(namespace: &File, work: impl FnOnce() -> io::Result<T> + Send) -> io::Result<T> {
    on_own_thread(|| match setns(namespace, CloneFlags::CLONE_NEWNET) {
        Ok(()) => work(),
        Err(Errno::EINVAL) => Err(io::Error::other(format!(
            "its file in {FOLDER} is no namespace; `ip netns delete` removes it"
        ))),
        Err(cause) => Err(cause.into()),
    })
}

/// A network namespace belongs to a thread, so work that changes it gets one that ends afterwards.
fn on_own_thread<T: Send>(work: impl FnOnce() -> io::Result<T> + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
