//! Codes, and the two integer types that hold them.

use std::fmt::Debug;

use crate::bits::Unsigned;

/// The code that empties the dictionary.
pub(crate) const CLEAR: u32 = 256;
/// The code of the first phrase that is added to the symbols, where there is a CLEAR code.
pub(crate) const FIRST_PHRASE: u32 = 257;

/// Storage for a code: `u16` up to 16 bits, which halves the tables, and `u32` up to 24.
pub(crate) trait Code: Unsigned + Default + Debug + From<u16> + Send + Sync + 'static {
    /// The widest code that this type is used for.
    const MAX_BITS: u32;

    /// Stores a `code` of at most [`MAX_BITS`](Self::MAX_BITS) bits.
    fn new(code: u32) -> Self;

    #[inline]
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl Code for u16 {
    const MAX_BITS: u32 = 16;

    #[inline]
    fn new(code: u32) -> Self {
        code as u16
    }
}

impl Code for u32 {
    const MAX_BITS: u32 = 24;

    #[inline]
    fn new(code: u32) -> Self {
        code
    }
}
