//! What the unit tests share.

/// A number that depends only on `index`, and whose high bits look random.
pub(crate) fn scrambled(index: u64) -> u64 {
    index.pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
