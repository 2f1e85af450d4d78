//! How ranks and lengths are coded.

use super::dictionary::Pair;
use crate::method::shared::arithmetic::{BitModel, Coder};

/// A number has at most 32 bits, so its class is below this.
pub(super) const CLASSES: usize = 32;

/// Codes a number by way of that number plus one: first its *class*, which is its base-2 logarithm, and then
/// its lower bits. Only the top three of those are modelled.
#[derive(Debug, Clone, Default)]
pub(super) struct NumberModel {
    class: [BitModel; CLASSES],
    top: [[BitModel; 8]; CLASSES],
}

impl NumberModel {
    /// Encodes or decodes a number in `0..count`. Damaged input can decode to more, so the caller must check.
    #[inline]
    pub(super) fn code(&mut self, coder: &mut impl Coder, count: u32, number: u32) -> u32 {
        let (value, max_class) = (number.wrapping_add(1).max(1), count.ilog2());
        let class = BitModel::code_tree(&mut self.class, 32 - max_class.leading_zeros(), coder, value.ilog2());
        let plain = class.saturating_sub(3);
        let (high, low) = (plain.saturating_sub(16), plain.min(16));
        let top = BitModel::code_tree(&mut self.top[class as usize], class - plain, coder, value >> plain);
        let high = if high > 0 { coder.plain_bits(high, value >> 16) << 16 } else { 0 };
        (1 << class | top << plain | high | coder.plain_bits(low, value)) - 1
    }
}

/// Codes how much of a pair an entry is: all of it, its first phrase, or more or less than that.
#[derive(Debug, Clone, Default)]
pub(super) struct LengthModel {
    is_whole: [BitModel; 8],
    is_split: [BitModel; 8],
    is_longer: [BitModel; 8],
    number: [NumberModel; 2],
}

impl LengthModel {
    /// Codes a length from `least` up to the whole pair.
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        pair: Pair,
        least: u32,
        context: usize,
        len: u32,
    ) -> Option<u32> {
        if pair.len <= least || self.is_whole[context].code(coder, len == pair.len) {
            return (pair.len >= least).then_some(pair.len);
        }
        let share = (8 * pair.split / pair.len) as usize;
        if pair.split >= least && self.is_split[share].code(coder, len == pair.split) {
            return Some(pair.split);
        }
        let is_longer =
            pair.split <= least || (pair.split + 1 < pair.len && self.is_longer[share].code(coder, len > pair.split));
        let range = if is_longer { least.max(pair.split + 1)..pair.len } else { least..pair.split };
        let count = Some(range.len() as u32).filter(|&count| count > 0)?;
        let extra = self.number[usize::from(is_longer)].code(coder, count, len.wrapping_sub(range.start));
        (extra < count).then(|| range.start + extra)
    }
}
