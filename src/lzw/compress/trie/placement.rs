//! Chooses a base for each phrase of a trie, so that the children of all phrases fit in one array.
//!
//! A phrase's children need the slots `base + byte`, for each of their last bytes. The phrases are of three kinds:
//!
//! - A *fork* has two or more children. The largest forks go first, while many slots are free, and each takes the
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

/// The codes that [`Parents::of`] sorts at a time. A count of them fits in a byte.
const CODES_PER_PASS: usize = 128;

/// The low byte is the last byte of a phrase's latest child. The higher bits count its children.
#[derive(Clone, Copy)]
struct Tally(u32);

impl Tally {
    fn with_child(self, byte: u8) -> Self {
        // Filling the low byte and adding one carries into the count, and leaves that byte zero.
        Self((self.0 | 0xff) + 1 + u32::from(byte))
    }

    fn children(self) -> usize {
        self.0 as usize >> u8::BITS
    }

    fn latest_byte(self) -> usize {
        self.0 as usize & 0xff
    }
}

/// Sets a base for every code, such that no two children land on one slot. Returns the slots that the bases reach.
pub(super) fn place(keys: &[Key], bases: &mut [u32; CODES]) -> Option<usize> {
    // Until a code is placed, `bases` holds its tally. One array fewer means fewer cache misses.
    bases[..keys.len()].fill(0);
    for key in &keys[FIRST_PHRASE as usize..] {
        let tally = &mut bases[key.prefix() as usize % CODES];
        *tally = Tally(*tally).with_child(key.byte()).0;
    }
    let parents = Parents::of(&bases[..keys.len()]);
    let forks = largest_first(&parents.forks, bases);
    let children_of_forks = last_bytes(keys, &forks, bases);

    let mut slots = TakenSlots::new();
    let mut later_children = children_of_forks.as_slice();
    let mut base = 0;
    let mut highest_base = 0;
    let mut size_class = 0;
    for code in forks.into_iter().map(usize::from) {
        let children = later_children.split_off(..Tally(bases[code]).children())?;
        // A search goes on from the one before. Forks of half the size start over, as they may fit the gaps.
        if children.len().ilog2() != size_class {
            size_class = children.len().ilog2();
            base = 0;
        }
        base = slots.claim(children, base)?;
        bases[code] = base as u32;
        highest_base = highest_base.max(base);
    }

    let mut free_slots = slots.free();
    let mut slot = 0;
    for code in parents.singles.into_iter().map(usize::from) {
        slot = free_slots.next()?;
        bases[code] = (slot - Tally(bases[code]).latest_byte()) as u32;
    }
    Some(highest_base.max(slot) + BYTES)
}

/// The codes of the phrases that have children.
#[derive(Default)]
struct Parents {
    /// Those with one child.
    singles: Vec<u16>,
    forks: Vec<u16>,
}

impl Parents {
    /// The inner loop has no branch: it writes each code to both lists, and counts it only where it belongs.
    fn of(tallies: &[u32]) -> Self {
        let mut parents = Self::default();
        // Any `u8` is an index into these.
        let mut singles = [0; 256];
        let mut forks = [0; 256];
        for (first_code, tallies) in (0..CODES).step_by(CODES_PER_PASS).zip(tallies.chunks(CODES_PER_PASS)) {
            let mut single_count = 0_u8;
            let mut fork_count = 0_u8;
            for (code, &tally) in (first_code..).zip(tallies) {
                singles[usize::from(single_count)] = code as u16;
                forks[usize::from(fork_count)] = code as u16;
                let children = Tally(tally).children();
                single_count += u8::from(children == 1);
                fork_count += u8::from(children > 1);
            }
            parents.singles.extend_from_slice(&singles[..single_count.into()]);
            parents.forks.extend_from_slice(&forks[..fork_count.into()]);
        }
        parents
    }
}

/// Orders `forks` by falling number of children. It is a counting sort.
fn largest_first(forks: &[u16], tallies: &[u32; CODES]) -> Vec<u16> {
    let rank = |code: u16| BYTES - Tally(tallies[usize::from(code)]).children();
    let mut counts = [0; BYTES];
    for &code in forks {
        counts[rank(code)] += 1;
    }
    let mut next_index = [0; BYTES];
    for rank in 1..BYTES {
        next_index[rank] = next_index[rank - 1] + counts[rank - 1];
    }
    let mut sorted = vec![0; forks.len()];
    for &code in forks {
        let index = &mut next_index[rank(code)];
        sorted[*index] = code;
        *index += 1;
    }
    sorted
}

/// The last bytes of the children of `forks`, one fork after another.
fn last_bytes(keys: &[Key], forks: &[u16], tallies: &[u32; CODES]) -> Vec<u8> {
    let phrases = &keys[FIRST_PHRASE as usize..];
    // The only child of any other phrase goes to a spare byte at the end, which saves a branch.
    let spare_index = phrases.len() as u16;
    let mut next_index = vec![spare_index; keys.len()];
    let mut total = 0;
    for code in forks.iter().copied().map(usize::from) {
        next_index[code] = total;
        total += Tally(tallies[code]).children() as u16;
    }
    let mut bytes = vec![0; phrases.len() + 1];
    for key in phrases {
        let index = &mut next_index[key.prefix() as usize];
        bytes[usize::from(*index)] = key.byte();
        *index += 1;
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
        let mut index = 0;
        // The free slots of the word at `index` that are yet to be given. The first word has none.
        let mut free = 0_u64;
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
    for some_children in children.chunks(8) {
        for &byte in some_children {
            // This child's slots for those bases are the 64 bits from bit `byte` on.
            let word = usize::from(byte / 64);
            let two_words = u128::from(words[word + 1]) << 64 | u128::from(words[word]);
            blocked |= (two_words >> (byte % 64)) as u64;
        }
        if blocked == u64::MAX {
            break;
        }
    }
    blocked
}
