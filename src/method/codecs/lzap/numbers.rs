//! How ranks and lengths are coded.

use super::bit_model::BitModel;
use super::dictionary::Pair;
use super::range_coder::{Coder, MAX_PLAIN_BITS};

/// A number's *magnitude* is its base-2 logarithm, rounded down. It is below this.
pub(super) const MAGNITUDES: usize = u32::BITS as usize;
/// The bits after a number's leading 1 that have models. Those further down are close to random.
const MODELLED_BITS: u32 = 3;
/// How many contexts each of the questions about a length has.
pub(super) const LENGTH_CONTEXTS: usize = 8;

/// Codes a number from 0 up. It adds one, and then codes the magnitude and the bits after the leading 1:
///
/// ```text
/// 0 0 0 1 x x x y y y y y      the magnitude is 8; the x have models, and the y are plain bits
/// ```
#[derive(Debug, Clone, Default)]
pub(super) struct NumberModel {
    magnitude_tree: [BitModel; MAGNITUDES],
    /// A tree of the modelled bits for each magnitude.
    top_trees: [[BitModel; 1 << MODELLED_BITS]; MAGNITUDES],
}

impl NumberModel {
    /// Codes a number below `count`. Returns `None` if damaged input decodes to a higher one.
    #[inline]
    pub(super) fn code(&mut self, coder: &mut impl Coder, count: u32, number: u32) -> Option<u32> {
        let value = number + 1;
        let magnitude_bits = u32::BITS - count.ilog2().leading_zeros();
        let magnitude = BitModel::code_tree(&mut self.magnitude_tree, magnitude_bits, coder, value.ilog2());

        let top_bits = magnitude.min(MODELLED_BITS);
        let plain_bits = magnitude - top_bits;
        let top = BitModel::code_tree(&mut self.top_trees[magnitude as usize], top_bits, coder, value >> plain_bits);

        let mut coded = 1 << magnitude | top << plain_bits;
        if plain_bits > MAX_PLAIN_BITS {
            coded |= coder.plain_bits(plain_bits - MAX_PLAIN_BITS, value >> MAX_PLAIN_BITS) << MAX_PLAIN_BITS;
        }
        coded |= coder.plain_bits(plain_bits.min(MAX_PLAIN_BITS), value);
        if coded <= count { Some(coded - 1) } else { None }
    }
}

/// Codes how much of a pair an entry is. It asks about the likeliest lengths first, and leaves out each question
/// whose answer is already known.
///
/// ```text
/// min_len ... shorter ...  split  ... longer ...  whole
/// ```
#[derive(Debug, Clone, Default)]
pub(super) struct LengthModel {
    is_whole: [BitModel; LENGTH_CONTEXTS],
    is_split: [BitModel; LENGTH_CONTEXTS],
    is_longer: [BitModel; LENGTH_CONTEXTS],
    /// The models of the shorter and of the longer lengths.
    numbers: [NumberModel; 2],
}

impl LengthModel {
    /// Codes a length from `min_len` up to the whole pair. Returns `None` for input that gives no such length.
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        pair: Pair,
        min_len: u32,
        whole_context: usize,
        len: u32,
    ) -> Option<u32> {
        if pair.len < min_len {
            return None;
        }
        if pair.len == min_len || self.is_whole[whole_context].code(coder, len == pair.len) {
            return Some(pair.len);
        }

        // The other two questions have as their context how much of the pair its first phrase is.
        let split_context = (LENGTH_CONTEXTS as u32 * pair.split / pair.len) as usize;
        if pair.split >= min_len && self.is_split[split_context].code(coder, len == pair.split) {
            return Some(pair.split);
        }

        let shorter = min_len..pair.split;
        let longer = min_len.max(pair.split + 1)..pair.len;
        let is_longer = if shorter.is_empty() {
            true
        } else if longer.is_empty() {
            false
        } else {
            self.is_longer[split_context].code(coder, len > pair.split)
        };
        let lens = if is_longer { longer } else { shorter };
        if lens.is_empty() {
            return None;
        }
        let model = &mut self.numbers[usize::from(is_longer)];
        let excess = model.code(coder, lens.end - lens.start, len.saturating_sub(lens.start))?;
        Some(lens.start + excess)
    }
}
