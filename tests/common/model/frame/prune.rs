//! `lzw-prune`.

use std::cmp::Reverse;

use super::bits::Reader;
use super::content::{Content, Span};
use super::require;

const PRUNE: usize = 256;
const FIRST: usize = 257;

/// Each vector has an item for each code from 257 up.
#[derive(Default)]
struct Dictionary {
    phrases: Vec<Span>,
    /// The index of the code that it extends, unless that is a byte.
    prefixes: Vec<Option<usize>>,
    counts: Vec<usize>,
}

impl Dictionary {
    fn add(&mut self, phrase: Span, prefix: Option<usize>) {
        self.phrases.push(phrase);
        self.prefixes.push(prefix);
        self.counts.push(0);
    }

    fn weights(&self, uses: usize) -> Vec<usize> {
        let mut weights: Vec<usize> = self.counts.iter().map(|&count| if count > uses { count } else { 0 }).collect();
        // A code is higher than the one that it extends, so its weight is final when its turn comes.
        for (index, prefix) in self.prefixes.iter().enumerate().rev() {
            if let Some(prefix) = *prefix {
                weights[prefix] += weights[index];
            }
        }
        weights
    }

    fn pruned(&self, uses: usize, most: usize) -> Self {
        let weights = self.weights(uses);
        let mut survivors: Vec<usize> = (0..weights.len()).filter(|&index| weights[index] > 0).collect();
        survivors.sort_by_key(|&index| (Reverse(weights[index]), index));
        survivors.truncate(most);
        survivors.sort();
        let renumber = |old| survivors.binary_search(&old).expect("a prefix is lower and at least as heavy");
        let mut pruned = Self::default();
        for &index in &survivors {
            pruned.add(self.phrases[index], self.prefixes[index].map(renumber));
        }
        pruned
    }
}

pub fn decode(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let uses = reader.field(32)?;
    let most = match reader.field(8)? {
        cap @ ..=24 => 1 << cap,
        255 => usize::MAX,
        _ => return None,
    };
    let mut dictionary = Dictionary::default();
    while !content.is_complete() {
        let n = FIRST + dictionary.phrases.len();
        let code = reader.code_below(n)?;
        if code == PRUNE {
            require(n == 1 << bits)?;
            dictionary = dictionary.pruned(uses, most);
            continue;
        }
        let (phrase, index) = (content.write(code, FIRST, &dictionary.phrases)?, code.checked_sub(FIRST));
        if let Some(index) = index {
            dictionary.counts[index] += 1;
        }
        if n < 1 << bits {
            dictionary.add(phrase.extension(), index);
        }
    }
    Some(())
}
