//! `lzw-lru`: once the dictionary is full, the least recently used phrase gives up its code.

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CodeTable, Phrase};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};

/// There is no CLEAR, so the phrases come right after the bytes.
const FIRST_PHRASE: u32 = 256;
/// The place where the two ends of the list meet. It is the code of a byte, and bytes are never in the list.
const HEAD: u32 = 0;

/// The codes that one code is linked to.
#[derive(Debug, Clone, Copy, Default)]
struct Links {
    prefix: u32,
    newer: u32,
    older: u32,
}

/// The phrases in a circular, doubly linked list, by their last use. The encoder and the decoder each keep one.
///
/// ```text
/// HEAD -> newest -> ... -> oldest -> HEAD       the arrows are `older`; `newer` runs the other way
/// ```
///
/// Using a phrase also uses its prefixes, which go ahead of it. So the oldest phrase is never the prefix of another,
/// and its code can be reused.
struct RecencyList {
    links: Vec<Links>,
    capacity: u32,
}

impl RecencyList {
    fn new(capacity: u32) -> Self {
        Self { links: vec![Links::default(); FIRST_PHRASE as usize], capacity }
    }

    fn codes_in_use(&self) -> u32 {
        self.links.len() as u32
    }

    /// Records a use of `code`, and returns the code for that phrase with one more byte. There is none if the
    /// dictionary is full of nothing but this phrase and its prefixes.
    #[inline]
    fn use_and_extend(&mut self, code: u32) -> Option<u32> {
        self.move_to_front(code);
        let new_code = if self.codes_in_use() < self.capacity {
            self.links.push(Links::default());
            self.codes_in_use() - 1
        } else {
            let oldest = self.links_of(HEAD).newer;
            if oldest == code {
                return None;
            }
            self.unlink(oldest);
            oldest
        };
        self.links_of(new_code).prefix = code;
        let newer = if code < FIRST_PHRASE { HEAD } else { code };
        self.link_behind(newer, new_code);
        Some(new_code)
    }

    /// Moves `code` to the front, and then each of its prefixes, from the longest to the shortest.
    #[inline]
    fn move_to_front(&mut self, mut code: u32) {
        while code >= FIRST_PHRASE {
            self.unlink(code);
            self.link_behind(HEAD, code);
            code = self.links_of(code).prefix;
        }
    }

    /// Lists the codes of all phrases. Each comes after its prefix.
    fn newest_first(&self) -> impl Iterator<Item = u32> {
        let mut code = HEAD;
        std::iter::from_fn(move || {
            code = self.links[code as usize].older;
            if code == HEAD { None } else { Some(code) }
        })
    }

    #[inline]
    fn unlink(&mut self, code: u32) {
        debug_assert!(code >= FIRST_PHRASE);
        let Links { newer, older, .. } = *self.links_of(code);
        self.links_of(newer).older = older;
        self.links_of(older).newer = newer;
    }

    /// Puts `code` into the list, directly behind `newer`.
    #[inline]
    fn link_behind(&mut self, newer: u32, code: u32) {
        let older = self.links_of(newer).older;
        self.links_of(newer).older = code;
        self.links_of(older).newer = code;
        self.links_of(code).newer = newer;
        self.links_of(code).older = older;
    }

    #[inline]
    fn links_of(&mut self, code: u32) -> &mut Links {
        &mut self.links[code as usize]
    }
}

pub(crate) struct LzwLru {
    capacity: u32,
}

impl LzwLru {
    pub(crate) fn new(bits: u32) -> Self {
        Self { capacity: 1 << bits }
    }

    /// Calls `emit` with each code, and the number of codes in use.
    fn parse(&self, block: &[u8], mut emit: impl FnMut(u32, u32)) {
        let mut table = CodeTable::<u32>::new(FIRST_PHRASE, self.capacity, block.len());
        let mut recency = RecencyList::new(self.capacity);
        // A phrase that gives up its code leaves a dead slot in the table, until the table is rehashed.
        let mut dead_slots = 0;
        let mut phrase = Phrase::root(block[0]);
        for &byte in &block[1..] {
            let empty_slot = match table.find(phrase, byte) {
                Ok(longer) => {
                    phrase = longer;
                    continue;
                }
                Err(empty_slot) => empty_slot,
            };
            emit(phrase.code, recency.codes_in_use());
            if let Some(new_code) = recency.use_and_extend(phrase.code) {
                if table.is_full() {
                    table.assign(empty_slot, new_code);
                    dead_slots += 1;
                } else {
                    let inserted = table.insert(empty_slot);
                    debug_assert_eq!(inserted.code, new_code);
                }
            }
            if dead_slots == self.capacity / 2 {
                table.rehash(recency.newest_first());
                dead_slots = 0;
            }
            phrase = Phrase::root(byte);
        }
        emit(phrase.code, recency.codes_in_use());
    }
}

impl Codec for LzwLru {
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
        let mut recency = RecencyList::new(self.capacity);
        let mut phrases = vec![Span::default(); FIRST_PHRASE as usize];
        while !out.is_complete() && !reader.overran() {
            let code = reader.take_below(recency.codes_in_use());
            let written = out.code(code, &phrases)?;
            if let Some(new_code) = recency.use_and_extend(code) {
                match phrases.get_mut(new_code as usize) {
                    Some(reused) => *reused = written.extended(),
                    None => phrases.push(written.extended()),
                }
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
        LzwLru { capacity }.parse(text.as_bytes(), |code, _| codes.push(code));
        codes
    }

    #[test]
    fn the_least_recently_used_phrase_gives_up_its_code() {
        // ab=256, bc=257 and ca=258 fill the dictionary. Using ab leaves bc the oldest, so abd becomes 257.
        // Then da takes 258 from ca.
        assert_eq!(codes(259, "abcabdabd"), [97, 98, 99, 256, 100, 257]);
    }

    #[test]
    fn a_prefix_of_another_phrase_keeps_its_code() {
        // aa=256 and aaa=257 fill the dictionary. ab takes the code of aaa, though aa is the older entry.
        assert_eq!(codes(258, "aaaabab"), [97, 256, 97, 98, 257]);
    }

    #[test]
    fn a_full_dictionary_keeps_learning() {
        let block = [distinct_pairs(256), vec![b'a'; 55]].concat();
        assert_eq!(round_trip("lzw-lru", 9, &block).stats.codes, 256 + 10);
    }

    #[test]
    fn a_phrase_whose_prefixes_fill_the_dictionary_is_not_extended() {
        // The first 257 phrases have 1 to 257 bytes, and the last of them then comes ten more times.
        let block = vec![0; 257 * 129 + 257 * 10];
        assert_eq!(round_trip("lzw-lru", 9, &block).stats.codes, 257 + 10);
    }
}
