//! The two orders in which bits can fill a byte.

/// How a queue of bits is laid out in a 64-bit word. Its *front* holds the bits that come first in the
/// stream. A *field* is a value of 1 to 56 bits, so that it can start anywhere in a byte.
pub(crate) trait BitOrder: Clone + Default + Send + Sync + 'static {
    const IS_MSB_FIRST: bool;

    /// Reads a word whose front is the first of `bytes`.
    fn load(bytes: [u8; 8]) -> u64;
    /// Gives the bytes of a word, with its front first.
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
    /// Joins two consecutive fields into one.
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
