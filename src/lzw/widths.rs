//! How many bits each code takes, and which values it can have.

use super::{CLEAR, FIRST_PHRASE};

/// The codes of a group, in a grouped stream.
const GROUP_CODES: u64 = 8;

/// The size of a dictionary, and how its codes are laid out. Each format supplies its own.
///
/// The codes are numbered in this order:
///
/// ```text
/// 0 ... symbols - 1 | CLEAR, END (none, one or both) | first_phrase ... 2^max_bits - 1
/// ```
///
/// A code's width depends only on its index in the epoch, so neither packing nor unpacking needs a dictionary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CodeWidths {
    /// The dictionary holds `2^max_bits` codes.
    pub(crate) max_bits: u32,
    pub(crate) min_width: u32,
    pub(crate) max_width: u32,
    /// The size of the alphabet. It is 256 except in GIF.
    pub(crate) symbols: u32,
    pub(crate) first_phrase: u32,
    /// Whether bits fill a byte from its least significant end.
    pub(crate) is_lsb_first: bool,
    /// Whether codes widen one code sooner than they have to, as in TIFF.
    pub(crate) widens_early: bool,
    /// Whether the stream skips to the end of a group of 8 codes after a CLEAR or a change of width, as in .Z.
    pub(crate) grouped: bool,
    /// The fewest codes that a compressor may write before the first CLEAR of a stream.
    pub(crate) earliest_clear: u64,
}

impl CodeWidths {
    /// Codes that widen from 9 bits to `max_bits`, back to back and most significant bit first.
    pub(crate) const fn variable(max_bits: u32) -> Self {
        Self {
            max_bits,
            min_width: 9,
            max_width: max_bits,
            symbols: CLEAR,
            first_phrase: FIRST_PHRASE,
            is_lsb_first: false,
            widens_early: false,
            grouped: false,
            earliest_clear: 0,
        }
    }

    #[inline]
    pub(crate) const fn capacity(self) -> u32 {
        1 << self.max_bits
    }

    /// The CLEAR code, where there is one.
    #[inline]
    pub(crate) const fn clear_code(self) -> u32 {
        self.symbols
    }

    pub(crate) fn end_code(self) -> Option<u32> {
        let code = self.clear_code() + 1;
        self.is_control(code).then_some(code)
    }

    /// Whether `code` is CLEAR or END.
    #[inline]
    pub(crate) fn is_control(self, code: u32) -> bool {
        (self.symbols..self.first_phrase).contains(&code)
    }

    /// How many codes a compressor writes before its dictionary is full.
    #[inline]
    pub(crate) fn codes_to_fill(self) -> u64 {
        (self.capacity() - self.first_phrase).into()
    }

    /// How many values the code at `index` can take.
    #[inline]
    pub(crate) fn choices(self, index: u64) -> u32 {
        self.first_phrase + index.min(self.codes_to_fill()) as u32
    }

    /// The width of the code at `index`.
    #[inline]
    pub(crate) fn width(self, index: u64) -> u32 {
        let needed = (self.highest_at_start() + index).ilog2() + 1;
        needed.max(self.min_width).min(self.max_width)
    }

    /// The first index after `index` at which codes are wider, or `u64::MAX`.
    #[inline]
    pub(crate) fn next_widening(self, index: u64) -> u64 {
        let width = self.width(index);
        if width == self.max_width { u64::MAX } else { self.end_of(width) }
    }

    /// Splits `codes`, of which the first has `index`, where they widen. Each part comes with its width.
    #[inline]
    pub(crate) fn split_by_width<C>(self, mut index: u64, mut codes: &[C]) -> impl Iterator<Item = (&[C], u32)> {
        std::iter::from_fn(move || {
            if codes.is_empty() {
                return None;
            }
            let width = self.width(index);
            let len = (self.next_widening(index) - index).min(codes.len() as u64);
            let (same_width, later) = codes.split_at(len as usize);
            index += len;
            codes = later;
            Some((same_width, width))
        })
    }

    /// The bits taken by the first `codes` codes of an epoch.
    pub(crate) fn bits(self, codes: u64) -> u64 {
        // Each widening adds one bit to all the codes after it.
        let extra = (self.min_width..self.max_width).map(|width| codes.saturating_sub(self.end_of(width)));
        codes * u64::from(self.min_width) + extra.sum::<u64>()
    }

    /// The bits of an epoch before the code at `index`, with any padding.
    pub(crate) fn bits_before(self, index: u64) -> u64 {
        // Only the first width can have a number of codes that does not fill its last group.
        let widening = self.next_widening(0);
        let padding = if index >= widening { self.padding(widening - 1) } else { 0 };
        self.bits(index) + padding
    }

    /// The bits taken by an epoch of `codes` codes with the CLEAR that ends it.
    pub(crate) fn closed_bits(self, codes: u64) -> u64 {
        self.bits(codes + 1) + self.padding(codes)
    }

    /// The bits skipped when the code at `index` is a CLEAR or the last of its width.
    #[inline]
    pub(crate) fn padding(self, index: u64) -> u64 {
        if !self.grouped {
            return 0;
        }
        let width = self.width(index);
        let first_of_width = if width == self.min_width { 0 } else { self.end_of(width - 1) };
        let rest_of_group = GROUP_CODES - 1 - (index - first_of_width) % GROUP_CODES;
        rest_of_group * u64::from(width)
    }

    /// The first index whose code may not fit in `width` bits.
    #[inline]
    fn end_of(self, width: u32) -> u64 {
        (1 << width) - self.highest_at_start()
    }

    /// The highest value that the width of an epoch's first code has to allow for.
    #[inline]
    fn highest_at_start(self) -> u64 {
        u64::from(self.first_phrase) - 1 + u64::from(self.widens_early)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_are_the_sum_of_the_widths() {
        for widths in [
            CodeWidths::variable(9),
            CodeWidths::variable(12),
            CodeWidths { min_width: 12, ..CodeWidths::variable(12) },
        ] {
            let mut total = 0;
            for index in 0..5000 {
                assert_eq!(widths.bits(index), total);
                assert_eq!(widths.next_widening(index) == index + 1, widths.width(index + 1) > widths.width(index));
                total += u64::from(widths.width(index));
            }
        }
    }
}
