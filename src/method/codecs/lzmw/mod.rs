//! `lzmw`: each new entry is the previous phrase joined to this one (Miller and Wegman).

mod nodes;
mod trie;

use crate::bits::{BitReader, BitWriter};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};
use nodes::{MAX_SLOTS, NodeSlot, TrieNode};
use trie::{Allowance, RadixTrie};

/// There is no CLEAR, so the phrases come right after the bytes.
const FIRST_PHRASE: u32 = 256;
/// The format adds no longer entry. Without a limit, the phrases of a run would grow exponentially.
const MAX_PHRASE_LEN: usize = 1 << 16;

/// Returns about the most memory that the trie takes for a block of `len` bytes.
pub(crate) fn trie_memory(len: usize) -> usize {
    /// Each byte can add a node, and a table that has just doubled is about a third full.
    const SLOTS_PER_BYTE: usize = 3;

    let slots = (SLOTS_PER_BYTE * len).min(MAX_SLOTS);
    // While a table doubles, its old slots are there too.
    (slots + slots / 2) * size_of::<NodeSlot>()
}

pub(crate) struct Lzmw {
    capacity: u32,
}

impl Lzmw {
    pub(crate) fn new(bits: u32) -> Self {
        Self { capacity: 1 << bits }
    }

    /// Whether two phrases that are `joined_len` long together become an entry.
    #[inline]
    fn adds_entry(&self, next_code: u32, joined_len: usize) -> bool {
        next_code < self.capacity && joined_len <= MAX_PHRASE_LEN
    }

    /// Calls `emit` with each code, and the number of codes in use.
    fn parse(&self, block: &[u8], allowance: Allowance, mut emit: impl FnMut(u32, u32)) {
        let mut trie = RadixTrie::new(block, self.capacity, allowance);
        let mut next_code = FIRST_PHRASE;
        let mut previous: Option<TrieNode> = None;
        let mut position = 0;
        while position < block.len() {
            let phrase = trie.longest_phrase(position);
            emit(phrase.code, next_code);
            if let Some(previous) = previous {
                let joined_len = previous.len + phrase.len;
                if self.adds_entry(next_code, joined_len) {
                    // The decoder gives out this code even if the trie has no use or no room for it.
                    trie.add(previous, position - previous.len, joined_len, next_code);
                    next_code += 1;
                }
            }
            previous = Some(phrase);
            position += phrase.len;
        }
    }
}

impl Codec for Lzmw {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut writer = BitWriter::default();
        let mut stats = BlockStats::default();
        self.parse(block, Allowance::INITIAL, |code, choices| {
            writer.put_below(code, choices);
            stats.codes += 1;
        });
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let mut reader = BitReader::new(payload);
        let mut stats = BlockStats::default();
        let mut phrases = vec![Span::default(); FIRST_PHRASE as usize];
        let mut previous: Option<Span> = None;
        while !out.is_complete() && !reader.overran() {
            let next_code = phrases.len() as u32;
            let written = out.code(reader.take_below(next_code), &phrases)?;
            if let Some(previous) = previous {
                // The two phrases lie side by side in the output.
                let joined = Span { start: previous.start, len: previous.len + written.len };
                if self.adds_entry(next_code, joined.len as usize) {
                    phrases.push(joined);
                }
            }
            previous = Some(written);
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
        Lzmw::new(12).parse(text.as_bytes(), Allowance::INITIAL, |code, _| match u8::try_from(code) {
            Ok(byte) => words.push(char::from(byte).to_string()),
            Err(_) => words.push(code.to_string()),
        });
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
