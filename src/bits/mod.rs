//! Bit-level input and output, generic over the order in which bits fill a byte.

mod reader;
mod writer;

use std::hint::select_unpredictable;

pub(crate) use reader::BitReader;
pub(crate) use writer::BitWriter;

/// How a queue of bits is laid out in a 64-bit word. A field has 1 to 56 bits, which leaves
/// room for it to start anywhere in a byte.
pub(crate) trait BitOrder: Clone + Default + Send + Sync + 'static {
    const IS_MSB_FIRST: bool;

    /// Reads a word whose front is the first of `bytes`.
    fn load(bytes: [u8; 8]) -> u64;
    /// The inverse of [`load`](Self::load).
    fn store(word: u64) -> [u8; 8];
    /// Positions a field `offset` bits from the front of a word.
    fn place(value: u64, offset: u32, width: u32) -> u64;
    /// The field at the front of `word`.
    fn front(word: u64, width: u32) -> u64;
    /// Drops `count` bits from the front of `word`.
    fn advance(word: u64, count: u32) -> u64;
    /// The 16 bits that start `offset` bits (0 to 7) into `first`, and run on into `second`.
    fn straddle(first: [u8; 2], second: [u8; 2], offset: u32) -> u16;
    /// The two bytes that hold the last `offset` bits (0 to 7) of `first`, and then the start of `second`.
    fn splice(first: u16, second: u16, offset: u32) -> [u8; 2];
    /// Two consecutive fields as one.
    fn join(first: u64, first_width: u32, second: u64, second_width: u32) -> u64;
}

/// Most significant bit first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Msb;

/// Least significant bit first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lsb;

impl BitOrder for Msb {
    const IS_MSB_FIRST: bool = true;

    #[inline]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_be_bytes(bytes)
    }
    #[inline]
    fn store(word: u64) -> [u8; 8] {
        word.to_be_bytes()
    }
    #[inline]
    fn place(value: u64, offset: u32, width: u32) -> u64 {
        value << (64 - offset - width)
    }
    #[inline]
    fn front(word: u64, width: u32) -> u64 {
        word >> (64 - width)
    }
    #[inline]
    fn advance(word: u64, count: u32) -> u64 {
        word << count
    }
    #[inline]
    fn straddle(first: [u8; 2], second: [u8; 2], offset: u32) -> u16 {
        u16::from_be_bytes(first) << offset | (u16::from_le_bytes(second) & 0xff) >> (8 - offset)
    }
    #[inline]
    fn splice(first: u16, second: u16, offset: u32) -> [u8; 2] {
        (first << 8 << (8 - offset) | second >> offset).to_be_bytes()
    }
    #[inline]
    fn join(first: u64, _: u32, second: u64, second_width: u32) -> u64 {
        first << second_width | second
    }
}

impl BitOrder for Lsb {
    const IS_MSB_FIRST: bool = false;

    #[inline]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_le_bytes(bytes)
    }
    #[inline]
    fn store(word: u64) -> [u8; 8] {
        word.to_le_bytes()
    }
    #[inline]
    fn place(value: u64, offset: u32, _: u32) -> u64 {
        value << offset
    }
    #[inline]
    fn front(word: u64, width: u32) -> u64 {
        word & ((1 << width) - 1)
    }
    #[inline]
    fn advance(word: u64, count: u32) -> u64 {
        word >> count
    }
    #[inline]
    fn straddle(first: [u8; 2], second: [u8; 2], offset: u32) -> u16 {
        u16::from_le_bytes(first) >> offset | u16::from_le_bytes(second) << 8 << (8 - offset)
    }
    #[inline]
    fn splice(first: u16, second: u16, offset: u32) -> [u8; 2] {
        (first >> 8 >> (8 - offset) | second << offset).to_le_bytes()
    }
    #[inline]
    fn join(first: u64, first_width: u32, second: u64, _: u32) -> u64 {
        second << first_width | first
    }
}

/// A phased-in (truncated binary) code for the values below a count that rises by one with each
/// code, up to a limit. The lowest `short` values take `width` bits, and the others one more.
#[derive(Debug, Clone, Copy)]
struct PhasedIn {
    width: u32,
    short: u32,
    max_width: u32,
}

impl PhasedIn {
    /// `count` is from 2 to `2^max_width`.
    #[inline]
    fn new(count: u32, max_width: u32) -> Self {
        let width = count.ilog2();
        Self { width, short: (2 << width) - count, max_width }
    }

    /// The bits for `value`, and how many they are.
    #[inline]
    fn encode(self, value: u32) -> (u32, u32) {
        let long = value >= self.short;
        (value + select_unpredictable(long, self.short, 0), self.width + u32::from(long))
    }

    /// By how much `short` falls with each code, and for how many codes the width stays.
    #[inline]
    fn run(self) -> (u32, usize) {
        if self.width < self.max_width { (1, self.short as usize) } else { (0, usize::MAX) }
    }
}

/// A byte with bit `i` set where `flags[i]` is 1. Every flag is 0 or 1.
#[inline]
pub(crate) fn mask_of_eight(flags: [u8; 8]) -> u8 {
    // The product has the low bits of the eight bytes side by side in its top byte.
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// The same as [`mask_of_eight`], for a word.
#[inline]
pub(crate) fn mask_of(flags: &[u8; 64]) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|index| mask_of_eight(flags.as_chunks().0[index])))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written<O: BitOrder>(write: impl FnOnce(&mut BitWriter<O>)) -> Vec<u8> {
        let (mut writer, mut bytes) = (BitWriter::default(), Vec::new());
        write(&mut writer);
        writer.finish_into(&mut bytes);
        bytes
    }

    #[test]
    fn the_orders_fill_a_byte_from_opposite_ends() {
        assert_eq!(written::<Msb>(|w| w.put(0x141, 9)), [0xa0, 0x80]);
        assert_eq!(written::<Lsb>(|w| w.put(0x141, 9)), [0x41, 0x01]);
    }

    fn bulk_matches_single<O: BitOrder>() {
        for (width, lead) in (9..=16).flat_map(|width| (1..=8).map(move |lead| (width, lead))) {
            let codes: Vec<u16> = (0..100_u32).map(|i| (i * 40_503 % (1 << width)) as u16).collect();
            let single = written::<O>(|w| {
                w.put(1, lead);
                codes.iter().for_each(|&code| w.put(code.into(), width));
            });
            let bulk = written::<O>(|w| {
                w.put(1, lead);
                w.put_all(&codes, width);
            });
            assert_eq!(bulk, single);
            let mut back = vec![0; codes.len()];
            BitReader::<O>::at(&single, lead as usize).take_all(&mut back, width);
            assert_eq!(back, codes);
        }
    }

    #[test]
    fn bulk_transfers_match_single_ones() {
        bulk_matches_single::<Msb>();
        bulk_matches_single::<Lsb>();
    }

    #[test]
    fn phased_in_codes_give_low_values_the_short_width() {
        // 00 01 10 110 111
        let bytes = written::<Msb>(|w| (0..5).for_each(|value| w.put_below(value, 5)));
        assert_eq!(bytes, [0b0001_1011, 0b0111_0000]);
        let mut reader = BitReader::<Msb>::new(&bytes);
        assert_eq!([(); 5].map(|()| reader.take_below(5)), [0, 1, 2, 3, 4]);
        assert!(reader.ended_cleanly());
    }
}
