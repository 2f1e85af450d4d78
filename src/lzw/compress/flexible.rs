//! Flexible parsing: nearly the fewest codes for a full dictionary. `--best` uses it.
//!
//! Every leading part of a phrase is a phrase, and all codes cost the same. So it is best to end each phrase where
//! the next one reaches farthest, even if that makes it shorter than it could be.

use super::phrase::Phrase;
use super::table::CodeTable;
use crate::lzw::Code;

/// How many bytes short of its longest match a phrase may end. This keeps the time linear.
const MAX_BACKOFF: usize = 12;

/// A phrase, and the position in the input at which it ends.
#[derive(Clone, Copy)]
struct Match {
    phrase: Phrase,
    end: usize,
}

/// Parses `input`, going on from `open`, and leaves the last phrase in `open`.
pub(super) fn parse<C: Code>(table: &CodeTable<C>, open: &mut Phrase, input: &[u8], out: &mut Vec<C>) {
    let longest_at = |start: usize| {
        let (phrase, extension) = table.extend(Phrase::root(input[start]), &input[start + 1..]);
        Match { phrase, end: start + 1 + extension }
    };
    let (phrase, end) = table.extend(*open, input);
    // The present phrase can be cut anywhere from `earliest_cut` to its end.
    let mut present = Match { phrase, end };
    let mut earliest_cut = 0;
    while present.end < input.len() {
        let mut best_cut = present.end;
        let mut next = longest_at(best_cut);
        for cut in (earliest_cut.max(present.end.saturating_sub(MAX_BACKOFF))..present.end).rev() {
            // Only a phrase that takes in the byte after `next` reaches farther, and few do.
            if input.get(next.end).is_some_and(|&byte| table.may_have(&input[cut..next.end], byte)) {
                let candidate = longest_at(cut);
                if candidate.end > next.end {
                    best_cut = cut;
                    next = candidate;
                }
            }
        }
        let mut code = present.phrase.code;
        for _ in best_cut..present.end {
            code = table.keys()[code as usize].prefix();
        }
        out.push(C::new(code));
        // A phrase that starts at the end of the present one, or before, was just seen to reach no farther than `next`.
        earliest_cut = present.end + 1;
        present = next;
    }
    *open = present.phrase;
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
        let mut out = Vec::new();
        let mut start = 0;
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
            let mut codes: HashMap<Vec<u8>, u32> = (0..256).map(|code| (vec![code as u8], code)).collect();
            let mut rest = input.as_slice();
            while !table.is_full() {
                let (phrase, extra) = table.extend(Phrase::root(rest[0]), &rest[1..]);
                let empty = table.find(phrase, rest[extra + 1]).unwrap_err();
                codes.insert(rest[..extra + 2].to_vec(), table.insert(empty).code);
                rest = &rest[extra + 1..];
            }
            let mut open = Phrase::root(input[0]);
            let mut out = Vec::new();
            parse(&table, &mut open, &input[1..], &mut out);
            out.push(open.code);
            assert!(out == model(&codes, &input), "{capacity} codes and {alphabet} byte values");
        }
    }
}
