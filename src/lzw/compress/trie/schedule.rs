//! Decides when a full dictionary is worth compiling into a trie.
//!
//! A trie parses about three times as fast as the table, but the next CLEAR makes it useless. So it is compiled once
//! the dictionary has lasted long enough to have paid for it. If the previous dictionary did, or there was none, it is
//! compiled at once. However soon the policy clears, compiling then takes only a bounded share of the time. Nothing is
//! compiled if the input is known to end too soon.

use std::sync::Arc;

use super::Trie;
use crate::lzw::{CodeWidths, Key};

/// Lanes are too short to be fast on less input than this at a time.
const MIN_INPUT: usize = 16 << 10;
/// A trie has saved the time of its own making after about this much input for each of its codes.
const BREAK_EVEN_BYTES: u64 = 5;
/// The first trie needs this much instead, since its memory is new.
const FIRST_BREAK_EVEN_BYTES: u64 = 8;

#[derive(Debug)]
pub(crate) struct TrieSchedule {
    max_bits: u32,
    /// The offset in the input at which the dictionary was first seen to be full, if it has been.
    full_since: Option<u64>,
    /// Whether this epoch's trie has been compiled, or has proved not to fit.
    has_compiled: bool,
    /// The input for which the previous full dictionary lasted.
    previous_lifetime: u64,
    /// The latest trie, whose memory the next one takes over.
    latest: Option<Arc<Trie>>,
}

impl TrieSchedule {
    pub(crate) fn new(widths: CodeWidths) -> Self {
        Self {
            max_bits: widths.max_bits,
            full_since: None,
            has_compiled: false,
            previous_lifetime: u64::MAX,
            latest: None,
        }
    }

    /// Whether to compile the full dictionary now, `offset` bytes into the input. The compressor has `input_at_hand`
    /// bytes to parse at once, and expects `input_left` in all.
    pub(crate) fn is_due(&mut self, offset: u64, input_at_hand: usize, input_left: u64) -> bool {
        let lifetime = offset - *self.full_since.get_or_insert(offset);
        if self.has_compiled || self.max_bits > Trie::MAX_BITS || input_at_hand < MIN_INPUT {
            return false;
        }
        let bytes_per_code = if self.latest.is_some() { BREAK_EVEN_BYTES } else { FIRST_BREAK_EVEN_BYTES };
        let break_even = (bytes_per_code << self.max_bits).max(2 * MIN_INPUT as u64);
        lifetime.max(self.previous_lifetime) >= break_even && input_left >= break_even
    }

    /// Compiles the dictionary with these `keys`. Returns `None` for the rare one that does not fit in a trie.
    pub(crate) fn compile(&mut self, keys: &[Key]) -> Option<Arc<Trie>> {
        self.has_compiled = true;
        let spare = self.latest.take().and_then(Arc::into_inner);
        self.latest = Trie::compile(keys, spare).map(Arc::new);
        self.latest.clone()
    }

    /// Says that the dictionary is cleared at `offset`.
    pub(crate) fn end_epoch(&mut self, offset: u64) {
        if let Some(full_since) = self.full_since.take() {
            self.previous_lifetime = offset - full_since;
            self.has_compiled = false;
        }
    }
}
