//! The compressor's fast path for a full dictionary, which no longer changes.
//!
//! The table is compiled into a [`Trie`]. The input is cut into *lanes*, and each is parsed as if a phrase began at its
//! first byte. That [`Speculation`] needs no earlier result, so the lanes can be parsed side by side. The true parse
//! enters a lane in the middle of a phrase, but soon ends a phrase where the lane does:
//!
//! ```text
//! the lane:        |th|e qu|ick| bro|wn f|ox|
//! the true parse: ...t|he |quick| bro|wn f|ox|
//!                               ^ they meet
//! ```
//!
//! A greedy parse depends only on where its phrase starts, so the two are the same from there on. The rest of the
//! lane's codes are copied.

mod double_array;
mod lanes;
mod placement;
mod schedule;

use std::sync::Arc;

pub(crate) use double_array::Trie;
#[cfg(test)]
pub(super) use lanes::LANES;
pub(crate) use lanes::Speculation;
pub(super) use schedule::TrieSchedule;

use crate::lzw::Code;
use double_array::Node;
use lanes::Lane;

/// The true parse of a stream with a trie.
#[derive(Debug)]
pub(super) struct TrieParse {
    trie: Arc<Trie>,
    open: Node,
    /// The memory for input that comes without a speculation.
    own_speculation: Speculation,
}

impl TrieParse {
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
    /// Returns how many lanes the parse has met.
    pub(super) fn parse<C: Code>(
        &mut self,
        input: &[u8],
        speculation: Option<&Speculation>,
        out: &mut Vec<C>,
    ) -> usize {
        let speculation = speculation.unwrap_or_else(|| {
            self.own_speculation.parse(&self.trie, input);
            &self.own_speculation
        });
        debug_assert!(speculation.is_for(&self.trie));
        let mut lanes_met = 0;
        let mut rest = input;
        for lane in speculation.lanes() {
            let (lane_bytes, later) = rest.split_at(speculation.lane_len());
            lanes_met += usize::from(parse_lane(&self.trie, &mut self.open, lane_bytes, lane, out));
            rest = later;
        }
        for &byte in rest {
            step(&self.trie, &mut self.open, byte, out);
        }
        lanes_met
    }
}

/// Continues the true parse into the `bytes` of a `lane` until it meets the lane's parse, and takes the rest from there.
/// Returns whether they met. On periodic input they may not, and it parses all the bytes.
fn parse_lane<C: Code>(trie: &Trie, open: &mut Node, bytes: &[u8], lane: &Lane, out: &mut Vec<C>) -> bool {
    let mut lane_codes = lane.codes.as_slice();
    // This is where the phrase of `lane_codes[0]` starts.
    let mut lane_position = 0;
    for (position, &byte) in bytes.iter().enumerate() {
        if !step(trie, open, byte, out) {
            continue;
        }
        while lane_position < position
            && let Some(&code) = lane_codes.split_off_first()
        {
            lane_position += trie.len_of(code) as usize;
        }
        if lane_position == position {
            out.extend(lane_codes.iter().map(|&code| C::from(code)));
            *open = lane.open;
            return true;
        }
    }
    false
}

/// Extends the `open` phrase by `byte`, or else writes its code. Returns whether `byte` begins a phrase.
#[inline]
fn step<C: Code>(trie: &Trie, open: &mut Node, byte: u8, out: &mut Vec<C>) -> bool {
    if let Some(child) = trie.child(*open, byte) {
        *open = child;
        return false;
    }
    out.push(open.code().into());
    *open = trie.root(byte);
    true
}
