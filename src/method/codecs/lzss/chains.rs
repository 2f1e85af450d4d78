//! Hash chains, which list the earlier positions of a block that may begin with the same bytes.

use crate::method::shared::matching::hash_of_first;

const MIN_SLOT_BITS: u32 = 8;
/// More slots would keep the chains of a large window shorter, and miss the cache more often.
const MAX_SLOT_BITS: u32 = 22;

/// A position plus one, or 0 at the end of a chain. A table of zeros is the cheapest to allocate.
type Link = u32;

/// Each chain has the positions whose first `N` bytes have one hash, the newest first.
pub(super) struct HashChains<const N: usize> {
    /// The newest position for each hash.
    newest: Vec<Link>,
    /// For each position, the one before it in its chain.
    older: Vec<Link>,
    /// A hash that is shifted right by this is an index into `newest`.
    shift: u32,
}

impl<const N: usize> HashChains<N> {
    /// Makes a table with about this many `slots`.
    pub(super) fn new(slots: usize) -> Self {
        let bits = slots.next_power_of_two().ilog2().clamp(MIN_SLOT_BITS, MAX_SLOT_BITS);
        Self { newest: vec![0; 1 << bits], older: Vec::new(), shift: u64::BITS - bits }
    }

    /// Adds a `position` of `block`. Every position has to be added, in order.
    #[inline]
    pub(super) fn insert(&mut self, block: &[u8], position: usize) {
        // The last few positions have too few bytes to hash, and no match can start at them.
        let Some(slot) = self.slot(&block[position..]) else { return };
        debug_assert_eq!(position, self.older.len());
        self.older.push(self.newest[slot]);
        self.newest[slot] = position as Link + 1;
    }

    /// Returns the newest position that may begin as `bytes` do.
    #[inline]
    pub(super) fn newest(&self, bytes: &[u8]) -> Option<usize> {
        position_of(self.newest[self.slot(bytes)?])
    }

    /// Returns the position that comes after `position` in its chain.
    #[inline]
    pub(super) fn older(&self, position: usize) -> Option<usize> {
        position_of(self.older[position])
    }

    #[inline]
    fn slot(&self, bytes: &[u8]) -> Option<usize> {
        let hash = hash_of_first::<N>(bytes)?;
        Some((hash >> self.shift) as usize)
    }
}

#[inline]
fn position_of(link: Link) -> Option<usize> {
    (link as usize).checked_sub(1)
}
