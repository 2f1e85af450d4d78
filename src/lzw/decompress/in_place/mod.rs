//! The decompressor's fast path: a dictionary that points into the output.
//!
//! A new entry is the previous phrase and the first byte of the next, and those lie side by side in the output:
//!
//! ```text
//! buffer:   [ the 256 bytes ] ... [ previous ][ next ]
//!                                 |<- entry -->|
//! ```
//!
//! So an entry need only say where it starts and how long it is. Adding one is a single store, and writing a phrase is
//! a single copy from earlier output. That copy has a fixed size, so it needs no loop. It may write past the end of the
//! phrase, where the next phrase then overwrites it.
//!
//! The invariant is that all output since the CLEAR stays in the buffer, up to the end of the last entry.
//! `growing.rs` has the loop for codes that add entries, and `full.rs` the one for a full dictionary.

mod extent;
mod full;
mod growing;

use super::Cursor;
use crate::lzw::{Code, CodeWidths};
use extent::Extent;

/// The sizes of the fixed copy in the fast loops: the usual one, and one for repetitive data.
const SHORT_COPY: usize = 16;
const LONG_COPY: usize = 32;
/// The size of the fixed copy for a phrase that has left a fast loop.
const WIDE_COPY: usize = 64;
/// The size of the copy is chosen anew after this many codes.
const CODES_PER_CHOICE: usize = 512;
/// Memory for up to this many entries is reserved at once. It costs nothing until it is written.
const MAX_RESERVED_ENTRIES: usize = 1 << 16;

#[derive(Debug, Default)]
pub(crate) struct InPlace {
    /// The entry of each code up to `newest`.
    extents: Vec<Extent>,
    /// The entry that the first byte of the next phrase completes. At `capacity`, the dictionary is full.
    newest: usize,
    capacity: usize,
    /// The codes below this one have their entries, which no epoch changes.
    first_phrase: usize,
    /// Whether the latest phrases were long enough for [`LONG_COPY`].
    has_long_phrases: bool,
}

impl InPlace {
    /// Where the output starts in a buffer. Before it stands every byte value, to be copied like any phrase.
    pub(crate) const START: usize = 256;

    /// A buffer for `space` bytes of output.
    pub(crate) fn buffer(space: usize) -> Vec<u8> {
        debug_assert!(Self::START + space <= Extent::MAX_START);
        let mut buffer = vec![0; Self::START + space];
        for (index, byte) in buffer[..Self::START].iter_mut().enumerate() {
            *byte = index as u8;
        }
        buffer
    }

    /// Starts an epoch. It comes before any other call.
    pub(crate) fn clear(&mut self, widths: CodeWidths) {
        self.capacity = widths.capacity() as usize;
        if self.first_phrase != widths.first_phrase as usize {
            self.first_phrase = widths.first_phrase as usize;
            self.extents.clear();
            // A symbol of more than 8 bits stands for its low byte.
            self.extents.extend((0..self.first_phrase).map(|code| Extent::new(code % Self::START, 1)));
        }
        // The first code completes no entry. So `newest` starts at a finished one, which the loop writes back unchanged.
        self.newest = self.first_phrase - 1;
    }

    /// Once the dictionary is full, the end of the output that it points to. What follows can be overwritten.
    pub(crate) fn needed_end(&self) -> Option<usize> {
        self.is_full().then(|| self.extents[self.capacity].start() + 1)
    }

    /// Decodes the next valid codes of the epoch, as far as their phrases fit. Returns how many it decoded. `out` is in
    /// a [`buffer`](Self::buffer), after the epoch's output so far.
    pub(crate) fn decode<C: Code>(&mut self, codes: &[C], out: &mut Cursor<'_>) -> usize {
        let mut count = 0;
        while count < codes.len() {
            let start = out.position;
            let mut next_codes = &codes[count..codes.len().min(count + CODES_PER_CHOICE)];
            let decoded = if self.is_full() {
                self.decode_full(next_codes, out)
            } else {
                next_codes = &next_codes[..next_codes.len().min(self.capacity - self.newest)];
                self.decode_growing(next_codes, out)
            };
            count += decoded;
            if decoded < next_codes.len() {
                break;
            }
            self.has_long_phrases = suits_long_copy(decoded, out.position - start);
        }
        count
    }

    /// Writes the phrases of `codes` to another buffer than that of the full dictionary, `phrases`, as far as they fit.
    /// Returns how many it wrote.
    pub(crate) fn write_phrases(&self, phrases: &[u8], codes: &[u16], out: &mut Cursor<'_>) -> usize {
        debug_assert!(self.is_full());
        let mut count = 0;
        let mut has_long_phrases = self.has_long_phrases;
        for next_codes in codes.chunks(CODES_PER_CHOICE) {
            let start = out.position;
            let written = full::write(&self.extents, phrases, next_codes, has_long_phrases, out);
            count += written;
            if written < next_codes.len() {
                break;
            }
            has_long_phrases = suits_long_copy(written, out.position - start);
        }
        count
    }

    fn is_full(&self) -> bool {
        self.newest == self.capacity
    }

    fn decode_growing<C: Code>(&mut self, codes: &[C], out: &mut Cursor<'_>) -> usize {
        let needed = self.newest + codes.len() + 1;
        if self.extents.len() < needed {
            // Each entry takes at least a byte of output, so a small buffer keeps the dictionary small too.
            let likely = self.capacity.min(self.newest + out.remaining()).min(MAX_RESERVED_ENTRIES) + 1;
            self.extents.reserve(likely.saturating_sub(self.extents.len()));
            self.extents.resize(needed, Extent::default());
        }
        let extents = &mut self.extents[..needed];
        let count = if self.has_long_phrases {
            growing::decode::<C, LONG_COPY>(extents, self.newest, codes, out)
        } else {
            growing::decode::<C, SHORT_COPY>(extents, self.newest, codes, out)
        };
        self.newest += count;
        count
    }

    fn decode_full<C: Code>(&self, codes: &[C], out: &mut Cursor<'_>) -> usize {
        let (phrases, free) = out.buffer.split_at_mut(out.position);
        let mut free = Cursor::new(free, 0);
        let count = full::write(&self.extents, phrases, codes, self.has_long_phrases, &mut free);
        out.position += free.position;
        count
    }
}

/// The longer copy pays once the average phrase fills half of the shorter one.
#[inline]
fn suits_long_copy(codes: usize, bytes: usize) -> bool {
    bytes > codes * SHORT_COPY / 2
}
