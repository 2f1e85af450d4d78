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
            // Only a phrase that takes in the byte after `next` reaches farther, and few do.
            if input.get(next.1).is_some_and(|&byte| table.may_have(&input[start..next.1], byte)) {
                let candidate = longest_at(start);
                if candidate.1 > next.1 {
                    (cut, next) = (start, candidate);
                }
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

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::lzw::FIRST_PHRASE;
    use crate::testing::scrambled;

    /// Tries every place to end each phrase, in a dictionary of whole strings. The last phrase is included.
    fn model(codes: &HashMap<Vec<u8>, u32>, input: &[u8]) -> Vec<u32> {
        let reach = |start| (start + 1..=input.len()).take_while(|&end| codes.contains_key(&input[start..end])).last();
        let (mut out, mut start) = (Vec::new(), 0);
        while let Some(end) = reach(start) {
            let cuts = (start + 1).max(end.saturating_sub(MAX_BACKOFF))..=end;
            let cut = if end == input.len() { end } else { cuts.max_by_key(|&cut| reach(cut)).unwrap() };
            out.push(codes[&input[start..cut]]);
            start = cut;
        }
        out
    }

    #[test]
    fn the_parse_is_that_of_the_model() {
        for (capacity, alphabet) in [(512, 2), (4096, 4), (4096, 40)] {
            let byte = |index: u64| ((scrambled(index) >> 40) % alphabet) as u8;
            let input: Vec<u8> = (0..30_000).map(byte).collect();
            let mut table = CodeTable::<u32>::new(FIRST_PHRASE, capacity, 0);
            let (mut codes, mut rest): (HashMap<_, _>, _) =
                ((0..256).map(|code| (vec![code as u8], code)).collect(), &input[..]);
            while !table.is_full() {
                let (phrase, extra) = table.extend(Phrase::root(rest[0]), &rest[1..]);
                let empty = table.find(phrase, rest[extra + 1]).unwrap_err();
                codes.insert(rest[..extra + 2].to_vec(), table.insert(empty).code);
                rest = &rest[extra + 1..];
            }
            let (mut open, mut out) = (Phrase::root(input[0]), Vec::new());
            parse(&table, &mut open, &input[1..], &mut out);
            out.push(open.code);
            assert!(out == model(&codes, &input), "{capacity} codes and {alphabet} byte values");
        }
    }
}
