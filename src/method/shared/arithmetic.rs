//! An arithmetic coder, and the adaptive probabilities that drive it.

use std::hint::select_unpredictable;

/// A probability is the chance of a 1, out of `2^16`, and is neither 0 nor 1.
const PROBABILITY_BITS: u32 = 16;

/// The encoder or the decoder. A model that is written against this trait serves both, so they cannot differ.
/// The encoder writes the value that it is given. The decoder ignores that, and reads one. Both return it.
pub(crate) trait Coder {
    /// Codes one bit.
    fn bit(&mut self, probability: u32, bit: bool) -> bool;

    /// Codes the low `count` bits of `value`, 16 at most, each as likely to be 1 as 0.
    fn plain_bits(&mut self, count: u32, value: u32) -> u32;

    /// Codes one of 16 values.
    fn symbol(&mut self, cumulative: &Cumulative, value: usize) -> usize;
}

/// Where each value's share of the probability ends, out of `2^15`. A coder needs these to rise strictly.
pub(crate) type Cumulative = [i16; 16];
const SYMBOL_BITS: u32 = 15;

/// A mask for each value, which is 0 for the first. As a table, it cannot be compiled into a branch.
static NOT_FIRST: [u16; 16] = [0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0];

/// Where the share of `value` starts, and its size.
#[inline]
pub(super) fn share(cumulative: &Cumulative, value: usize) -> (u64, u64) {
    let start = cumulative[(value + 15) % 16] as u16 & NOT_FIRST[value % 16];
    (start.into(), (cumulative[value % 16] as u16 - start).into())
}

/// Returns the part of `range` that stands for a 1. The range is kept at `2^32` or more, so that part is never empty.
#[inline]
fn split(range: u64, probability: u32) -> u64 {
    (range >> PROBABILITY_BITS) * u64::from(probability)
}

pub(crate) struct Encoder<'a> {
    low: u64,
    range: u64,
    out: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { low: 0, range: u64::MAX, out }
    }

    /// How many bits have been written, to the nearest one.
    pub(crate) fn bits(&self) -> u64 {
        8 * self.out.len() as u64 + u64::from(self.range.leading_zeros())
    }

    /// Ends with the four bytes that, followed by zeros, lie in the range.
    pub(crate) fn finish(mut self) {
        self.raise(u32::MAX.into());
        self.shift();
    }

    #[inline]
    fn narrow(&mut self, start: u64, range: u64) {
        self.raise(start);
        self.range = range;
        if range >> 32 == 0 {
            self.shift();
        }
    }

    #[inline]
    fn raise(&mut self, amount: u64) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(amount);
        if carry {
            // The value stays below 1, so the carry ends within what this coder wrote.
            for byte in self.out.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
    }

    fn shift(&mut self) {
        self.out.extend_from_slice(&((self.low >> 32) as u32).to_be_bytes());
        (self.low, self.range) = (self.low << 32, self.range << 32);
    }
}

impl Coder for Encoder<'_> {
    #[inline]
    fn bit(&mut self, probability: u32, bit: bool) -> bool {
        let ones = split(self.range, probability);
        self.narrow(select_unpredictable(bit, 0, ones), select_unpredictable(bit, ones, self.range - ones));
        bit
    }

    #[inline]
    fn plain_bits(&mut self, count: u32, value: u32) -> u32 {
        let (unit, value) = (self.range >> count, value & ((1 << count) - 1));
        self.narrow(unit * u64::from(value), unit);
        value
    }

    #[inline]
    fn symbol(&mut self, cumulative: &Cumulative, value: usize) -> usize {
        let (unit, (start, size)) = (self.range >> SYMBOL_BITS, share(cumulative, value));
        self.narrow(unit * start, unit * size);
        value
    }
}

pub(crate) struct Decoder<'a> {
    value: u64,
    range: u64,
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { value: 0, range: 0, bytes, position: 0 };
        decoder.shift();
        decoder.shift();
        Self { range: u64::MAX, ..decoder }
    }

    /// Whether it has read more than an encoder leaves out.
    pub(crate) fn overran(&self) -> bool {
        self.position > self.bytes.len() + 4
    }

    /// Whether it has read exactly what an encoder wrote.
    pub(crate) fn ended_cleanly(&self) -> bool {
        self.position == self.bytes.len() + 4
    }

    #[inline]
    fn narrow(&mut self, start: u64, range: u64) {
        (self.value, self.range) = (self.value - start, range);
        if range >> 32 == 0 {
            self.shift();
        }
    }

    #[inline]
    fn shift(&mut self) {
        let word =
            self.bytes.get(self.position..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u32::from_be_bytes(word));
        (self.value, self.range) = (self.value << 32 | u64::from(word), self.range << 32);
        self.position += 4;
    }
}

impl Coder for Decoder<'_> {
    #[inline]
    fn bit(&mut self, probability: u32, _: bool) -> bool {
        let ones = split(self.range, probability);
        let bit = self.value < ones;
        self.narrow(select_unpredictable(bit, 0, ones), select_unpredictable(bit, ones, self.range - ones));
        bit
    }

    #[inline]
    fn plain_bits(&mut self, count: u32, _: u32) -> u32 {
        let unit = self.range >> count;
        let value = (self.value / unit).min((1 << count) - 1);
        self.narrow(unit * value, unit);
        value as u32
    }

    #[inline]
    fn symbol(&mut self, cumulative: &Cumulative, _: usize) -> usize {
        let unit = self.range >> SYMBOL_BITS;
        let point = (self.value / unit).min((1 << SYMBOL_BITS) - 1) as i16;
        let passed = cumulative.iter().map(|&end| u16::from(end <= point)).fold(0, u16::wrapping_add);
        let value = usize::from(passed.min(15));
        let (start, size) = share(cumulative, value);
        self.narrow(unit * start, unit * size);
        value
    }
}

/// The probability of a 1 in one context, learnt as it is used.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BitModel {
    probability: u16,
    seen: u16,
}

impl Default for BitModel {
    fn default() -> Self {
        Self { probability: 1 << 15, seen: 0 }
    }
}

impl BitModel {
    /// After this many bits, old ones fade at a steady rate.
    const MEMORY: u16 = 100;
    /// The probability stays this far from 0 and from 1.
    const MARGIN: i32 = 32;

    #[inline]
    pub(crate) fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let bit = coder.bit(self.probability.into(), bit);
        let target = select_unpredictable(bit, (1 << PROBABILITY_BITS) - Self::MARGIN, Self::MARGIN);
        let step = ((target - i32::from(self.probability)) * RATES[usize::from(self.seen) % RATES.len()]) >> 15;
        self.probability = (i32::from(self.probability) + step) as u16;
        self.seen += u16::from(self.seen < Self::MEMORY);
        bit
    }

    /// Codes the low `count` bits of `value`, each in the context of those above it.
    #[inline]
    pub(crate) fn code_tree(tree: &mut [Self], count: u32, coder: &mut impl Coder, value: u32) -> u32 {
        let step = |node: usize, at| 2 * node + usize::from(tree[node].code(coder, value >> at & 1 == 1));
        (0..count).rev().fold(1, step) as u32 - (1 << count)
    }
}

/// How far a probability moves towards a bit, after `seen` earlier ones: `2^15 / (seen + 1.5)`.
const RATES: [i32; 128] = {
    let (mut rates, mut seen) = ([0; 128], 0);
    while seen < rates.len() {
        rates[seen] = 65_536 / (2 * seen as i32 + 3);
        seen += 1;
    }
    rates
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skewed_bits_come_back_from_close_to_their_entropy() {
        let bits: Vec<bool> =
            (0..100_000_u32).map(|i| i.wrapping_mul(i).wrapping_mul(0x9e37_79b9) >> 28 == 0).collect();
        let (mut bytes, mut model) = (Vec::new(), BitModel::default());
        let mut encoder = Encoder::new(&mut bytes);
        bits.iter().for_each(|&bit| _ = model.code(&mut encoder, bit));
        encoder.finish();
        // One in sixteen is 0.337 bits each.
        assert!((4000..4400).contains(&bytes.len()), "{}", bytes.len());
        let (mut decoder, mut model) = (Decoder::new(&bytes), BitModel::default());
        assert!(bits.iter().all(|&bit| model.code(&mut decoder, false) == bit));
        assert!(decoder.ended_cleanly());
    }
}
