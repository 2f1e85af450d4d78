//! Reads many codes of one width at a time. [`BitReader::take`](super::BitReader::take) is the plain form.
//!
//! Eight codes of `WIDTH` bits, an *octet*, fill exactly `WIDTH` bytes. So every octet starts at the same bit of its
//! first byte, and within an octet every byte offset and shift is a constant:
//!
//! ```text
//! bytes:    |   0   |   1   |   2   |  ...  |   8   |   9   |
//! codes:       |  first  | second |    ...   | eighth | first of the next octet
//!           <-> offset, which is the same for each octet
//! ```

use super::BitOrder;

/// Fills the start of `codes` with fields of `width` bits, from `offset` bits (0 to 7) into `bytes`. Returns how many
/// it took. It leaves the last few, for which a whole word cannot be loaded, and all of a width below 9.
pub(super) fn take<O: BitOrder>(bytes: &[u8], offset: u32, width: u32, codes: &mut [u16]) -> usize {
    debug_assert!(offset < 8);
    match width {
        9 => take_octets::<O, 9>(bytes, offset, codes),
        10 => take_octets::<O, 10>(bytes, offset, codes),
        11 => take_octets::<O, 11>(bytes, offset, codes),
        12 => take_octets::<O, 12>(bytes, offset, codes),
        13 => take_octets::<O, 13>(bytes, offset, codes),
        14 => take_octets::<O, 14>(bytes, offset, codes),
        15 => take_octets::<O, 15>(bytes, offset, codes),
        16 => take_16_bit_codes::<O>(bytes, offset, codes),
        _ => 0,
    }
}

fn take_octets<O: BitOrder, const WIDTH: usize>(mut bytes: &[u8], offset: u32, codes: &mut [u16]) -> usize {
    // The last word that is loaded starts with the fifth code, or with the seventh at 15 bits.
    let last_word = if WIDTH < 15 { 4 * WIDTH / 8 } else { 6 * WIDTH / 8 };
    let mut taken = 0;
    for octet in codes.as_chunks_mut::<8>().0 {
        let Some(octet_bytes) = bytes.get(..WIDTH.max(last_word + 8)) else { break };
        for (first, four) in [0, 4].into_iter().zip(octet.as_chunks_mut::<4>().0) {
            let spread = spread_four::<O, WIDTH>(octet_bytes, offset, first);
            *four = [spread as u16, (spread >> 16) as u16, (spread >> 32) as u16, (spread >> 48) as u16];
        }
        bytes = &bytes[WIDTH..];
        taken += 8;
    }
    taken
}

/// The four codes of an octet from the `first` on, each in 16 bits of its own, with the earliest in the low ones.
#[inline(always)]
fn spread_four<O: BitOrder, const WIDTH: usize>(bytes: &[u8], offset: u32, first: usize) -> u64 {
    let width = WIDTH as u32;
    let earlier = word_at::<O>(bytes, offset, first * WIDTH);
    // Four codes of 15 bits do not fit in what is left of one word.
    let later =
        if WIDTH < 15 { O::advance(earlier, 2 * width) } else { word_at::<O>(bytes, offset, (first + 2) * WIDTH) };
    // Each half of this word gets two codes, so that one shift parts both pairs.
    let pairs = O::front(earlier, 2 * width) | O::front(later, 2 * width) << 32;
    let code_mask = (1 << WIDTH) - 1;
    let both_halves = code_mask | code_mask << 32;
    let low = pairs & both_halves;
    let high = pairs >> width & both_halves;
    if O::IS_MSB_FIRST { high | low << 16 } else { low | high << 16 }
}

/// A word whose front is `offset + bit` bits into `bytes`.
#[inline(always)]
fn word_at<O: BitOrder>(bytes: &[u8], offset: u32, bit: usize) -> u64 {
    let word = O::load(bytes[bit / 8..].as_chunks().0[0]);
    O::advance(word, offset + bit as u32 % 8)
}

/// Codes of 16 bits all lie at the same offset in their bytes, so this loop runs on whole vectors.
fn take_16_bit_codes<O: BitOrder>(bytes: &[u8], offset: u32, codes: &mut [u16]) -> usize {
    let pairs_of_bytes = bytes.as_chunks().0;
    let later = pairs_of_bytes.get(1..).unwrap_or_default();
    for ((code, &first), &second) in codes.iter_mut().zip(pairs_of_bytes).zip(later) {
        *code = O::straddle(first, second, offset);
    }
    codes.len().min(later.len())
}
