//! The nearest that Windows has to each function in `unix.rs`, which documents them.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;

pub(crate) fn stdin() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

pub(crate) fn stdout() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

/// Stable Rust has no file index here. An output is still only renamed over its input once whole.
pub(crate) fn identity(_: &Metadata) -> Option<(u64, u64)> {
    None
}

pub(crate) fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file()
}

pub(crate) fn has_other_links(_: &Metadata) -> bool {
    false
}

/// Access comes from the folder here.
pub(crate) fn is_private(_: &Metadata) -> bool {
    false
}

pub(crate) fn lists_descriptors(_: &Path) -> bool {
    false
}

pub(crate) fn create_new(path: &Path, _: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn copy_owner_and_mode(file: &File, model: &Metadata, _: Option<&Metadata>) -> io::Result<bool> {
    file.set_permissions(model.permissions()).map(|()| true)
}

pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub(crate) fn before_fatal_signal(_: fn()) {}

pub(crate) fn yield_to_fatal_signal() {}

pub(crate) fn survive_file_size_limit() {}

pub(crate) fn end_as_by_closed_pipe() -> ! {
    std::process::exit(4)
}
