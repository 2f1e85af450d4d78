//! The probability of one bit, learnt from the bits that came before in the same context.

use std::hint::select_unpredictable;

use super::range_coder::{Coder, PROBABILITY_BITS};

/// After this many bits, old ones fade at a steady rate. A higher limit is more exact, and slower to adapt.
const MAX_SEEN: u16 = 100;
/// The probability stays this far from 0 and from certainty, so a surprise costs at most 11 bits.
const MARGIN: i32 = 32;
const RATE_BITS: u32 = 15;

/// How far the probability moves towards a bit after `seen` earlier ones: `1 / (seen + 1.5)`, out of `2^15`.
/// The length is a power of two, so that a mask can replace the bounds check.
const RATES: [i32; 128] = {
    let mut rates = [0; 128];
    let mut seen = 0;
    while seen < rates.len() {
        rates[seen] = (2 << RATE_BITS) / (2 * seen as i32 + 3);
        seen += 1;
    }
    rates
};

#[derive(Debug, Clone, Copy)]
pub(super) struct BitModel {
    /// The chance of a 1, out of `2^16`.
    probability: u16,
    /// How many bits it has learnt from, up to [`MAX_SEEN`].
    seen: u16,
}

impl Default for BitModel {
    fn default() -> Self {
        Self { probability: 1 << (PROBABILITY_BITS - 1), seen: 0 }
    }
}

impl BitModel {
    /// Codes a bit, and moves the probability towards it.
    #[inline]
    pub(super) fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let bit = coder.bit(self.probability.into(), bit);
        let probability = i32::from(self.probability);
        let target = select_unpredictable(bit, (1 << PROBABILITY_BITS) - MARGIN, MARGIN);
        let rate = RATES[usize::from(self.seen) % RATES.len()];
        let step = ((target - probability) * rate) >> RATE_BITS;
        self.probability = (probability + step) as u16;
        self.seen += u16::from(self.seen < MAX_SEEN);
        bit
    }

    /// Codes the low `count` bits of `value` from the top down, each in the context of those above it.
    /// The root of `tree` is at index 1, and the children of index `i` are at `2i` and `2i + 1`.
    #[inline]
    pub(super) fn code_tree(tree: &mut [Self], count: u32, coder: &mut impl Coder, value: u32) -> u32 {
        let mut index = 1;
        for shift in (0..count).rev() {
            let bit = tree[index].code(coder, (value >> shift) & 1 == 1);
            index = 2 * index + usize::from(bit);
        }
        index as u32 - (1 << count)
    }
}

#[cfg(test)]
mod tests {
    use super::super::range_coder::{RangeDecoder, RangeEncoder};
    use super::*;

    #[test]
    fn skewed_bits_come_back_from_close_to_their_entropy() {
        let is_one_in_sixteen = |index: u32| index.wrapping_mul(index).wrapping_mul(0x9e37_79b9) >> 28 == 0;
        let bits: Vec<bool> = (0..100_000).map(is_one_in_sixteen).collect();

        let mut bytes = Vec::new();
        let mut encoder = RangeEncoder::new(&mut bytes);
        let mut model = BitModel::default();
        for &bit in &bits {
            model.code(&mut encoder, bit);
        }
        encoder.finish();
        // The entropy is 0.337 bits each, or 4,216 bytes in all.
        assert!((4000..4400).contains(&bytes.len()), "{}", bytes.len());

        let mut decoder = RangeDecoder::new(&bytes);
        let mut model = BitModel::default();
        for &bit in &bits {
            assert_eq!(model.code(&mut decoder, false), bit);
        }
        assert!(decoder.ended_cleanly());
    }
}
