//! Buffered input that can look ahead and back, and knows its offset.

use std::io::{self, Read};

use crate::Error;

/// The most that is read at once.
const READ_SIZE: usize = 64 << 10;
/// The consumed bytes that stay in the buffer, in which the cause of an error can be looked for.
const HISTORY: usize = 1024;
/// The most that is peeked at.
pub(super) const MAX_PEEK: usize = 512;

/// A [`Source`] with its reader's type erased, so that the decoders are compiled once.
pub(crate) type Input<'a> = Source<dyn Read + 'a>;

pub(crate) struct Source<R: ?Sized> {
    buffer: Vec<u8>,
    /// The bytes from `start` to `end` have been read and not consumed.
    start: usize,
    end: usize,
    offset: u64,
    size_hint: Option<u64>,
    /// A terminal gives more input after its end, so the reader is not asked twice.
    is_exhausted: bool,
    reader: R,
}

impl<R> Source<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { buffer: Vec::new(), start: 0, end: 0, offset: 0, size_hint: None, is_exhausted: false, reader }
    }

    /// Starts on another reader, with the same buffer.
    pub(crate) fn reuse<S>(self, reader: S) -> Source<S> {
        Source { buffer: self.buffer, ..Source::new(reader) }
    }

    /// Starts on another reader of the same type, and returns the old one.
    pub(crate) fn reset(&mut self, reader: R) -> R {
        let fresh = Self { buffer: std::mem::take(&mut self.buffer), ..Self::new(reader) };
        std::mem::replace(self, fresh).reader
    }

    pub(crate) fn set_size_hint(&mut self, len: u64) {
        self.size_hint = Some(len);
    }

    pub(crate) fn reader(&self) -> &R {
        &self.reader
    }

    pub(crate) fn reader_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    pub(crate) fn into_reader(self) -> R {
        self.reader
    }
}

impl<R: Read + ?Sized> Source<R> {
    /// How many bytes have been consumed.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The length that the caller expects the input to have, unless it has proved too short.
    pub(crate) fn size_hint(&self) -> Option<u64> {
        self.size_hint.filter(|&len| len >= self.offset + self.buffered().len() as u64)
    }

    /// Whether the input ends with the [`buffered`](Self::buffered) bytes.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// The bytes that have been read and not consumed.
    pub(crate) fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// The latest consumed bytes and the next `ahead`, with the offset of the first.
    pub(crate) fn surroundings(&self, ahead: usize) -> (u64, &[u8]) {
        let back = self.start.min(HISTORY);
        (self.offset - back as u64, &self.buffer[self.start - back..self.end.min(self.start + ahead)])
    }

    /// Reads once, and so may wait. Fewer than [`MAX_PEEK`] bytes are buffered. If it fails, nothing is lost.
    pub(crate) fn read_more(&mut self) -> Result<(), Error> {
        let dropped = self.start.saturating_sub(HISTORY);
        self.buffer.copy_within(dropped..self.end, 0);
        self.start -= dropped;
        self.end -= dropped;
        // A short input gets a short buffer, since every new page is a page fault.
        let read_size = self.size_hint().unwrap_or(u64::MAX).min(READ_SIZE as u64) as usize;
        let len = HISTORY + MAX_PEEK + read_size;
        if self.buffer.len() < len {
            self.buffer.resize(len, 0);
        }
        while !self.is_exhausted {
            let end = self.buffer.len().min(self.end + READ_SIZE);
            match self.reader.read(&mut self.buffer[self.end..end]) {
                Ok(0) => self.is_exhausted = true,
                Ok(count) => {
                    self.end += count;
                    break;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(())
    }

    /// The unconsumed bytes. They are at least `wanted`, which is at most [`MAX_PEEK`], unless the input ends first.
    pub(crate) fn peek(&mut self, wanted: usize) -> Result<&[u8], Error> {
        while self.end - self.start < wanted && !self.is_exhausted {
            self.read_more()?;
        }
        Ok(self.buffered())
    }

    /// Moves past `count` buffered bytes.
    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// The next `N` bytes, or `None` if the input ends first.
    pub(crate) fn take<const N: usize>(&mut self) -> Result<Option<[u8; N]>, Error> {
        let bytes = self.peek(N)?.first_chunk().copied();
        if bytes.is_some() {
            self.consume(N);
        }
        Ok(bytes)
    }
}
