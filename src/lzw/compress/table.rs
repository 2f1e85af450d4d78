//! The compressor's dictionary: open addressing with double hashing.

use crate::lzw::Code;

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// The hash of no bytes.
const SEED: u64 = 0x2545_f491_4f6c_dd1d;
/// The smallest table. It fits the first-level cache, and emptying it costs next to nothing.
const MIN_SLOT_BITS: u32 = 13;
/// Up to this size, slots are cheap enough to grow eightfold and so rehash seldom.
pub(super) const CHEAP_SLOT_BITS: u32 = 18;
/// Keys past the last code, in which a parse with a full table leaves its codes.
pub(super) const SPARE_KEYS: usize = 512;

/// A phrase in the dictionary, with the hash of its bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Phrase {
    pub(crate) code: u32,
    hash: u64,
}

impl Phrase {
    /// The phrase of one byte.
    #[inline]
    pub(crate) fn root(byte: u8) -> Self {
        Self { code: byte.into(), hash: extend_hash(SEED, byte) }
    }

    /// The second hash of its children, from other bits than the first. It is odd, so the probes visit every slot.
    #[inline]
    fn step(self) -> usize {
        (self.hash >> 24) as usize | 1
    }
}

#[inline]
fn extend_hash(hash: u64, byte: u8) -> u64 {
    (hash ^ u64::from(byte)).wrapping_mul(MULTIPLIER)
}

/// The code of a phrase's prefix, and its last byte.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Key(u32);

impl Key {
    #[inline]
    pub(crate) fn new(prefix: u32, byte: u8) -> Self {
        Self(prefix << 8 | u32::from(byte))
    }

    #[inline]
    pub(crate) fn prefix(self) -> u32 {
        self.0 >> 8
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

/// Maps (prefix code, byte) to a code.
///
/// The first probe comes from a running hash of the phrase's bytes and not from the prefix's code.
/// It therefore does not wait for the previous look-up, and the probes of one phrase overlap.
/// The table starts small and grows with the dictionary, which keeps clears and small inputs cheap.
#[derive(Debug)]
pub(crate) struct CodeTable<C> {
    /// A power of two of them. Zero, which is no phrase's code, marks an empty slot.
    pub(super) slots: Vec<C>,
    /// By code. Only the first `len` are in use.
    pub(super) keys: Vec<Key>,
    pub(super) len: u32,
    first_phrase: u32,
    capacity: u32,
}

impl<C: Code> CodeTable<C> {
    /// An empty table for the codes `first_phrase..capacity`.
    pub(crate) fn new(first_phrase: u32, capacity: u32) -> Self {
        let mut table = Self { slots: Vec::new(), keys: Vec::new(), len: 0, first_phrase, capacity };
        table.clear();
        table
    }

    /// Forgets every phrase.
    pub(crate) fn clear(&mut self) {
        self.len = self.first_phrase;
        self.reset_slots(MIN_SLOT_BITS);
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    /// The keys by code. Those below the first phrase mean nothing.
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

    /// Gives the next code to a missing phrase. The table must not be full.
    #[inline]
    pub(crate) fn insert(&mut self, empty: EmptySlot) -> Phrase {
        let phrase = self.assign(empty, self.len);
        self.len += 1;
        self.grow_if_crowded();
        phrase
    }

    /// Gives `code`, which may be in use by a phrase that is no other's prefix, to a missing phrase.
    ///
    /// The old phrase's slot stays behind as a tombstone. Call [`rehash`](Self::rehash) at least
    /// once for every `capacity / 2` replacements.
    #[inline]
    pub(crate) fn assign(&mut self, empty: EmptySlot, code: u32) -> Phrase {
        self.slots[empty.slot] = C::new(code);
        self.keys[code as usize] = empty.key;
        Phrase { code, hash: empty.hash }
    }

    /// Replaces the dictionary. `keys` is by code, and a prefix has a lower code than its phrase.
    pub(crate) fn load(&mut self, keys: &[Key]) {
        self.len = keys.len() as u32;
        self.keys[..keys.len()].copy_from_slice(keys);
        self.rehash(self.first_phrase..self.len);
    }

    /// Empties the slots and enters `codes` again, each after its prefix.
    pub(crate) fn rehash(&mut self, codes: impl Iterator<Item = u32>) {
        self.rebuild(self.slots.len().ilog2(), codes);
    }

    fn rebuild(&mut self, slot_bits: u32, codes: impl Iterator<Item = u32>) {
        self.reset_slots(slot_bits);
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

    /// How many codes the present slots may hold. Every collision is a mispredicted branch, so the
    /// load stays low: an eighth, and a quarter once slots are no longer cheap.
    #[inline]
    pub(super) fn room(&self) -> u32 {
        let sparseness = if self.slots.len() < 1 << CHEAP_SLOT_BITS { 8 } else { 4 };
        self.capacity.min((self.slots.len() / sparseness) as u32)
    }

    #[inline]
    pub(super) fn grow_if_crowded(&mut self) {
        if self.len == self.room() && !self.is_full() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let bits = self.slots.len().ilog2();
        let ceiling = self.capacity.ilog2() + 2;
        let wanted = if bits < CHEAP_SLOT_BITS { (bits + 3).min(CHEAP_SLOT_BITS) } else { (bits + 2).min(ceiling) };
        self.rebuild(wanted, self.first_phrase..self.len);
    }

    fn reset_slots(&mut self, bits: u32) {
        self.slots.clear();
        self.slots.resize(1 << bits, C::default());
        let room = self.room() as usize + SPARE_KEYS;
        if self.keys.len() < room {
            self.keys.resize(room, Key::default());
        }
    }
}

/// The top bits of the phrase's hash, which are its best, place all its children within 256 slots.
#[inline]
pub(super) fn probe<C: Code>(slots: &[C], keys: &[Key], phrase: Phrase, byte: u8) -> Result<Phrase, EmptySlot> {
    let (key, hash) = (Key::new(phrase.code, byte), extend_hash(phrase.hash, byte));
    let home = phrase.hash.rotate_left(slots.len().ilog2()) as usize;
    let mut slot = (home ^ usize::from(byte)) & (slots.len() - 1);
    let mut code: u32 = slots[slot].into();
    if code != 0 && keys[code as usize] != key {
        (slot, code) = probe_further(slots, keys, slot, phrase.step(), key);
    }
    if code == 0 { Err(EmptySlot { slot, key, hash }) } else { Ok(Phrase { code, hash }) }
}

/// After a collision: the slot that has `key` or is empty, and its code. As a function of its own,
/// it keeps the second hash out of the hot loop.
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
