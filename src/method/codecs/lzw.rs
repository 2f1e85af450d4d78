//! `lzw`: variable-width LZW with phased-in codes, which waste no bits on codes not yet given out.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CLEAR, Code};
use crate::method::shared::lzw_codec::CodeSerializer;

pub(crate) struct PhasedInCodes {
    bits: u32,
}

impl CodeSerializer for PhasedInCodes {
    fn new(bits: u32) -> Self {
        Self { bits }
    }

    fn put<C: Code>(&self, codes: &[C], choices: u32, writer: &mut BitWriter) {
        writer.put_rising(codes, choices, self.bits);
    }

    fn take(&mut self, choices: u32, reader: &mut BitReader<'_>) -> Option<u32> {
        Some(reader.take_below(choices))
    }

    fn take_many<C: Code>(&self, codes: &mut [C], choices: u32, reader: &mut BitReader<'_>) -> usize {
        if choices < 1 << self.bits {
            return reader.take_rising(codes, choices, C::new(CLEAR));
        }
        // The codes of a full dictionary all have one width, and every value is valid.
        reader.take_until(codes, self.bits, C::new(CLEAR))
    }
}

#[cfg(test)]
mod tests {
    use crate::ClearPolicy;
    use crate::method::testing::{distinct_pairs, round_trip, round_trip_with};

    #[test]
    fn early_byte_codes_take_eight_bits() {
        // 65 and 66 at 8 bits; 257 of 259 choices as 257 + 253 at 9 bits; 67 at 8 bits.
        let encoded = round_trip("lzw", 16, b"ABABC");
        assert_eq!(encoded.payload, [65, 66, 0b1111_1111, 0b0010_0001, 0b1000_0000]);
        assert_eq!(encoded.stats.codes, 4);
    }

    #[test]
    fn a_wider_dictionary_remembers_more() {
        let block = distinct_pairs(3000).repeat(2);
        let codes = |bits| round_trip_with(ClearPolicy::Never, "lzw", bits, &block).stats.codes;
        assert_eq!([9, 12, 24].map(codes), [5872, 4500, 4500]);
    }
}
