//! The fast path for a frozen dictionary: one that is full, and so no longer changes.
//!
//! The table is compiled into a [`Trie`]. The input is cut into *lanes*, and each is parsed as if a phrase
//! began at its first byte. That [`Speculation`] needs no earlier result, so the lanes run side by side and
//! on any thread. The true parse soon ends a phrase where a lane does. The two are identical from there on,
//! so the rest of the lane is copied.

mod lanes;
mod placement;
mod scheduler;
mod shared_trie;
mod trie;

use std::sync::Arc;

pub(crate) use lanes::Speculation;
pub(crate) use scheduler::TrieScheduler;
pub(crate) use shared_trie::SharedTrie;
pub(crate) use trie::Trie;

use crate::lzw::Code;
use lanes::Lane;
use trie::Node;

/// The true parse of a stream under a compiled dictionary.
#[derive(Debug)]
pub(super) struct Frozen {
    trie: Arc<Trie>,
    open: Node,
    /// It serves for input that no other thread has parsed.
    own_speculation: Speculation,
}

impl Frozen {
    /// Takes over from the code table, while the phrase with `open_code` is being extended.
    pub(super) fn new(trie: Arc<Trie>, open_code: u32) -> Self {
        Self { open: trie.node_of(open_code), trie, own_speculation: Speculation::default() }
    }

    pub(super) fn trie(&self) -> &Arc<Trie> {
        &self.trie
    }

    pub(super) fn open_code(&self) -> u32 {
        self.open.code().into()
    }

    pub(super) fn open_len(&self) -> u64 {
        self.trie.len_of(self.open_code())
    }

    /// Parses `input` greedily. If a `speculation` is given, it was made for the same input with the same trie.
    pub(super) fn parse<C: Code>(&mut self, input: &[u8], speculation: Option<&Speculation>, out: &mut Vec<C>) {
        if speculation.is_none() {
            self.own_speculation.parse(&self.trie, input);
        }
        let speculation = speculation.unwrap_or(&self.own_speculation);
        let mut rest = input;
        for lane in speculation.lanes() {
            let (stretch, after) = rest.split_at(speculation.lane_len());
            self.open = splice(&self.trie, self.open, stretch, Some(lane), out);
            rest = after;
        }
        self.open = splice(&self.trie, self.open, rest, None, out);
    }
}

/// Continues the true parse from `node` into `stretch` until it meets the one in `lane`, and takes the rest
/// from there. If they never meet, as on periodic input, it parses the whole stretch.
fn splice<C: Code>(trie: &Trie, mut node: Node, stretch: &[u8], lane: Option<&Lane>, out: &mut Vec<C>) -> Node {
    let mut speculated = lane.map_or(&[][..], |lane| &lane.codes);
    // This is where the phrase of `speculated[0]` starts.
    let mut boundary = 0;
    for (position, &byte) in stretch.iter().enumerate() {
        if let Some(child) = trie.child(node, byte) {
            node = child;
            continue;
        }
        out.push(node.code().into());
        node = trie.root(byte);
        while let Some((&code, rest)) = speculated.split_first().filter(|_| boundary < position) {
            boundary += trie.len_of(code) as usize;
            speculated = rest;
        }
        if let Some(lane) = lane.filter(|_| boundary == position) {
            out.extend(speculated.iter().map(|&code| C::from(code)));
            return lane.open;
        }
    }
    node
}
