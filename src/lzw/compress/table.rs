//! The compressor's dictionary: a hash table with open addressing and double hashing.
//!
//! A phrase is known by its *key*: the code of its prefix, and its last byte. A slot holds only a code, and the key of
//! that code tells whether it is the phrase that was looked for:
//!
//! ```text
//! hash of the bytes --> slots[..] = code --> keys[code] = (prefix, byte)
//! ```
//!
//! The slot comes from a running hash of the phrase's *bytes*, and not from its key. So a look-up need not wait for the
//! code from the one before, and the cache misses of one phrase overlap. The two hashes are methods of [`Phrase`], and
//! the probing is in [`probe`].

use super::periodic::Chains;
use super::phrase::{Phrase, SEED, extend_hash};
use super::table_size::TableSize;
use crate::lzw::Code;

/// The most codes that one call of the main loop finds. A full table needs as many keys past its last code.
pub(super) const MAX_CODES_PER_CALL: usize = 1024;

/// The code of a phrase's prefix, and its last byte.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Key(u32);

impl Key {
    #[inline]
    pub(crate) fn new(prefix: u32, byte: u8) -> Self {
        Self(prefix << u8::BITS | u32::from(byte))
    }

    #[inline]
    pub(crate) fn prefix(self) -> u32 {
        self.0 >> u8::BITS
    }

    #[inline]
    pub(crate) fn byte(self) -> u8 {
        self.0 as u8
    }
}

/// Where a phrase that was not found belongs. It holds until the table next changes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EmptySlot {
    pub(super) slot: usize,
    pub(super) key: Key,
    hash: u64,
}

/// Maps a prefix's code and a byte to the code of the longer phrase. `greedy.rs` has its main method, `parse`.
#[derive(Debug)]
pub(crate) struct CodeTable<C> {
    /// The hash table. Its length is a power of two, and 0, which is no entry's code, marks an empty slot.
    pub(super) slots: Vec<C>,
    /// The key of each code. Only the first `len` are in use.
    pub(super) keys: Vec<Key>,
    /// The next code to be given out.
    pub(super) len: u32,
    /// The value of `len` at which the slots have to grow, or the table is full.
    pub(super) grow_at: u32,
    pub(super) chains: Chains,
    size: TableSize,
    pub(super) first_phrase: u32,
    capacity: u32,
}

impl<C: Code> CodeTable<C> {
    /// An empty table for the codes `first_phrase..capacity`, sized for `input_len` bytes.
    pub(crate) fn new(first_phrase: u32, capacity: u32, input_len: usize) -> Self {
        let mut table = Self {
            slots: Vec::new(),
            keys: Vec::new(),
            len: 0,
            grow_at: 0,
            chains: Chains::default(),
            size: TableSize::default(),
            first_phrase,
            capacity,
        };
        table.clear_for(input_len as u64);
        table
    }

    /// Forgets every phrase.
    pub(crate) fn clear(&mut self) {
        self.replace_slots(TableSize::after_epoch(self.len));
        self.len = self.first_phrase;
    }

    /// Forgets every phrase, and takes the size that suits `input_len` bytes.
    pub(crate) fn clear_for(&mut self, input_len: u64) {
        self.replace_slots(TableSize::for_input(input_len, self.capacity, self.slots.capacity()));
        self.len = self.first_phrase;
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    /// The key of each code. Those below the first phrase mean nothing.
    pub(crate) fn keys(&self) -> &[Key] {
        &self.keys[..self.len as usize]
    }

    /// Looks for `phrase` followed by `byte`.
    #[inline]
    pub(crate) fn find(&self, phrase: Phrase, byte: u8) -> Result<Phrase, EmptySlot> {
        probe(&self.slots, &self.keys, phrase, byte)
    }

    /// The longest phrase that is `phrase` followed by a prefix of `input`, and that prefix's length.
    #[inline]
    pub(crate) fn extend(&self, mut phrase: Phrase, input: &[u8]) -> (Phrase, usize) {
        for (count, &byte) in input.iter().enumerate() {
            match self.find(phrase, byte) {
                Ok(longer) => phrase = longer,
                Err(_) => return (phrase, count),
            }
        }
        (phrase, input.len())
    }

    /// Whether `prefix` followed by `byte` may be a phrase. It needs only the hash of the bytes and not the code
    /// of `prefix`, so it takes one look-up instead of one for each byte.
    #[inline]
    pub(super) fn may_have(&self, prefix: &[u8], byte: u8) -> bool {
        let prefix = Phrase { code: 0, hash: prefix.iter().fold(SEED, |hash, &byte| extend_hash(hash, byte)) };
        let mut slot = prefix.first_slot(byte, self.slots.len());
        loop {
            let code = self.slots[slot].index();
            if code == 0 || self.keys[code].byte() == byte {
                return code != 0;
            }
            slot = slot.wrapping_add(prefix.step()) & (self.slots.len() - 1);
        }
    }

    /// Gives the next code to a missing phrase. The table must not be full.
    #[inline]
    pub(crate) fn insert(&mut self, empty: EmptySlot) -> Phrase {
        self.extend_keys(self.len as usize + 1);
        let phrase = self.assign(empty, self.len);
        self.len += 1;
        self.grow_if_crowded();
        phrase
    }

    /// Stores a missing phrase under `code`. If that is in use, its old phrase must not be the prefix of another.
    ///
    /// The old phrase's slot stays behind as a tombstone. The slots are at most half full, so a
    /// [`rehash`](Self::rehash) after every `capacity / 2` replacements leaves enough of them empty.
    #[inline]
    pub(crate) fn assign(&mut self, empty: EmptySlot, code: u32) -> Phrase {
        self.slots[empty.slot] = C::new(code);
        self.keys[code as usize] = empty.key;
        Phrase { code, hash: empty.hash }
    }

    /// Replaces the dictionary by one with a key for each code. A prefix has a lower code than its phrase.
    pub(crate) fn load(&mut self, keys: &[Key]) {
        self.len = keys.len() as u32;
        self.extend_keys(keys.len());
        self.keys[..keys.len()].copy_from_slice(keys);
        self.rehash(self.first_phrase..self.len);
    }

    /// Empties the slots and enters `codes` again, each after its prefix.
    pub(crate) fn rehash(&mut self, codes: impl Iterator<Item = u32>) {
        self.slots.fill(C::default());
        self.enter(codes);
    }

    /// Puts `codes` in the slots, each after its prefix. Their hashes are not stored, so they are computed again.
    fn enter(&mut self, codes: impl Iterator<Item = u32>) {
        let mut hashes: Vec<u64> = (0..=u8::MAX).map(|byte| Phrase::root(byte).hash).collect();
        hashes.resize(self.len as usize, 0);
        for code in codes {
            let key = self.keys[code as usize];
            let prefix = Phrase { code: key.prefix(), hash: hashes[key.prefix() as usize] };
            hashes[code as usize] = match self.find(prefix, key.byte()) {
                Ok(twin) => twin.hash,
                Err(empty) => self.assign(empty, code).hash,
            };
        }
    }

    /// Makes sure that there are `len` keys. They are added as late as possible, to spare untouched pages.
    #[inline]
    pub(super) fn extend_keys(&mut self, len: usize) {
        if self.keys.len() < len {
            self.keys.resize(len, Key::default());
        }
    }

    #[inline]
    pub(super) fn grow_if_crowded(&mut self) {
        if self.len == self.grow_at && !self.is_full() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.replace_slots(self.size.grown(self.capacity));
        self.enter(self.first_phrase..self.len);
    }

    /// Puts empty slots of this `size` in the place of the present ones.
    fn replace_slots(&mut self, size: TableSize) {
        self.size = size;
        self.chains.clear();
        self.slots.clear();
        self.slots.resize(size.slots(), C::default());
        self.grow_at = size.max_codes(self.first_phrase).min(self.capacity);
        debug_assert!(self.grow_at > self.first_phrase);

        let likely_keys = (size.slots() / 2).min(self.capacity as usize + MAX_CODES_PER_CALL);
        self.keys.reserve(likely_keys.saturating_sub(self.keys.len()));
        self.extend_keys(self.first_phrase as usize);
    }
}

/// Looks for `phrase` followed by `byte`.
#[inline]
pub(super) fn probe<C: Code>(slots: &[C], keys: &[Key], phrase: Phrase, byte: u8) -> Result<Phrase, EmptySlot> {
    let key = Key::new(phrase.code, byte);
    let hash = extend_hash(phrase.hash, byte);
    let mut slot = phrase.first_slot(byte, slots.len());
    let mut code: u32 = slots[slot].into();
    let is_collision = code != 0 && keys[code as usize] != key;
    if is_collision {
        (slot, code) = probe_further(slots, keys, slot, phrase.step(), key);
    }
    if code == 0 { Err(EmptySlot { slot, key, hash }) } else { Ok(Phrase { code, hash }) }
}

/// Goes on after a collision, to the slot that has `key` or is empty. Returns it and its code.
/// The attributes make the compiler lay it out beside the hot loop, without the cost of a call.
#[cold]
#[inline(always)]
fn probe_further<C: Code>(slots: &[C], keys: &[Key], mut slot: usize, step: usize, key: Key) -> (usize, u32) {
    loop {
        slot = slot.wrapping_add(step) & (slots.len() - 1);
        let code: u32 = slots[slot].into();
        if code == 0 || keys[code as usize] == key {
            return (slot, code);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lzw::FIRST_PHRASE;
    use crate::lzw::compress::table_size::CACHED_SLOT_BITS;

    #[test]
    fn the_slots_are_at_most_half_full_and_a_short_input_keeps_them_few() {
        for input_len in (0..CACHED_SLOT_BITS).map(|log| 1_usize << log) {
            for capacity in [1 << 9, 1 << 12, 1 << 16, 1 << 18] {
                let mut table = CodeTable::<u32>::new(FIRST_PHRASE, capacity, input_len);
                let mut phrase = Phrase::root(0);
                for count in 1..=(capacity - FIRST_PHRASE) as usize {
                    phrase = table.insert(table.find(phrase, count as u8).unwrap_err());
                    let slots = table.slots.len();
                    assert!(2 * count <= slots, "{count} of {capacity} phrases, for {input_len} bytes");
                    assert!(count >= input_len || slots <= 4096.max(2 * input_len), "{slots} for {input_len} bytes");
                }
            }
        }
    }
}
