//! Tells a phrase that an optimiser cut short from one that is damaged.
//!
//! An optimiser, such as `--best`, cuts a phrase short only if the next one then reaches farther than it would have otherwise:
//!
//! ```text
//! written:  [ short ][ next    ][ after     ]
//! longest:           [ next . . . . . ]           reaches farther than
//! greedy:   [ short . . ][ . . . . ]              this
//! ```
//!
//! It never ends `next` within the greedy phrase, nor `after` within the longest `next`. So three codes are enough
//! to tell.

use super::dictionary::Dictionary;

/// Longer phrases are not examined, which bounds the time for a code.
const MAX_PHRASE_LEN: usize = 256;

/// Three codes in a row. The phrase of the first could have been longer.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    pub(super) short: u16,
    pub(super) next: u16,
    /// It is `None` at the end of an epoch.
    pub(super) after: Option<u16>,
}

impl Cut {
    /// Whether the cut gains anything. It is `None` if that cannot be told. `text` is scratch space.
    pub(super) fn gains(self, dictionary: &mut Dictionary, text: &mut Vec<u8>) -> Option<bool> {
        text.clear();
        dictionary.spell(self.next, MAX_PHRASE_LEN, text)?;
        let next_len = text.len();
        let greedy_end = dictionary.extent(self.short, text);
        if greedy_end == next_len {
            return Some(false);
        }
        dictionary.spell(self.after?, MAX_PHRASE_LEN, text)?;
        let greedy_reach = greedy_end + 1 + dictionary.extent(text[greedy_end].into(), &text[greedy_end + 1..]);
        let reach = next_len + dictionary.extent(self.next, &text[next_len..]);
        Some(reach > greedy_reach)
    }
}
