//! What only Linux has: files without a name, and access control lists (ACLs) as attributes.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{AtFlags, CWD, OFlags, XattrFlags, fgetxattr, fremovexattr, fsetxattr, linkat};
use rustix::io::Errno;

const DESCRIPTORS: &str = "/proc/self/fd";
const ACL: &str = "system.posix_acl_access";

/// A new file in `folder` that vanishes with the process, however that ends, unless it is linked.
/// Some file systems have no such files, and without `/proc` they cannot be linked.
pub(crate) fn create_unnamed(folder: &Path, is_private: bool) -> Option<File> {
    static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(DESCRIPTORS).exists());
    let mut options = OpenOptions::new();
    options.write(true).custom_flags(OFlags::TMPFILE.bits() as i32).mode(super::new_mode(is_private));
    CAN_LINK.then(|| options.open(folder).ok())?
}

/// Gives a file from [`create_unnamed`] a name, which must be free.
pub(crate) fn link_unnamed(file: &File, path: &Path) -> io::Result<()> {
    Ok(linkat(CWD, format!("{DESCRIPTORS}/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// The file's ACL, which is empty if its mode says everything.
pub(super) fn read_acl(file: &File) -> io::Result<Vec<u8>> {
    // Few files have one, so room for the largest attribute is made only then.
    if let Err(Errno::NODATA | Errno::NOTSUP) = fgetxattr(file, ACL, &mut [0; 0]) {
        return Ok(Vec::new());
    }
    let mut acl = vec![0; 64 << 10];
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
    use rustix::process::Signal;
    [Signal::IO.as_raw(), Signal::POWER.as_raw()].into_iter().chain(34..=64)
}
