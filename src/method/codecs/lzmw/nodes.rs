//! The nodes of the trie, in a hash table with linear probing.
//!
//! A node is stored under the edge that leads to it, and in the slot itself. So one step down the trie is one
//! cache miss. The standard `HashMap` takes half as long again, and more memory.

use crate::method::shared::matching::HASH_MULTIPLIER;

/// The bits of a node's number, and of its code.
pub(super) const NUMBER_BITS: u32 = 24;
const NUMBER_MASK: u32 = (1 << NUMBER_BITS) - 1;

/// The largest table has a quarter more slots than there can be nodes. Every other size is this, halved some times.
pub(super) const MAX_SLOTS: usize = 5 << (NUMBER_BITS - 2);
const MIN_SLOTS: usize = MAX_SLOTS >> 18;
/// A table starts no larger than this, since the data may need far fewer slots than its length suggests.
const MAX_FIRST_SLOTS: usize = MAX_SLOTS >> 6;
/// A smaller table doubles when this many eighths of its slots are in use. A fuller one would need long probes.
const MAX_LOAD_EIGHTHS: usize = 5;

/// A string of bytes in the trie.
#[derive(Debug, Clone, Copy)]
pub(super) struct TrieNode {
    pub(super) number: u32,
    pub(super) code: u32,
    /// Where it has occurred in the block.
    pub(super) start: usize,
    pub(super) len: usize,
}

/// The way from a node to one of its children: the node's number, and the next byte.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Edge(u32);

impl Edge {
    #[inline]
    pub(super) fn new(parent: TrieNode, byte: u8) -> Self {
        Self(parent.number << u8::BITS | u32::from(byte))
    }
}

/// An edge and its node in 16 bytes, so that no slot lies across two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct NodeSlot {
    edge: Edge,
    start: u32,
    /// From the top, it has 16 bits for the length less one, 24 for the code and 24 for the number. It is 0 in an
    /// empty slot, and only there, because a child has at least two bytes.
    fields: u64,
}

impl NodeSlot {
    const CODE_SHIFT: u32 = NUMBER_BITS;
    const LEN_SHIFT: u32 = 2 * NUMBER_BITS;

    #[inline]
    fn new(edge: Edge, node: TrieNode) -> Self {
        debug_assert!((2..=1 << 16).contains(&node.len) && node.code <= NUMBER_MASK && node.number <= NUMBER_MASK);
        let len = (node.len as u64 - 1) << Self::LEN_SHIFT;
        let code = u64::from(node.code) << Self::CODE_SHIFT;
        Self { edge, start: node.start as u32, fields: len | code | u64::from(node.number) }
    }

    #[inline]
    fn node(self) -> TrieNode {
        TrieNode {
            number: self.fields as u32 & NUMBER_MASK,
            code: (self.fields >> Self::CODE_SHIFT) as u32 & NUMBER_MASK,
            start: self.start as usize,
            len: (self.fields >> Self::LEN_SHIFT) as usize + 1,
        }
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.fields == 0
    }
}

pub(super) struct NodeTable {
    /// Some slots are always empty, so every probe ends.
    slots: Vec<NodeSlot>,
    node_count: usize,
}

impl NodeTable {
    /// Makes a table with about this many `slots`. It grows as needed.
    pub(super) fn new(slots: usize) -> Self {
        let slots = MIN_SLOTS * slots.min(MAX_FIRST_SLOTS).div_ceil(MIN_SLOTS).next_power_of_two();
        Self { slots: vec![NodeSlot::default(); slots], node_count: 0 }
    }

    #[inline]
    pub(super) fn node_count(&self) -> usize {
        self.node_count
    }

    #[inline]
    pub(super) fn get(&self, edge: Edge) -> Option<TrieNode> {
        let slot = self.slots[self.index_of(edge)];
        if slot.is_empty() { None } else { Some(slot.node()) }
    }

    /// Stores `node` under `edge`, in place of any node that was there.
    #[inline]
    pub(super) fn set(&mut self, edge: Edge, node: TrieNode) {
        let index = self.index_of(edge);
        if self.slots[index].is_empty() {
            self.node_count += 1;
        }
        self.slots[index] = NodeSlot::new(edge, node);
        if self.node_count > self.slots.len() / 8 * MAX_LOAD_EIGHTHS && self.slots.len() < MAX_SLOTS {
            self.grow();
        }
    }

    /// Returns the index of the slot that has `edge`, or else of the empty one where it belongs.
    #[inline]
    fn index_of(&self, edge: Edge) -> usize {
        // The top half of the hash is taken as a fraction of the table's length.
        let fraction = u64::from(edge.0).wrapping_mul(HASH_MULTIPLIER) >> 32;
        let mut index = ((fraction * self.slots.len() as u64) >> 32) as usize;
        while self.slots[index].edge != edge && !self.slots[index].is_empty() {
            index += 1;
            if index == self.slots.len() {
                index = 0;
            }
        }
        index
    }

    #[cold]
    fn grow(&mut self) {
        let doubled = vec![NodeSlot::default(); 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, doubled) {
            if !slot.is_empty() {
                let index = self.index_of(slot.edge);
                self.slots[index] = slot;
            }
        }
    }
}
