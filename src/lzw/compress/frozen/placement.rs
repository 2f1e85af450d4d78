//! Chooses a base for each phrase of a trie, so that the children of all phrases fit in one array.
//!
//! A phrase's children need the slots `base + byte`, for each of their last bytes. The phrases are of three kinds:
//!
//! - A *fork* has two or more children. The largest forks go first, while there is room, and each takes the
//!   first base at which all its children fit.
//! - A phrase with one child needs no search, since any free slot will do. These fill the gaps.
//! - A phrase without children gets base 0.

use crate::lzw::{FIRST_PHRASE, Key};

/// The most codes in a trie.
pub(super) const CODES: usize = 1 << 16;
/// Every base is below this. It is four for each code, so nearly every dictionary fits.
pub(super) const BASES: usize = 4 * CODES;
/// The slots that one base reaches. The first so many are taken by the single bytes.
const BYTES: usize = 256;

/// The number of a phrase's children, above the last byte of the latest one.
#[derive(Clone, Copy)]
struct Tally(u32);

impl Tally {
    fn with_child(self, byte: u8) -> Self {
        Self((self.0 | 0xff) + 1 + u32::from(byte))
    }

    fn children(self) -> usize {
        self.0 as usize >> 8
    }

    fn latest_byte(self) -> usize {
        self.0 as usize & 0xff
    }
}

/// Sets a base for every code, such that no two children land on one slot. Returns the slots that the bases reach.
pub(super) fn place(keys: &[Key], bases: &mut [u32; CODES]) -> Option<usize> {
    let phrases = &keys[FIRST_PHRASE as usize..];
    // Each code's entry is its tally until the code is placed. One array fewer means fewer cache misses.
    bases[..keys.len()].fill(0);
    for key in phrases {
        let tally = &mut bases[key.prefix() as usize % CODES];
        *tally = Tally(*tally).with_child(key.byte()).0;
    }
    let (singles, forks) = singles_and_forks(&bases[..keys.len()]);
    let forks = largest_first(&forks, bases);
    let bytes = last_bytes(keys, &forks, bases);

    let (mut slots, mut bytes, mut highest) = (TakenSlots::new(), bytes.as_slice(), 0);
    let (mut start, mut size_class) = (0, 0);
    for code in forks.into_iter().map(usize::from) {
        let children = bytes.split_off(..Tally(bases[code]).children())?;
        // A search goes on from the one before. Forks of half the size start over, as they may fit the gaps.
        if children.len().ilog2() != size_class {
            (start, size_class) = (0, children.len().ilog2());
        }
        start = slots.claim(children, start)?;
        (bases[code], highest) = (start as u32, highest.max(start));
    }
    let (mut free, mut slot) = (slots.free(), 0);
    for code in singles.into_iter().map(usize::from) {
        slot = free.next()?;
        bases[code] = (slot - Tally(bases[code]).latest_byte()) as u32;
    }
    Some(highest.max(slot) + BYTES)
}

/// Returns the codes with one child, and those with more. The loop has no branch.
fn singles_and_forks(tallies: &[u32]) -> (Vec<u16>, Vec<u16>) {
    let (mut singles, mut forks) = (Vec::new(), Vec::new());
    let mut found = [[0; 256]; 2];
    for (first, tallies) in (0..CODES).step_by(128).zip(tallies.chunks(128)) {
        let mut lens = [0_u8; 2];
        for (code, &tally) in (first..).zip(tallies) {
            let children = Tally(tally).children();
            (found[0][usize::from(lens[0])], found[1][usize::from(lens[1])]) = (code as u16, code as u16);
            lens = [lens[0] + u8::from(children == 1), lens[1] + u8::from(children > 1)];
        }
        singles.extend_from_slice(&found[0][..lens[0].into()]);
        forks.extend_from_slice(&found[1][..lens[1].into()]);
    }
    (singles, forks)
}

/// Orders `forks` by falling number of children. It is a counting sort.
fn largest_first(forks: &[u16], tallies: &[u32; CODES]) -> Vec<u16> {
    let rank = |code: u16| BYTES - Tally(tallies[usize::from(code)]).children();
    let (mut places, mut total) = ([0; BYTES], 0);
    forks.iter().for_each(|&code| places[rank(code)] += 1);
    for place in &mut places {
        total += std::mem::replace(place, total);
    }
    let mut sorted = vec![0; forks.len()];
    for &code in forks {
        let place = &mut places[rank(code)];
        sorted[*place] = code;
        *place += 1;
    }
    sorted
}

/// The last bytes of the children of `forks`, one fork after another.
fn last_bytes(keys: &[Key], forks: &[u16], tallies: &[u32; CODES]) -> Vec<u8> {
    let phrases = &keys[FIRST_PHRASE as usize..];
    // The only child of any other phrase goes to a spare byte at the end, which saves a branch.
    let (mut places, mut total) = (vec![phrases.len() as u16; keys.len()], 0);
    for code in forks.iter().copied().map(usize::from) {
        places[code] = total;
        total += Tally(tallies[code]).children() as u16;
    }
    let mut bytes = vec![0; phrases.len() + 1];
    for key in phrases {
        let place = &mut places[key.prefix() as usize];
        bytes[usize::from(*place)] = key.byte();
        *place += 1;
    }
    bytes
}

/// One bit for each slot, which is set if the slot is taken.
struct TakenSlots(Vec<u64>);

impl TakenSlots {
    fn new() -> Self {
        let mut words = vec![0; BASES / 64];
        words[..BYTES / 64].fill(u64::MAX);
        Self(words)
    }

    /// Takes the slots for `children` at the first base that fits, from about `start` on. Returns that base.
    fn claim(&mut self, children: &[u8], start: usize) -> Option<usize> {
        let mut first = start / 64;
        let base = loop {
            match blocked_bases(self.0[first..].first_chunk()?, children) {
                u64::MAX => first += 1,
                blocked => break 64 * first + blocked.trailing_ones() as usize,
            }
        };
        for slot in children.iter().map(|&byte| base + usize::from(byte)) {
            self.0[slot / 64] |= 1 << (slot % 64);
        }
        Some(base)
    }

    /// The free slots, in rising order.
    fn free(&self) -> impl Iterator<Item = usize> {
        let (mut index, mut free) = (0, 0_u64);
        std::iter::from_fn(move || {
            while free == 0 {
                index += 1;
                free = !*self.0.get(index)?;
            }
            let bit = free.trailing_zeros() as usize;
            free &= free - 1;
            Some(64 * index + bit)
        })
    }
}

/// Tests the 64 bases in the first of `words` at once. A bit is set where one of the `children` finds its slot taken.
#[inline]
fn blocked_bases(words: &[u64; BYTES / 64 + 1], children: &[u8]) -> u64 {
    let mut blocked = 0;
    for group in children.chunks(8) {
        for &byte in group {
            let at = usize::from(byte / 64);
            blocked |= ((u128::from(words[at + 1]) << 64 | u128::from(words[at])) >> (byte % 64)) as u64;
        }
        if blocked == u64::MAX {
            break;
        }
    }
    blocked
}
