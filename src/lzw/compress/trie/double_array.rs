//! A full dictionary as a double-array trie, which takes one load and one comparison for each byte.
//!
//! Every phrase has a number, its *base*. The phrase that is one `byte` longer, its *child*, is in the slot
//! `base + byte`. That slot may instead be empty or belong to another phrase, so each one names its prefix.
//!
//! ```text
//! "a" has code 97 and base 300.    Slot 300 + b'b' has prefix 97, so it is "ab".
//!                                  Slot 300 + b'c' has prefix 412, so there is no "ac".
//! ```

use std::hint::select_unpredictable;

use super::placement::{self, BASES, CODES};
use crate::lzw::{CLEAR, Code, FIRST_PHRASE, Key, zeroed_array};

/// Where a node has its own code, and its base.
const CODE_SHIFT: u32 = 16;
const BASE_SHIFT: u32 = 64 - BASES.ilog2();

/// A phrase: from the low bits up, the code of its prefix, its own code and its base.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node(u64);

impl Node {
    /// It fills the unused slots. No phrase has CLEAR for a code, so it is no phrase's child.
    const EMPTY: Self = Self(CLEAR as u64);

    #[inline]
    fn new(prefix: u32, code: u32, base: u32) -> Self {
        Self(u64::from(prefix) | u64::from(code) << CODE_SHIFT | u64::from(base) << BASE_SHIFT)
    }

    #[inline]
    fn prefix(self) -> u16 {
        self.0 as u16
    }

    #[inline]
    pub(super) fn code(self) -> u16 {
        (self.0 >> CODE_SHIFT) as u16
    }

    /// It is below [`BASES`] by construction, which removes the bounds checks.
    #[inline]
    fn base(self) -> usize {
        (self.0 >> BASE_SHIFT) as usize
    }
}

/// A node without children, so that the next byte starts a phrase.
impl Default for Node {
    fn default() -> Self {
        Self::EMPTY
    }
}

#[derive(Debug)]
pub(crate) struct Trie {
    /// The first 256 are the single bytes, or *roots*. A phrase without children has base 0, and finds only those.
    slots: Box<[u64; BASES + 256]>,
    /// The base of each code.
    bases: Box<[u32; CODES]>,
    /// The length of each code's phrase.
    lens: Box<[u16; CODES]>,
}

impl Trie {
    /// The widest dictionary that can be compiled.
    pub(crate) const MAX_BITS: u32 = CODES.ilog2();

    /// Compiles the table with these `keys`, in the memory of a `spare` trie if there is one.
    /// Gives up on the rare dictionary that would take too many slots.
    pub(crate) fn compile(keys: &[Key], spare: Option<Self>) -> Option<Self> {
        let mut trie =
            spare.unwrap_or_else(|| Self { slots: zeroed_array(), bases: zeroed_array(), lens: zeroed_array() });
        let Self { slots, bases, lens } = &mut trie;
        let reachable_slots = placement::place(keys, bases)?;
        slots[..reachable_slots].fill(Node::EMPTY.0);
        for byte in 0..256 {
            slots[byte] = Node::new(CLEAR, byte as u32, bases[byte]).0;
            lens[byte] = 1;
        }
        for (code, key) in (0..CODES).zip(keys).skip(FIRST_PHRASE as usize) {
            // The remainders change no value. They show the compiler that no bounds check is needed.
            let prefix = key.prefix() as usize % CODES;
            let slot = bases[prefix] as usize % BASES + usize::from(key.byte());
            debug_assert_eq!(slots[slot], Node::EMPTY.0);
            slots[slot] = Node::new(prefix as u32, code as u32, bases[code]).0;
            lens[code] = lens[prefix] + 1;
        }
        Some(trie)
    }

    pub(super) fn node_of(&self, code: u32) -> Node {
        Node::new(CLEAR, code, self.bases[code as usize])
    }

    #[inline]
    pub(super) fn root(&self, byte: u8) -> Node {
        Node(self.slots[usize::from(byte)])
    }

    #[inline]
    pub(super) fn child(&self, node: Node, byte: u8) -> Option<Node> {
        let child = Node(self.slots[node.base() + usize::from(byte)]);
        (child.prefix() == node.code()).then_some(child)
    }

    /// Goes to the child for `byte`, or else starts a new phrase with it. It has no branch.
    #[inline]
    pub(super) fn step(&self, node: Node, byte: u8) -> Node {
        let child = Node(self.slots[node.base() + usize::from(byte)]);
        select_unpredictable(child.prefix() == node.code(), child, self.root(byte))
    }

    /// The length of a phrase in bytes.
    #[inline]
    pub(crate) fn len_of(&self, code: impl Code) -> u64 {
        self.lens[code.index() % CODES].into()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::testing::scrambled;

    /// A full table whose phrases end with one of `alphabet` bytes, and extend one of the `recent` latest phrases.
    fn keys(bits: u32, alphabet: u64, recent: u64) -> (Vec<Key>, HashMap<(u32, u8), u32>) {
        let mut keys = vec![Key::default(); FIRST_PHRASE as usize];
        let mut codes = HashMap::new();
        let mut randoms = (1_u64..).map(|index| scrambled(index) >> 24);
        while let Some(random) = randoms.next().filter(|_| keys.len() < 1 << bits) {
            let len = keys.len() as u64;
            let prefix = (len - 1 - random % recent.min(len)) as u32;
            let byte = ((random >> 20) % alphabet * 37) as u8;
            if prefix != CLEAR && !codes.contains_key(&(prefix, byte)) {
                codes.insert((prefix, byte), len as u32);
                keys.push(Key::new(prefix, byte));
            }
        }
        (keys, codes)
    }

    #[test]
    fn a_trie_has_the_children_of_its_table_and_no_others_even_in_used_memory() {
        let mut spare = None;
        for (bits, alphabet, recent) in [(16, 256, 3000), (9, 256, 500), (16, 4, 50), (12, 1, 2), (13, 256, u64::MAX)] {
            let (keys, codes) = keys(bits, alphabet, recent);
            let trie = Trie::compile(&keys, spare.take()).unwrap();
            for code in (0..keys.len() as u32).filter(|&code| code != CLEAR) {
                let prefix_len = if code < CLEAR { 0 } else { trie.len_of(keys[code as usize].prefix()) };
                assert_eq!(trie.len_of(code), prefix_len + 1);
                let children = (0..=u8::MAX).filter_map(|byte| Some((byte, trie.child(trie.node_of(code), byte)?)));
                for (byte, child) in children {
                    assert_eq!(codes.get(&(code, byte)), Some(&child.code().into()));
                    assert_eq!(child.base(), trie.node_of(child.code().into()).base());
                }
            }
            assert!(codes.keys().all(|&(prefix, byte)| trie.child(trie.node_of(prefix), byte).is_some()));
            spare = Some(trie);
        }
    }
}
