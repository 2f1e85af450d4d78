//! Temporary files that are gone after an error or a signal.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::{Builder, TempPath};

use crate::sys;

/// The files that exist. A file is made, renamed and removed under this lock, and a signal keeps
/// the lock until the process is dead, so none can slip through.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to die: no temporary file can be made or renamed after this.
pub(crate) fn remove_temporaries() {
    let live = live();
    for path in live.iter() {
        let _ = fs::remove_file(path);
    }
    std::mem::forget(live);
}

pub(super) struct Temporary(Option<TempPath>);

impl Temporary {
    /// A new file in `folder`. Its name is short, so that any target name fits.
    pub(super) fn create(folder: &Path, is_private: bool) -> io::Result<(File, Self)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(|| sys::before_fatal_signal(remove_temporaries));
        let mut live = live();
        let (file, path) =
            Builder::new().prefix(".lzwzip-").make_in(folder, |path| sys::create_new(path, is_private))?.into_parts();
        live.push(path.to_path_buf());
        Ok((file, Self(Some(path))))
    }

    /// Gives the file its real name. Unless `may_replace`, that fails if the name has been taken.
    pub(super) fn rename(mut self, target: &Path, may_replace: bool) -> io::Result<()> {
        self.end(|path| Ok(if may_replace { path.persist(target) } else { path.persist_noclobber(target) }?))
    }

    fn end(&mut self, how: impl FnOnce(TempPath) -> io::Result<()>) -> io::Result<()> {
        let Some(path) = self.0.take() else { return Ok(()) };
        // Ctrl-C also kills whatever feeds this process, so the input may only seem to be complete.
        sys::yield_to_fatal_signal();
        let mut live = live();
        live.retain(|other| **other != *path);
        how(path)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = self.end(TempPath::close);
    }
}
