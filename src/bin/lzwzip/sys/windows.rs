//! The nearest that Windows has to each item in `unix/`, which documents them.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::{Access, EntryKind, Ownership};

/// Stable Rust has no file index here, so a file is known by its full path. Hard links go unnoticed.
pub(crate) type FileId = PathBuf;

pub(crate) fn file_id(path: Option<&Path>, _: &Metadata) -> Option<FileId> {
    fs::canonicalize(path?).ok()
}

/// Stable Rust has no change time here.
pub(crate) fn same_change_time(_: &Metadata, _: &Metadata) -> bool {
    true
}

/// Safe Rust can cut only a name that is valid Unicode.
pub(crate) fn name_from_bytes(bytes: &[u8]) -> Option<&OsStr> {
    str::from_utf8(bytes).ok().map(OsStr::new)
}

/// Safe Rust cannot see an error on closing here.
pub(crate) fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

pub(crate) fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub(crate) fn wait_until_readable<S>(_: &S) -> io::Result<()> {
    std::thread::sleep(Duration::from_millis(1));
    Ok(())
}

pub(crate) fn wait_until_writable<S>(stream: &S) -> io::Result<()> {
    wait_until_readable(stream)
}

/// Safe Rust cannot ask a pipe here, so the read that follows waits.
pub(crate) fn is_readable_within<S>(_: &S, _: Duration) -> bool {
    true
}

pub(crate) fn is_mount_point(_: &Path) -> bool {
    false
}

pub(crate) fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file()
}

pub(crate) fn appends(mut file: &File) -> bool {
    file.stream_position().is_ok_and(|position| position > 0)
}

pub(crate) fn has_other_links(_: &Metadata) -> bool {
    false
}

pub(crate) fn lists_descriptors(_: &Path) -> bool {
    false
}

pub(crate) fn create_new(path: &Path, _: Access) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn enlarge_pipe(_: &File) {}

pub(crate) fn create_unnamed(_: &Path, _: Access) -> Option<File> {
    None
}

pub(crate) fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Some file systems remove a read-only file only once that attribute is gone.
pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    let Err(error) = fs::remove_file(path) else { return Ok(()) };
    let original = fs::symlink_metadata(path)?.permissions();
    let mut writable = original.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "it opens the file to nobody on Windows")]
    writable.set_readonly(false);
    if !original.readonly() || fs::set_permissions(path, writable).is_err() {
        return Err(error);
    }
    let outcome = fs::remove_file(path);
    if outcome.is_err() {
        let _ = fs::set_permissions(path, original);
    }
    outcome
}

pub(crate) fn list_folder(folder: &Path) -> io::Result<Vec<(PathBuf, EntryKind)>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok((entry?.path(), EntryKind::Unknown)));
    entries.collect()
}

pub(crate) fn sync_folder(_: &Path, _: &File) -> io::Result<()> {
    Ok(())
}

/// A new file takes its access rights from its folder here.
pub(crate) fn is_private(_: &File, _: &Metadata) -> bool {
    false
}

/// It holds only the read-only attribute.
pub(crate) struct Permissions(fs::Permissions);

impl Permissions {
    pub(crate) fn of(_: &File, metadata: &Metadata) -> Self {
        Self(metadata.permissions())
    }

    pub(crate) fn make_private(&mut self, _: &Metadata) {}

    pub(crate) fn apply(&self, file: &File) -> io::Result<Ownership> {
        if self.0.readonly() {
            file.set_permissions(self.0.clone())?;
        }
        Ok(Ownership::Kept)
    }
}

static CLEAN_UPS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());

/// Safe Rust cannot catch Ctrl-C here, so only a closed pipe runs the clean-ups.
pub(crate) fn before_fatal_signal(clean_up: fn()) {
    CLEAN_UPS.lock().unwrap_or_else(PoisonError::into_inner).push(clean_up);
}

pub(crate) struct Deferral;

pub(crate) fn defer_signals() -> Deferral {
    Deferral
}

pub(crate) fn yield_to_fatal_signal() {}

pub(crate) fn survive_file_size_limit() {}

pub(crate) fn end_as_by_closed_pipe() -> ! {
    const WRITE_ERROR: i32 = 4;
    for clean_up in CLEAN_UPS.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        clean_up();
    }
    std::process::exit(WRITE_ERROR)
}
