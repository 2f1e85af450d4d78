//! The file in which an output is written before it gets its name. It is gone after an error or a signal.
//!
//! Where the system allows it, the file has no name at all, so that even SIGKILL leaves nothing
//! behind. Otherwise it is called `.lzwzip-XXXXXXXX`, and a signal handler removes it.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crate::names::folder_of;
use crate::sys::{self, Access};

/// The temporary names that exist. A name is made, changed and removed under this lock, and a signal
/// keeps the lock until the process is dead, so none can slip through.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn lock_names() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Cleans up for a process that is about to die. No temporary name can be made or changed after this.
fn remove_all() {
    let names = lock_names();
    for path in names.iter() {
        let _ = sys::remove_file(path);
    }
    std::mem::forget(names);
}

/// The name of a temporary file, if it has one. Dropping it removes that name.
pub(super) struct TemporaryName(Option<PathBuf>);

impl TemporaryName {
    /// Makes a new file in `folder`.
    pub(super) fn create(folder: &Path, access: Access) -> io::Result<(File, Self)> {
        if let Some(file) = sys::create_unnamed(folder, access) {
            return Ok((file, Self(None)));
        }
        static CLEAN_UP: Once = Once::new();
        CLEAN_UP.call_once(|| sys::before_fatal_signal(remove_all));
        Self::find_free(folder, |path| sys::create_new(path, access))
    }

    /// Gives `file` the name `target`. That fails if the name has been taken.
    pub(super) fn move_to_free(mut self, file: &File, target: &Path) -> io::Result<()> {
        if self.0.is_none() {
            return sys::link_unnamed(file, target);
        }
        self.release_with(|path| rename_if_free(path, target))
    }

    /// Puts `file` in the place of `target`, in one step. The caller defers signals meanwhile.
    pub(super) fn move_over(mut self, file: &File, target: &Path) -> io::Result<()> {
        if self.0.is_none() {
            // Only a rename replaces a file in one step, and that needs a name to start from.
            ((), self) = Self::find_free(folder_of(target), |path| sys::link_unnamed(file, path))?;
        }
        self.release_with(|path| fs::rename(path, target))
    }

    /// Calls `make` with short random names until it finds a free one.
    fn find_free<T>(folder: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut names = lock_names();
        loop {
            let random = RandomState::new().hash_one(0) as u32;
            let path = folder.join(format!(".lzwzip-{random:08x}"));
            match make(&path) {
                Ok(made) => {
                    names.push(path.clone());
                    return Ok((made, Self(Some(path))));
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Gets rid of the temporary name by `action`. If that fails, it removes the file.
    fn release_with(&mut self, action: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        let Some(path) = self.0.take() else { return Ok(()) };
        let mut names = lock_names();
        names.retain(|other| *other != path);
        let result = action(&path);
        if result.is_err() {
            let _ = sys::remove_file(&path);
        }
        result
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        let _ = self.release_with(sys::remove_file);
    }
}

/// A new link fails if the name is taken. On a file system without links, the name is looked up first instead.
fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    match fs::hard_link(from, to) {
        Ok(()) => sys::remove_file(from),
        Err(_) if fs::symlink_metadata(to).is_ok() => Err(ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(from, to),
    }
}
