//! A full dictionary as a double-array trie: one load and one comparison for each byte.

use std::hint::select_unpredictable;

use super::placement::{self, BASES};
use crate::lzw::Key;
use crate::lzw::{Code, FIRST_PHRASE};

const BASE_SHIFT: u32 = 32 - BASES.ilog2();
const SLOTS: usize = BASES + 256;
const CODES: usize = 1 << Trie::MAX_BITS;

/// A phrase: its base in the high bits, [`Node::ROOT`], and its last byte in the low ones.
///
/// The child for `byte` is in slot `base + byte`. No two phrases share a base, so a slot whose
/// last byte matches is that child, and the base also tells the phrase's code.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Node(u32);

impl Node {
    /// Set in a phrase of one byte.
    const ROOT: u32 = 1 << 8;

    fn new(base: u32, byte: u8) -> Self {
        Self(base << BASE_SHIFT | u32::from(byte))
    }

    /// Below [`BASES`] by construction, which removes the bounds checks.
    #[inline]
    fn base(self) -> usize {
        (self.0 >> BASE_SHIFT) as usize
    }

    #[inline]
    pub(super) fn is_root(self) -> bool {
        self.0 & Self::ROOT != 0
    }
}

#[derive(Debug)]
pub(crate) struct Trie {
    roots: [Node; 256],
    slots: Box<[u32; SLOTS]>,
    /// By base.
    codes: Box<[u16; BASES]>,
    /// By code.
    lens: Box<[u16; CODES]>,
}

impl Trie {
    /// The widest dictionary that can be compiled.
    pub(crate) const MAX_BITS: u32 = 16;

    /// Compiles the table with these `keys`, and finds the node of `code` in it. Gives up on the
    /// rare dictionary that cannot be packed.
    pub(super) fn compile(keys: &[Key], code: u32) -> Option<(Self, Node)> {
        let bases = placement::place(keys)?;
        let roots = std::array::from_fn(|byte| Node(Node::new(bases[byte], byte as u8).0 | Node::ROOT));
        let mut trie = Self { roots, slots: zeroed()?, codes: zeroed()?, lens: zeroed()? };
        // An empty slot claims to belong to a base that ends in 0xff, and no phrase has one.
        let reachable = *bases.iter().max()? as usize + 256;
        for (index, slot) in trie.slots[..reachable].iter_mut().enumerate() {
            *slot = (index as u32 + 1) & 0xff;
        }
        for (code, &base) in bases.iter().enumerate() {
            trie.codes[base as usize] = code as u16;
        }
        trie.lens[..256].fill(1);
        for (code, key) in keys.iter().enumerate().skip(FIRST_PHRASE as usize) {
            let prefix = key.prefix() as usize;
            trie.slots[bases[prefix] as usize + usize::from(key.byte())] = Node::new(bases[code], key.byte()).0;
            trie.lens[code] = trie.lens[prefix] + 1;
        }
        Some((trie, Node::new(bases[code as usize], 0)))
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

    /// The child if there is one, or else the start of a new phrase, without a branch.
    #[inline]
    pub(super) fn step(&self, node: Node, byte: u8) -> Node {
        let slot = self.slots[node.base() + usize::from(byte)];
        select_unpredictable(slot as u8 == byte, Node(slot), self.root(byte))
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

/// Pages of it that are never touched cost nothing.
fn zeroed<T: Copy + Default, const N: usize>() -> Option<Box<[T; N]>> {
    vec![T::default(); N].into_boxed_slice().try_into().ok()
}
