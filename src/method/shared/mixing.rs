//! Codes half a byte from a weighted average of two predictions.
//!
//! Each prediction is the distribution of the values that have followed some *context*. The *broad* context
//! recurs often, and the *narrow* one is rare but says more. A distribution over 16 values is two vector
//! registers, so each step has no loop and no branch.

use std::hint::select_unpredictable;

use super::arithmetic::{Coder, Cumulative, share};

/// What a distribution adds up to. Mixing adds 16, so that every value keeps a chance.
const SCALE: i16 = 32_736;
/// The low bits of a slot's tag count how often its context was seen. The rest are a check of that context.
const SEEN_BITS: u32 = 5;
const MAX_SEEN: u16 = (1 << SEEN_BITS) - 1;
/// Neither context's weight falls below this, from where it can still recover.
const MIN_WEIGHT: u16 = 256;

/// How far a distribution moves towards the next value, out of `2^16`, for each number of earlier ones.
const RATES: [i16; 1 << SEEN_BITS] = {
    let (mut rates, mut seen) = ([0; 1 << SEEN_BITS], 0);
    while seen < rates.len() {
        rates[seen] = (65_536 / (seen + 3 + seen * seen / 16)) as i16;
        seen += 1;
    }
    rates
};

/// Which weight applies, for each number of times that the narrow context was seen.
const CONFIDENCE: [u8; 1 << SEEN_BITS] =
    [0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 6];
const CONFIDENCES: usize = 7;

/// Element `i` is the chance that the value is at most `i`.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Distribution(Cumulative);

/// For each value, the distribution in which it is certain.
static CERTAIN: [Distribution; 16] = {
    let (mut table, mut cell) = ([Distribution([0; 16]); 16], 0);
    while cell < 256 {
        table[cell / 16].0[cell % 16] = if cell % 16 >= cell / 16 { SCALE } else { 0 };
        cell += 1;
    }
    table
};

impl Distribution {
    fn even() -> Self {
        Self(std::array::from_fn(|value| (value as i16 + 1) * (SCALE / 16)))
    }

    #[inline(always)]
    fn moved_towards(mut self, value: usize, seen: u16) -> Self {
        let rate = i32::from(RATES[usize::from(seen & MAX_SEEN)]);
        for (lane, target) in self.0.iter_mut().zip(CERTAIN[value % 16].0) {
            *lane = lane.wrapping_add(((i32::from(target.wrapping_sub(*lane)) * rate) >> 16) as i16);
        }
        self
    }
}

/// The distributions of one kind of context. A new context takes the slot from whichever had it.
struct Table {
    slots: Vec<Distribution>,
    tags: Vec<u16>,
    shift: u32,
}

/// A context's place in a [`Table`].
#[derive(Debug, Clone, Copy)]
struct Slot {
    index: usize,
    tag: u16,
    is_new: bool,
}

impl Table {
    fn new(bits: u32) -> Self {
        Self { slots: vec![Distribution::even(); 1 << bits], tags: vec![0; 1 << bits], shift: 64 - bits }
    }

    #[inline(always)]
    fn find(&self, context: u32) -> Slot {
        let hash = u64::from(context).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (index, check) = ((hash >> self.shift) as usize, (hash >> 32) as u16 & !MAX_SEEN);
        let is_new = self.tags[index] & !MAX_SEEN != check;
        Slot { index, tag: select_unpredictable(is_new, check, self.tags[index]), is_new }
    }

    #[inline(always)]
    fn store(&mut self, slot: Slot, distribution: Distribution) {
        self.slots[slot.index] = distribution;
        self.tags[slot.index] = slot.tag + u16::from(slot.tag & MAX_SEEN < MAX_SEEN);
    }
}

pub(crate) struct Mixer {
    broad: Table,
    narrow: Table,
    /// The narrow context's part in the average, out of `2^16`, for each set and confidence.
    weights: Vec<u16>,
}

impl Mixer {
    /// A mixer with `2^slot_bits` slots for each kind of context, and `sets` sets of weights.
    pub(crate) fn new(slot_bits: u32, sets: usize) -> Self {
        Self { broad: Table::new(slot_bits), narrow: Table::new(slot_bits), weights: vec![1 << 15; sets * CONFIDENCES] }
    }

    /// Codes `half` with the weights of `set`. A `narrow` context that is new starts with the distribution of
    /// the `broad` one.
    #[inline(never)]
    pub(crate) fn code(&mut self, coder: &mut impl Coder, broad: u32, narrow: u32, set: usize, half: u8) -> u8 {
        let (broad, narrow) = (self.broad.find(broad), self.narrow.find(narrow));
        let first = &self.broad.slots[broad.index];
        let second = select_unpredictable(narrow.is_new, first, &self.narrow.slots[narrow.index]);
        let confidence = CONFIDENCE[usize::from(narrow.tag & MAX_SEEN)];
        let weight = &mut self.weights[set * CONFIDENCES + usize::from(confidence)];
        let value = coder.symbol(&mix(first, second, *weight), half.into());
        *weight = reweigh(*weight, share(&first.0, value).1, share(&second.0, value).1);
        self.narrow.store(narrow, second.moved_towards(value, narrow.tag));
        self.broad.store(broad, first.moved_towards(value, broad.tag));
        value as u8
    }
}

#[inline(always)]
fn mix(first: &Distribution, second: &Distribution, weight: u16) -> Cumulative {
    let mut mixed: Cumulative = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
    for (distribution, weight) in [(first, !weight), (second, weight)] {
        for (sum, lane) in mixed.iter_mut().zip(distribution.0) {
            *sum = sum.wrapping_add(((u32::from(lane as u16) * u32::from(weight)) >> 16) as i16);
        }
    }
    mixed
}

/// Moves the weight a 64th of the way towards the second context's part in the chance that the value had.
#[inline(always)]
fn reweigh(weight: u16, first_chance: u64, second_chance: u64) -> u16 {
    let (first, second) = (u64::from(!weight) * (first_chance + 1), u64::from(weight) * (second_chance + 1));
    let target = (second << 16) / (first + second);
    ((63 * u64::from(weight) + target + 32) / 64).clamp(MIN_WEIGHT.into(), (!MIN_WEIGHT).into()) as u16
}

#[cfg(test)]
mod tests {
    use super::super::arithmetic::{Decoder, Encoder};
    use super::*;

    /// The bytes taken by 8000 values that follow the one before, seen through `narrow`.
    fn size(narrow: fn(u8) -> u32) -> usize {
        let values = || (0..8000_u32).map(|i| ((i * 7 % 16) as u8, ((i + 1) * 7 % 16) as u8));
        let (mut bytes, mut mixer) = (Vec::new(), Mixer::new(10, 1));
        let mut encoder = Encoder::new(&mut bytes);
        values().for_each(|(before, value)| _ = mixer.code(&mut encoder, 0, narrow(before), 0, value));
        encoder.finish();
        let (mut decoder, mut mixer) = (Decoder::new(&bytes), Mixer::new(10, 1));
        assert!(values().all(|(before, value)| mixer.code(&mut decoder, 0, narrow(before), 0, 0) == value));
        bytes.len()
    }

    #[test]
    fn the_context_that_predicts_gets_the_weight() {
        assert!((4000..4200).contains(&size(|_| 0)), "{}", size(|_| 0));
        assert!(size(u32::from) < 150, "{}", size(u32::from));
    }
}
