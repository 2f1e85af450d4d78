//! Decides when a full dictionary is worth compiling into a trie.
//!
//! A trie parses about three times as fast as the table, but the next CLEAR makes it useless. So it is
//! compiled once the dictionary has lasted long enough to have paid for it. If the previous one did, or there
//! was none, it is compiled at once. However soon the policy clears, compiling then takes only a bounded share
//! of the time. Nothing is compiled if the input is known to end too soon.

use std::sync::Arc;

use super::{SharedTrie, Trie};
use crate::lzw::{CodeWidths, Key};
use crate::parallel::Helpers;

/// Lanes are too short to be fast on less input than this at a time.
const MIN_INPUT: usize = 16 << 10;
/// A trie has saved the time of its own making after about this much input for each of its codes.
/// If another thread compiles it, half as much is enough.
const BREAK_EVEN_BYTES: u64 = 5;
/// The first trie needs this much instead, since its memory is new.
const FIRST_BREAK_EVEN_BYTES: u64 = 8;
/// A smaller dictionary is compiled sooner than another thread would get round to it.
const MIN_DELEGATED_BITS: u32 = 15;

#[derive(Debug)]
pub(crate) struct TrieScheduler {
    pub(crate) shared: Arc<SharedTrie>,
    /// The threads that serve the requests in `shared`, if there are any.
    pub(crate) helpers: Option<Helpers>,
    max_bits: u32,
    /// The offset in the input at which the dictionary became full, if it has.
    frozen_at: Option<u64>,
    /// Whether this epoch's trie has been asked for.
    is_requested: bool,
    /// Whether there has been a trie before, whose memory the next one takes over.
    has_memory: bool,
    /// The input for which the previous full dictionary lasted.
    previous_len: u64,
}

impl TrieScheduler {
    pub(crate) fn new(CodeWidths { max_bits, .. }: CodeWidths) -> Self {
        Self {
            shared: Arc::default(),
            helpers: None,
            max_bits,
            frozen_at: None,
            is_requested: false,
            has_memory: false,
            previous_len: u64::MAX,
        }
    }

    /// Returns the trie for the full dictionary with these `keys`, once there is one. The compressor
    /// is at `offset`, has `input_at_hand` bytes to parse now, and may know the `end` of the input.
    pub(crate) fn poll(
        &mut self,
        keys: &[Key],
        offset: u64,
        input_at_hand: usize,
        end: Option<u64>,
    ) -> Option<Arc<Trie>> {
        let lasted = offset - *self.frozen_at.get_or_insert(offset);
        if !self.is_requested && self.max_bits <= Trie::MAX_BITS && input_at_hand >= MIN_INPUT {
            let helpers = self.helpers.as_ref().filter(|_| self.max_bits >= MIN_DELEGATED_BITS);
            let per_code = if self.has_memory { BREAK_EVEN_BYTES } else { FIRST_BREAK_EVEN_BYTES };
            let break_even = (per_code << self.max_bits >> u32::from(helpers.is_some())).max(2 * MIN_INPUT as u64);
            if lasted.max(self.previous_len) >= break_even && end.is_none_or(|end| offset + break_even <= end) {
                (self.is_requested, self.has_memory) = (true, true);
                match helpers {
                    Some(helpers) => self.shared.request(keys, helpers),
                    None => self.shared.compile(keys),
                }
            }
        }
        self.is_requested.then(|| self.shared.get())?
    }

    /// Says that the dictionary is cleared at `offset`.
    pub(crate) fn end_epoch(&mut self, offset: u64) {
        if let Some(frozen_at) = self.frozen_at.take() {
            (self.previous_len, self.is_requested) = (offset - frozen_at, false);
            self.shared.invalidate();
        }
    }
}
