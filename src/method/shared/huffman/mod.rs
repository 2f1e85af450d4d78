//! Canonical Huffman codes, for alphabets of any size.
//!
//! In a canonical code, shorter codes come first, and the codes of one length are consecutive numbers in the order
//! of their symbols. So the length of each symbol's code is all that a table has to store:
//!
//! ```text
//! symbol   a    b    c    d
//! length   3    1    2    3
//! code     110  0    10   111
//! ```

mod decoder;
mod encoder;
mod lengths;

pub(crate) use decoder::HuffmanDecoder;
pub(crate) use encoder::HuffmanEncoder;

/// The longest code.
const MAX_LEN: u32 = 20;
/// How many lengths there are. They include 0, for a symbol that has no code.
const LENS: usize = MAX_LEN as usize + 1;
/// A table writes the lengths in a Huffman code of their own, and the lengths of that code in fields of this size.
const LEN_BITS: u32 = 5;

/// For each length, how many codes there are and the first of them.
#[derive(Debug, Default)]
struct CodeRanges {
    counts: [u32; LENS],
    first_codes: [u32; LENS],
}

impl CodeRanges {
    /// None of `lens` is above [`MAX_LEN`]. If they ask for more codes than exist, the numbers saturate.
    fn of(lens: &[u8]) -> Self {
        let mut ranges = Self::default();
        for &len in lens {
            ranges.counts[usize::from(len)] += 1;
        }
        for len in 2..LENS {
            ranges.first_codes[len] = ranges.end(len - 1).saturating_mul(2);
        }
        ranges
    }

    /// Returns one more than the last code of this length.
    #[inline]
    fn end(&self, len: usize) -> u32 {
        self.first_codes[len].saturating_add(self.counts[len])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::{BitReader, BitWriter};

    #[test]
    fn the_most_skewed_counts_stay_within_the_longest_code() {
        const SYMBOLS: usize = 40;
        let mut fibonacci = vec![1, 1];
        for index in 2..SYMBOLS {
            fibonacci.push(fibonacci[index - 1] + fibonacci[index - 2]);
        }
        let encoder = HuffmanEncoder::new(&fibonacci);

        let mut writer = BitWriter::default();
        encoder.write_table(&mut writer);
        assert_eq!(writer.position(), encoder.table_bits());
        for symbol in 0..SYMBOLS {
            let start = writer.position();
            encoder.put(symbol, &mut writer);
            assert!(writer.position() - start <= MAX_LEN.into());
        }
        let mut bytes = Vec::new();
        writer.finish_into(&mut bytes);

        let mut reader = BitReader::new(&bytes);
        let decoder = HuffmanDecoder::read_table(SYMBOLS, &mut reader).unwrap();
        for symbol in 0..SYMBOLS as u32 {
            assert_eq!(decoder.take(&mut reader), Some(symbol));
        }
    }
}
