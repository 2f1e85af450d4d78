//! `lzw-fixed`: every code at the full width, as in Welch's original.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{Code, CodeWidths};
use crate::method::shared::lzw_codec::CodeSerializer;

pub(crate) struct FixedCodes {
    width: u32,
}

impl CodeSerializer for FixedCodes {
    fn new(bits: u32) -> Self {
        Self { width: bits }
    }

    fn widths(bits: u32) -> CodeWidths {
        CodeWidths { min_width: bits, ..CodeWidths::variable(bits) }
    }

    fn put<C: Code>(&self, codes: &[C], _choices: u32, writer: &mut BitWriter) {
        writer.put_values(codes, self.width);
    }

    #[inline]
    fn take(&mut self, _choices: u32, reader: &mut BitReader<'_>) -> Option<u32> {
        Some(reader.take(self.width))
    }
}

#[cfg(test)]
mod tests {
    use crate::ClearPolicy;
    use crate::method::BlockStats;
    use crate::method::testing::{distinct_pairs, round_trip, round_trip_with};

    #[test]
    fn every_code_has_the_full_width() {
        assert_eq!(round_trip("lzw-fixed", 12, b"ABABC").payload, [0x04, 0x10, 0x42, 0x10, 0x10, 0x43]);
    }

    #[test]
    fn a_full_dictionary_stays_or_restarts() {
        let block = [distinct_pairs(256), vec![b'a'; 55]].concat();
        let stats = |policy| round_trip_with(policy, "lzw-fixed", 9, &block).stats;
        assert_eq!(stats(ClearPolicy::Never), BlockStats { codes: 256 + 55, clears: 0 });
        assert_eq!(stats(ClearPolicy::Full), BlockStats { codes: 256 + 10, clears: 1 });
    }
}
