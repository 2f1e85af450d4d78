//! What only Linux has: files without a name, the size of pipes, calls about mounts, and access control lists (ACLs) as attributes.

use std::fs::{File, OpenOptions};
use std::io;
use std::ops::RangeInclusive;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{AtFlags, CWD, OFlags, StatxAttributes, StatxFlags, XattrFlags};
use rustix::fs::{fgetxattr, fremovexattr, fsetxattr, linkat, statx, syncfs};
use rustix::io::Errno;
use rustix::pipe::{fcntl_getpipe_size, fcntl_setpipe_size};
use rustix::process::Signal;

use crate::sys::Access;

const DESCRIPTORS: &str = "/proc/self/fd";
const ACL: &str = "system.posix_acl_access";
const MAX_ATTRIBUTE_LEN: usize = 64 << 10;
/// The C library keeps the two below these for itself.
const REAL_TIME_SIGNALS: RangeInclusive<i32> = 34..=64;
/// It holds two writes of a decoder. More gains little, and all the pipes of a user share one allowance.
const PIPE_CAPACITY: usize = 256 << 10;

/// If `file` is a pipe, lets it hold enough that the writer can go on while the reader works. A refusal costs only time.
pub(crate) fn enlarge_pipe(file: &File) {
    if fcntl_getpipe_size(file).is_ok_and(|capacity| capacity < PIPE_CAPACITY) {
        let _ = fcntl_setpipe_size(file, PIPE_CAPACITY);
    }
}

/// A new file in `folder` that vanishes with the process, however that ends, unless it is linked.
/// Some file systems have no such files, and without `/proc` they cannot be linked.
pub(crate) fn create_unnamed(folder: &Path, access: Access) -> Option<File> {
    static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(DESCRIPTORS).exists());
    if !*CAN_LINK {
        return None;
    }
    let flags = OFlags::TMPFILE.bits() as i32;
    OpenOptions::new().read(true).write(true).custom_flags(flags).mode(super::new_mode(access)).open(folder).ok()
}

/// Gives a file from [`create_unnamed`] a name, which must be free.
pub(crate) fn link_unnamed(file: &File, path: &Path) -> io::Result<()> {
    Ok(linkat(CWD, format!("{DESCRIPTORS}/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Whether another file is mounted on `path`. Kernels before 5.8 never say so.
pub(crate) fn is_mount_point(path: &Path) -> bool {
    let status = statx(CWD, path, AtFlags::SYMLINK_NOFOLLOW, StatxFlags::empty());
    status.is_ok_and(|status| status.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
}

/// Waits until the whole file system that holds `file` is on disk. It is `None` on a system that cannot do that.
pub(super) fn sync_file_system(file: &File) -> Option<io::Result<()>> {
    Some(syncfs(file).map_err(io::Error::from))
}

/// The file's ACL, which is empty if its mode says everything.
pub(super) fn read_acl(file: &File) -> io::Result<Vec<u8>> {
    // Few files have one, so room for the largest attribute is made only then.
    if let Err(Errno::NODATA | Errno::NOTSUP) = fgetxattr(file, ACL, &mut [0; 0]) {
        return Ok(Vec::new());
    }
    let mut acl = vec![0; MAX_ATTRIBUTE_LEN];
    let len = fgetxattr(file, ACL, &mut acl[..])?;
    acl.truncate(len);
    Ok(acl)
}

/// An empty `acl` removes the one that a new file inherits from its folder.
pub(super) fn write_acl(file: &File, acl: &[u8]) -> io::Result<()> {
    if !acl.is_empty() {
        return Ok(fsetxattr(file, ACL, acl, XattrFlags::empty())?);
    }
    match fremovexattr(file, ACL) {
        Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// The signals that end a process here and that POSIX does not name: two old ones, and the real-time ones.
pub(super) fn further_fatal_signals() -> impl Iterator<Item = i32> {
    [Signal::IO.as_raw(), Signal::POWER.as_raw()].into_iter().chain(REAL_TIME_SIGNALS)
}
