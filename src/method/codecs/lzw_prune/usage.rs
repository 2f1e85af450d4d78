//! Counts the uses of each code, and works out which phrases survive a pruning.

use std::cmp::Reverse;

use super::Pruning;
use crate::lzw::FIRST_PHRASE;

/// Both vectors are indexed by code.
pub(super) struct UseCounts {
    /// The code of each phrase's prefix. It means nothing below the first phrase.
    prefixes: Vec<u32>,
    /// How often each code was used since the last pruning.
    uses: Vec<u32>,
}

impl UseCounts {
    pub(super) fn new() -> Self {
        Self { prefixes: vec![0; FIRST_PHRASE as usize], uses: vec![0; FIRST_PHRASE as usize] }
    }

    #[inline]
    pub(super) fn codes_in_use(&self) -> u32 {
        self.uses.len() as u32
    }

    pub(super) fn prefixes(&self) -> &[u32] {
        &self.prefixes
    }

    #[inline]
    pub(super) fn count_use(&mut self, code: u32) {
        self.uses[code as usize] += 1;
    }

    /// Gives the next code to a phrase that extends `prefix`.
    #[inline]
    pub(super) fn add_phrase(&mut self, prefix: u32) {
        self.prefixes.push(prefix);
        self.uses.push(0);
    }

    /// Drops phrases, numbers the rest again in their order, and zeroes the counts. Returns the old code of each
    /// new one, the bytes included.
    pub(super) fn prune(&mut self, pruning: Pruning) -> Vec<u32> {
        let old_codes: Vec<u32> = (0..FIRST_PHRASE).chain(self.survivors(pruning)).collect();
        let mut new_codes = vec![0; self.uses.len()];
        for (new_code, &old_code) in old_codes.iter().enumerate() {
            new_codes[old_code as usize] = new_code as u32;
            // A prefix has a lower code than its phrase, so its new code is known by now.
            let old_prefix = self.prefixes[old_code as usize];
            self.prefixes[new_code] = new_codes[old_prefix as usize];
        }
        self.prefixes.truncate(old_codes.len());
        self.uses = vec![0; old_codes.len()];
        old_codes
    }

    /// Returns the codes of the phrases that stay, in order.
    ///
    /// A phrase's *weight* is the uses of all the phrases that begin with it and were used often enough. So a prefix
    /// weighs at least as much as its phrase. It also has a lower code, so it never goes while its phrase stays.
    fn survivors(&self, pruning: Pruning) -> Vec<u32> {
        let mut weights: Vec<u32> = self.uses.iter().map(|&uses| if uses > pruning.uses { uses } else { 0 }).collect();
        for code in (FIRST_PHRASE as usize..weights.len()).rev() {
            let prefix = self.prefixes[code] as usize;
            weights[prefix] += weights[code];
        }
        let weight = |code: u32| weights[code as usize];

        let mut survivors: Vec<u32> = (FIRST_PHRASE..self.codes_in_use()).filter(|&code| weight(code) > 0).collect();
        if let Some(cap) = pruning.cap {
            let limit = 1 << cap;
            if survivors.len() > limit {
                survivors.select_nth_unstable_by_key(limit, |&code| (Reverse(weight(code)), code));
                survivors.truncate(limit);
                survivors.sort_unstable();
            }
        }
        survivors
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: usize = FIRST_PHRASE as usize;

    /// The phrases 257 to 261. 258 extends 257, and 261 extends 260.
    fn five_phrases() -> UseCounts {
        let mut usage = UseCounts::new();
        usage.prefixes.extend([97, 257, 98, 99, 260]);
        usage.uses.extend([0, 1, 0, 3, 2]);
        usage
    }

    #[test]
    fn unused_phrases_go_and_prefixes_of_survivors_stay() {
        let mut usage = five_phrases();
        let old_codes = usage.prune(Pruning::DEFAULT);
        assert_eq!(old_codes[FIRST..], [257, 258, 260, 261]);
        assert_eq!(usage.prefixes[FIRST..], [97, 257, 99, 259]);
        assert_eq!(usage.uses, [0; FIRST + 4]);
    }

    #[test]
    fn uses_and_cap_drop_more() {
        let survivors = |uses, cap| five_phrases().survivors(Pruning { uses, cap, ..Pruning::DEFAULT });
        assert_eq!(survivors(1, None), [260, 261]);
        assert_eq!(survivors(2, None), [260]);
        assert_eq!(survivors(0, Some(1)), [260, 261]);
        assert_eq!(survivors(0, Some(0)), [260]);
    }
}
