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
use crate::sys;

/// The temporary names that exist. A name is made, changed and removed under this lock, and a signal
/// keeps the lock until the process is dead, so none can slip through.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn names() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Cleans up for a process that is about to die. No temporary name can be made or changed after this.
pub(crate) fn remove_temporaries() {
    let names = names();
    for path in names.iter() {
        let _ = sys::remove_file(path);
    }
    std::mem::forget(names);
}

/// The name of a temporary file, if it has one.
pub(super) struct Temporary(Option<PathBuf>);

impl Temporary {
    /// A new file in `folder`.
    pub(super) fn create(folder: &Path, is_private: bool) -> io::Result<(File, Self)> {
        match sys::create_unnamed(folder, is_private) {
            Some(file) => Ok((file, Self(None))),
            None => Self::with_name(folder, |path| sys::create_new(path, is_private)),
        }
    }

    /// Gives `file` its real name. Unless `may_replace`, that fails if the name has been taken.
    pub(super) fn publish(mut self, file: &File, target: &Path, may_replace: bool) -> io::Result<()> {
        // Ctrl-C also kills whatever feeds this process, so the input may only seem to be complete.
        sys::yield_to_fatal_signal();
        if self.0.is_none() {
            match sys::link_unnamed(file, target) {
                // Only a rename replaces a file in one step, and that needs a name to start from.
                Err(error) if may_replace && error.kind() == ErrorKind::AlreadyExists => {
                    self = Self::with_name(folder_of(target), |path| sys::link_unnamed(file, path))?.1;
                }
                outcome => return outcome,
            }
        }
        self.release(|path| if may_replace { fs::rename(path, target) } else { rename_if_free(path, target) })
    }

    /// Calls `make` with short random names until it finds a free one.
    fn with_name<T>(folder: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(|| sys::before_fatal_signal(remove_temporaries));
        let mut names = names();
        loop {
            let path = folder.join(format!(".lzwzip-{:08x}", RandomState::new().hash_one(0) as u32));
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

    /// Gets rid of the temporary name by `action`, or else by removing the file.
    fn release(&mut self, action: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        let Some(path) = self.0.take() else { return Ok(()) };
        let mut names = names();
        names.retain(|other| *other != path);
        action(&path).inspect_err(|_| _ = sys::remove_file(&path))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = self.release(sys::remove_file);
    }
}

/// A new link fails if the name is taken. A file system without links is asked first instead.
fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    match fs::hard_link(from, to) {
        Ok(()) => sys::remove_file(from),
        Err(_) if fs::symlink_metadata(to).is_ok() => Err(ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(from, to),
    }
}
