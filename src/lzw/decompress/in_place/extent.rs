//! An entry of the in-place dictionary: where a phrase lies in the buffer.

use std::ops::Range;

/// The low bits of an extent, which hold the length. The other 27 are enough for the start in a frame's largest block.
const LEN_BITS: u32 = 5;
/// This length stands for itself and every greater one.
const LONG: usize = (1 << LEN_BITS) - 1;

/// The start and the length of a phrase, in four bytes, so that more of the dictionary stays in the cache.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extent(u32);

impl Extent {
    /// It stands for an entry that is not complete. It fits no copy, so the fast loop needs no other test for that.
    pub(super) const NOT_READY: Self = Self(LONG as u32);
    pub(super) const MAX_START: usize = (u32::MAX >> LEN_BITS) as usize;

    #[inline(always)]
    pub(super) fn new(start: usize, len: usize) -> Self {
        Self::short(start, len.min(LONG))
    }

    /// The same as [`new`](Self::new), for a length that is known to fit.
    #[inline(always)]
    pub(super) fn short(start: usize, len: usize) -> Self {
        debug_assert!(len <= LONG);
        Self(((start as u32) << LEN_BITS) + len as u32)
    }

    #[inline(always)]
    pub(super) fn start(self) -> usize {
        (self.0 >> LEN_BITS) as usize
    }

    /// The length of a phrase that [`fits`](Self::fits) some copy.
    #[inline(always)]
    pub(super) fn short_len(self) -> usize {
        self.0 as usize & LONG
    }

    /// Whether a copy of `COPY` bytes is known to cover the phrase.
    #[inline(always)]
    pub(super) fn fits<const COPY: usize>(self) -> bool {
        self.short_len() <= COPY.min(LONG - 1)
    }

    /// Where the phrase of `code` lies, however long it is. An entry ends with the first byte of the next entry, so
    /// that gives the length of a long one.
    #[inline(always)]
    pub(super) fn range_of(extents: &[Self], code: usize) -> Range<usize> {
        let extent = extents[code];
        let is_long = extent.short_len() == LONG;
        let end = if is_long { extents[code + 1].start() + 1 } else { extent.start() + extent.short_len() };
        extent.start()..end
    }
}
