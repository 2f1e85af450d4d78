//! Parses several stretches of input in one loop, so that their cache misses overlap.
//!
//! A branch on whether a phrase ends would often be mispredicted, so the work has two passes without one. `walk` notes
//! the code of the open phrase before every byte. `collect_codes` then keeps those after which a new phrase begins,
//! which shows in that the next open phrase is a single byte:
//!
//! ```text
//! byte:                 t     h     e     _     q
//! open phrase before:   -     t     th    the   _     _q
//! it is written:                          yes
//! ```

use std::sync::{Arc, Weak};

use super::double_array::{Node, Trie};

/// The stretches that are parsed together. Each takes a register.
pub(crate) const LANES: usize = 8;
/// The bytes that each lane advances before its finished phrases are turned into codes. A position fits in a byte.
const STRIDE: usize = 256;

/// The parse of one stretch, on the assumption that a phrase begins at its first byte.
#[derive(Debug, Default)]
pub(super) struct Lane {
    pub(super) codes: Vec<u16>,
    /// The phrase that is unfinished at the end of the stretch.
    pub(super) open: Node,
}

/// The lanes of some input: equal, consecutive stretches that cover all but its last bytes.
#[derive(Debug, Default)]
pub(crate) struct Speculation {
    /// The trie that it was made with. The link is weak, so that the next trie can reuse the memory.
    trie: Weak<Trie>,
    lanes: [Lane; LANES],
    lane_len: usize,
}

impl Speculation {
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
            for (index, bytes) in trace.bytes.iter_mut().enumerate() {
                bytes.copy_from_slice(&input[index * self.lane_len + offset..][..STRIDE]);
            }
            walk(trie, &mut trace);
            for (index, lane) in self.lanes.iter_mut().enumerate() {
                collect_codes(&trace.codes[index], offset == 0, &mut lane.codes);
                lane.open = trace.open[index];
            }
        }
    }

    pub(crate) fn is_for(&self, trie: &Arc<Trie>) -> bool {
        self.trie.as_ptr() == Arc::as_ptr(trie)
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
    for (codes, node) in trace.codes.iter_mut().zip(open) {
        codes[STRIDE] = node.code();
    }
    trace.open = open;
}

/// Appends the codes of the phrases that end in one stride. Their positions are listed first, eight at a time.
#[inline(never)]
fn collect_codes(open_codes: &[u16; STRIDE + 1], starts_lane: bool, codes: &mut Vec<u16>) {
    let mut ends = [0; STRIDE];
    for (end, &next_open) in ends.iter_mut().zip(&open_codes[1..]) {
        *end = u8::from(next_open < 256);
    }
    // No phrase ends before a lane's first byte.
    ends[0] &= u8::from(!starts_lane);

    let mut positions = [0; STRIDE + 8];
    let mut count = 0;
    for (index, &eight_ends) in (0..).zip(ends.as_chunks().0) {
        let set_bits = SET_BITS[usize::from(mask_of(eight_ends))];
        let first_position_in_each_byte = u64::from_le_bytes([8; 8]) * index;
        let eight_positions = set_bits.positions + first_position_in_each_byte;
        positions[count % STRIDE..][..8].copy_from_slice(&eight_positions.to_le_bytes());
        count += usize::from(set_bits.count);
    }
    codes.extend(positions[..count].iter().map(|&position| open_codes[usize::from(position)]));
}

/// A byte with bit `i` set where `flags[i]` is 1. Every flag is 0 or 1.
#[inline]
fn mask_of(flags: [u8; 8]) -> u8 {
    // The product has the low bits of the eight bytes side by side in its top byte.
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// The bits that are set in a byte.
#[derive(Clone, Copy)]
struct SetBits {
    /// Their positions, one to a byte, from the lowest up.
    positions: u64,
    count: u8,
}

static SET_BITS: [SetBits; 256] = {
    let mut table = [SetBits { positions: 0, count: 0 }; 256];
    let mut mask = 1_usize;
    while mask < 256 {
        let above_lowest = table[mask & (mask - 1)];
        let positions = above_lowest.positions << u8::BITS | mask.trailing_zeros() as u64;
        table[mask] = SetBits { positions, count: above_lowest.count + 1 };
        mask += 1;
    }
    table
};
