//! `lzss`: LZ77 with a flag bit before each literal or match (Storer and Szymanski).

mod chains;

use std::ops::RangeInclusive;

use crate::bits::{BitReader, BitWriter};
use crate::method::shared::matching::common_len;
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};
use chains::HashChains;

/// The widths that the length of a match may have.
pub(crate) const LENGTH_BITS: RangeInclusive<u32> = 1..=16;
pub(crate) const DEFAULT_LENGTH_BITS: u32 = 4;
/// The payload begins with the width of a length, in a field of this size.
const HEADER_BITS: u32 = 8;
/// A literal is the flag 0 and a byte.
const LITERAL_BITS: u32 = 9;
const MIN_MATCH: usize = 3;
/// The most earlier positions that are tried for a match. More would find longer matches, and take more time.
const SEARCH_DEPTH: usize = 24;
/// The hash table has this many slots for each byte of the window, so that few chains hold strangers.
const SLOTS_PER_BYTE: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum LzssToken {
    Literal(u8),
    Match { distance: usize, len: usize },
}

impl LzssToken {
    fn len(self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::Match { len, .. } => len,
        }
    }
}

pub(crate) struct Lzss {
    distance_bits: u32,
    length_bits: u32,
}

impl Lzss {
    pub(crate) fn new(distance_bits: u32, length_bits: u32) -> Self {
        Self { distance_bits, length_bits }
    }

    /// Calls `emit` with each token. It takes the longest match, unless the next byte starts a longer one.
    fn parse(&self, block: &[u8], mut emit: impl FnMut(LzssToken)) {
        let mut chains = HashChains::new(block.len().min(SLOTS_PER_BYTE << self.distance_bits));
        let mut position = 0;
        // The match at `position`, if the look ahead from the byte before has already found it.
        let mut found_ahead = None;
        while position < block.len() {
            let mut token = match found_ahead.take() {
                Some(token) => token,
                None => self.longest_match(block, position, &chains),
            };
            chains.insert(block, position);
            if let LzssToken::Match { len, .. } = token {
                let next = self.longest_match(block, position + 1, &chains);
                if next.len() > len {
                    token = LzssToken::Literal(block[position]);
                    found_ahead = Some(next);
                }
            }
            for covered in position + 1..position + token.len() {
                chains.insert(block, covered);
            }
            position += token.len();
            emit(token);
        }
    }

    /// Returns the longest match at `position`, or a literal if no match would take fewer bits.
    #[inline]
    fn longest_match(&self, block: &[u8], position: usize, chains: &HashChains<MIN_MATCH>) -> LzssToken {
        let window = 1 << self.distance_bits;
        let max_len = MIN_MATCH + (1 << self.length_bits) - 1;
        let match_bits = 1 + self.distance_bits + self.length_bits;

        let mut best = LzssToken::Literal(block[position]);
        let mut len_to_beat = (MIN_MATCH - 1).max((match_bits / LITERAL_BITS) as usize);
        let mut candidate = chains.newest(&block[position..]);
        for _ in 0..SEARCH_DEPTH {
            let Some(source) = candidate else { break };
            let distance = position - source;
            if distance > window {
                break;
            }
            // The next link is loaded before the bytes are compared, so that the two cache misses overlap.
            candidate = chains.older(source);
            let len = common_len(block, source, position, max_len);
            if len > len_to_beat {
                len_to_beat = len;
                best = LzssToken::Match { distance, len };
            }
            if len == max_len {
                break;
            }
        }
        best
    }

    #[inline]
    fn write(&self, token: LzssToken, writer: &mut BitWriter) {
        match token {
            LzssToken::Literal(byte) => writer.put(byte.into(), LITERAL_BITS),
            LzssToken::Match { distance, len } => {
                let flag = 1 << self.distance_bits;
                writer.put(flag | (distance - 1) as u32, 1 + self.distance_bits);
                writer.put((len - MIN_MATCH) as u32, self.length_bits);
            }
        }
    }
}

impl Codec for Lzss {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut writer: BitWriter = BitWriter::default();
        let mut stats = BlockStats::default();
        writer.put(self.length_bits, HEADER_BITS);
        self.parse(block, |token| {
            self.write(token, &mut writer);
            stats.codes += 1;
        });
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let mut reader: BitReader<'_> = BitReader::new(payload);
        let mut stats = BlockStats::default();
        let length_bits = reader.take(HEADER_BITS);
        if !LENGTH_BITS.contains(&length_bits) {
            return None;
        }
        while !out.is_complete() && !reader.overran() {
            let is_match = reader.take(1) == 1;
            if is_match {
                let distance = reader.take(self.distance_bits) + 1;
                let len = reader.take(length_bits) + MIN_MATCH as u32;
                let start = (out.written().len() as u32).checked_sub(distance)?;
                out.repeat(Span { start, len })?;
            } else {
                out.push(reader.take(u8::BITS) as u8)?;
            }
            stats.codes += 1;
        }
        reader.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use super::LzssToken::{Literal, Match};
    use super::*;
    use crate::method::testing::{distinct_pairs, round_trip};

    fn tokens(block: &[u8]) -> Vec<LzssToken> {
        round_trip("lzss", 12, block);
        let mut tokens = Vec::new();
        Lzss::new(12, DEFAULT_LENGTH_BITS).parse(block, |token| tokens.push(token));
        tokens
    }

    #[test]
    fn a_match_may_run_into_itself_and_is_at_most_eighteen_bytes() {
        let expected = [Literal(b'a'), Literal(b'b'), Match { distance: 2, len: 18 }, Match { distance: 2, len: 4 }];
        assert_eq!(tokens(&b"ab".repeat(12)), expected);
    }

    #[test]
    fn a_literal_takes_nine_bits_and_a_match_seventeen() {
        // The fields are: 4 length bits; 0 and `a`; 1, the distance less 1, and the length less 3.
        assert_eq!(round_trip("lzss", 12, b"aaaaaa").payload, [4, 0b0011_0000, 0b1100_0000, 0, 0b1000_0000]);
    }

    #[test]
    fn the_window_is_4096_bytes() {
        let last_token = |gap| tokens(&[b"word", &distinct_pairs(gap)[..], b"word"].concat()).pop();
        assert_eq!(last_token(4092), Some(Match { distance: 4096, len: 4 }));
        assert_eq!(last_token(4093), Some(Literal(b'd')));
    }
}
