//! The nearest that other Unix systems have to each function in `linux.rs`, which documents them.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::sys::Access;

pub(crate) fn enlarge_pipe(_: &File) {}

pub(crate) fn create_unnamed(_: &Path, _: Access) -> Option<File> {
    None
}

pub(crate) fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) fn is_mount_point(_: &Path) -> bool {
    false
}

pub(super) fn sync_file_system(_: &File) -> Option<io::Result<()>> {
    None
}

/// Safe Rust has no way to an ACL here, so only the mode is copied.
pub(super) fn read_acl(_: &File) -> io::Result<Vec<u8>> {
    Ok(Vec::new())
}

pub(super) fn write_acl(_: &File, _: &[u8]) -> io::Result<()> {
    Ok(())
}

pub(super) fn further_fatal_signals() -> impl Iterator<Item = i32> {
    std::iter::empty()
}
