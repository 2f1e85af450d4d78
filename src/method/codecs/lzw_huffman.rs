//! `lzw-huffman`: LZW codes, Huffman-coded in sections.
//!
//! A table with a length for every code is large, and pays only if the codes recur often. So each
//! section puts phrase codes in buckets of the size that suits it, and writes the low bits as they are.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CLEAR, Code, CodeBuffer, FIRST_PHRASE, MarkKind};
use crate::method::shared::huffman::{Decoder, Encoder};
use crate::method::shared::lzw_codec::CodeSerializer;

const COUNT_BITS: u32 = 24;
const SHIFT_BITS: u32 = 5;
/// There are at most `2^16` buckets.
const MAX_BUCKET_BITS: u32 = 16;

pub(crate) struct HuffmanCodes {
    bits: u32,
    /// A bucket holds `2^shift` phrase codes.
    shift: u32,
    encoder: Encoder,
    decoder: Decoder,
    /// The codes of the section that are yet to be read.
    left: u32,
}

impl HuffmanCodes {
    fn symbol(code: u32, shift: u32) -> usize {
        code.checked_sub(FIRST_PHRASE).map_or(code, |phrase| FIRST_PHRASE + (phrase >> shift)) as usize
    }

    /// The shift and the table that give the fewest bits, from the `counts` at the least shift.
    fn cheapest(&self, mut counts: Vec<u32>, least_shift: u32) -> (u32, Encoder) {
        let phrases: u64 = counts[FIRST_PHRASE as usize..].iter().copied().map(u64::from).sum();
        let mut best = (u64::MAX, 0, Encoder::default());
        for shift in least_shift..=self.bits {
            let encoder = Encoder::new(&counts);
            let bits = encoder.cost(&counts) + phrases * u64::from(shift);
            if bits < best.0 {
                best = (bits, shift, encoder);
            }
            let buckets = counts.split_off(FIRST_PHRASE as usize);
            counts.extend(buckets.chunks(2).map(|pair| pair.iter().sum::<u32>()));
        }
        (best.1, best.2)
    }

    #[cold]
    fn read_table(&mut self, reader: &mut BitReader<'_>) -> Option<()> {
        (self.left, self.shift) = (reader.take(COUNT_BITS), reader.take(SHIFT_BITS));
        let buckets = reader.take(MAX_BUCKET_BITS + 1);
        if self.left == 0 || self.shift > self.bits || u64::from(buckets) << self.shift > 1 << self.bits {
            return None;
        }
        self.decoder = Decoder::read((FIRST_PHRASE + buckets) as usize, reader)?;
        Some(())
    }
}

impl CodeSerializer for HuffmanCodes {
    const SECTION: usize = 1 << 20;

    fn new(bits: u32) -> Self {
        Self { bits, shift: 0, encoder: Encoder::default(), decoder: Decoder::default(), left: 0 }
    }

    fn begin<C: Code>(&mut self, section: &CodeBuffer<C>, writer: &mut BitWriter) {
        let least_shift = self.bits.saturating_sub(MAX_BUCKET_BITS);
        let highest = section.codes.iter().map(|&code| code.into()).fold(CLEAR, u32::max);
        let mut counts = vec![0; Self::symbol(highest, least_shift) + 1];
        counts[CLEAR as usize] = section.marks.iter().filter(|mark| mark.kind == MarkKind::Clear).count() as u32;
        section.codes.iter().for_each(|&code| counts[Self::symbol(code.into(), least_shift)] += 1);
        writer.put(counts.iter().sum(), COUNT_BITS);
        (self.shift, self.encoder) = self.cheapest(counts, least_shift);
        writer.put(self.shift, SHIFT_BITS);
        writer.put(self.encoder.symbols() as u32 - FIRST_PHRASE, MAX_BUCKET_BITS + 1);
        self.encoder.write_table(writer);
    }

    fn put<C: Code>(&self, codes: &[C], _: u32, writer: &mut BitWriter) {
        for code in codes.iter().map(|&code| code.into()) {
            self.encoder.put(Self::symbol(code, self.shift), writer);
            if code >= FIRST_PHRASE && self.shift > 0 {
                writer.put((code - FIRST_PHRASE) & ((1 << self.shift) - 1), self.shift);
            }
        }
    }

    #[inline]
    fn has_more(&self, reader: &BitReader<'_>) -> bool {
        self.left > 0 || reader.remaining() >= 8
    }

    #[inline]
    fn take(&mut self, _: u32, reader: &mut BitReader<'_>) -> Option<u32> {
        if self.left == 0 {
            self.read_table(reader)?;
        }
        self.left -= 1;
        let symbol = self.decoder.take(reader)?;
        Some(match symbol.checked_sub(FIRST_PHRASE) {
            Some(bucket) if self.shift > 0 => FIRST_PHRASE + (bucket << self.shift | reader.take(self.shift)),
            _ => symbol,
        })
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
