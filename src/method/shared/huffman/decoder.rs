//! Reads a Huffman table, and symbols in its code.
//!
//! A code's length is the first one at which the next bits of the input are below the end of that length's codes.
//! A small table, indexed by the first few bits, says at which length to start trying. For a code that is no longer
//! than those bits, the first try is right.

use super::{CodeRanges, LEN_BITS, LENS, MAX_LEN};
use crate::bits::BitReader;

/// The bits that index that table. More would save tries on long codes, and cost more to set up for each block.
const LOOKUP_BITS: u32 = 10;

#[derive(Debug, Default)]
pub(crate) struct HuffmanDecoder {
    ranges: CodeRanges,
    /// The symbols, in the order of their codes.
    symbols: Vec<u32>,
    /// Where the codes of each length start in `symbols`.
    starts: [u32; LENS],
    /// For each value of [`LOOKUP_BITS`] bits, the least length of a code that begins so. It ends with the last code.
    least_lens: Vec<u8>,
}

impl HuffmanDecoder {
    /// Reads the table of an alphabet of this size. Returns `None` if it is invalid.
    pub(crate) fn read_table(alphabet_size: usize, reader: &mut BitReader<'_>) -> Option<Self> {
        let lens_of_lens: [u8; LENS] = std::array::from_fn(|_| reader.take(LEN_BITS) as u8);
        let len_decoder = Self::new(&lens_of_lens)?;
        let mut lens = vec![0; alphabet_size];
        for len in &mut lens {
            *len = len_decoder.take(reader)? as u8;
        }
        Self::new(&lens)
    }

    /// Returns `None` if a length is too great, or if the lengths ask for more codes than exist.
    fn new(lens: &[u8]) -> Option<Self> {
        if lens.iter().any(|&len| u32::from(len) > MAX_LEN) {
            return None;
        }
        let ranges = CodeRanges::of(lens);
        if ranges.end(MAX_LEN as usize) > 1 << MAX_LEN {
            return None;
        }

        let mut symbols: Vec<u32> = (0..lens.len() as u32).filter(|&symbol| lens[symbol as usize] > 0).collect();
        symbols.sort_by_key(|&symbol| lens[symbol as usize]);

        let mut starts = [0; LENS];
        for len in 2..LENS {
            starts[len] = starts[len - 1] + ranges.counts[len - 1];
        }

        let mut least_lens = Vec::with_capacity(1 << LOOKUP_BITS);
        for len in 1..LENS {
            let end_of_len = (u64::from(ranges.end(len)) << LOOKUP_BITS).div_ceil(1 << len);
            least_lens.resize(end_of_len as usize, len as u8);
        }
        debug_assert!(least_lens.len() <= 1 << LOOKUP_BITS);
        Some(Self { ranges, symbols, starts, least_lens })
    }

    /// Reads a symbol. Returns `None` for bits that are no code, or that lie past the end of the input.
    #[inline]
    pub(crate) fn take(&self, reader: &mut BitReader<'_>) -> Option<u32> {
        let next_bits = reader.peek(MAX_LEN);
        let first = |count: usize| next_bits >> (MAX_LEN - count as u32);
        let least_len = *self.least_lens.get(first(LOOKUP_BITS as usize) as usize)?;
        let len = (usize::from(least_len)..LENS).find(|&len| first(len) < self.ranges.end(len))?;
        reader.skip(len as u32);
        if reader.overran() {
            return None;
        }
        debug_assert!(first(len) >= self.ranges.first_codes[len]);
        let index = self.starts[len] + first(len) - self.ranges.first_codes[len];
        Some(self.symbols[index as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_short_codes_are_refused() {
        assert!(HuffmanDecoder::new(&[1, 1, 2]).is_none());
        assert!(HuffmanDecoder::new(&[1; 70_000]).is_none());
    }

    #[test]
    fn too_long_a_code_is_refused() {
        assert!(HuffmanDecoder::new(&[1, 20]).is_some());
        assert!(HuffmanDecoder::new(&[1, 21]).is_none());
    }
}
