//! The greedy rule, by which a stream of LZW codes checks itself.
//!
//! A greedy compressor ends a phrase only because that phrase with the next byte is not in its dictionary. So no code's
//! phrase, followed by the first byte of the next code's, is ever an entry. Random codes make such a pair every few
//! dozen codes. The test expands no phrase.
//!
//! Some writers make such pairs too, each in a way of its own. A pair that none of them explains *breaks the rule*.
//!
//! | Writer | Its pairs |
//! |---|---|
//! | An optimiser | It cuts a phrase short where the next one then reaches farther. See `cut.rs` |
//! | compress 2.0, which has no CLEAR | It never finds an entry that ends in a byte above 127 |
//! | compress 3.0 to 4.1, and Plan 9 | Another entry can overwrite the *NUL pair*, which is the entry for NUL NUL |
//!
//! The check and recovery judge by the same [`Rule`]. So where the check finds no break, recovery leaves nothing out.

mod breaks;
mod cut;
mod dictionary;

pub(super) use breaks::Breaks;
pub(super) use dictionary::Dictionary;

use crate::lzw::CodeWidths;
use cut::Cut;

/// What the codes of a full dictionary have shown of its NUL pair. No entry is added any more, so the writer has either
/// kept the pair or lost it for good. Zeroed bytes make it seem lost, and are noticed if other codes use it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum NulPair {
    #[default]
    Unseen,
    Kept,
    Lost,
}

/// Judges the codes of one epoch.
#[derive(Debug, Default)]
pub(super) struct Rule {
    dictionary: Dictionary,
    is_unix: bool,
    has_clear_code: bool,
    nul_pair: NulPair,
    /// Whether codes of this epoch have been skipped, so that some entries may be unknown.
    has_gap: bool,
    text: Vec<u8>,
}

impl Rule {
    /// Begins an epoch. It comes before any other call.
    pub(super) fn restart(&mut self, widths: CodeWidths) {
        self.dictionary.restart(widths);
        self.is_unix = widths.grouped;
        self.has_clear_code = widths.is_control(widths.clear_code());
        self.nul_pair = if self.is_unix { NulPair::Unseen } else { NulPair::Kept };
        self.has_gap = false;
    }

    pub(super) fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// Whether the next `code`, which is valid, breaks the rule. `after` gives the phrase code that follows it, if any.
    pub(super) fn is_broken_by(&mut self, code: u16, after: impl FnOnce() -> Option<u16>) -> bool {
        let (Some(previous), Some(byte)) = (self.dictionary.previous(), self.dictionary.first_byte(code)) else {
            return false;
        };
        if self.nul_pair == NulPair::Lost && self.dictionary.begins_with_nul_pair(code) {
            return true;
        }
        if !self.dictionary.has(previous, byte) || self.old_compress_may_miss(previous, byte) {
            return false;
        }
        // After a gap, a growing dictionary may be numbered wrongly, and its breaks are what shows that.
        if self.has_gap && !self.dictionary.is_full() {
            return true;
        }
        let cut = Cut { short: previous, next: code, after: after() };
        // A cut that cannot be examined is believed, except among unknown entries, where any garbage would be.
        let is_optimised = cut.gains(&mut self.dictionary, &mut self.text).unwrap_or(!self.has_gap);
        !is_optimised
    }

    /// Whether an early version of compress can have failed to find the entry for `prefix` and `byte`.
    fn old_compress_may_miss(&self, prefix: u16, byte: u8) -> bool {
        match (prefix, byte) {
            (_, 128..) => !self.has_clear_code,
            (0, 0) if self.dictionary.is_full() => self.nul_pair != NulPair::Kept,
            // A growing dictionary gets the pair again, and keeps it at least until its next entry.
            (0, 0) => self.is_unix && !self.dictionary.ends_with_nul_pair(),
            _ => false,
        }
    }

    /// Takes the next code, which is valid, whether or not it breaks the rule.
    pub(super) fn take(&mut self, code: u16) {
        if self.dictionary.is_full() && self.nul_pair != NulPair::Kept {
            if self.dictionary.begins_with_nul_pair(code) {
                self.nul_pair = NulPair::Kept;
            } else if code == 0 && self.dictionary.previous() == Some(0) && self.dictionary.has(0, 0) {
                self.nul_pair = NulPair::Lost;
            }
        }
        self.dictionary.take(code);
    }

    /// Takes valid `codes` for as long as they plainly keep the rule, and returns how many. It is the fast form of
    /// [`is_broken_by`](Self::is_broken_by) and [`take`](Self::take), to which it leaves every special case.
    pub(super) fn take_plain(&mut self, codes: &[u16]) -> usize {
        self.dictionary.take_plain(codes, self.nul_pair != NulPair::Kept)
    }

    /// Goes on at a code before which the dictionary has `entries`. Those that it has not seen made are unknown.
    pub(super) fn skip_to(&mut self, entries: usize) {
        self.dictionary.resize(entries);
        self.has_gap = true;
        // Zeros in a trial reading must not make the pair seem lost.
        self.nul_pair = if self.nul_pair == NulPair::Kept { NulPair::Kept } else { NulPair::Unseen };
    }
}
