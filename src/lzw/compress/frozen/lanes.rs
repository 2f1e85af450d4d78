//! Parses several stretches of input in one loop, so that their cache misses overlap.

use std::sync::{Arc, Weak};

use super::trie::{Node, Trie};
use crate::bits::mask_of;

const LANES: usize = 8;
/// The bytes that each lane advances between two collections of its codes.
const STRIDE: usize = 128;

/// The parse of one stretch, on the guess that a phrase begins at its first byte.
#[derive(Debug, Default)]
pub(super) struct Lane {
    pub(super) codes: Vec<u16>,
    /// The phrase that is unfinished at the end of the stretch.
    pub(super) open: Node,
}

/// Guessed parses of equal, consecutive stretches that cover all but the tail of some input.
#[derive(Debug, Default)]
pub(crate) struct Speculation {
    trie: Weak<Trie>,
    lanes: [Lane; LANES],
    lane_len: usize,
}

impl Speculation {
    pub(crate) fn make(&mut self, trie: &Arc<Trie>, input: &[u8]) {
        self.trie = Arc::downgrade(trie);
        self.lane_len = input.len() / (LANES * STRIDE) * STRIDE;
        self.lanes.iter_mut().for_each(|lane| lane.codes.clear());
        let mut bytes = [[0; STRIDE]; LANES];
        // The default node is no phrase and has no children, so each lane's first byte starts one.
        let mut trace = [[Node::default(); STRIDE + 1]; LANES];
        for offset in (0..self.lane_len).step_by(STRIDE) {
            for lane in 0..LANES {
                bytes[lane].copy_from_slice(&input[lane * self.lane_len + offset..][..STRIDE]);
                trace[lane][0] = trace[lane][STRIDE];
            }
            walk(trie, &bytes, &mut trace);
            for (lane, nodes) in self.lanes.iter_mut().zip(&trace) {
                collect(trie, nodes, offset == 0, lane);
            }
        }
    }

    /// Forgets the guess and keeps the memory.
    pub(crate) fn withdraw(&mut self) {
        self.trie = Weak::new();
    }

    /// Whether the guess was made with `trie`.
    pub(crate) fn used(&self, trie: &Arc<Trie>) -> bool {
        self.trie.as_ptr() == Arc::as_ptr(trie)
    }

    pub(super) fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    pub(super) fn lane_len(&self) -> usize {
        self.lane_len
    }
}

/// Records the node of every lane after every byte. The loop has no branch, and its whole state is
/// one register for each lane.
#[inline(never)]
fn walk(trie: &Trie, bytes: &[[u8; STRIDE]; LANES], trace: &mut [[Node; STRIDE + 1]; LANES]) {
    let mut nodes: [Node; LANES] = std::array::from_fn(|lane| trace[lane][0]);
    for position in 0..STRIDE {
        for lane in 0..LANES {
            nodes[lane] = trie.step(nodes[lane], bytes[lane][position]);
            trace[lane][position + 1] = nodes[lane];
        }
    }
}

/// Appends the codes of the phrases that ended in `trace`: the nodes that come just before a root.
#[inline(never)]
fn collect(trie: &Trie, trace: &[Node; STRIDE + 1], is_start: bool, lane: &mut Lane) {
    for first in (0..STRIDE).step_by(64) {
        let mut ends = mask_of(&std::array::from_fn(|index| trace[first + index + 1].is_root().into()));
        ends &= !u64::from(is_start && first == 0);
        lane.codes.extend((0..ends.count_ones()).map(|_| {
            let index = ends.trailing_zeros() as usize % 64;
            ends &= ends.wrapping_sub(1);
            trie.code_of(trace[first + index])
        }));
    }
    lane.open = trace[STRIDE];
}
