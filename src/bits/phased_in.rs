//! Phased-in codes, also called truncated binary, which waste no bits on values that cannot occur.
//!
//! For `count` values, `width` is the base-2 logarithm of `count`, rounded down. The lowest `short`
//! values take `width` bits, and the others one more. Five values are 00, 01, 10, 110 and 111.

use std::hint::select_unpredictable;

/// The code for a `count` that rises by one with each value, up to `2^max_width`.
#[derive(Debug, Clone, Copy)]
pub(super) struct PhasedIn {
    pub(super) width: u32,
    pub(super) short: u32,
    max_width: u32,
}

impl PhasedIn {
    /// `count` is from 2 to `2^max_width`.
    #[inline]
    pub(super) fn new(count: u32, max_width: u32) -> Self {
        let width = count.ilog2();
        Self { width, short: (2 << width) - count, max_width }
    }

    /// The bits for `value`, and how many they are.
    #[inline]
    pub(super) fn encode(self, value: u32) -> (u32, u32) {
        let long = value >= self.short;
        (value + select_unpredictable(long, self.short, 0), self.width + u32::from(long))
    }

    /// Returns by how much `short` falls with each value, and for how many values the width stays.
    #[inline]
    pub(super) fn run(self) -> (u32, usize) {
        if self.width < self.max_width { (1, self.short as usize) } else { (0, usize::MAX) }
    }
}
