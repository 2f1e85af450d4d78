//! The fast path for a full dictionary, which no longer changes.
//!
//! The table is compiled into a [`Trie`]. Stretches of input are parsed as if a phrase began at
//! their first byte, several at once and on any thread (a [`Guess`]). The true parse soon lands on
//! a boundary of the guessed one and is identical from there on, so the rest is copied.

mod lanes;
mod placement;
mod trie;

use std::sync::Arc;

pub(crate) use lanes::Guess;
pub(crate) use trie::Trie;

use super::table::Key;
use crate::lzw::Code;
use lanes::Lane;
use trie::Node;

/// The true parse of a stream under a compiled dictionary.
#[derive(Debug)]
pub(super) struct Frozen {
    trie: Arc<Trie>,
    open: Node,
    /// For input that comes with no guess.
    own_guess: Guess,
}

impl Frozen {
    /// Compiles a full table, with the phrase `open_code` being extended.
    pub(super) fn compile(keys: &[Key], open_code: u32) -> Option<Self> {
        let (trie, open) = Trie::compile(keys, open_code)?;
        Some(Self { trie: Arc::new(trie), open, own_guess: Guess::default() })
    }

    pub(super) fn trie(&self) -> &Arc<Trie> {
        &self.trie
    }

    pub(super) fn open_code(&self) -> u32 {
        self.trie.code_of(self.open).into()
    }

    pub(super) fn open_len(&self) -> u64 {
        self.trie.len_of(self.open_code())
    }

    /// Parses `input` greedily. A `guess` was made for the same input with the same trie.
    pub(super) fn parse<C: Code>(&mut self, input: &[u8], guess: Option<&Guess>, out: &mut Vec<C>) {
        if guess.is_none() {
            self.own_guess.make(&self.trie, input);
        }
        let guess = guess.unwrap_or(&self.own_guess);
        let mut rest = input;
        for lane in guess.lanes() {
            let (stretch, after) = rest.split_at(guess.lane_len());
            self.open = splice(&self.trie, self.open, stretch, Some(lane), out);
            rest = after;
        }
        self.open = splice(&self.trie, self.open, rest, None, out);
    }
}

/// Continues the true parse from `node` into `stretch` until it meets the guess in `lane`, and
/// takes the rest from there. If they never meet, as on periodic input, it parses the whole stretch.
fn splice<C: Code>(trie: &Trie, mut node: Node, stretch: &[u8], lane: Option<&Lane>, out: &mut Vec<C>) -> Node {
    let mut guessed = lane.map_or(&[][..], |lane| &lane.codes);
    // Where the phrase of `guessed[0]` starts.
    let mut boundary = 0;
    for (position, &byte) in stretch.iter().enumerate() {
        if let Some(child) = trie.child(node, byte) {
            node = child;
            continue;
        }
        out.push(trie.code_of(node).into());
        node = trie.root(byte);
        while let Some((&code, rest)) = guessed.split_first().filter(|_| boundary < position) {
            boundary += trie.len_of(code) as usize;
            guessed = rest;
        }
        if let Some(lane) = lane.filter(|_| boundary == position) {
            out.extend(guessed.iter().map(|&code| C::from(code)));
            return lane.open;
        }
    }
    node
}
