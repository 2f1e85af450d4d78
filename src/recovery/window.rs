//! The part of the input that is in memory. Recovery tries many readings of the same bytes, so it has to look
//! both back and ahead, but never by more than a fixed distance.

use std::io::Read;
use std::ops::Range;

use super::view::View;
use super::zeroed_pages::PageScanner;
use crate::Error;

/// The least that is read at once.
const READ_SIZE: u64 = 256 << 10;
/// How far back from the present place the bytes are kept.
const HISTORY: u64 = 64 << 10;

pub(super) struct Window<'a> {
    reader: &'a mut dyn Read,
    bytes: Vec<u8>,
    start: u64,
    scanner: PageScanner,
    /// The zeroed pages that end within `bytes`, in order.
    zeroed_pages: Vec<Range<u64>>,
    is_exhausted: bool,
}

impl<'a> Window<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self {
            reader,
            bytes: Vec::new(),
            start: 0,
            scanner: PageScanner::default(),
            zeroed_pages: Vec::new(),
            is_exhausted: false,
        }
    }

    pub(super) fn view(&self) -> View<'_> {
        View::with_zeros_from(&self.bytes, self.start, self.scanner.zeros_from())
    }

    /// The offset after the bytes that have been read.
    pub(super) fn end(&self) -> u64 {
        self.view().end()
    }

    /// Whether the input has no byte at `offset`.
    pub(super) fn ends_by(&self, offset: u64) -> bool {
        self.is_exhausted && self.end() <= offset
    }

    /// The first zeroed pages that end after `offset`, as far as the input has been read.
    pub(super) fn zeroed_pages_after(&self, offset: u64) -> Option<Range<u64>> {
        let passed = self.zeroed_pages.partition_point(|pages| pages.end <= offset);
        self.zeroed_pages.get(passed).cloned()
    }

    /// Makes `offset` the present place, and reads `ahead` bytes beyond it.
    pub(super) fn slide_to(&mut self, offset: u64, ahead: u64) -> Result<(), Error> {
        let unwanted = offset.min(self.end()).saturating_sub(self.start + HISTORY) as usize;
        // Waiting for a quarter of the buffer means that a byte is moved only a few times.
        if unwanted > self.bytes.len() / 4 {
            self.bytes.drain(..unwanted);
            self.start += unwanted as u64;
            self.zeroed_pages.retain(|pages| pages.end > self.start);
        }
        self.read_to(offset + ahead)
    }

    /// Reads up to `end`, or to the end of the input if that comes first.
    pub(super) fn read_to(&mut self, end: u64) -> Result<(), Error> {
        while self.end() < end && !self.is_exhausted {
            let old_len = self.bytes.len();
            self.bytes.try_reserve(READ_SIZE as usize).map_err(|_| Error::OutOfMemory)?;
            let count = self.reader.take(READ_SIZE).read_to_end(&mut self.bytes).map_err(Error::Read)?;
            self.is_exhausted = (count as u64) < READ_SIZE;
            self.scanner.scan(&self.bytes[old_len..], |pages| self.zeroed_pages.push(pages));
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
