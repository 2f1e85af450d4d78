//! Descriptors, folders, permissions and signals on Unix.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;
mod permissions;
mod signals;

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[cfg(target_os = "linux")]
use linux as system;
#[cfg(not(target_os = "linux"))]
use other as system;
pub(crate) use permissions::{Permissions, is_private};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Dir, FileType, OFlags, fcntl_getfl};
pub(crate) use signals::{
    before_fatal_signal, defer_signals, end_as_by_closed_pipe, survive_file_size_limit, yield_to_fatal_signal,
};
pub(crate) use system::{create_unnamed, enlarge_pipe, is_mount_point, link_unnamed};

use super::{Access, EntryKind};

/// A value that is the same for every name of one file.
pub(crate) type FileId = (u64, u64);

pub(crate) fn file_id(_: Option<&Path>, metadata: &Metadata) -> Option<FileId> {
    Some((metadata.dev(), metadata.ino()))
}

/// Whether the files have the same change time (ctime), which every write sets and no program can put back.
pub(crate) fn same_change_time(one: &Metadata, other: &Metadata) -> bool {
    one.ctime() == other.ctime() && one.ctime_nsec() == other.ctime_nsec()
}

/// The name that has these bytes, which are a part of another name.
pub(crate) fn name_from_bytes(bytes: &[u8]) -> Option<&OsStr> {
    Some(OsStr::from_bytes(bytes))
}

/// Closes a file and reports the error, which dropping it would ignore.
pub(crate) fn close(file: File) -> io::Result<()> {
    match nix::unistd::close(file) {
        // An interrupted call has closed the file all the same.
        Ok(()) | Err(nix::Error::EINTR) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

/// A standard stream as a file, without the standard library's buffer.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub(crate) fn wait_until_readable(stream: &impl AsFd) -> io::Result<()> {
    wait_for(stream, PollFlags::IN, None)?;
    Ok(())
}

pub(crate) fn wait_until_writable(stream: &impl AsFd) -> io::Result<()> {
    wait_for(stream, PollFlags::OUT, None)?;
    Ok(())
}

/// After an error the answer is yes, so that the next read reports it.
pub(crate) fn is_readable_within(stream: &impl AsFd, time: Duration) -> bool {
    let timeout = Timespec::try_from(time).ok();
    wait_for(stream, PollFlags::IN, timeout.as_ref()).unwrap_or(true)
}

/// Returns whether the stream became ready in time.
fn wait_for(stream: &impl AsFd, readiness: PollFlags, timeout: Option<&Timespec>) -> io::Result<bool> {
    let mut streams = [PollFd::new(stream, readiness)];
    let ready_count = rustix::io::retry_on_intr(|| poll(&mut streams, timeout))?;
    Ok(ready_count > 0)
}

/// Whether what is written to it comes back when it is read, unlike a terminal or a socket.
pub(crate) fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device() || metadata.file_type().is_fifo()
}

/// Whether a write to a file that is not empty would land behind some of its data.
pub(crate) fn appends(mut file: &File) -> bool {
    let is_in_append_mode = fcntl_getfl(file).is_ok_and(|flags| flags.contains(OFlags::APPEND));
    is_in_append_mode || file.stream_position().is_ok_and(|position| position > 0)
}

pub(crate) fn has_other_links(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// Whether the entries of `folder` are open descriptors.
pub(crate) fn lists_descriptors(folder: &Path) -> bool {
    let Ok(real) = fs::canonicalize(folder) else { return false };
    real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd"))
}

/// A new file, open for reading and writing.
pub(crate) fn create_new(path: &Path, access: Access) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(new_mode(access)).open(path)
}

fn new_mode(access: Access) -> u32 {
    match access {
        Access::Private => 0o600,
        Access::Usual => 0o666,
    }
}

/// Removes a file, even one that is read-only.
pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

/// The entries of a folder. The standard library's listing panics if the folder cannot be closed.
pub(crate) fn list_folder(folder: &Path) -> io::Result<Vec<(PathBuf, EntryKind)>> {
    let mut entries = Vec::new();
    for entry in Dir::new(File::open(folder)?)? {
        let entry = entry?;
        let kind = match entry.file_type() {
            FileType::RegularFile => EntryKind::File,
            FileType::Directory => EntryKind::Folder,
            _ => EntryKind::Unknown,
        };
        let name = OsStr::from_bytes(entry.file_name().to_bytes());
        if name != "." && name != ".." {
            entries.push((folder.join(name), kind));
        }
    }
    Ok(entries)
}

/// Waits until the names in `folder` are on disk. `file` is open on the same file system.
pub(crate) fn sync_folder(folder: &Path, file: &File) -> io::Result<()> {
    let folder = match File::open(folder) {
        Ok(folder) => folder,
        // A folder can be writable without being readable, as a drop box is.
        Err(error) => return system::sync_file_system(file).unwrap_or(Err(error)),
    };
    match folder.sync_all() {
        // Some file systems cannot sync a folder. If the whole cannot be synced either, nothing more can be done.
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => {
            system::sync_file_system(file).unwrap_or(Ok(()))
        }
        outcome => outcome,
    }
}
