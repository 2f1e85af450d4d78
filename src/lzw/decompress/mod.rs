//! The LZW decompressor: the mirror of the compressor, one entry behind.
//!
//! [`Decompressor::decode`] is the way in. It has two forms of the dictionary, which give the same bytes:
//!
//! - [`PrefixTable::decode`] is the textbook loop. It can decode any epoch.
//! - [`InPlace::decode`] is the fast path, and does nearly all the work. It copies each phrase from earlier output, so
//!   it needs that output to stay in the buffer. When the buffer is too small for that, the prefix table takes over
//!   until the next CLEAR.
//!
//! # The KwKwK case
//!
//! The compressor adds an entry as it writes a code, but the decompressor learns the last byte of that entry only from
//! the next code. That next code may name this very entry. It happens when the input is `KwKwK`, for a byte `K` and a
//! string `w`, and `Kw` is already a phrase. The missing byte is then the entry's own first byte, `K`.

mod cursor;
mod in_place;
mod lengths;
mod prefix_table;

use std::ops::Range;

pub(crate) use cursor::Cursor;
pub(crate) use in_place::InPlace;
pub(crate) use lengths::PhraseLengths;
pub(crate) use prefix_table::PrefixTable;

use super::CodeWidths;

const NO_OUTPUT: Range<usize> = InPlace::START..InPlace::START;
/// A buffer that is too small grows by this factor, so that little is copied twice.
const GROWTH: usize = 8;

/// Turns codes into bytes. It owns the dictionary, and the buffer that the bytes go to.
///
/// It cannot fail. Whether a code is defined depends only on its index, so [`CodeReader`](super::CodeReader) has
/// already checked that.
#[derive(Debug)]
pub(crate) struct Decompressor {
    widths: CodeWidths,
    in_place: InPlace,
    /// The codes that have built `in_place`. The prefix table learns them if it has to take over.
    history: Vec<u16>,
    prefix_table: PrefixTable,
    uses_prefix_table: bool,
    /// An [`InPlace::buffer`], which the prefix table writes to as well.
    buffer: Vec<u8>,
    /// The most output that the buffer may grow to hold.
    max_space: usize,
    /// The bytes of the buffer that have been decoded and not yet discarded.
    output: Range<usize>,
}

impl Decompressor {
    /// With this much space after the output, the fast path needs no special care for the last phrases.
    pub(crate) const SLACK: usize = 64;

    /// A decompressor at the start of a stream. `max_space` is well above the length of the longest phrase.
    pub(crate) fn new(widths: CodeWidths, max_space: usize) -> Self {
        Self {
            widths,
            in_place: InPlace::default(),
            history: Vec::new(),
            prefix_table: PrefixTable::default(),
            uses_prefix_table: false,
            buffer: Vec::new(),
            max_space,
            output: NO_OUTPUT,
        }
    }

    /// Starts another stream, with the same memory.
    pub(crate) fn reset(&mut self, widths: CodeWidths) {
        self.widths = widths;
        self.output = NO_OUTPUT;
        self.clear();
    }

    /// Starts another epoch, as a CLEAR code says. The output stays.
    pub(crate) fn clear(&mut self) {
        self.history.clear();
        self.uses_prefix_table = false;
        if self.output.is_empty() {
            self.output = NO_OUTPUT;
        }
    }

    /// Appends the phrases of `codes`, the next valid codes of the epoch, to the [`output`](Self::output). Returns how
    /// many codes it decoded. If that is not all, the caller uses and discards the output, and gives the rest again.
    pub(crate) fn decode(&mut self, codes: &[u16]) -> usize {
        if !self.uses_prefix_table {
            let count = self.decode_in_place(codes);
            if count == codes.len() || !self.output.is_empty() {
                return count;
            }
            // Not one phrase fits after those that the dictionary points to.
            self.switch_to_prefix_table();
        }
        let mut cursor = Cursor::new(&mut self.buffer, self.output.end);
        let count = self.prefix_table.decode(codes, &mut cursor);
        self.output.end = cursor.position;
        count
    }

    /// The bytes that have been decoded and not yet discarded.
    #[inline]
    pub(crate) fn output(&self) -> &[u8] {
        self.buffer.get(self.output.clone()).unwrap_or_default()
    }

    /// Frees the space of the output, as far as the dictionary does not point to it.
    #[inline]
    pub(crate) fn discard_output(&mut self) {
        let is_in_place = !self.uses_prefix_table && !self.history.is_empty();
        let start = if is_in_place { self.in_place.needed_end().unwrap_or(self.output.end) } else { InPlace::START };
        self.output = start..start;
    }

    /// Builds the dictionary from `codes`, the first valid codes of an epoch, and gives no output for them.
    pub(crate) fn learn(&mut self, codes: &[u16]) {
        debug_assert!(self.history.is_empty() && self.output.is_empty());
        let growing = &codes[..codes.len().min(self.history_limit())];
        let count = self.decode_in_place(growing);
        if count < growing.len() {
            self.switch_to_prefix_table();
            self.prefix_table.learn(&growing[count..]);
        }
        self.discard_output();
    }

    /// Whether the dictionary has all its entries. It can then decode any codes of its epoch, in any order.
    pub(crate) fn is_full(&self) -> bool {
        if self.uses_prefix_table {
            self.prefix_table.next_code() == self.widths.capacity() as usize
        } else {
            self.history.len() == self.history_limit()
        }
    }

    /// The same as [`decode`](Self::decode), for any codes of an epoch whose dictionary `source` has filled.
    /// `source` does not change, so it can serve many decompressors at once.
    pub(crate) fn decode_with(&mut self, source: &Self, codes: &[u16]) -> usize {
        debug_assert!(self.history.is_empty());
        self.reserve(self.max_space);
        let mut cursor = Cursor::new(&mut self.buffer, self.output.end);
        let count = if source.uses_prefix_table {
            source.prefix_table.write_phrases(codes, &mut cursor)
        } else {
            source.in_place.write_phrases(&source.buffer, codes, &mut cursor)
        };
        self.output.end = cursor.position;
        count
    }

    /// Makes the buffer hold `space` bytes of output, within its limit. That only saves growing it later.
    #[inline]
    pub(crate) fn reserve(&mut self, space: usize) {
        let space = space.min(self.max_space);
        if self.buffer.len() < InPlace::START + space {
            self.grow(space);
        }
    }

    /// The pages of a new, zeroed buffer cost nothing until they are written, unlike those of a resized one.
    fn grow(&mut self, space: usize) {
        let mut buffer = InPlace::buffer(space);
        let written = self.buffer.get(..self.output.end).unwrap_or_default();
        buffer[..written.len()].copy_from_slice(written);
        self.buffer = buffer;
    }

    /// Decodes as many of `codes` as fit in the largest buffer, and returns how many.
    fn decode_in_place(&mut self, codes: &[u16]) -> usize {
        if self.history.is_empty() {
            if self.output.start > InPlace::START {
                // Once the output is discarded, this epoch can have the space of the last one's dictionary.
                return 0;
            }
            self.in_place.clear(self.widths);
            self.reserve(codes.len());
        }
        let mut count = 0;
        loop {
            let mut cursor = Cursor::new(&mut self.buffer, self.output.end);
            count += self.in_place.decode(&codes[count..], &mut cursor);
            self.output.end = cursor.position;
            let space = self.buffer.len() - InPlace::START;
            if count == codes.len() || space == self.max_space {
                break;
            }
            // A step to nearly the limit would soon be followed by another.
            let next_space = GROWTH * space;
            self.reserve(if 2 * next_space > self.max_space { self.max_space } else { next_space });
        }
        let missing = self.history_limit() - self.history.len();
        self.history.reserve(missing.min(self.buffer.len() - self.output.end + count));
        self.history.extend_from_slice(&codes[..count.min(missing)]);
        count
    }

    fn switch_to_prefix_table(&mut self) {
        self.prefix_table.clear(self.widths);
        self.prefix_table.learn(&self.history);
        self.uses_prefix_table = true;
        self.output = NO_OUTPUT;
    }

    /// The codes that fill the dictionary. The first code of an epoch adds no entry.
    fn history_limit(&self) -> usize {
        self.widths.codes_to_fill() as usize + 1
    }
}

#[cfg(test)]
mod tests;
