//! Buffered input that can look ahead and back, and knows its offset.

use std::io::{self, Read};

use super::Seekable;
use crate::Error;

/// The most that is read at once.
const READ_SIZE: usize = 64 << 10;
/// The most that is read first after a jump, since often only the header of a block is wanted.
const JUMP_READ_SIZE: usize = 512;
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
    /// The most that the next read asks for.
    read_limit: usize,
    /// A terminal gives more input after its end, so the reader is not asked twice.
    is_exhausted: bool,
    reader: R,
}

impl<R> Source<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self {
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset: 0,
            size_hint: None,
            read_limit: READ_SIZE,
            is_exhausted: false,
            reader,
        }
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
            let end = self.buffer.len().min(self.end + self.read_limit);
            match self.reader.read(&mut self.buffer[self.end..end]) {
                Ok(0) => self.is_exhausted = true,
                Ok(count) => {
                    self.end += count;
                    self.read_limit = READ_SIZE;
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

impl<R> Source<Seekable<R>> {
    /// Makes the byte at `offset` the next one. The reader seeks only if the buffer does not have that place.
    pub(crate) fn jump_to(&mut self, offset: u64) -> Result<(), Error> {
        let buffer_offset = self.offset - self.start as u64;
        if (buffer_offset..=buffer_offset + self.end as u64).contains(&offset) {
            self.start = (offset - buffer_offset) as usize;
        } else {
            self.reader.seek_to(offset).map_err(Error::Read)?;
            self.start = 0;
            self.end = 0;
            self.read_limit = JUMP_READ_SIZE;
            self.is_exhausted = false;
        }
        self.offset = offset;
        Ok(())
    }
}
