//! `huffman`: Huffman coding of single bytes, with one table for each block.

use crate::bits::{BitReader, BitWriter};
use crate::method::shared::huffman::{HuffmanDecoder, HuffmanEncoder};
use crate::method::{BlockStats, Codec, Output};

const ALPHABET_SIZE: usize = 256;

pub(crate) struct Huffman;

impl Codec for Huffman {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut counts = [0; ALPHABET_SIZE];
        for &byte in block {
            counts[usize::from(byte)] += 1;
        }
        let encoder = HuffmanEncoder::new(&counts);
        let mut writer = BitWriter::default();
        encoder.write_table(&mut writer);
        for &byte in block {
            encoder.put(byte.into(), &mut writer);
        }
        writer.finish_into(payload);
        BlockStats { codes: block.len() as u64, clears: 0 }
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let mut reader = BitReader::new(payload);
        let decoder = HuffmanDecoder::read_table(ALPHABET_SIZE, &mut reader)?;
        let len = out.remaining();
        for _ in 0..len {
            let byte = decoder.take(&mut reader)? as u8;
            out.push(byte)?;
        }
        reader.ended_cleanly().then_some(BlockStats { codes: len as u64, clears: 0 })
    }
}

#[cfg(test)]
mod tests {
    use crate::method::testing::round_trip;

    #[test]
    fn frequent_bytes_get_short_codes() {
        // a, b, c and d take 1, 2, 3 and 3 bits, which is 14 bits for these 8 bytes.
        let size = |copies| round_trip("huffman", 16, &b"aaaabbcd".repeat(copies)).payload.len();
        assert_eq!(size(900) - size(100), 800 * 14 / 8);
    }
}
