//! Codes a half byte from a weighted average of two predictions.
//!
//! A *context* is a number that sums up what came before. Each prediction is the distribution of the values that
//! have followed one context. The *broad* context recurs often, and the *narrow* one is rare but says more.
//!
//! A distribution is 16 numbers of 16 bits, which is two vector registers. Every loop here treats all 16 alike and
//! uses wrapping arithmetic, so it compiles to a few instructions with no branch.

use std::hint::select_unpredictable;

use super::range_coder::{Coder, Cumulative, Share};
use crate::method::shared::matching::HASH_MULTIPLIER;

/// What a distribution adds up to. Mixing adds 1 for each value, and the sum has to stay below `2^15`.
const TOTAL: i16 = 32_736;
/// Rates and weights are fractions of `2^16`.
const FRACTION_BITS: u32 = 16;

/// The low bits of a slot's *tag* count how often its context was seen. The other bits come from the context's
/// hash, and tell it from most others that have the same slot.
const SEEN_BITS: u32 = 5;
const MAX_SEEN: u16 = (1 << SEEN_BITS) - 1;

/// How far a distribution moves towards the next value, for each number of earlier ones.
const RATES: [i16; 1 << SEEN_BITS] = {
    let mut rates = [0; 1 << SEEN_BITS];
    let mut seen = 0;
    while seen < rates.len() {
        rates[seen] = ((1 << FRACTION_BITS) / (seen + 3 + seen * seen / 16)) as i16;
        seen += 1;
    }
    rates
};

/// A narrow context that was seen more often deserves more trust. This gives its *confidence* for each count,
/// and each confidence has a weight of its own.
const CONFIDENCE: [u8; 1 << SEEN_BITS] =
    [0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 6];
const CONFIDENCES: usize = 7;

/// Element `i` is the chance, out of [`TOTAL`], that the value is at most `i`.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Distribution(Cumulative);

/// For each value, the distribution in which it is certain.
static CERTAIN: [Distribution; 16] = {
    let mut table = [Distribution([0; 16]); 16];
    let mut value = 0;
    while value < 16 {
        let mut index = value;
        while index < 16 {
            table[value].0[index] = TOTAL;
            index += 1;
        }
        value += 1;
    }
    table
};

impl Distribution {
    fn even() -> Self {
        Self(std::array::from_fn(|value| (value as i16 + 1) * (TOTAL / 16)))
    }

    /// Returns the distribution after one more `value`, in a context that was `seen` so often before.
    #[inline(always)]
    fn moved_towards(mut self, value: usize, seen: usize) -> Self {
        let rate = i32::from(RATES[seen]);
        for (chance, target) in self.0.iter_mut().zip(CERTAIN[value % 16].0) {
            let step = (i32::from(target.wrapping_sub(*chance)) * rate) >> FRACTION_BITS;
            *chance = chance.wrapping_add(step as i16);
        }
        self
    }
}

/// The distributions of one kind of context, in a hash table. A new context takes the slot from whichever had it.
struct ContextTable {
    distributions: Vec<Distribution>,
    tags: Vec<u16>,
    /// A hash that is shifted right by this is an index.
    shift: u32,
}

/// A context's place in a [`ContextTable`].
#[derive(Debug, Clone, Copy)]
struct ContextSlot {
    index: usize,
    tag: u16,
    /// Whether the distribution in the slot is that of another context.
    is_new: bool,
}

impl ContextSlot {
    #[inline(always)]
    fn seen(self) -> usize {
        usize::from(self.tag & MAX_SEEN)
    }
}

impl ContextTable {
    fn new(slot_bits: u32) -> Self {
        let slots = 1 << slot_bits;
        Self { distributions: vec![Distribution::even(); slots], tags: vec![0; slots], shift: u64::BITS - slot_bits }
    }

    #[inline(always)]
    fn find(&self, context: u32) -> ContextSlot {
        let hash = u64::from(context).wrapping_mul(HASH_MULTIPLIER);
        let index = (hash >> self.shift) as usize;
        let unseen_tag = (hash >> 32) as u16 & !MAX_SEEN;
        let stored_tag = self.tags[index];
        let is_new = stored_tag & !MAX_SEEN != unseen_tag;
        ContextSlot { index, tag: select_unpredictable(is_new, unseen_tag, stored_tag), is_new }
    }

    /// Stores the new distribution of a context, and counts it as seen once more.
    #[inline(always)]
    fn store(&mut self, slot: ContextSlot, distribution: Distribution) {
        self.distributions[slot.index] = distribution;
        self.tags[slot.index] = slot.tag + u16::from(slot.tag & MAX_SEEN < MAX_SEEN);
    }
}

/// The narrow context's part in the average. The broad context has the rest.
#[derive(Debug, Clone, Copy)]
struct Weight(u16);

impl Weight {
    const HALF: Self = Self(1 << (FRACTION_BITS - 1));
    /// Neither context's part falls below this, from where it can still recover.
    const MIN_PART: u16 = 256;
    /// Each value moves the weight one part in this many. More are steadier, and slower to adapt.
    const INERTIA: u64 = 64;

    #[inline(always)]
    fn broad_part(self) -> u16 {
        u16::MAX - self.0
    }

    /// Returns the average of two distributions, with 1 added to each share so that none is empty.
    #[inline(always)]
    fn mix(self, broad: &Distribution, narrow: &Distribution) -> Cumulative {
        let mut mixed: Cumulative = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
        for (distribution, part) in [(broad, self.broad_part()), (narrow, self.0)] {
            for (sum, chance) in mixed.iter_mut().zip(distribution.0) {
                let weighted = (u32::from(chance as u16) * u32::from(part)) >> FRACTION_BITS;
                *sum = sum.wrapping_add(weighted as i16);
            }
        }
        debug_assert!(mixed[0] > 0 && mixed.is_sorted_by(|lower, higher| lower < higher));
        mixed
    }

    /// Moves towards the part that the narrow context had in predicting a value, given that value's two shares.
    #[inline(always)]
    fn learn(&mut self, broad: Share, narrow: Share) {
        let weight = u64::from(self.0);
        let from_broad = u64::from(self.broad_part()) * (broad.size + 1);
        let from_narrow = weight * (narrow.size + 1);
        let target = (from_narrow << FRACTION_BITS) / (from_broad + from_narrow);
        let moved = ((Self::INERTIA - 1) * weight + target + Self::INERTIA / 2) / Self::INERTIA;
        self.0 = moved.clamp(Self::MIN_PART.into(), (u16::MAX - Self::MIN_PART).into()) as u16;
    }
}

pub(super) struct Mixer {
    broad: ContextTable,
    narrow: ContextTable,
    /// Each set has a weight for each confidence.
    weight_sets: Vec<[Weight; CONFIDENCES]>,
}

impl Mixer {
    /// Makes a mixer with `2^slot_bits` slots for each kind of context, and `sets` sets of weights.
    pub(super) fn new(slot_bits: u32, sets: usize) -> Self {
        Self {
            broad: ContextTable::new(slot_bits),
            narrow: ContextTable::new(slot_bits),
            weight_sets: vec![[Weight::HALF; CONFIDENCES]; sets],
        }
    }

    /// Codes `half_byte` with the weights of `set`, and learns from it.
    #[inline(never)]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        broad_context: u32,
        narrow_context: u32,
        set: usize,
        half_byte: u8,
    ) -> u8 {
        let broad_slot = self.broad.find(broad_context);
        let narrow_slot = self.narrow.find(narrow_context);
        let broad = &self.broad.distributions[broad_slot.index];
        // A narrow context that is new starts with the distribution of the broad one.
        let narrow = select_unpredictable(narrow_slot.is_new, broad, &self.narrow.distributions[narrow_slot.index]);
        let confidence = usize::from(CONFIDENCE[narrow_slot.seen()]);
        let weight = &mut self.weight_sets[set][confidence];

        let value = coder.half_byte(&weight.mix(broad, narrow), half_byte.into());

        weight.learn(Share::of(value, &broad.0), Share::of(value, &narrow.0));
        self.narrow.store(narrow_slot, narrow.moved_towards(value, narrow_slot.seen()));
        self.broad.store(broad_slot, broad.moved_towards(value, broad_slot.seen()));
        value as u8
    }
}

#[cfg(test)]
mod tests {
    use super::super::range_coder::{RangeDecoder, RangeEncoder};
    use super::*;

    /// Returns the bytes taken by 8,000 values, each of which follows from the one before. `narrow_context` is
    /// given that one.
    fn coded_size(narrow_context: fn(u8) -> u32) -> usize {
        let values: Vec<u8> = (0..=8000_u32).map(|index| (index * 7 % 16) as u8).collect();

        let mut bytes = Vec::new();
        let mut encoder = RangeEncoder::new(&mut bytes);
        let mut mixer = Mixer::new(10, 1);
        for pair in values.windows(2) {
            mixer.code(&mut encoder, 0, narrow_context(pair[0]), 0, pair[1]);
        }
        encoder.finish();

        let mut decoder = RangeDecoder::new(&bytes);
        let mut mixer = Mixer::new(10, 1);
        for pair in values.windows(2) {
            assert_eq!(mixer.code(&mut decoder, 0, narrow_context(pair[0]), 0, 0), pair[1]);
        }
        bytes.len()
    }

    #[test]
    fn the_context_that_predicts_gets_the_weight() {
        let unpredicted = coded_size(|_| 0);
        assert!((4000..4200).contains(&unpredicted), "{unpredicted}");
        let predicted = coded_size(u32::from);
        assert!(predicted < 150, "{predicted}");
    }
}
