//! The nearest that Windows has to each item in `unix/`, which documents them.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Stable Rust has no file index here, so a file is known by its full path. Hard links go unnoticed.
pub(crate) type FileId = PathBuf;

pub(crate) fn file_id(path: Option<&Path>, _: &Metadata) -> Option<FileId> {
    fs::canonicalize(path?).ok()
}

pub(crate) fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub(crate) fn wait_until_ready<S>(_: &S, _: bool) -> io::Result<()> {
    std::thread::sleep(Duration::from_millis(1));
    Ok(())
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

pub(crate) fn create_new(path: &Path, _: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn create_unnamed(_: &Path, _: bool) -> Option<File> {
    None
}

pub(crate) fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Some file systems remove a read-only file only once that attribute is gone.
pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| {
        let original = fs::symlink_metadata(path)?.permissions();
        let mut writable = original.clone();
        #[expect(clippy::permissions_set_readonly_false, reason = "it opens the file to nobody on Windows")]
        writable.set_readonly(false);
        if !original.readonly() || fs::set_permissions(path, writable).is_err() {
            return Err(error);
        }
        fs::remove_file(path).inspect_err(|_| _ = fs::set_permissions(path, original))
    })
}

pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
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

    pub(crate) fn restrict_to(&mut self, _: &Metadata) {}

    pub(crate) fn make_private(&mut self, _: &Metadata) {}

    pub(crate) fn apply(&self, file: &File) -> io::Result<bool> {
        if self.0.readonly() {
            file.set_permissions(self.0.clone())?;
        }
        Ok(true)
    }
}

pub(crate) fn before_fatal_signal(_: fn()) {}

pub(crate) fn yield_to_fatal_signal() {}

pub(crate) fn survive_file_size_limit() {}

pub(crate) fn end_as_by_closed_pipe() -> ! {
    std::process::exit(4)
}
