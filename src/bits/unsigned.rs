//! The integer types of bulk reads and writes.

use std::ops::{Shr, Sub};

/// `u16` or `u32`. A loop over the narrower one handles twice as many values in each vector.
pub(crate) trait Unsigned: Copy + Ord + Into<u32> + Shr<u32, Output = Self> + Sub<Output = Self> {
    const BITS: u32;

    /// The low bits of `value`.
    fn truncated(value: u64) -> Self;
    fn saturating_sub(self, other: Self) -> Self;
    /// The same values, if they are `u16`.
    fn as_u16s(values: &[Self]) -> Option<&[u16]>;
    fn as_u16s_mut(values: &mut [Self]) -> Option<&mut [u16]>;
}

impl Unsigned for u16 {
    const BITS: u32 = 16;

    #[inline]
    fn truncated(value: u64) -> Self {
        value as u16
    }
    #[inline]
    fn saturating_sub(self, other: Self) -> Self {
        self.saturating_sub(other)
    }
    fn as_u16s(values: &[Self]) -> Option<&[u16]> {
        Some(values)
    }
    fn as_u16s_mut(values: &mut [Self]) -> Option<&mut [u16]> {
        Some(values)
    }
}

impl Unsigned for u32 {
    const BITS: u32 = 32;

    #[inline]
    fn truncated(value: u64) -> Self {
        value as u32
    }
    #[inline]
    fn saturating_sub(self, other: Self) -> Self {
        self.saturating_sub(other)
    }
    fn as_u16s(_: &[Self]) -> Option<&[u16]> {
        None
    }
    fn as_u16s_mut(_: &mut [Self]) -> Option<&mut [u16]> {
        None
    }
}
