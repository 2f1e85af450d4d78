//! `lzw-huffman`: LZW codes, Huffman-coded in sections that each have their own table.
//!
//! A table with a length for every code is large, and pays only if the codes recur often. So neighbouring phrase
//! codes share one Huffman symbol, a *bucket*, and the low bits that tell them apart are written as they are. Each
//! section chooses the size of its buckets. Bytes and CLEAR are always symbols of their own.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CLEAR, Code, CodeBuffer, FIRST_PHRASE, MarkKind};
use crate::method::shared::huffman::{HuffmanDecoder, HuffmanEncoder};
use crate::method::shared::lzw_codec::CodeSerializer;

// A section begins with these three fields, and then its table.
const CODE_COUNT_BITS: u32 = 24;
const SHIFT_BITS: u32 = 5;
const BUCKET_COUNT_BITS: u32 = 17;

/// The encoder makes at most `2^16` buckets.
const MAX_BUCKET_BITS: u32 = BUCKET_COUNT_BITS - 1;
const FIRST_BUCKET: usize = FIRST_PHRASE as usize;

pub(crate) struct HuffmanCodes {
    bits: u32,
    /// A bucket of the present section holds `2^shift` phrase codes.
    shift: u32,
    encoder: HuffmanEncoder,
    decoder: HuffmanDecoder,
    /// The codes of the present section that are yet to be read.
    unread_codes: u32,
}

#[inline]
fn symbol_of(code: u32, shift: u32) -> usize {
    if code < FIRST_PHRASE { code as usize } else { FIRST_BUCKET + ((code - FIRST_PHRASE) >> shift) as usize }
}

/// Returns how often each symbol occurs in `section`, up to the highest that does.
fn count_symbols<C: Code>(section: &CodeBuffer<C>, shift: u32) -> Vec<u32> {
    let highest_code = section.codes.iter().map(|&code| code.into()).fold(CLEAR, u32::max);
    let mut counts = vec![0; symbol_of(highest_code, shift) + 1];
    counts[CLEAR as usize] = section.marks.iter().filter(|mark| mark.kind == MarkKind::Clear).count() as u32;
    for &code in &section.codes {
        counts[symbol_of(code.into(), shift)] += 1;
    }
    counts
}

/// Turns the `counts` for one shift into those for the next, whose buckets are twice as large.
fn merge_buckets(counts: &mut Vec<u32>) {
    let buckets = counts.split_off(FIRST_BUCKET);
    for neighbours in buckets.chunks(2) {
        counts.push(neighbours.iter().sum());
    }
}

impl HuffmanCodes {
    /// Adopts the shift and the table that take the fewest bits, given the `counts` for `min_shift`.
    fn choose_table(&mut self, mut counts: Vec<u32>, min_shift: u32) {
        let phrase_codes: u64 = counts[FIRST_BUCKET..].iter().copied().map(u64::from).sum();
        let mut fewest_bits = u64::MAX;
        for shift in min_shift..=self.bits {
            let encoder = HuffmanEncoder::new(&counts);
            let bits = encoder.table_bits() + encoder.symbol_bits(&counts) + phrase_codes * u64::from(shift);
            if bits < fewest_bits {
                fewest_bits = bits;
                self.shift = shift;
                self.encoder = encoder;
            }
            // Once one bucket holds every phrase code, a larger shift only adds bits.
            if counts.len() <= FIRST_BUCKET + 1 {
                break;
            }
            merge_buckets(&mut counts);
        }
    }

    #[cold]
    fn read_section_header(&mut self, reader: &mut BitReader<'_>) -> Option<()> {
        self.unread_codes = reader.take(CODE_COUNT_BITS);
        self.shift = reader.take(SHIFT_BITS);
        let buckets = reader.take(BUCKET_COUNT_BITS);
        let codes_in_buckets = u64::from(buckets) << self.shift;
        if self.unread_codes == 0 || self.shift > self.bits || codes_in_buckets > 1 << self.bits {
            return None;
        }
        self.decoder = HuffmanDecoder::read_table(FIRST_BUCKET + buckets as usize, reader)?;
        Some(())
    }
}

impl CodeSerializer for HuffmanCodes {
    /// A longer section spreads the cost of its table, and follows changes in the data less well.
    const SECTION: usize = 1 << 20;

    fn new(bits: u32) -> Self {
        Self { bits, shift: 0, encoder: HuffmanEncoder::default(), decoder: HuffmanDecoder::default(), unread_codes: 0 }
    }

    fn begin<C: Code>(&mut self, section: &CodeBuffer<C>, writer: &mut BitWriter) {
        let min_shift = self.bits.saturating_sub(MAX_BUCKET_BITS);
        let counts = count_symbols(section, min_shift);
        let code_count = counts.iter().sum();
        self.choose_table(counts, min_shift);
        let buckets = self.encoder.alphabet_size() - FIRST_BUCKET;

        writer.put(code_count, CODE_COUNT_BITS);
        writer.put(self.shift, SHIFT_BITS);
        writer.put(buckets as u32, BUCKET_COUNT_BITS);
        self.encoder.write_table(writer);
    }

    fn put<C: Code>(&self, codes: &[C], _choices: u32, writer: &mut BitWriter) {
        for &code in codes {
            let code: u32 = code.into();
            self.encoder.put(symbol_of(code, self.shift), writer);
            if code >= FIRST_PHRASE && self.shift > 0 {
                let low_bits = (code - FIRST_PHRASE) % (1 << self.shift);
                writer.put(low_bits, self.shift);
            }
        }
    }

    #[inline]
    fn has_more(&self, reader: &BitReader<'_>) -> bool {
        self.unread_codes > 0 || reader.remaining() >= 8
    }

    #[inline]
    fn take(&mut self, _choices: u32, reader: &mut BitReader<'_>) -> Option<u32> {
        if self.unread_codes == 0 {
            self.read_section_header(reader)?;
        }
        self.unread_codes -= 1;
        let symbol = self.decoder.take(reader)?;
        if symbol < FIRST_PHRASE || self.shift == 0 {
            return Some(symbol);
        }
        let bucket = symbol - FIRST_PHRASE;
        let low_bits = reader.take(self.shift);
        Some(FIRST_PHRASE + (bucket << self.shift | low_bits))
    }
}

#[cfg(test)]
mod tests {
    use crate::ClearPolicy;
    use crate::method::testing::{distinct_pairs, round_trip_with};

    #[test]
    fn a_code_that_dominates_takes_one_bit() {
        // The dictionary fills with other pairs, so each `a` is a code of its own, which has 9 bits in plain LZW.
        let size = |method, run_len| {
            let block = [distinct_pairs(256), vec![b'a'; run_len]].concat();
            round_trip_with(ClearPolicy::Never, method, 9, &block).payload.len()
        };
        assert_eq!(size("lzw", 9000) - size("lzw", 1000), 9000);
        assert_eq!(size("lzw-huffman", 9000) - size("lzw-huffman", 1000), 1000);
    }
}
