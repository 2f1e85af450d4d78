//! Copies a finished output into a file that cannot be replaced, because it is a mount point.

use std::fs::{File, FileTimes, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crate::sys::{self, Permissions};

/// Gives `target` the content, permissions and time of `whole`, and returns it open.
///
/// The part beyond the old length is written first. So a full disk shows while the old content can still be kept.
pub(super) fn overwrite(target: &Path, whole: &File) -> io::Result<File> {
    let file = OpenOptions::new().write(true).open(target)?;
    let old = file.metadata()?;
    let new = whole.metadata()?;

    let was_private = sys::is_private(&file, &old);
    let applied = Permissions::of(whole, &new).apply(&file);
    if sys::is_private(whole, &new) && !was_private {
        // Private data must not go into a file that everyone can still read.
        applied?;
    }

    if new.len() > old.len() {
        let extended = copy_range(whole, &file, old.len(), new.len()).and_then(|()| file.sync_data());
        if extended.is_err() {
            let _ = file.set_len(old.len());
        }
        extended?;
    }
    copy_range(whole, &file, 0, old.len().min(new.len()))?;
    file.set_len(new.len())?;
    // Only the owner may set the time, and the content is right without it.
    let _ = file.set_times(FileTimes::new().set_modified(new.modified()?));
    Ok(file)
}

fn copy_range(mut from: &File, mut to: &File, start: u64, end: u64) -> io::Result<()> {
    from.seek(SeekFrom::Start(start))?;
    to.seek(SeekFrom::Start(start))?;
    io::copy(&mut from.take(end - start), &mut to)?;
    Ok(())
}
