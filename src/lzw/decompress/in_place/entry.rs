//! Where a phrase lies in the output.

const LEN_BITS: u32 = 5;

/// The start of a phrase, and in the low bits its length, up to [`LONG`](Self::LONG).
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry(pub(super) u32);

impl Entry {
    /// It stands for this length and every greater one.
    pub(super) const LONG: usize = (1 << LEN_BITS) - 1;
    pub(super) const MAX_START: usize = (u32::MAX >> LEN_BITS) as usize;

    /// `len` is at most [`LONG`](Self::LONG).
    #[inline(always)]
    pub(super) fn new(start: usize, len: usize) -> Self {
        Self(((start as u32) << LEN_BITS) + len as u32)
    }

    #[inline(always)]
    pub(super) fn start(self) -> usize {
        (self.0 >> LEN_BITS) as usize
    }

    /// The length, or [`LONG`](Self::LONG).
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.0 as usize & Self::LONG
    }

    /// Whether a copy of `COPY` bytes is known to cover the phrase.
    #[inline(always)]
    pub(super) fn is_short<const COPY: usize>(self) -> bool {
        self.len() <= COPY.min(Self::LONG - 1)
    }

    /// The start and the whole length of a code's phrase. A long one ends with the first byte of the next entry.
    #[inline(always)]
    pub(super) fn span(entries: &[u32], code: usize) -> (usize, usize) {
        let entry = Self(entries[code]);
        let is_long = entry.len() == Self::LONG;
        (entry.start(), if is_long { Self(entries[code + 1]).start() - entry.start() + 1 } else { entry.len() })
    }
}
