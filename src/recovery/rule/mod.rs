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
//! | compress 2.0, which has no CLEAR | It never finds a *high entry*, which is one that ends in a byte above 127 |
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
use dictionary::{HIGH_ENTRY, NUL_PAIR};

/// What the codes of an epoch have shown of entries that some writers cannot find. No writer both uses and misses them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Usage {
    #[default]
    Unseen,
    Used,
    Missed,
}

/// Judges the codes of one epoch.
#[derive(Debug, Default)]
pub(super) struct Rule {
    dictionary: Dictionary,
    /// It counts only in a full dictionary, where a lost pair is lost for good. Zeroed bytes make it seem missed.
    nul_pair: Usage,
    high_entries: Usage,
    /// Whether codes of this epoch have been skipped, so that some entries may be unknown.
    has_gap: bool,
    text: Vec<u8>,
}

impl Rule {
    /// Begins an epoch. It comes before any other call.
    pub(super) fn restart(&mut self, widths: CodeWidths) {
        self.dictionary.restart(widths);
        self.nul_pair = if widths.grouped { Usage::Unseen } else { Usage::Used };
        self.high_entries = if widths.is_control(widths.clear_code()) { Usage::Used } else { Usage::Unseen };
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
        if self.dictionary.flags(code) & self.flags_where(|usage| usage == Usage::Missed) != 0 {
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
        if !is_optimised && byte > 127 && self.high_entries == Usage::Unseen {
            self.high_entries = Usage::Missed;
            return false;
        }
        !is_optimised
    }

    /// The flags of those kinds of entry whose usage `passes`.
    fn flags_where(&self, passes: impl Fn(Usage) -> bool) -> u16 {
        let nul_pair = if self.dictionary.is_full() && passes(self.nul_pair) { NUL_PAIR } else { 0 };
        let high_entries = if passes(self.high_entries) { HIGH_ENTRY } else { 0 };
        nul_pair | high_entries
    }

    /// Whether an early version of compress can have failed to find the entry for `prefix` and `byte`.
    fn old_compress_may_miss(&self, prefix: u16, byte: u8) -> bool {
        match (prefix, byte) {
            (_, 128..) if self.has_gap => self.high_entries != Usage::Used,
            (_, 128..) => self.high_entries == Usage::Missed,
            (0, 0) if self.nul_pair == Usage::Used => false,
            // A growing dictionary gets the pair again, and keeps it at least until its next entry.
            (0, 0) => self.dictionary.is_full() || !self.dictionary.ends_with_nul_pair(),
            _ => false,
        }
    }

    /// Takes the next code, which is valid, whether or not it breaks the rule.
    pub(super) fn take(&mut self, code: u16) {
        let flags = self.dictionary.flags(code);
        if self.dictionary.is_full() && self.nul_pair != Usage::Used {
            if flags & NUL_PAIR != 0 {
                self.nul_pair = Usage::Used;
            } else if code == 0 && self.dictionary.previous() == Some(0) && self.dictionary.has(0, 0) {
                self.nul_pair = Usage::Missed;
            }
        }
        if flags & HIGH_ENTRY != 0 && self.high_entries == Usage::Unseen && !self.has_gap {
            self.high_entries = Usage::Used;
        }
        self.dictionary.take(code);
    }

    /// Takes valid `codes` for as long as they plainly keep the rule, and returns how many. It is the fast form of
    /// [`is_broken_by`](Self::is_broken_by) and [`take`](Self::take), to which it leaves every special case.
    pub(super) fn take_plain(&mut self, codes: &[u16]) -> usize {
        self.dictionary.take_plain(codes, self.flags_where(|usage| usage != Usage::Used))
    }

    /// Goes on at a code before which the dictionary has `entries`. Those that it has not seen made are unknown.
    pub(super) fn skip_to(&mut self, entries: usize) {
        self.dictionary.resize(entries);
        self.has_gap = true;
        // Zeros in a trial reading must not make the pair seem lost.
        self.nul_pair = if self.nul_pair == Usage::Used { Usage::Used } else { Usage::Unseen };
    }
}
