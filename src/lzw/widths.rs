//! How many bits each code takes.

use super::FIRST_PHRASE;

/// The size of a dictionary and the widths of its codes. Each format supplies its own.
///
/// An *epoch* is the stretch since the start or the last CLEAR. A code's width depends only on
/// its index in the epoch, so neither packing nor unpacking needs a dictionary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CodeWidths {
    /// The dictionary holds `2^max_bits` codes.
    pub(crate) max_bits: u32,
    pub(crate) min_width: u32,
    pub(crate) max_width: u32,
    /// The code of the first phrase. It is 257 unless the format has no CLEAR code, or also an END code.
    pub(crate) first_phrase: u32,
    /// Whether codes widen one code sooner than they have to, as in TIFF.
    pub(crate) widens_early: bool,
    /// After a CLEAR or a change of width, the stream skips to the end of a group of 8 codes.
    pub(crate) grouped: bool,
    /// The fewest codes that a compressor may write before the first CLEAR of a stream.
    pub(crate) earliest_clear: u64,
}

impl CodeWidths {
    /// Codes that widen from 9 bits to `max_bits`, back to back.
    pub(crate) const fn variable(max_bits: u32) -> Self {
        Self {
            max_bits,
            min_width: 9,
            max_width: max_bits,
            first_phrase: FIRST_PHRASE,
            widens_early: false,
            grouped: false,
            earliest_clear: 0,
        }
    }

    pub(crate) const fn capacity(self) -> u32 {
        1 << self.max_bits
    }

    /// Whether code 256 is CLEAR and the phrases follow it. The dialects of `raw` have special codes of their own.
    pub(crate) const fn has_clear(self) -> bool {
        self.first_phrase == FIRST_PHRASE
    }

    /// How many codes a compressor writes before its dictionary is full.
    pub(crate) fn codes_to_fill(self) -> u64 {
        (self.capacity() - self.first_phrase).into()
    }

    /// How many values the code at `index` can take.
    #[inline]
    pub(crate) fn choices(self, index: u64) -> u32 {
        self.first_phrase + index.min(self.codes_to_fill()) as u32
    }

    /// The width of the code at `index`.
    pub(crate) fn width(self, index: u64) -> u32 {
        ((self.highest_at_start() + index).ilog2() + 1).clamp(self.min_width, self.max_width)
    }

    /// The first index after `index` at which codes are wider, or `u64::MAX`.
    pub(crate) fn next_widening(self, index: u64) -> u64 {
        match self.width(index) {
            width if width == self.max_width => u64::MAX,
            width => self.end_of(width),
        }
    }

    /// Splits `codes`, of which the first has `index`, into runs of one width.
    pub(crate) fn runs<C>(self, mut index: u64, mut codes: &[C]) -> impl Iterator<Item = (&[C], u32)> {
        std::iter::from_fn(move || {
            let (len, width) = ((self.next_widening(index) - index).min(codes.len() as u64), self.width(index));
            index += len;
            Some((codes.split_off(..len as usize)?, width)).filter(|_| len > 0)
        })
    }

    /// The bits taken by the first `codes` codes of an epoch.
    pub(crate) fn bits(self, codes: u64) -> u64 {
        let extra = (self.min_width..self.max_width).map(|width| codes.saturating_sub(self.end_of(width)));
        codes * u64::from(self.min_width) + extra.sum::<u64>()
    }

    /// The bits taken by an epoch of `codes` codes with the CLEAR that ends it.
    pub(crate) fn closed_bits(self, codes: u64) -> u64 {
        self.bits(codes + 1) + self.padding(codes)
    }

    /// The bits skipped when the code at `index` is a CLEAR or the last of its width.
    pub(crate) fn padding(self, index: u64) -> u64 {
        if !self.grouped {
            return 0;
        }
        let width = self.width(index);
        let start = if width == self.min_width { 0 } else { self.end_of(width - 1) };
        (7 - (index - start) % 8) * u64::from(width)
    }

    /// The first index whose code may not fit in `width` bits.
    fn end_of(self, width: u32) -> u64 {
        (1 << width) - self.highest_at_start()
    }

    /// The highest value for which the first code of an epoch has room.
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
