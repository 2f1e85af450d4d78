//! `lzmw`: each new entry is the previous phrase joined to this one (Miller and Wegman).
//!
//! The dictionary is not closed under prefixes. The encoder keeps it as a trie in the code table,
//! and marks the nodes that are phrases.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{Code, CodeTable, Phrase};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};

const FIRST_PHRASE: u32 = 256;
/// A longer entry is not added. This bounds the trie for runs, whose phrases grow exponentially.
const MAX_PHRASE: usize = 1 << 16;
/// The search may walk this many bytes in vain for each byte that it covers, which keeps it linear.
const WASTE_PER_BYTE: usize = 8;
const NOT_A_PHRASE: u32 = u32::MAX;

struct Dictionary {
    trie: CodeTable<u32>,
    /// The code of each node of the trie, or [`NOT_A_PHRASE`].
    codes: Vec<u32>,
    len: u32,
    /// The bytes that the search may still walk past its longest match.
    credit: usize,
}

impl Dictionary {
    fn new(input_len: usize) -> Self {
        let trie = CodeTable::new(FIRST_PHRASE, 1 << u32::MAX_BITS, input_len);
        Self { trie, codes: (0..FIRST_PHRASE).collect(), len: FIRST_PHRASE, credit: MAX_PHRASE }
    }

    /// The node of the longest phrase that `input` begins with, and its length.
    #[inline]
    fn longest(&mut self, input: &[u8]) -> (Phrase, usize) {
        let (mut node, mut walked) = (Phrase::root(input[0]), 1);
        let mut best = (node, walked);
        while let Some(Ok(child)) = input.get(walked).map(|&byte| self.trie.find(node, byte)) {
            (node, walked) = (child, walked + 1);
            if self.codes[node.code as usize] != NOT_A_PHRASE {
                best = (node, walked);
            } else if walked - best.1 >= self.credit {
                break;
            }
        }
        self.credit = self.credit - (walked - best.1) + WASTE_PER_BYTE * best.1;
        best
    }

    /// Gives the next code to the phrase of `node` followed by `bytes`. A phrase that is there
    /// already, or that the trie has no room for, uses up its code all the same.
    #[inline]
    fn add(&mut self, mut node: Phrase, bytes: &[u8]) {
        self.len += 1;
        for &byte in bytes {
            node = match self.trie.find(node, byte) {
                Ok(child) => child,
                Err(_) if self.trie.is_full() => return,
                Err(empty) => {
                    self.codes.push(NOT_A_PHRASE);
                    self.trie.insert(empty)
                }
            };
        }
        let code = &mut self.codes[node.code as usize];
        *code = (self.len - 1).min(*code);
    }
}

/// Returns a bound on the trie's memory for a block of `len` bytes. Each byte can add a node, the table grows
/// in large steps, and it stops at `2^24` nodes.
pub(crate) fn trie_memory(len: usize) -> usize {
    96 * len.min(6 << 20)
}

pub(crate) struct Lzmw {
    capacity: u32,
}

impl Lzmw {
    pub(crate) fn new(bits: u32) -> Self {
        Self { capacity: 1 << bits }
    }

    /// Calls `emit` with each code and the number of codes in use. Returns how often.
    fn parse(&self, mut input: &[u8], mut emit: impl FnMut(u32, u32)) -> u64 {
        let (mut dictionary, mut previous, mut count) = (Dictionary::new(input.len()), None, 0);
        while !input.is_empty() {
            let (node, len) = dictionary.longest(input);
            emit(dictionary.codes[node.code as usize], dictionary.len);
            if let Some((before, before_len)) = previous.replace((node, len))
                && dictionary.len < self.capacity
                && before_len + len <= MAX_PHRASE
            {
                dictionary.add(before, &input[..len]);
            }
            (input, count) = (&input[len..], count + 1);
        }
        count
    }
}

impl Codec for Lzmw {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut writer = BitWriter::default();
        let codes = self.parse(block, |code, choices| writer.put_below(code, choices));
        writer.finish_into(payload);
        BlockStats { codes, clears: 0 }
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let (mut reader, mut stats) = (BitReader::new(payload), BlockStats::default());
        let (mut phrases, mut previous) = (vec![Span::default(); FIRST_PHRASE as usize], None::<Span>);
        while !out.is_complete() && !reader.overran() {
            let written = out.code(reader.take_below(phrases.len() as u32), &phrases)?;
            let joined = previous.replace(written).map(|before| Span { len: before.len + written.len, ..before });
            phrases.extend(
                joined.filter(|joined| joined.len as usize <= MAX_PHRASE && phrases.len() < self.capacity as usize),
            );
            stats.codes += 1;
        }
        reader.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::testing::round_trip;

    fn listing(text: &str) -> String {
        round_trip("lzmw", 12, text.as_bytes());
        let mut words = Vec::new();
        let word = |code| u8::try_from(code).map_or(format!("{code}"), |byte| char::from(byte).into());
        Lzmw::new(12).parse(text.as_bytes(), |code, _| words.push(word(code)));
        words.join("|")
    }

    #[test]
    fn entries_join_two_phrases() {
        assert_eq!(listing("BOBAS BOBEK BOBCIO"), "B|O|B|A|S| |256|B|E|K|261|B|C|I|O");
        assert_eq!(listing("/WED/WE/WEE/WET/WEB"), "/|W|E|D|256|E|260|261|T|260|B");
    }

    #[test]
    fn the_phrases_of_a_run_grow_like_the_fibonacci_numbers() {
        assert_eq!(listing(&"a".repeat(1 + 1 + 2 + 3 + 5 + 8)), "a|a|256|257|258|259");
        assert!(round_trip("lzmw", 16, &vec![0; 1 << 20]).stats.codes < 60);
    }
}
