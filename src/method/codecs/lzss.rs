//! `lzss`: LZ77 with a flag bit before each literal or match (Storer and Szymanski).

use std::ops::RangeInclusive;

use crate::bits::{BitReader, BitWriter};
use crate::method::shared::matching::{HashChains, common_len};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};

pub(crate) const LENGTH_BITS: RangeInclusive<u32> = 1..=16;
pub(crate) const DEFAULT_LENGTH_BITS: u32 = 4;
const MIN_MATCH: usize = 3;
/// The most earlier places that are tried for a match. This keeps the time linear.
const SEARCH_DEPTH: usize = 24;
const LITERAL_BITS: u32 = 9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Token {
    Literal(u8),
    Match { distance: usize, len: usize },
}

impl Token {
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

    /// Takes the longest match, unless the next byte starts a longer one.
    fn parse(&self, block: &[u8], mut emit: impl FnMut(Token)) {
        let mut chains = HashChains::<MIN_MATCH>::new(block.len().min(16 << self.distance_bits));
        let (mut position, mut found) = (0, None);
        while position < block.len() {
            let mut token = found.take().unwrap_or_else(|| self.longest(block, position, &chains));
            chains.push(&block[position..]);
            if token.len() > 1 {
                found = Some(self.longest(block, position + 1, &chains)).filter(|next| next.len() > token.len());
                token = if found.is_some() { Token::Literal(block[position]) } else { token };
            }
            (position + 1..position + token.len()).for_each(|inner| chains.push(&block[inner..]));
            position += token.len();
            emit(token);
        }
    }

    #[inline]
    fn longest(&self, block: &[u8], position: usize, chains: &HashChains<MIN_MATCH>) -> Token {
        let limit = MIN_MATCH + (1 << self.length_bits) - 1;
        // Up to this length, literals cost no more.
        let mut best_len = (MIN_MATCH - 1).max(((1 + self.distance_bits + self.length_bits) / LITERAL_BITS) as usize);
        let mut best = Token::Literal(block[position]);
        let in_window = |&source: &usize| position - source <= 1 << self.distance_bits;
        for source in chains.candidates(&block[position..]).take(SEARCH_DEPTH).take_while(in_window) {
            let len = common_len(block, source, position, limit);
            if len > best_len {
                (best_len, best) = (len, Token::Match { distance: position - source, len });
            }
            if len == limit {
                break;
            }
        }
        best
    }
}

impl Codec for Lzss {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let (mut writer, mut stats) = (<BitWriter>::default(), BlockStats::default());
        writer.put(self.length_bits, 8);
        self.parse(block, |token| {
            match token {
                Token::Literal(byte) => writer.put(byte.into(), LITERAL_BITS),
                Token::Match { distance, len } => {
                    writer.put(1 << self.distance_bits | (distance - 1) as u32, 1 + self.distance_bits);
                    writer.put((len - MIN_MATCH) as u32, self.length_bits);
                }
            }
            stats.codes += 1;
        });
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let (mut reader, mut stats) = (<BitReader>::new(payload), BlockStats::default());
        let length_bits = Some(reader.take(8)).filter(|bits| LENGTH_BITS.contains(bits))?;
        while !out.is_complete() && !reader.overran() {
            if reader.take(1) == 0 {
                out.push(reader.take(8) as u8)?;
            } else {
                let start = (out.written().len() as u32).checked_sub(reader.take(self.distance_bits) + 1)?;
                out.repeat(Span { start, len: reader.take(length_bits) + MIN_MATCH as u32 })?;
            }
            stats.codes += 1;
        }
        reader.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use super::Token::{Literal, Match};
    use super::*;
    use crate::method::testing::{distinct_pairs, round_trip};

    fn tokens(block: &[u8]) -> Vec<Token> {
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
        // 4 length bits; 0 and `a`; 1, the distance less 1, the length less 3.
        assert_eq!(round_trip("lzss", 12, b"aaaaaa").payload, [4, 0b0011_0000, 0b1100_0000, 0, 0b1000_0000]);
    }

    #[test]
    fn the_window_is_4096_bytes() {
        let last = |gap| tokens(&[b"word", &distinct_pairs(gap)[..], b"word"].concat()).pop();
        assert_eq!([4092, 4093].map(last), [Some(Match { distance: 4096, len: 4 }), Some(Literal(b'd'))]);
    }
}
