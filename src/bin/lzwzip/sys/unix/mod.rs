//! Descriptors, folders, permissions and signals on Unix.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;
mod permissions;
mod signals;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

#[cfg(target_os = "linux")]
use linux as system;
#[cfg(not(target_os = "linux"))]
use other as system;
pub(crate) use permissions::{Permissions, is_private};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{OFlags, fcntl_getfl};
pub(crate) use signals::{before_fatal_signal, end_as_by_closed_pipe, survive_file_size_limit, yield_to_fatal_signal};
pub(crate) use system::{create_unnamed, link_unnamed};

/// A value that is the same for every name of one file.
pub(crate) type FileId = (u64, u64);

pub(crate) fn file_id(_: Option<&Path>, metadata: &Metadata) -> Option<FileId> {
    Some((metadata.dev(), metadata.ino()))
}

/// A standard stream as a file, without the standard library's buffer.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Waits until a non-blocking stream can be read, or else written.
pub(crate) fn wait_until_ready(stream: &impl AsFd, is_read: bool) -> io::Result<()> {
    let mut streams = [PollFd::new(stream, if is_read { PollFlags::IN } else { PollFlags::OUT })];
    Ok(rustix::io::retry_on_intr(|| poll(&mut streams, None)).map(drop)?)
}

/// Whether what is written to it comes back when it is read, unlike a terminal or a socket.
pub(crate) fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device() || metadata.file_type().is_fifo()
}

/// Whether a write to a file that is not empty would land behind some of its data.
pub(crate) fn appends(mut file: &File) -> bool {
    fcntl_getfl(file).is_ok_and(|flags| flags.contains(OFlags::APPEND)) || file.stream_position().is_ok_and(|at| at > 0)
}

pub(crate) fn has_other_links(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// Whether the entries of `folder` are open descriptors.
pub(crate) fn lists_descriptors(folder: &Path) -> bool {
    fs::canonicalize(folder)
        .is_ok_and(|real| real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd")))
}

/// A file that `is_private` can be read by its owner alone. For any other, the umask decides.
pub(crate) fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    OpenOptions::new().write(true).create_new(true).mode(new_mode(is_private)).open(path)
}

fn new_mode(is_private: bool) -> u32 {
    if is_private { 0o600 } else { 0o666 }
}

/// Removes a file, even one that is read-only.
pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

/// Makes the names in `folder` durable, where the file system and the folder's mode allow it.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        outcome => outcome,
    }
}
