//! `lzw-lru`: once the dictionary is full, the least recently used phrase gives up its code.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CodeTable, Phrase};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};

const FIRST_PHRASE: u32 = 256;
/// The head of the circular list. It is the code of a byte, and bytes are never in the list.
const HEAD: u32 = 0;

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    prefix: u32,
    newer: u32,
    older: u32,
}

/// The phrases by their last use. Using a phrase also uses its prefixes, which stay ahead of it, so
/// the oldest phrase is never the prefix of another.
struct Recency {
    /// The node of each code.
    nodes: Vec<Node>,
    capacity: u32,
}

impl Recency {
    fn new(capacity: u32) -> Self {
        Self { nodes: vec![Node::default(); FIRST_PHRASE as usize], capacity }
    }

    fn len(&self) -> u32 {
        self.nodes.len() as u32
    }

    /// Records a use of `code`, and returns the code for its extension. There is none if the
    /// dictionary holds nothing but this phrase and its prefixes.
    #[inline]
    fn extend(&mut self, code: u32) -> Option<u32> {
        self.refresh(code);
        let new = if self.len() < self.capacity {
            self.nodes.push(Node::default());
            self.len() - 1
        } else {
            let oldest = Some(self.node(HEAD).newer).filter(|&oldest| oldest != code)?;
            self.unlink(oldest);
            oldest
        };
        self.node(new).prefix = code;
        self.link_behind(if code < FIRST_PHRASE { HEAD } else { code }, new);
        Some(new)
    }

    /// Moves `code` to the front and then each of its prefixes, from the longest to the shortest.
    #[inline]
    fn refresh(&mut self, mut code: u32) {
        while code >= FIRST_PHRASE {
            self.unlink(code);
            self.link_behind(HEAD, code);
            code = self.node(code).prefix;
        }
    }

    /// Every phrase, each after its prefix.
    fn newest_first(&self) -> impl Iterator<Item = u32> {
        let older = |&code: &u32| Some(self.nodes[code as usize].older).filter(|&older| older != HEAD);
        std::iter::successors(older(&HEAD), older)
    }

    #[inline]
    fn unlink(&mut self, code: u32) {
        let Node { newer, older, .. } = *self.node(code);
        self.node(newer).older = older;
        self.node(older).newer = newer;
    }

    #[inline]
    fn link_behind(&mut self, newer: u32, code: u32) {
        let older = std::mem::replace(&mut self.node(newer).older, code);
        self.node(older).newer = code;
        (self.node(code).newer, self.node(code).older) = (newer, older);
    }

    #[inline]
    fn node(&mut self, code: u32) -> &mut Node {
        &mut self.nodes[code as usize]
    }
}

pub(crate) struct Lru {
    capacity: u32,
}

impl Lru {
    pub(crate) fn new(bits: u32) -> Self {
        Self { capacity: 1 << bits }
    }

    /// Calls `emit` with each code and the number of codes in use.
    fn parse(&self, block: &[u8], mut emit: impl FnMut(u32, u32)) {
        let (mut table, mut recency) =
            (CodeTable::<u32>::new(FIRST_PHRASE, self.capacity, block.len()), Recency::new(self.capacity));
        let (mut phrase, mut replaced) = (Phrase::root(block[0]), 0);
        for &byte in &block[1..] {
            phrase = table.find(phrase, byte).unwrap_or_else(|empty| {
                emit(phrase.code, recency.len());
                match recency.extend(phrase.code) {
                    Some(_) if !table.is_full() => _ = table.insert(empty),
                    Some(code) => {
                        table.assign(empty, code);
                        replaced += 1;
                        if replaced % (self.capacity / 2) == 0 {
                            table.rehash(recency.newest_first());
                        }
                    }
                    None => {}
                }
                Phrase::root(byte)
            });
        }
        emit(phrase.code, recency.len());
    }
}

impl Codec for Lru {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let (mut writer, mut stats) = (BitWriter::default(), BlockStats::default());
        self.parse(block, |code, choices| {
            writer.put_below(code, choices);
            stats.codes += 1;
        });
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let (mut reader, mut recency, mut stats) =
            (BitReader::new(payload), Recency::new(self.capacity), BlockStats::default());
        let mut phrases = vec![Span::default(); FIRST_PHRASE as usize];
        while !out.is_complete() && !reader.overran() {
            let code = reader.take_below(recency.len());
            let written = out.code(code, &phrases)?;
            if let Some(new) = recency.extend(code) {
                phrases.resize(recency.len() as usize, Span::default());
                phrases[new as usize] = written.extended();
            }
            stats.codes += 1;
        }
        reader.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::testing::{distinct_pairs, round_trip};

    fn codes(capacity: u32, text: &str) -> Vec<u32> {
        let mut codes = Vec::new();
        Lru { capacity }.parse(text.as_bytes(), |code, _| codes.push(code));
        codes
    }

    #[test]
    fn the_least_recently_used_phrase_gives_up_its_code() {
        // ab=256 bc=257 ca=258 fill the table. Using ab leaves bc the oldest, so abd becomes 257.
        // Then da takes 258 from ca.
        assert_eq!(codes(259, "abcabdabd"), [97, 98, 99, 256, 100, 257]);
    }

    #[test]
    fn a_prefix_of_another_phrase_keeps_its_code() {
        // aa=256 and aaa=257 fill the table. ab takes the code of aaa, though aa is the older entry.
        assert_eq!(codes(258, "aaaabab"), [97, 256, 97, 98, 257]);
    }

    #[test]
    fn a_full_dictionary_keeps_learning() {
        let block = [distinct_pairs(256), vec![b'a'; 55]].concat();
        assert_eq!(round_trip("lzw-lru", 9, &block).stats.codes, 256 + 10);
        // One chain that fills the whole dictionary can give up nothing.
        assert_eq!(round_trip("lzw-lru", 9, &vec![0; 257 * 129 + 257 * 10]).stats.codes, 257 + 10);
    }
}
