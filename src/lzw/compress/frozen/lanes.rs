//! Parses several stretches of input in one loop, so that their cache misses overlap.

use std::sync::{Arc, Weak};

use super::trie::{Node, Trie};
use crate::bits::mask_of_eight;

/// The stretches that are parsed together. Each takes a register.
const LANES: usize = 8;
/// The bytes that each lane advances before its finished phrases are turned into codes. A position fits in a byte.
const STRIDE: usize = 256;

/// The parse of one stretch, on the assumption that a phrase begins at its first byte.
#[derive(Debug, Default)]
pub(super) struct Lane {
    pub(super) codes: Vec<u16>,
    /// The phrase that is unfinished at the end of the stretch.
    pub(super) open: Node,
}

/// The lanes of some input: equal, consecutive stretches that cover all but its tail.
#[derive(Debug, Default)]
pub(crate) struct Speculation {
    /// The trie that it was made with. The link is weak, so that the next trie can reuse the memory.
    trie: Weak<Trie>,
    lanes: [Lane; LANES],
    lane_len: usize,
}

impl Speculation {
    pub(crate) fn is_for(&self, trie: &Arc<Trie>) -> bool {
        self.trie.as_ptr() == Arc::as_ptr(trie)
    }

    /// Forgets the input, and keeps the memory.
    pub(crate) fn discard(&mut self) {
        self.trie = Weak::new();
    }

    pub(crate) fn parse(&mut self, trie: &Arc<Trie>, input: &[u8]) {
        self.trie = Arc::downgrade(trie);
        self.lane_len = input.len() / (LANES * STRIDE) * STRIDE;
        for lane in &mut self.lanes {
            lane.codes.clear();
            lane.codes.reserve(self.lane_len / 2);
        }
        // The default node is no phrase and has no children, so each lane's first byte starts a phrase.
        let mut trace =
            Trace { bytes: [[0; STRIDE]; LANES], codes: [[0; STRIDE + 1]; LANES], open: [Node::default(); LANES] };
        for offset in (0..self.lane_len).step_by(STRIDE) {
            for (lane, bytes) in trace.bytes.iter_mut().enumerate() {
                bytes.copy_from_slice(&input[lane * self.lane_len + offset..][..STRIDE]);
            }
            walk(trie, &mut trace);
            for (index, lane) in self.lanes.iter_mut().enumerate() {
                collect(&trace.codes[index], offset == 0, &mut lane.codes);
                lane.open = trace.open[index];
            }
        }
    }

    pub(super) fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    pub(super) fn lane_len(&self) -> usize {
        self.lane_len
    }
}

/// One stride of every lane. In one struct, all its arrays need only one register.
struct Trace {
    bytes: [[u8; STRIDE]; LANES],
    /// The code of the open phrase before each byte, and after the last.
    codes: [[u16; STRIDE + 1]; LANES],
    /// The phrase after the last byte.
    open: [Node; LANES],
}

/// Advances every lane by its bytes. The loop has no branch, and its state is one register for each lane.
#[inline(never)]
fn walk(trie: &Trie, trace: &mut Trace) {
    let mut open = trace.open;
    for position in 0..STRIDE {
        for (lane, node) in open.iter_mut().enumerate() {
            trace.codes[lane][position] = node.code();
            *node = trie.step(*node, trace.bytes[lane][position]);
        }
    }
    trace.codes.iter_mut().zip(open).for_each(|(codes, node)| codes[STRIDE] = node.code());
    trace.open = open;
}

/// For each byte: the positions of its set bits, one to a byte, and how many they are.
static SET_BITS: [(u64, u8); 256] = {
    let (mut table, mut mask) = ([(0, 0); 256], 1_usize);
    while mask < 256 {
        let (later, count) = table[mask & (mask - 1)];
        table[mask] = (later << 8 | mask.trailing_zeros() as u64, count + 1);
        mask += 1;
    }
    table
};

/// Appends the codes of the phrases that end, which are those that a single byte follows. Their positions are
/// listed first, eight at a time and without a branch. No phrase ends before a lane's first byte.
#[inline(never)]
fn collect(trace: &[u16; STRIDE + 1], starts_lane: bool, codes: &mut Vec<u16>) {
    let mut ends: [u8; STRIDE] = std::array::from_fn(|position| u8::from(trace[position + 1] < 256));
    ends[0] &= u8::from(!starts_lane);
    let (mut positions, mut count) = ([0; STRIDE + 8], 0);
    for (index, &flags) in (0..).zip(ends.as_chunks().0) {
        let (set_bits, len) = SET_BITS[usize::from(mask_of_eight(flags))];
        let first = u64::from_le_bytes([8; 8]) * index;
        positions[count % STRIDE..][..8].copy_from_slice(&(set_bits + first).to_le_bytes());
        count += usize::from(len);
    }
    codes.extend(positions[..count].iter().map(|&position| trace[usize::from(position)]));
}
