//! Hashes and compares stretches of a block. `lzss`, `lzmw` and `lzap` find their matches with these.

/// This is `2^64` divided by the golden ratio. A product with it mixes every bit into the top ones.
pub(crate) const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Returns how many bytes, up to `limit`, are the same at `source` and at the later `position`.
///
/// It compares eight bytes at a time. Read as little-endian words, the first byte that differs holds the lowest
/// bit that is set in the XOR of the two.
#[inline]
pub(crate) fn common_len(block: &[u8], source: usize, position: usize, limit: usize) -> usize {
    debug_assert!(source < position);
    let later = &block[position..block.len().min(position + limit)];
    let earlier = &block[source..source + later.len()];
    let mut len = 0;
    for (&later_word, &earlier_word) in later.as_chunks().0.iter().zip(earlier.as_chunks().0) {
        let difference = u64::from_le_bytes(later_word) ^ u64::from_le_bytes(earlier_word);
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    while len < later.len() && later[len] == earlier[len] {
        len += 1;
    }
    len
}

/// Hashes the first `N` of `bytes`, or returns `None` if there are fewer. The top bits are the best mixed.
#[inline]
pub(crate) fn hash_of_first<const N: usize>(bytes: &[u8]) -> Option<u64> {
    /// This brings the well-mixed top bits down, where the next product spreads them again.
    const ROTATION: u32 = 29;

    let mut hash = 0_u64;
    for chunk in bytes.first_chunk::<N>()?.chunks(8) {
        let mut word = [0; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        hash = (hash.rotate_left(ROTATION) ^ u64::from_le_bytes(word)).wrapping_mul(HASH_MULTIPLIER);
    }
    Some(hash)
}
