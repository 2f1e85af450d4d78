//! Writes a Huffman table, and symbols in its code.

use super::lengths::code_lengths;
use super::{CodeRanges, LEN_BITS, LENS};
use crate::bits::BitWriter;

#[derive(Debug, Default)]
pub(crate) struct HuffmanEncoder {
    /// The length of each symbol's code, or 0 if it has none.
    lens: Vec<u8>,
    codes: Vec<u32>,
}

impl HuffmanEncoder {
    /// Makes the best code for symbols that occur `counts` times. At least one does occur.
    pub(crate) fn new(counts: &[u32]) -> Self {
        let lens = code_lengths(counts);
        let mut next_codes = CodeRanges::of(&lens).first_codes;
        let mut codes = vec![0; lens.len()];
        for (code, &len) in codes.iter_mut().zip(&lens) {
            if len > 0 {
                *code = next_codes[usize::from(len)];
                next_codes[usize::from(len)] += 1;
            }
        }
        Self { lens, codes }
    }

    pub(crate) fn alphabet_size(&self) -> usize {
        self.lens.len()
    }

    /// Returns the bits that symbols take if they occur `counts` times.
    pub(crate) fn symbol_bits(&self, counts: &[u32]) -> u64 {
        self.lens.iter().zip(counts).map(|(&len, &count)| u64::from(len) * u64::from(count)).sum()
    }

    /// Returns the bits that [`write_table`](Self::write_table) writes.
    pub(crate) fn table_bits(&self) -> u64 {
        let len_counts = CodeRanges::of(&self.lens).counts;
        LENS as u64 * u64::from(LEN_BITS) + Self::new(&len_counts).symbol_bits(&len_counts)
    }

    /// Writes the length of each symbol's code. Those lengths have a Huffman code of their own, which comes first.
    pub(crate) fn write_table(&self, writer: &mut BitWriter) {
        let len_encoder = Self::new(&CodeRanges::of(&self.lens).counts);
        for &len in &len_encoder.lens {
            writer.put(len.into(), LEN_BITS);
        }
        for &len in &self.lens {
            len_encoder.put(len.into(), writer);
        }
    }

    #[inline]
    pub(crate) fn put(&self, symbol: usize, writer: &mut BitWriter) {
        debug_assert!(self.lens[symbol] > 0);
        writer.put(self.codes[symbol], self.lens[symbol].into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_canonical() {
        let encoder = HuffmanEncoder::new(&[1, 0, 4, 2, 1]);
        assert_eq!(encoder.lens, [3, 0, 1, 2, 3]);
        assert_eq!(encoder.codes, [0b110, 0, 0b0, 0b10, 0b111]);
    }
}
