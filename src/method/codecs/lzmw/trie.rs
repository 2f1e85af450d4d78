//! The encoder's dictionary: a radix trie over the phrases.
//!
//! Unlike in LZW, the prefix of a phrase need not be a phrase, and one entry can add thousands of prefixes. So the
//! trie has a node only where a phrase ends or where two phrases part. The bytes between two nodes are not stored,
//! since every phrase has occurred in the block and can be compared there.
//!
//! ```text
//! t --he--> "the" (code 300) --re --> "there " (no code) --is--->  "there is"  (code 410)
//!                                                        --are-->  "there are" (code 452)
//! ```
//!
//! An entry then adds two nodes at most, however long it is.

use super::FIRST_PHRASE;
use super::nodes::{Edge, NUMBER_BITS, NodeTable, TrieNode};
use crate::method::shared::matching::common_len;

/// The search may walk this many bytes in vain for each byte that it covers, which keeps its time linear.
const CREDIT_PER_BYTE: usize = 8;
/// The table of nodes starts at a size for phrases of this length. If they are shorter, it grows.
const USUAL_PHRASE_LEN: usize = 8;
/// More slots would shorten the probes, and take longer to set up for each block.
const SLOTS_PER_ENTRY: usize = 2;
/// The code of a node that is only a prefix of phrases. The real code 0 is that of a single byte, which is no child.
const NO_CODE: u32 = 0;

/// What the trie may still spend.
#[derive(Debug, Clone, Copy)]
pub(super) struct Allowance {
    /// How many more distinct prefixes its phrases may have. Every node is one, so this bounds the memory.
    prefixes: usize,
    /// How many bytes a search may walk past its longest match. It is never 0.
    credit: usize,
}

impl Allowance {
    /// This many prefixes keep the number of a node within 24 bits. The credit lets a search cross any one phrase.
    pub(super) const INITIAL: Self = Self { prefixes: (1 << NUMBER_BITS) - FIRST_PHRASE as usize, credit: 1 << 16 };
}

pub(super) struct RadixTrie<'a> {
    block: &'a [u8],
    /// Every node but those of single bytes.
    children: NodeTable,
    allowance: Allowance,
}

impl<'a> RadixTrie<'a> {
    /// Makes a trie for a dictionary of `capacity` codes.
    pub(super) fn new(block: &'a [u8], capacity: u32, allowance: Allowance) -> Self {
        let expected_entries = (block.len() / USUAL_PHRASE_LEN).min(capacity as usize);
        Self { block, children: NodeTable::new(SLOTS_PER_ENTRY * expected_entries), allowance }
    }

    /// Returns the longest phrase at `position`, as far as the credit allows a search.
    #[inline]
    pub(super) fn longest_phrase(&mut self, position: usize) -> TrieNode {
        let byte = u32::from(self.block[position]);
        let mut node = TrieNode { number: byte, code: byte, start: position, len: 1 };
        let mut longest = node;
        let mut walked = 1;
        loop {
            let reach = (longest.len + self.allowance.credit).min(self.block.len() - position);
            if walked == reach {
                break;
            }
            let Some(child) = self.children.get(self.edge(node, position)) else { break };
            walked = self.shared_len(node, child, position, reach);
            if walked < child.len {
                break;
            }
            node = child;
            if node.code != NO_CODE {
                longest = node;
            }
        }
        self.allowance.credit -= walked - longest.len;
        self.allowance.credit += CREDIT_PER_BYTE * longest.len;
        longest
    }

    /// Gives `code` to the `len` bytes at `start`, which begin with the shorter phrase of `node`. If they have a code
    /// already, they keep that one.
    #[inline]
    pub(super) fn add(&mut self, mut node: TrieNode, start: usize, len: usize, code: u32) {
        loop {
            debug_assert!(node.len < len);
            let edge = self.edge(node, start);
            let Some(child) = self.children.get(edge) else {
                return self.add_leaf(node, start, len, code);
            };
            let shared = self.shared_len(node, child, start, len);
            node = if shared < child.len { self.split(edge, child, shared) } else { child };
            if node.len == len {
                if node.code == NO_CODE {
                    self.children.set(edge, TrieNode { code, ..node });
                }
                return;
            }
        }
    }

    /// Adds a phrase as a child of `parent`. If not all its prefixes are allowed, only those that are go in.
    #[inline]
    fn add_leaf(&mut self, parent: TrieNode, start: usize, len: usize, code: u32) {
        let new_prefixes = (len - parent.len).min(self.allowance.prefixes);
        if new_prefixes == 0 {
            return;
        }
        self.allowance.prefixes -= new_prefixes;
        let leaf_len = parent.len + new_prefixes;
        let code = if leaf_len == len { code } else { NO_CODE };
        let leaf = TrieNode { number: self.next_number(), code, start, len: leaf_len };
        self.children.set(self.edge(parent, start), leaf);
    }

    /// Puts a node for the first `len` bytes of `child` between `edge` and that child, and returns it.
    #[inline]
    fn split(&mut self, edge: Edge, child: TrieNode, len: usize) -> TrieNode {
        let middle = TrieNode { number: self.next_number(), code: NO_CODE, start: child.start, len };
        self.children.set(edge, middle);
        self.children.set(self.edge(middle, child.start), child);
        middle
    }

    /// The bytes are the first nodes.
    #[inline]
    fn next_number(&self) -> u32 {
        FIRST_PHRASE + self.children.node_count() as u32
    }

    /// Returns the edge that the bytes at `position` take from `node`. They begin with that node's bytes.
    #[inline]
    fn edge(&self, node: TrieNode, position: usize) -> Edge {
        Edge::new(node, self.block[position + node.len])
    }

    /// Returns how many bytes of `child`, up to `limit`, come again at `position`. The bytes of its `parent` and of
    /// the edge between them are known to.
    #[inline]
    fn shared_len(&self, parent: TrieNode, child: TrieNode, position: usize, limit: usize) -> usize {
        let known = parent.len + 1;
        let unknown = child.len.min(limit) - known;
        if unknown == 0 {
            return known;
        }
        known + common_len(self.block, child.start + known, position + known, unknown)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::super::Lzmw;
    use super::*;
    use crate::testing::scrambled;

    /// Parses `block` with a set of all prefixes, one byte at a time. Returns the codes, and what is left to spend.
    fn plain_parse(block: &[u8], mut allowance: Allowance) -> (Vec<u32>, Allowance) {
        let mut prefixes: HashMap<&[u8], Option<u32>> = HashMap::new();
        let mut codes = Vec::new();
        let mut previous_len = 0;
        let mut position = 0;
        while position < block.len() {
            let rest = &block[position..];
            let mut code = u32::from(rest[0]);
            let mut len = 1;
            let mut walked = 1;
            while walked < rest.len() && walked - len < allowance.credit {
                let Some(&found) = prefixes.get(&rest[..=walked]) else { break };
                walked += 1;
                if let Some(found) = found {
                    code = found;
                    len = walked;
                }
            }
            allowance.credit = allowance.credit - (walked - len) + CREDIT_PER_BYTE * len;

            if previous_len > 0 {
                let joined = &block[position - previous_len..position + len];
                for end in 2..=joined.len() {
                    if allowance.prefixes > 0 && !prefixes.contains_key(&joined[..end]) {
                        prefixes.insert(&joined[..end], None);
                        allowance.prefixes -= 1;
                    }
                }
                if let Some(entry) = prefixes.get_mut(joined) {
                    entry.get_or_insert(FIRST_PHRASE + codes.len() as u32 - 1);
                }
            }
            codes.push(code);
            previous_len = len;
            position += len;
        }
        (codes, allowance)
    }

    /// Runs of a few different bytes, up to `max_run` long.
    fn runs(seed: u64, max_run: u64) -> Vec<u8> {
        let mut block = Vec::new();
        for index in 1000 * seed..1000 * seed + 300 {
            let random = scrambled(index) >> 40;
            block.extend(vec![(random % 3) as u8; 1 + (random / 3 % max_run) as usize]);
        }
        block
    }

    #[test]
    fn the_codes_are_those_of_a_plain_set_of_prefixes() {
        let mut exhausted = 0;
        for seed in 1..=60 {
            let block = runs(seed, [1, 4, 40][seed as usize % 3]);
            for prefixes in [seed as usize * 3, Allowance::INITIAL.prefixes] {
                let allowance = Allowance { prefixes, credit: 1 };
                let (expected, left) = plain_parse(&block, allowance);
                let mut codes = Vec::new();
                Lzmw::new(24).parse(&block, allowance, |code, _| codes.push(code));
                assert_eq!(codes, expected, "seed {seed}, {prefixes} prefixes");
                exhausted += usize::from(left.prefixes == 0);
            }
        }
        assert_eq!(exhausted, 60);
    }

    #[test]
    fn a_search_goes_only_as_far_as_its_credit() {
        let block = b"abcdefabcdef";
        let longest_len = |credit| {
            let mut trie = RadixTrie::new(block, 512, Allowance::INITIAL);
            let first_byte = trie.longest_phrase(0);
            trie.add(first_byte, 0, 6, FIRST_PHRASE);
            trie.allowance.credit = credit;
            trie.longest_phrase(6).len
        };
        assert_eq!(longest_len(5), 6);
        assert_eq!(longest_len(4), 1);
    }
}
