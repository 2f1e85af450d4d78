//! The part of the input that is in memory. Recovery tries many readings of the same bytes, so it has to look
//! both back and ahead, but never by more than a fixed distance.

use std::io::Read;

use super::view::{View, len_without_final_zeros};
use crate::Error;

/// The least that is read at once.
const READ_SIZE: u64 = 256 << 10;
/// How far back from the present place the bytes are kept.
const HISTORY: u64 = 64 << 10;

pub(super) struct Window<'a> {
    reader: &'a mut dyn Read,
    bytes: Vec<u8>,
    start: u64,
    zeros_from: u64,
    is_exhausted: bool,
}

impl<'a> Window<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, bytes: Vec::new(), start: 0, zeros_from: 0, is_exhausted: false }
    }

    pub(super) fn view(&self) -> View<'_> {
        View::with_zeros_from(&self.bytes, self.start, self.zeros_from)
    }

    /// The offset after the bytes that have been read.
    pub(super) fn end(&self) -> u64 {
        self.view().end()
    }

    /// Whether the input has no byte at `offset`.
    pub(super) fn ends_by(&self, offset: u64) -> bool {
        self.is_exhausted && self.end() <= offset
    }

    /// Makes `offset` the present place, and reads `ahead` bytes beyond it.
    pub(super) fn slide_to(&mut self, offset: u64, ahead: u64) -> Result<(), Error> {
        let unwanted = offset.min(self.end()).saturating_sub(self.start + HISTORY) as usize;
        // Waiting for a quarter of the buffer means that a byte is moved only a few times.
        if unwanted > self.bytes.len() / 4 {
            self.bytes.drain(..unwanted);
            self.start += unwanted as u64;
        }
        self.read_to(offset + ahead)
    }

    /// Reads up to `end`, or to the end of the input if that comes first.
    pub(super) fn read_to(&mut self, end: u64) -> Result<(), Error> {
        while self.end() < end && !self.is_exhausted {
            let old_end = self.end();
            self.bytes.try_reserve(READ_SIZE as usize).map_err(|_| Error::OutOfMemory)?;
            let count = self.reader.take(READ_SIZE).read_to_end(&mut self.bytes).map_err(Error::Read)?;
            self.is_exhausted = (count as u64) < READ_SIZE;
            let data_len = len_without_final_zeros(self.view().rest(old_end));
            if data_len > 0 {
                self.zeros_from = old_end + data_len as u64;
            }
        }
        Ok(())
    }

    /// Slides to the first byte from `offset` on that is not zero, or to the end. Returns its offset.
    pub(super) fn skip_zeros(&mut self, mut offset: u64) -> Result<u64, Error> {
        loop {
            self.slide_to(offset, 1)?;
            let zeros = self.view().rest(offset).iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                return Ok(offset);
            }
            offset += zeros as u64;
        }
    }
}
