//! How many slots the code table has. That changes only the speed, and never a code.
//!
//! Two costs pull against each other. A collision is a mispredicted branch, which calls for many slots. But slots have
//! to be emptied at each CLEAR, and each page of them is a page fault when it is new.
//!
//! | The input is | The table starts with | It grows at a load of | By a factor of |
//! |---|---|---|---|
//! | Known to be short | One slot for each byte | A half | 2 |
//! | Any other | As many slots as the last epoch needed | An eighth | 8, up to the size of the cache |
//! | Any other, in a table of that size or more | | A quarter | 4 |

/// The smallest table for input of unknown length. It fits the first-level cache, so emptying it costs little.
const MIN_SLOT_BITS: u32 = 13;
/// Up to this size the slots fit the second-level cache.
pub(super) const CACHED_SLOT_BITS: u32 = 18;
/// A table that fits the cache has at least `2^3` slots for each code, and a larger one `2^2`.
const SPARSE_BITS: u32 = 3;
const LARGE_SPARSE_BITS: u32 = 2;
/// Memory that a table already owns costs no page fault, so it is used up to `2^2` times the size needed.
const MAX_SURPLUS_BITS: u32 = 2;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct TableSize {
    slot_bits: u32,
    /// Whether the table is sized for a short input.
    is_dense: bool,
}

impl TableSize {
    /// The size after an epoch that has used `codes` codes, the symbols included. The next is likely to use as many.
    pub(super) fn after_epoch(codes: u32) -> Self {
        let needed_bits = (codes << SPARSE_BITS).next_power_of_two().ilog2();
        Self { slot_bits: needed_bits.clamp(MIN_SLOT_BITS, CACHED_SLOT_BITS), is_dense: false }
    }

    /// The size for `input_len` bytes, in a table for up to `capacity` codes that has memory for `owned_slots`.
    pub(super) fn for_input(input_len: u64, capacity: u32, owned_slots: usize) -> Self {
        /// Even the shortest input gets this many slots, so that the first codes do not make the table grow.
        const MIN_SLOTS: u64 = 1 << 11;
        let max_bits = (capacity.ilog2() + SPARSE_BITS).min(CACHED_SLOT_BITS);
        let needed_bits = input_len.clamp(MIN_SLOTS, 1 << max_bits).next_power_of_two().ilog2();
        let owned_bits = owned_slots.max(1).ilog2();
        let slot_bits = owned_bits.clamp(needed_bits, max_bits.min(needed_bits + MAX_SURPLUS_BITS));
        Self { slot_bits, is_dense: slot_bits < CACHED_SLOT_BITS }
    }

    /// The size that follows this one, in a table for up to `capacity` codes.
    pub(super) fn grown(self, capacity: u32) -> Self {
        let slot_bits = if self.is_dense {
            self.slot_bits + 1
        } else if self.slot_bits < CACHED_SLOT_BITS {
            (self.slot_bits + SPARSE_BITS).min(CACHED_SLOT_BITS)
        } else {
            self.slot_bits.min(capacity.ilog2()) + LARGE_SPARSE_BITS
        };
        Self { slot_bits, ..self }
    }

    pub(super) fn slots(self) -> usize {
        1 << self.slot_bits
    }

    /// The number of codes at which a table of this size has to grow. Those below `first_phrase` take no slots.
    pub(super) fn max_codes(self, first_phrase: u32) -> u32 {
        let slots = 1 << self.slot_bits;
        if self.is_dense {
            first_phrase + slots / 2
        } else if self.slot_bits < CACHED_SLOT_BITS {
            slots >> SPARSE_BITS
        } else {
            slots >> LARGE_SPARSE_BITS
        }
    }
}
