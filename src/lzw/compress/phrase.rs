//! A phrase, and the two hashes by which the code table finds those that extend it.

/// This is `2^64` divided by the golden ratio. A product with it mixes every bit into the top ones.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// The hash of no bytes. Any irregular number would do.
pub(super) const SEED: u64 = 0x2545_f491_4f6c_dd1d;
/// The second hash is taken from this bit up. That is below the bits of the first hash, and above the ill-mixed ones.
const STEP_SHIFT: u32 = 24;

/// A phrase in the dictionary, with the hash of its bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Phrase {
    pub(crate) code: u32,
    pub(super) hash: u64,
}

impl Phrase {
    /// The phrase of one byte.
    #[inline]
    pub(crate) fn root(byte: u8) -> Self {
        Self { code: byte.into(), hash: extend_hash(SEED, byte) }
    }

    /// The first hash: where the probes start for this phrase followed by `byte`. It is the top bits of this
    /// phrase's hash, XOR the byte.
    #[inline]
    pub(super) fn first_slot(self, byte: u8, slots: usize) -> usize {
        (self.hash.rotate_left(slots.ilog2()) as usize ^ usize::from(byte)) & (slots - 1)
    }

    /// The second hash: the distance between the probes for any phrase that extends this one. It is odd,
    /// so the probes visit every slot.
    #[inline]
    pub(super) fn step(self) -> usize {
        (self.hash >> STEP_SHIFT) as usize | 1
    }
}

#[inline]
pub(super) fn extend_hash(hash: u64, byte: u8) -> u64 {
    (hash ^ u64::from(byte)).wrapping_mul(MULTIPLIER)
}
