//! Buffered input that can look ahead and knows its offset.

use std::io::{self, Read};

use crate::Error;

const BUFFER: usize = 64 << 10;

/// A [`Source`] with its reader's type erased, so that the decoders are compiled once.
pub(crate) type Input<'a> = Source<dyn Read + 'a>;

pub(crate) struct Source<R: ?Sized> {
    /// Unconsumed from `start` to `end`.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    offset: u64,
    /// A terminal gives more input after its end, so the reader is not asked twice.
    exhausted: bool,
    reader: R,
}

impl<R> Source<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { buffer: vec![0; BUFFER], start: 0, end: 0, offset: 0, exhausted: false, reader }
    }

    pub(crate) fn reader(&self) -> &R {
        &self.reader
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

    /// The unconsumed bytes: at least `wanted`, which is small, unless the input ends first.
    pub(crate) fn peek(&mut self, wanted: usize) -> Result<&[u8], Error> {
        while self.end - self.start < wanted && !self.exhausted {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(count) => (self.end, self.exhausted) = (self.end + count, count == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Moves past `count` bytes that have been peeked at.
    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// The next `N` bytes, or `None` if the input ends first.
    pub(crate) fn take<const N: usize>(&mut self) -> Result<Option<[u8; N]>, Error> {
        let bytes = self.peek(N)?.first_chunk().copied();
        self.consume(bytes.map_or(0, |_| N));
        Ok(bytes)
    }

    /// Passes the next `count` bytes to `visit`, piece by piece. Returns whether there were as many.
    pub(crate) fn visit(&mut self, mut count: usize, mut visit: impl FnMut(&[u8])) -> Result<bool, Error> {
        while count > 0 {
            let bytes = self.peek(1)?;
            let len = bytes.len().min(count);
            if len == 0 {
                return Ok(false);
            }
            visit(&bytes[..len]);
            self.consume(len);
            count -= len;
        }
        Ok(true)
    }
}
