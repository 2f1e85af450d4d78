//! A full dictionary as a double-array trie, which takes one load and one comparison for each byte.
//!
//! Every phrase has a number, its *base*. The phrase that is one `byte` longer, its *child*, is in the slot
//! `base + byte`. No two phrases share a base. So if the last byte in that slot matches, it is the child, and
//! otherwise there is none.

use std::hint::select_unpredictable;

use super::placement::{self, BASES};
use crate::lzw::Key;
use crate::lzw::{Code, FIRST_PHRASE};

const BASE_SHIFT: u32 = 32 - BASES.ilog2();
const SLOTS: usize = BASES + 256;
const CODES: usize = 1 << Trie::MAX_BITS;

/// A phrase: its base in the high bits, and its last byte in the low ones.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Node(u32);

impl Node {
    fn new(base: u32, byte: u8) -> Self {
        Self(base << BASE_SHIFT | u32::from(byte))
    }

    /// It is below [`BASES`] by construction, which removes the bounds checks.
    #[inline]
    fn base(self) -> usize {
        (self.0 >> BASE_SHIFT) as usize
    }
}

#[derive(Debug)]
pub(crate) struct Trie {
    /// The node of each single byte.
    roots: [Node; 256],
    slots: Box<[u32; SLOTS]>,
    /// The code of each base.
    codes: Box<[u16; BASES]>,
    /// The base of each code.
    bases: Vec<u32>,
    /// The length of each code's phrase.
    lens: Box<[u16; CODES]>,
}

impl Trie {
    /// The widest dictionary that can be compiled.
    pub(crate) const MAX_BITS: u32 = 16;

    /// Compiles the table with these `keys`, in the memory of a `spare` trie if there is one.
    /// Gives up on the rare dictionary that does not fit in the slots.
    pub(crate) fn compile(keys: &[Key], spare: Option<Self>) -> Option<Self> {
        let bases = placement::place(keys)?;
        let (mut slots, mut codes, mut lens) = match spare {
            Some(trie) => (trie.slots, trie.codes, trie.lens),
            None => (zeroed()?, zeroed()?, zeroed()?),
        };
        // An empty slot claims to belong to a base that ends in 0xff, and no phrase has one.
        let reachable = *bases.iter().max()? as usize + 256;
        for (index, slot) in slots[..reachable].iter_mut().enumerate() {
            *slot = (index as u32 + 1) & 0xff;
        }
        for (code, &base) in bases.iter().enumerate() {
            codes[base as usize] = code as u16;
        }
        lens[..keys.len()].fill(1);
        for (code, key) in keys.iter().enumerate().skip(FIRST_PHRASE as usize) {
            let prefix = key.prefix() as usize;
            slots[bases[prefix] as usize + usize::from(key.byte())] = Node::new(bases[code], key.byte()).0;
            lens[code] = lens[prefix] + 1;
        }
        let roots = std::array::from_fn(|byte| Node::new(bases[byte], byte as u8));
        Some(Self { roots, slots, codes, bases, lens })
    }

    pub(super) fn node_of(&self, code: u32) -> Node {
        Node::new(self.bases[code as usize], 0)
    }

    #[inline]
    pub(super) fn root(&self, byte: u8) -> Node {
        self.roots[usize::from(byte)]
    }

    #[inline]
    pub(super) fn child(&self, node: Node, byte: u8) -> Option<Node> {
        let slot = self.slots[node.base() + usize::from(byte)];
        (slot as u8 == byte).then_some(Node(slot))
    }

    /// Goes to the child for `byte` or else starts a new phrase, without a branch. Says whether it started one.
    #[inline]
    pub(super) fn step(&self, node: Node, byte: u8) -> (Node, bool) {
        let slot = self.slots[node.base() + usize::from(byte)];
        let is_end = slot as u8 != byte;
        (select_unpredictable(is_end, self.root(byte), Node(slot)), is_end)
    }

    #[inline]
    pub(super) fn code_of(&self, node: Node) -> u16 {
        self.codes[node.base()]
    }

    /// The length of a phrase in bytes.
    #[inline]
    pub(crate) fn len_of(&self, code: impl Code) -> u64 {
        self.lens[code.index() % CODES].into()
    }
}

/// Allocates an array whose pages cost nothing until they are touched.
fn zeroed<T: Copy + Default, const N: usize>() -> Option<Box<[T; N]>> {
    vec![T::default(); N].into_boxed_slice().try_into().ok()
}
