//! An input that is open, and what is remembered of it afterwards.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use lzwzip::recovery::{Checker, Verdict};

use super::blocking;
use crate::failure::{Failure, cannot};
use crate::magic;
use crate::sys::{self, FileId, Permissions};
use crate::task::Place;

/// The first bytes that are remembered, to tell from them what a bad input is. They reach past the
/// last widening of an image stream, and cost one page of memory.
const HEAD_LEN: usize = 4096;
/// The zeros at the end of each read are counted up to here, so that a file of zeros costs no time.
const MAX_ZEROS_COUNTED: usize = 512;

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
    /// Whether reading fails if the input [is zero-filled](Self::is_zero_filled).
    pub(crate) refuses_zeros: bool,
    file: File,
    /// The metadata from when it was opened. Windows has none for a pipe or a console.
    metadata: Option<Metadata>,
    head: Vec<u8>,
    /// The number of bytes at the end of `head` that were peeked at and not yet read.
    peeked: usize,
    trailing_zeros: u64,
    /// It is given all that is read.
    checker: Option<Checker>,
}

impl Input {
    pub(crate) fn open(place: &Place) -> Result<Self> {
        let name = place.input_name();
        let file = match place {
            Place::Standard => sys::duplicate(io::stdin()),
            Place::Path(path) => File::open(path),
        };
        let file = file.map_err(cannot("open")).with_context(|| name.clone())?;
        let metadata = file.metadata().ok();
        let path = place.path().map(Path::to_owned);
        if path.is_some() && metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(anyhow!(Failure::IsFolder).context(name));
        }
        Ok(Self {
            name,
            path,
            refuses_zeros: false,
            file,
            metadata,
            head: Vec::new(),
            peeked: 0,
            trailing_zeros: 0,
            checker: None,
        })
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

    pub(super) fn permissions(&self) -> Option<Permissions> {
        self.regular().map(|metadata| Permissions::of(&self.file, metadata))
    }

    /// The first bytes that have been read.
    pub(crate) fn head(&self) -> &[u8] {
        &self.head
    }

    /// Whether the input begins with `magic`. It comes before the first read, which still gets every byte.
    pub(crate) fn starts_with(&mut self, magic: &[u8]) -> io::Result<bool> {
        while self.head.len() < magic.len() {
            let mut missing = vec![0; HEAD_LEN - self.head.len()];
            let count = blocking::read(&self.file, &mut missing)?;
            if count == 0 {
                break;
            }
            count_as_read(count as u64);
            self.remember(&missing[..count]);
            self.peeked += count;
        }
        Ok(self.head.starts_with(magic))
    }

    /// Whether a read would return within `time`. Only a pipe or the like can keep it waiting.
    pub(crate) fn is_ready_within(&self, time: Duration) -> bool {
        self.peeked > 0 || self.regular().is_some() || sys::is_readable_within(&self.file, time)
    }

    pub(crate) fn wait_until_ready(&self) -> io::Result<()> {
        sys::wait_until_readable(&self.file)
    }

    pub(crate) fn is_zero_filled(&self) -> bool {
        self.head.starts_with(magic::ZERO_FILLED)
    }

    /// The number of zeros with which the bytes read so far end. A long run is undercounted.
    pub(crate) fn trailing_zeros(&self) -> u64 {
        self.trailing_zeros
    }

    /// Has the bytes checked for damage as they are read. It comes before the first read.
    pub(crate) fn start_check(&mut self) {
        let mut checker = Checker::new();
        checker.update(&self.head);
        self.checker = Some(checker);
    }

    /// The verdict on the bytes that have been read. Those that were not checked pass.
    pub(crate) fn finish_check(&mut self) -> Verdict {
        self.checker.take().map_or(Verdict::Passed, Checker::finish)
    }

    pub(crate) fn close(self) -> ClosedInput {
        ClosedInput { id: self.id(), as_opened: self.regular().cloned(), name: self.name, path: self.path }
    }

    /// Notes how the input begins and ends, and passes it to the checker.
    fn remember(&mut self, bytes: &[u8]) {
        if let Some(checker) = &mut self.checker {
            checker.update(bytes);
        }
        let wanted = HEAD_LEN - self.head.len();
        self.head.extend_from_slice(&bytes[..bytes.len().min(wanted)]);

        let zeros = bytes.iter().rev().take(MAX_ZEROS_COUNTED).take_while(|&&byte| byte == 0).count();
        if zeros < bytes.len() {
            self.trailing_zeros = 0;
        }
        self.trailing_zeros += zeros as u64;
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.peeked > 0 {
            let mut unread = &self.head[self.head.len() - self.peeked..];
            let count = unread.read(buffer)?;
            self.peeked -= count;
            return Ok(count);
        }
        let count = blocking::read(&self.file, buffer)?;
        count_as_read(count as u64);
        self.remember(&buffer[..count]);
        if self.refuses_zeros && self.is_zero_filled() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(count)
    }
}

/// An input that has been read.
pub(crate) struct ClosedInput {
    pub(crate) name: String,
    /// It is `None` for stdin.
    pub(crate) path: Option<PathBuf>,
    /// The metadata of a regular file, from before it was read.
    as_opened: Option<Metadata>,
    id: Option<FileId>,
}

impl ClosedInput {
    pub(crate) fn is_regular(&self) -> bool {
        self.as_opened.is_some()
    }

    /// Whether its name still leads to the data that was read.
    ///
    /// A program that changes a file can put its modification time back, but not its change time (ctime).
    pub(crate) fn is_unchanged(&self) -> bool {
        let (Some(path), Some(then)) = (&self.path, &self.as_opened) else { return false };
        let Ok(now) = path.metadata() else { return false };
        sys::file_id(Some(path), &now) == self.id
            && now.len() == then.len()
            && now.modified().ok() == then.modified().ok()
            && sys::same_change_time(&now, then)
    }

    pub(crate) fn remove(&self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        sys::remove_file(path).map_err(cannot("remove")).with_context(|| self.name.clone())
    }
}
