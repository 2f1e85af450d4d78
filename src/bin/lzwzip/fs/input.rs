//! An input that is open, and its removal.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, ensure};

use super::blocking;
use crate::failure::{cannot, refusal};
use crate::sys::{self, FileId, Permissions};
use crate::task::Place;

/// The first bytes that are remembered, to tell from them what a bad input is.
const HEAD_LEN: usize = 512;
/// No compressor begins a stream with this many zeros, but a crash leaves files full of them.
const ZERO_FILLED: [u8; 16] = [0; 16];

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
    /// The metadata from when it was opened. Windows has none for a pipe or a console.
    metadata: Option<Metadata>,
    /// Whether reading fails if the input [is zero-filled](Self::is_zero_filled).
    pub(crate) refuses_zeros: bool,
    file: File,
    head: Vec<u8>,
    /// The bytes at the end of `head` that were peeked at and not yet read.
    peeked: usize,
    trailing_zeros: u64,
}

impl Input {
    pub(crate) fn open(place: &Place) -> Result<Self> {
        let (name, path) = (place.name("stdin"), place.path().map(Path::to_owned));
        let file = path.as_ref().map_or_else(|| sys::duplicate(io::stdin()), File::open);
        let file = file.map_err(cannot("open")).with_context(|| name.clone())?;
        let metadata = file.metadata().ok();
        ensure!(
            path.is_none() || !metadata.as_ref().is_some_and(Metadata::is_dir),
            refusal(format!("{name}: is a folder; -r walks one given as FILE"))
        );
        Ok(Self { name, path, metadata, refuses_zeros: false, file, head: Vec::new(), peeked: 0, trailing_zeros: 0 })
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
        let mut byte = [0];
        while self.head.len() < magic.len() && blocking::read(&self.file, &mut byte)? > 0 {
            self.head.extend(byte);
            self.peeked += 1;
        }
        Ok(self.head.starts_with(magic))
    }

    pub(crate) fn is_zero_filled(&self) -> bool {
        self.head.starts_with(&ZERO_FILLED)
    }

    /// The number of zeros with which the bytes read so far end. A long run is undercounted.
    pub(crate) fn trailing_zeros(&self) -> u64 {
        self.trailing_zeros
    }

    pub(crate) fn close(self) -> ClosedInput {
        ClosedInput { id: self.id(), regular: self.regular().cloned(), name: self.name, path: self.path }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.peeked > 0 {
            return (&self.head[self.head.len() - self.peeked..]).read(buffer).inspect(|count| self.peeked -= count);
        }
        let count = blocking::read(&self.file, buffer)?;
        count_as_read(count as u64);
        self.head.extend_from_slice(&buffer[..count.min(HEAD_LEN - self.head.len())]);
        let zeros = buffer[..count].iter().rev().take(HEAD_LEN).take_while(|&&byte| byte == 0).count();
        self.trailing_zeros = zeros as u64 + if zeros == count { self.trailing_zeros } else { 0 };
        if self.refuses_zeros && self.is_zero_filled() { Err(io::ErrorKind::InvalidData.into()) } else { Ok(count) }
    }
}

/// An input that has been read to its end.
pub(crate) struct ClosedInput {
    pub(crate) name: String,
    /// It is `None` for stdin.
    pub(crate) path: Option<PathBuf>,
    regular: Option<Metadata>,
    id: Option<FileId>,
}

impl ClosedInput {
    /// Removes the file, provided that it still is what was read.
    pub(crate) fn remove(&self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        ensure!(self.regular.is_some(), refusal(format!("{}: is not a regular file, so it is kept", self.name)));
        ensure!(self.is_unchanged(), refusal(format!("{}: changed while it was read, so it is kept", self.name)));
        sys::remove_file(path).map_err(cannot("remove")).with_context(|| self.name.clone())
    }

    /// Whether its name still leads to the data that was read.
    pub(super) fn is_unchanged(&self) -> bool {
        let (path, Some(then)) = (self.path.as_deref(), &self.regular) else { return false };
        path.and_then(|path| fs::metadata(path).ok()).is_some_and(|now| {
            sys::file_id(path, &now) == self.id
                && now.len() == then.len()
                && now.modified().ok() == then.modified().ok()
        })
    }
}
