//! Chooses a base for each phrase of a trie, so that the children of all phrases fit in one array.
//!
//! A phrase's children need the slots `base + byte`, for each of their last bytes. Phrases with many children
//! go first, while there is room, and the others fill the gaps. Each search tests 64 bases at a time, and
//! goes on from about where the previous one ended.

use crate::lzw::FIRST_PHRASE;
use crate::lzw::Key;

/// Every base is below this. It is four for each code, so nearly every dictionary fits.
pub(super) const BASES: usize = 1 << 18;
/// A search starts this many words before the previous success, to use some of the gaps there.
const LOOK_BACK: usize = 2;

/// Returns a different base for every code, such that no two children land on one slot. No base is 0 or ends
/// in 0xff, since `trie.rs` gives those a meaning.
pub(super) fn place(keys: &[Key]) -> Option<Vec<u32>> {
    let children_of = Children::new(keys);
    let mut occupancy = Occupancy::new();
    let mut bases = vec![0; keys.len()];
    let (mut word, mut size_class) = (0_usize, u32::MAX);
    let (parents, leaves) = children_of.largest_first();
    for code in parents {
        let children = children_of.children(code.into());
        if children.len().ilog2() != size_class {
            (word, size_class) = (0, children.len().ilog2());
        }
        let base = occupancy.claim(children, word)?;
        bases[usize::from(code)] = base as u32;
        word = word.max((base / 64).saturating_sub(LOOK_BACK));
    }
    let mut free = occupancy.free_bases();
    for code in leaves {
        bases[usize::from(code)] = free.next()?;
    }
    Some(bases)
}

/// The last bytes of each phrase's children.
struct Children {
    /// Where each code's children start in `bytes`, and then where the last ones end.
    starts: Vec<u16>,
    bytes: Vec<u8>,
}

impl Children {
    fn new(keys: &[Key]) -> Self {
        let phrases = &keys[FIRST_PHRASE as usize..];
        let mut starts = vec![0_u16; keys.len() + 1];
        for key in phrases {
            starts[key.prefix() as usize] += 1;
        }
        running_totals(&mut starts);
        let mut bytes = vec![0; phrases.len()];
        for key in phrases {
            let start = &mut starts[key.prefix() as usize];
            *start -= 1;
            bytes[usize::from(*start)] = key.byte();
        }
        Self { starts, bytes }
    }

    fn children(&self, code: usize) -> &[u8] {
        &self.bytes[self.starts[code].into()..self.starts[code + 1].into()]
    }

    /// Returns the codes that have children, those with the most first, and the codes that have none. It is a
    /// counting sort.
    fn largest_first(&self) -> (Vec<u16>, Vec<u16>) {
        let ranks = self.starts.windows(2).map(|pair| 256 - usize::from(pair[1] - pair[0]));
        let mut ends = [0_usize; 257];
        ranks.clone().for_each(|rank| ends[rank] += 1);
        running_totals(&mut ends);
        let mut order = vec![0; ranks.len()];
        for (code, rank) in ranks.enumerate().rev() {
            ends[rank] -= 1;
            order[ends[rank]] = code as u16;
        }
        let leaves = order.split_off(ends[256]);
        (order, leaves)
    }
}

fn running_totals<T: Copy + Default + std::ops::AddAssign>(counts: &mut [T]) {
    let mut total = T::default();
    for count in counts {
        total += *count;
        *count = total;
    }
}

/// Which slots and which bases are taken, a bit each.
struct Occupancy {
    slots: Vec<u64>,
    bases: Vec<u64>,
}

impl Occupancy {
    fn new() -> Self {
        let bases = (0..BASES / 64).map(|word| u64::from(word == 0) | u64::from(word % 4 == 3) << 63).collect();
        Self { slots: vec![0; BASES / 64 + 5], bases }
    }

    /// Takes the first base from `first_word` on at which all of `children` fit.
    fn claim(&mut self, children: &[u8], first_word: usize) -> Option<usize> {
        let base = (first_word..self.bases.len()).find_map(|word| self.first_fit(children, word))?;
        self.bases[base / 64] |= 1 << (base % 64);
        for slot in children.iter().map(|&byte| base + usize::from(byte)) {
            self.slots[slot / 64] |= 1 << (slot % 64);
        }
        Some(base)
    }

    #[inline]
    fn first_fit(&self, children: &[u8], word: usize) -> Option<usize> {
        let mut blocked = self.bases[word];
        for group in children.chunks(8) {
            for &byte in group {
                let at = word + usize::from(byte / 64);
                blocked |= ((u128::from(self.slots[at + 1]) << 64 | u128::from(self.slots[at])) >> (byte % 64)) as u64;
            }
            if blocked == u64::MAX {
                return None;
            }
        }
        Some(64 * word + blocked.trailing_ones() as usize)
    }

    fn free_bases(&self) -> impl Iterator<Item = u32> {
        (0..).step_by(64).zip(&self.bases).flat_map(|(first, &taken)| {
            let mut free = !taken;
            std::iter::from_fn(move || {
                let bit = free.trailing_zeros();
                free &= free.checked_sub(1)?;
                Some(first + bit)
            })
        })
    }
}
