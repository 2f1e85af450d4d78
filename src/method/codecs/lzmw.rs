//! `lzmw`: each new entry is the previous phrase joined to this one (Miller and Wegman).
//!
//! Unlike in LZW, the prefix of a phrase need not be a phrase. So the encoder keeps a trie, which has a node for
//! every prefix, and gives codes only to some of the nodes. The trie is a [`CodeTable`], whose codes number the nodes.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{Code, CodeTable, Phrase};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};

/// There is no CLEAR, so the phrases come right after the bytes.
const FIRST_PHRASE: u32 = 256;
/// A longer entry is not added. This bounds the trie for runs, whose phrases grow exponentially.
const MAX_PHRASE_LEN: usize = 1 << 16;
/// The search may walk this many bytes in vain for each byte that it covers, which keeps its time linear.
const CREDIT_PER_BYTE: usize = 8;
/// The code of a node that is only a prefix.
const NO_CODE: u32 = u32::MAX;

/// Returns a bound on the trie's memory for a block of `len` bytes.
pub(crate) fn trie_memory(len: usize) -> usize {
    /// Each byte can add a node, and the table grows in large steps.
    const MEMORY_PER_BYTE: usize = 96;
    /// The trie stops at `2^24` nodes, and the bound for a block of this size covers them.
    const LEN_OF_FULL_TRIE: usize = 6 << 20;

    MEMORY_PER_BYTE * len.min(LEN_OF_FULL_TRIE)
}

/// A node of the trie, and the number of bytes that lead to it.
#[derive(Clone, Copy)]
struct TriePath {
    node: Phrase,
    len: usize,
}

struct LzmwTrie {
    nodes: CodeTable<u32>,
    /// The code of each node, or [`NO_CODE`].
    codes: Vec<u32>,
    next_code: u32,
    /// How many bytes the search may still walk past its longest match.
    credit: usize,
}

impl LzmwTrie {
    fn new(block_len: usize) -> Self {
        Self {
            nodes: CodeTable::new(FIRST_PHRASE, 1 << u32::MAX_BITS, block_len),
            codes: (0..FIRST_PHRASE).collect(),
            next_code: FIRST_PHRASE,
            credit: MAX_PHRASE_LEN,
        }
    }

    #[inline]
    fn code_of(&self, path: TriePath) -> u32 {
        self.codes[path.node.code as usize]
    }

    /// Returns the longest phrase that `input` begins with, as far as the credit allows a search.
    #[inline]
    fn longest_phrase(&mut self, input: &[u8]) -> TriePath {
        let mut walked = TriePath { node: Phrase::root(input[0]), len: 1 };
        let mut longest = walked;
        while let Some(&byte) = input.get(walked.len) {
            let Ok(child) = self.nodes.find(walked.node, byte) else { break };
            walked = TriePath { node: child, len: walked.len + 1 };
            if self.code_of(walked) != NO_CODE {
                longest = walked;
            } else if walked.len - longest.len >= self.credit {
                break;
            }
        }
        self.credit -= walked.len - longest.len;
        self.credit += CREDIT_PER_BYTE * longest.len;
        longest
    }

    /// Gives the next code to the phrase of `node` followed by `bytes`.
    ///
    /// The decoder gives out a code in any case. So the code is used up even if the phrase has one already, or if
    /// the trie is full.
    #[inline]
    fn add(&mut self, mut node: Phrase, bytes: &[u8]) {
        let new_code = self.next_code;
        self.next_code += 1;
        for &byte in bytes {
            node = match self.nodes.find(node, byte) {
                Ok(child) => child,
                Err(_) if self.nodes.is_full() => return,
                Err(empty_slot) => {
                    self.codes.push(NO_CODE);
                    self.nodes.insert(empty_slot)
                }
            };
        }
        let code = &mut self.codes[node.code as usize];
        if *code == NO_CODE {
            *code = new_code;
        }
    }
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
    fn parse(&self, mut input: &[u8], mut emit: impl FnMut(u32, u32)) {
        let mut trie = LzmwTrie::new(input.len());
        let mut previous: Option<TriePath> = None;
        while !input.is_empty() {
            let phrase = trie.longest_phrase(input);
            emit(trie.code_of(phrase), trie.next_code);
            if let Some(previous) = previous
                && self.adds_entry(trie.next_code, previous.len + phrase.len)
            {
                trie.add(previous.node, &input[..phrase.len]);
            }
            previous = Some(phrase);
            input = &input[phrase.len..];
        }
    }
}

impl Codec for Lzmw {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut writer = BitWriter::default();
        let mut stats = BlockStats::default();
        self.parse(block, |code, choices| {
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
        Lzmw::new(12).parse(text.as_bytes(), |code, _| match u8::try_from(code) {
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
