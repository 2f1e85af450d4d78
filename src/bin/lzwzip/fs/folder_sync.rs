//! Lets the threads that wait for the same folder share one sync.
//!
//! Each *request* gets a number. A sync covers every name that was made before it began, and so serves all requests
//! that had a number by then.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::sys;

struct Synced {
    folder: PathBuf,
    /// It served the requests with lower numbers than this.
    requests: u64,
}

static REQUESTS: AtomicU64 = AtomicU64::new(0);
/// The latest sync that succeeded. The lock is held while the next one runs.
static LATEST: Mutex<Option<Synced>> = Mutex::new(None);

/// Waits until the names that `folder` has now are on disk. `file` is on the same file system.
pub(super) fn sync(folder: &Path, file: &File) -> io::Result<()> {
    let number = REQUESTS.fetch_add(1, Ordering::SeqCst);
    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    if latest.as_ref().is_some_and(|synced| synced.folder == folder && number < synced.requests) {
        return Ok(());
    }
    let requests = REQUESTS.load(Ordering::SeqCst);
    sys::sync_folder(folder, file)?;
    *latest = Some(Synced { folder: folder.to_owned(), requests });
    Ok(())
}
