//! A range coder, which is an arithmetic coder that works on whole words.
//!
//! The payload is one long binary fraction. Each value that is coded narrows a range that holds this fraction,
//! in proportion to the value's probability. So a likely value takes few bits.
//!
//! ```text
//! low                                    low + range
//!  |-- value 0 --|------ value 1 ------|-- ... --|
//!                |<-  the next range ->|
//! ```
//!
//! Both sides see 64 bits of the fraction. When the range falls below [`MIN_RANGE`], they move on by 32 bits.

use std::hint::select_unpredictable;

/// A bit's probability is the chance of a 1, out of `2^16`. It is neither 0 nor certain.
pub(super) const PROBABILITY_BITS: u32 = 16;
/// The shares of the 16 values of a half byte are out of `2^15`, so that they fit in an `i16`.
const SHARE_BITS: u32 = 15;
/// The most bits that [`Coder::plain_bits`] takes at once.
pub(super) const MAX_PLAIN_BITS: u32 = 16;
const WORD_BITS: u32 = 32;
const WORD_BYTES: usize = 4;
/// Between two values the range is at least this, so even the least likely value gets a part of it.
const MIN_RANGE: u64 = 1 << WORD_BITS;

/// The encoder or the decoder. A model that is written against this trait serves both, so they cannot differ.
///
/// The encoder writes the value that it is given. The decoder ignores that argument, and reads a value. Both
/// return the value that was coded.
pub(super) trait Coder {
    /// Codes one bit, which is 1 with the given `probability`.
    fn bit(&mut self, probability: u32, bit: bool) -> bool;

    /// Codes the low `count` bits of `value`, each as likely to be 1 as 0.
    fn plain_bits(&mut self, count: u32, value: u32) -> u32;

    /// Codes a value below 16. The `cumulative` shares must rise strictly.
    fn half_byte(&mut self, cumulative: &Cumulative, value: usize) -> usize;
}

/// For each value of a half byte, the sum of its own share of the probability and those of the lower values.
pub(super) type Cumulative = [i16; 16];

/// One value's part of the probability.
#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    start: u64,
    pub(super) size: u64,
}

impl Share {
    /// A share starts where that of the value before it ends, but the first starts at 0. A branch for that case
    /// would often be mispredicted, so a mask from a table clears the start instead.
    #[inline]
    pub(super) fn of(value: usize, cumulative: &Cumulative) -> Self {
        static START_MASKS: [u16; 16] = [0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0, !0];

        debug_assert!(value < 16);
        let value_before = (value + 15) % 16;
        let start = cumulative[value_before] as u16 & START_MASKS[value % 16];
        let end = cumulative[value % 16] as u16;
        Self { start: start.into(), size: (end - start).into() }
    }
}

/// Returns the size of the part of `range` that stands for a 1. That part comes first.
#[inline]
fn part_for_one(range: u64, probability: u32) -> u64 {
    debug_assert!(range >= MIN_RANGE && (1..1 << PROBABILITY_BITS).contains(&probability));
    (range >> PROBABILITY_BITS) * u64::from(probability)
}

pub(super) struct RangeEncoder<'a> {
    low: u64,
    range: u64,
    out: &'a mut Vec<u8>,
}

impl<'a> RangeEncoder<'a> {
    pub(super) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { low: 0, range: u64::MAX, out }
    }

    /// Returns how many bits the output has so far, to the nearest one.
    pub(super) fn bits_written(&self) -> u64 {
        8 * self.out.len() as u64 + u64::from(self.range.leading_zeros())
    }

    /// Writes one last word. It is `low` rounded up, so it lies in the range when a decoder pads it with zeros.
    pub(super) fn finish(mut self) {
        self.add_to_low(MIN_RANGE - 1);
        self.write_word();
    }

    /// Narrows the range to the part that has `size` and begins `start` above `low`.
    #[inline]
    fn narrow(&mut self, start: u64, size: u64) {
        debug_assert!(size > 0 && start + size <= self.range);
        self.add_to_low(start);
        self.range = size;
        if size < MIN_RANGE {
            self.write_word();
        }
    }

    #[inline]
    fn add_to_low(&mut self, amount: u64) {
        let (sum, carries) = self.low.overflowing_add(amount);
        self.low = sum;
        if carries {
            // The fraction stays below 1, so the carry ends within the bytes that this coder wrote.
            for byte in self.out.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
    }

    fn write_word(&mut self) {
        let word = (self.low >> WORD_BITS) as u32;
        self.out.extend_from_slice(&word.to_be_bytes());
        self.low <<= WORD_BITS;
        self.range <<= WORD_BITS;
    }
}

impl Coder for RangeEncoder<'_> {
    #[inline]
    fn bit(&mut self, probability: u32, bit: bool) -> bool {
        let one = part_for_one(self.range, probability);
        let start = select_unpredictable(bit, 0, one);
        let size = select_unpredictable(bit, one, self.range - one);
        self.narrow(start, size);
        bit
    }

    #[inline]
    fn plain_bits(&mut self, count: u32, value: u32) -> u32 {
        debug_assert!(count <= MAX_PLAIN_BITS);
        let unit = self.range >> count;
        let low_bits = value & ((1 << count) - 1);
        self.narrow(unit * u64::from(low_bits), unit);
        low_bits
    }

    #[inline]
    fn half_byte(&mut self, cumulative: &Cumulative, value: usize) -> usize {
        let unit = self.range >> SHARE_BITS;
        let share = Share::of(value, cumulative);
        self.narrow(unit * share.start, unit * share.size);
        value
    }
}

/// Reads any bytes without failing, and zeros after their end. The caller asks afterwards whether they sufficed.
pub(super) struct RangeDecoder<'a> {
    /// How far the fraction lies above the low end of the range. Only damage makes it as large as the range.
    value: u64,
    range: u64,
    bytes: &'a [u8],
    position: usize,
}

impl<'a> RangeDecoder<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { value: 0, range: 0, bytes, position: 0 };
        decoder.read_word();
        decoder.read_word();
        decoder.range = u64::MAX;
        decoder
    }

    /// Whether it has needed more than the one word of zeros that an encoder leaves out.
    pub(super) fn overran(&self) -> bool {
        self.position > self.bytes.len() + WORD_BYTES
    }

    /// Whether it has read exactly what an encoder wrote.
    pub(super) fn ended_cleanly(&self) -> bool {
        self.position == self.bytes.len() + WORD_BYTES
    }

    #[inline]
    fn narrow(&mut self, start: u64, size: u64) {
        self.value -= start;
        self.range = size;
        if size < MIN_RANGE {
            self.read_word();
        }
    }

    #[inline]
    fn read_word(&mut self) {
        let rest = self.bytes.get(self.position..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or([0; WORD_BYTES]);
        self.position += WORD_BYTES;
        self.value = self.value << WORD_BITS | u64::from(u32::from_be_bytes(word));
        self.range <<= WORD_BITS;
    }
}

impl Coder for RangeDecoder<'_> {
    #[inline]
    fn bit(&mut self, probability: u32, _: bool) -> bool {
        let one = part_for_one(self.range, probability);
        let bit = self.value < one;
        let start = select_unpredictable(bit, 0, one);
        let size = select_unpredictable(bit, one, self.range - one);
        self.narrow(start, size);
        bit
    }

    #[inline]
    fn plain_bits(&mut self, count: u32, _: u32) -> u32 {
        debug_assert!(count <= MAX_PLAIN_BITS);
        let unit = self.range >> count;
        let value = (self.value / unit).min((1 << count) - 1);
        self.narrow(unit * value, unit);
        value as u32
    }

    #[inline]
    fn half_byte(&mut self, cumulative: &Cumulative, _: usize) -> usize {
        let unit = self.range >> SHARE_BITS;
        let point = (self.value / unit).min((1 << SHARE_BITS) - 1) as i16;
        // The value is the number of shares that end at or before the point. Counting them all takes a few
        // vector instructions, where a search would branch.
        let mut shares_before = 0_u16;
        for &end in cumulative {
            shares_before = shares_before.wrapping_add(u16::from(end <= point));
        }
        let value = usize::from(shares_before.min(15));
        let share = Share::of(value, cumulative);
        self.narrow(unit * share.start, unit * share.size);
        value
    }
}
