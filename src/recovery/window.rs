//! The part of the input that is in memory. Recovery tries many readings of the same bytes, so it has to look
//! both back and ahead, but never by more than a fixed distance.

use std::io::Read;
use std::ops::Range;

use super::filler::Scanner;
use super::range_crc::RangeCrc;
use super::view::View;
use crate::Error;

/// The least that is read at once.
const READ_SIZE: u64 = 256 << 10;
/// How far back from the present place the bytes are kept.
const HISTORY: u64 = 192 << 10;

pub(super) struct Window<'a> {
    pub(super) scanner: Scanner<&'a mut dyn Read>,
    bytes: Vec<u8>,
    start: u64,
    crcs: RangeCrc,
}

impl<'a> Window<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { scanner: Scanner::new(reader), bytes: Vec::new(), start: 0, crcs: RangeCrc::default() }
    }

    pub(super) fn view(&self) -> View<'_> {
        View::with_zeros_from(&self.bytes, self.start, self.scanner.final_zeros().start)
    }

    /// Extends `crc` over the bytes in `range`, which are all in the view.
    pub(super) fn extend_crc(&mut self, crc: u32, range: Range<u64>) -> u32 {
        self.crcs.extend(View::with_zeros_from(&self.bytes, self.start, 0), crc, range)
    }

    /// The offset after the bytes that have been read.
    pub(super) fn end(&self) -> u64 {
        self.view().end()
    }

    /// Whether the input has no byte at `offset`.
    pub(super) fn ends_by(&self, offset: u64) -> bool {
        self.scanner.has_ended && self.end() <= offset
    }

    /// Makes `offset` the present place, and reads `ahead` bytes beyond it.
    pub(super) fn slide_to(&mut self, offset: u64, ahead: u64) -> Result<(), Error> {
        let unwanted = offset.min(self.end()).saturating_sub(self.start + HISTORY) as usize;
        // Waiting for a quarter of the buffer means that a byte is moved only a few times.
        if unwanted > self.bytes.len() / 4 {
            self.bytes.drain(..unwanted);
            self.start += unwanted as u64;
            self.scanner.zeroed_pages.retain(|pages| pages.end > self.start);
        }
        self.read_to(offset + ahead)
    }

    /// Reads up to `end`, or to the end of the input if that comes first.
    pub(super) fn read_to(&mut self, end: u64) -> Result<(), Error> {
        while self.end() < end && !self.scanner.has_ended {
            self.bytes.try_reserve(READ_SIZE as usize).map_err(|_| Error::OutOfMemory)?;
            self.scanner.by_ref().take(READ_SIZE).read_to_end(&mut self.bytes).map_err(Error::Read)?;
        }
        Ok(())
    }

    /// Slides to the first byte from `offset` on that is not zero, or to the end. Returns its offset.
    pub(super) fn skip_zeros(&mut self, mut offset: u64) -> Result<u64, Error> {
        loop {
            self.slide_to(offset, 1)?;
            match self.view().rest(offset).iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(offset),
                zeros => offset += zeros as u64,
            }
        }
    }
}
