//! An input that is open. It remembers how it begins and ends, since that shows what a bad input is.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};

use super::blocking;
use crate::failure::cannot;
use crate::sys::{self, FileId, Permissions};
use crate::task::Place;

/// The first bytes that are usually remembered. They reach past the last widening of an image stream.
const HEAD_LEN: usize = 4096;

static BYTES_READ: AtomicU64 = AtomicU64::new(0);

/// The input that the whole run has read, for the progress bar.
pub(crate) fn bytes_read() -> u64 {
    BYTES_READ.load(Ordering::Relaxed)
}

pub(crate) fn count_as_read(bytes: u64) {
    BYTES_READ.fetch_add(bytes, Ordering::Relaxed);
}

pub(crate) struct Input {
    pub(crate) name: String,
    /// It is `None` for stdin.
    pub(crate) path: Option<PathBuf>,
    /// The first bytes that have been read or peeked at, up to `head_len`.
    pub(crate) head: Vec<u8>,
    pub(crate) head_len: usize,
    /// The last four bytes that have been read, as a number.
    pub(crate) tail: Option<u32>,
    /// The offset of the next byte that a read gives. It counts from where the file stood when it was opened.
    pub(crate) offset: u64,
    file: File,
    /// The metadata from when it was opened. Windows has none for a pipe or a console.
    pub(crate) metadata: Option<Metadata>,
}

impl Input {
    pub(crate) fn open(place: &Place) -> Result<Self> {
        let name = place.input_name();
        let file = match place {
            Place::Standard => sys::duplicate(io::stdin()),
            Place::Path(path) => File::open(path),
        };
        let file = file.map_err(cannot("open")).with_context(|| name.clone())?;
        let path = place.path().map(Path::to_owned);
        let metadata = file.metadata().ok();
        Ok(Self { name, path, head: Vec::new(), head_len: HEAD_LEN, tail: None, offset: 0, file, metadata })
    }

    /// The metadata of a regular file.
    pub(crate) fn regular(&self) -> Option<&Metadata> {
        self.metadata.as_ref().filter(|metadata| metadata.is_file())
    }

    /// The length, if it is known. Files that the system makes up as they are read claim to be empty.
    pub(crate) fn size(&self) -> Option<u64> {
        self.regular().map(Metadata::len).filter(|&len| len > 0)
    }

    pub(crate) fn id(&self) -> Option<FileId> {
        sys::file_id(self.path.as_deref(), self.metadata.as_ref()?)
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.size().is_none() && self.file.is_terminal()
    }

    pub(super) fn permissions(&self) -> Option<(&Metadata, Permissions)> {
        self.regular().map(|metadata| (metadata, Permissions::of(&self.file, metadata)))
    }

    /// Whether the input begins with `magic`. It waits for no more bytes than that takes, and a read still gets them all.
    pub(crate) fn starts_with(&mut self, magic: &[u8]) -> io::Result<bool> {
        while self.head.len() < magic.len() && magic.starts_with(&self.head) {
            let mut more = [0; HEAD_LEN];
            let count = blocking::read(&self.file, &mut more[self.head.len()..])?;
            if count == 0 {
                break;
            }
            self.head.extend_from_slice(&more[self.head.len()..][..count]);
        }
        Ok(self.head.starts_with(magic))
    }

    /// Whether a read would return within `time`. Only a pipe or the like can keep it waiting.
    pub(crate) fn is_ready_within(&self, time: Duration) -> bool {
        !self.peeked().is_empty() || self.regular().is_some() || sys::is_readable_within(&self.file, time)
    }

    pub(crate) fn wait_until_ready(&self) -> io::Result<()> {
        sys::wait_until_readable(&self.file)
    }

    /// Whether its name still leads to the data that was read.
    ///
    /// A program that changes a file can put its modification time back, but not its change time (ctime).
    pub(crate) fn is_unchanged(&self) -> bool {
        let (Some(path), Some(then)) = (&self.path, self.regular()) else { return false };
        let Ok(now) = path.metadata() else { return false };
        sys::file_id(Some(path), &now) == self.id()
            && now.len() == then.len()
            && now.modified().ok() == then.modified().ok()
            && sys::same_change_time(&now, then)
    }

    pub(crate) fn remove(&self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        sys::remove_file(path).map_err(cannot("remove")).with_context(|| self.name.clone())
    }

    /// The bytes that have been taken from the file, and that no read has given yet.
    fn peeked(&self) -> &[u8] {
        &self.head[self.offset.min(self.head.len() as u64) as usize..]
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.peeked() {
            [] => blocking::read(&self.file, buffer)?,
            mut peeked => peeked.read(buffer)?,
        };
        if self.offset == self.head.len() as u64 {
            self.head.extend_from_slice(&buffer[..count.min(self.head_len - self.head.len())]);
        }
        self.tail = buffer[..count].last_chunk().copied().map(u32::from_be_bytes).or(self.tail);
        self.offset += count as u64;
        count_as_read(count as u64);
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        // The file stands behind the peeked bytes, before the seek and after it.
        let before = (&self.file).stream_position()? - self.peeked().len() as u64;
        let origin = before - self.offset;
        let target = match from {
            SeekFrom::Current(distance) => before.saturating_add_signed(distance),
            absolute => (&self.file).seek(absolute)?,
        };
        self.offset = target.saturating_sub(origin);
        (&self.file).seek(SeekFrom::Start(target + self.peeked().len() as u64))?;
        Ok(target)
    }
}
