//! A piece of the input that knows where it lies, so that all offsets can count from the start of the input.

use std::ops::Range;

use super::filler::len_without_final;
use crate::lzw::CodeReader;

#[derive(Debug, Clone, Copy)]
pub(super) struct View<'a> {
    bytes: &'a [u8],
    start: u64,
    zeros_from: u64,
}

impl<'a> View<'a> {
    /// The `bytes` that begin at offset `start`.
    pub(super) fn new(bytes: &'a [u8], start: u64) -> Self {
        Self::with_zeros_from(bytes, start, start + len_without_final(0, bytes))
    }

    /// The same as [`new`](Self::new), for a caller that already knows [`zeros_from`](Self::zeros_from).
    pub(super) fn with_zeros_from(bytes: &'a [u8], start: u64, zeros_from: u64) -> Self {
        Self { bytes, start, zeros_from }
    }

    pub(super) fn start(self) -> u64 {
        self.start
    }

    pub(super) fn end(self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// The offset after the last byte that is not zero. It may lie before the start.
    pub(super) fn zeros_from(self) -> u64 {
        self.zeros_from
    }

    /// The bytes from `offset` on. There are none if it lies outside the view.
    #[inline]
    pub(super) fn rest(self, offset: u64) -> &'a [u8] {
        if offset < self.start || offset > self.end() {
            return &[];
        }
        &self.bytes[(offset - self.start) as usize..]
    }

    /// As many of the bytes in `range` as the view has.
    pub(super) fn slice(self, range: Range<u64>) -> &'a [u8] {
        let rest = self.rest(range.start);
        let len = range.end.saturating_sub(range.start).min(rest.len() as u64);
        &rest[..len as usize]
    }

    pub(super) fn array<const N: usize>(self, offset: u64) -> Option<[u8; N]> {
        self.rest(offset).first_chunk().copied()
    }

    /// The view of an input that ends at `end`.
    pub(super) fn until(self, end: u64) -> Self {
        Self::new(self.slice(self.start..end), self.start)
    }

    /// The `width` bits at the place of `reader`, if the view has them all.
    #[inline]
    pub(super) fn field(self, reader: CodeReader, width: u32) -> Option<u16> {
        let bytes = self.rest(reader.offset());
        let skip = (reader.position() % 8) as usize;
        (8 * bytes.len() >= skip + width as usize).then(|| reader.peek(bytes, skip, width) as u16)
    }

    /// The next code of `reader`, if the view has all its bits.
    #[inline]
    pub(super) fn code(self, reader: CodeReader) -> Option<u16> {
        self.field(reader, reader.width())
    }

    /// Whether a decoder takes the end of the view for a clean one, if `reader` stands behind the last code.
    pub(super) fn ends_cleanly(self, reader: CodeReader) -> bool {
        reader.ends_cleanly(self.rest(reader.offset()), (reader.position() % 8) as usize)
    }
}
