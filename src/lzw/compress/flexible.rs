//! Flexible parsing: the fewest codes for a full dictionary, which `--best` uses.
//!
//! Every prefix of a phrase is a phrase, and all codes cost the same. So it is best to end each phrase where
//! the next one reaches farthest, even if that makes it shorter than it could be.

use super::table::{CodeTable, Phrase};
use crate::lzw::Code;

/// How many bytes short of its longest match a phrase may end. This keeps the time linear.
const MAX_BACKOFF: usize = 12;

/// Parses `input`, going on from `open`, and leaves the last phrase in `open`.
pub(super) fn parse<C: Code>(table: &CodeTable<C>, open: &mut Phrase, input: &[u8], out: &mut Vec<C>) {
    let longest_at = |start: usize| {
        let (phrase, extra) = table.extend(Phrase::root(input[start]), &input[start + 1..]);
        (phrase, start + 1 + extra)
    };
    // The current phrase can end anywhere in `earliest..=end`.
    let (mut phrase, mut end) = table.extend(*open, input);
    let mut earliest = 0;
    while end < input.len() {
        let (mut cut, mut next) = (end, longest_at(end));
        for start in (earliest.max(end.saturating_sub(MAX_BACKOFF))..end).rev() {
            let candidate = longest_at(start);
            if candidate.1 > next.1 {
                (cut, next) = (start, candidate);
            }
        }
        let code = (cut..end).fold(phrase.code, |code, _| table.keys()[code as usize].prefix());
        out.push(C::new(code));
        // A phrase that starts at `end` or before was just seen to reach no farther than `next`.
        earliest = end + 1;
        (phrase, end) = next;
    }
    *open = phrase;
}
