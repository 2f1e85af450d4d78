//! Phased-in codes, also called truncated binary, which waste no bits on values that cannot occur.
//!
//! For `count` values, `width` is the base-2 logarithm of `count`, rounded down. The lowest `short_values` take
//! `width` bits. The others have `short_values` added to them, and take one bit more. So five values are 00, 01, 10,
//! 110 and 111.
//!
//! In LZW the count *rises* by one with each code, so `short_values` falls by one, until the width changes.

use std::hint::select_unpredictable;

use super::reader::len_through;
use super::{BitOrder, BitReader, BitWriter, Msb, Unsigned};

/// How each of some number of values is coded.
#[derive(Debug, Clone, Copy)]
struct PhasedIn {
    width: u32,
    short_values: u32,
}

/// Some bits, and how many they are.
#[derive(Clone, Copy)]
struct Field {
    bits: u32,
    width: u32,
}

impl PhasedIn {
    /// `count` is at least 2.
    #[inline]
    fn new(count: u32) -> Self {
        let width = count.ilog2();
        Self { width, short_values: (2 << width) - count }
    }

    #[inline]
    fn encode(self, value: u32) -> Field {
        let is_long = value >= self.short_values;
        Field {
            bits: value + select_unpredictable(is_long, self.short_values, 0),
            width: self.width + u32::from(is_long),
        }
    }
}

impl BitWriter<Msb> {
    /// Appends `value`, which is below `count`, as a phased-in code.
    #[inline]
    pub(crate) fn put_below(&mut self, value: u32, count: u32) {
        let field = PhasedIn::new(count).encode(value);
        self.put(field.bits, field.width);
    }

    /// Appends `values` as phased-in codes, for a `count` that rises to `2^max_width` and stays there. That width is 24
    /// at most.
    pub(crate) fn put_rising<T: Unsigned>(&mut self, mut values: &[T], mut count: u32, max_width: u32) {
        while !values.is_empty() && count < 1 << max_width {
            let coding = PhasedIn::new(count);
            let (same_width, later) = values.split_at(values.len().min(coding.short_values as usize));
            self.put_rising_at_one_width(same_width, coding);
            count += same_width.len() as u32;
            values = later;
        }
        self.put_values(values, max_width);
    }

    /// Appends two codes with each store.
    #[inline(never)]
    fn put_rising_at_one_width<T: Unsigned>(&mut self, values: &[T], mut coding: PhasedIn) {
        let mut encode = |value: T| {
            let field = coding.encode(value.into());
            coding.short_values -= 1;
            field
        };
        self.put_in_bulk(3 * values.len(), |bulk| {
            let (pairs, rest) = values.as_chunks();
            for &[first, second] in pairs {
                let first = encode(first);
                let second = encode(second);
                let both = Msb::join(first.bits.into(), first.width, second.bits.into(), second.width);
                bulk.put(both, first.width + second.width);
            }
            for &last in rest {
                let last = encode(last);
                bulk.put(last.bits.into(), last.width);
            }
        });
    }
}

impl BitReader<'_, Msb> {
    /// Takes a phased-in code. Every bit pattern gives a value below `count`.
    #[inline]
    pub(crate) fn take_below(&mut self, count: u32) -> u32 {
        let coding = PhasedIn::new(count);
        let as_long = self.peek(coding.width + 1);
        let as_short = as_long >> 1;
        let is_long = as_short >= coding.short_values;
        self.skip(coding.width + u32::from(is_long));
        select_unpredictable(is_long, as_long.wrapping_sub(coding.short_values), as_short)
    }

    /// Fills `values` with phased-in codes for a `count` that rises by one with each, and stays within `T` and below
    /// `2^24`. Returns how many it took. It stops after a value that is `last`, before a change of width, and near the
    /// end of the bytes.
    ///
    /// Each code starts where the one before ends, so finding the starts is a chain that cannot be sped up. The first
    /// pass does only that. The second turns the bits at each start into a value, on whole vectors.
    pub(crate) fn take_rising<T: Unsigned>(&mut self, values: &mut [T], count: u32, last: T) -> usize {
        let start = self.position;
        let coding = PhasedIn::new(count);
        let same_width = values.len().min(coding.short_values as usize);
        // A word has 56 bits to give, which is three codes of up to 16 bits, or two of up to 24.
        let found = if T::BITS == 16 {
            self.find_starts::<T, 3>(&mut values[..same_width], coding)
        } else {
            self.find_starts::<T, 2>(&mut values[..same_width], coding)
        };
        let values = &mut values[..found];
        decode_fronts(values, coding);

        let Some(taken) = len_through(values, last) else { return found };
        // Go back to the end of the `last` value.
        let short_values = (1..=coding.short_values).rev();
        let long_codes = values[..taken].iter().zip(short_values).filter(|&(&value, short)| value.into() >= short);
        self.position = start + taken * coding.width as usize + long_codes.count();
        taken
    }

    /// Finds where each code starts, and stores the `T::BITS` bits from there on: its *front*. Returns how many codes
    /// it passed.
    ///
    /// The word is refilled once for `N` codes, and the address of each refill is known a round ahead:
    ///
    /// ```text
    /// word:   [ `held` unread bits | the start of the byte at `next`, or zeros ]
    /// ```
    #[inline(never)]
    fn find_starts<T: Unsigned, const N: usize>(&mut self, fronts: &mut [T], coding: PhasedIn) -> usize {
        let mut word = self.word();
        let mut held = 56 - self.position as u32 % 8;
        let mut next = self.position / 8 + 7;
        // A word above `highest_short` begins with a long code. That bound falls by one value with each code.
        let one_value = 1_u64 << (64 - coding.width);
        let mut highest_short = one_value.wrapping_mul(coding.short_values.into()).wrapping_sub(1);
        let mut found = 0;
        for round in fronts.as_chunks_mut::<N>().0 {
            let Some(&bytes) = self.bytes.get(next..next + 8).and_then(<[u8]>::first_chunk) else { break };
            word |= Msb::load(bytes) >> held;
            // Count the whole bytes that fitted, which brings `held` to between 56 and 63.
            next += (held as usize ^ 63) / 8;
            held |= 56;
            for front in round {
                *front = T::truncated(word >> (64 - T::BITS));
                let len = coding.width + u32::from(word > highest_short);
                debug_assert!(len <= held);
                word <<= len;
                held -= len;
                highest_short = highest_short.wrapping_sub(one_value);
            }
            found += N;
        }
        self.position = 8 * next - held as usize;
        found
    }
}

/// Turns the front of each code into its value. Of the two ways to read it, the right one gives the greater value.
#[inline]
fn decode_fronts<T: Unsigned>(fronts: &mut [T], coding: PhasedIn) {
    let mut short_values = T::truncated(coding.short_values.into());
    for front in fronts {
        let as_long = *front >> (T::BITS - coding.width - 1);
        let as_short = as_long >> 1;
        *front = as_short.max(as_long.saturating_sub(short_values));
        short_values = short_values - T::truncated(1);
    }
}
