//! The variable-width bit reader.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use super::{BitOrder, Msb, PhasedIn, Word};

/// Takes fields of any width from a slice.
///
/// Past the end it reads zeros, which keeps error paths out of the decoding loops: the caller
/// either counts the bits first or asks [`ended_cleanly`](Self::ended_cleanly) afterwards.
#[derive(Debug, Clone)]
pub(crate) struct BitReader<'a, O = Msb> {
    bytes: &'a [u8],
    position: usize,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<'a, O> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// Starts `position` bits into `bytes`.
    pub(crate) fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position, order: PhantomData }
    }

    /// The next `width` bits (1 to 32), left in place.
    #[inline]
    pub(crate) fn peek(&self, width: u32) -> u32 {
        O::front(self.word(), width) as u32
    }

    #[inline]
    pub(crate) fn skip(&mut self, width: u32) {
        self.position += width as usize;
    }

    #[inline]
    pub(crate) fn take(&mut self, width: u32) -> u32 {
        let value = self.peek(width);
        self.skip(width);
        value
    }

    /// Fills `codes` with fields of one `width`, up to 16 bits.
    pub(crate) fn take_all(&mut self, codes: &mut [u16], width: u32) {
        let (bytes, offset) = (self.bytes.get(self.position / 8..).unwrap_or_default(), self.position as u32 % 8);
        let done = match width {
            9 => take_octets::<O, 9>(bytes, offset, codes),
            10 => take_octets::<O, 10>(bytes, offset, codes),
            11 => take_octets::<O, 11>(bytes, offset, codes),
            12 => take_octets::<O, 12>(bytes, offset, codes),
            13 => take_octets::<O, 13>(bytes, offset, codes),
            14 => take_octets::<O, 14>(bytes, offset, codes),
            15 => take_octets::<O, 15>(bytes, offset, codes),
            16 => take_halfwords::<O>(bytes, offset, codes),
            _ => 0,
        };
        self.position += done * width as usize;
        for code in &mut codes[done..] {
            *code = self.take(width) as u16;
        }
    }

    /// Fills `values` with fields of one `width`, as far as the bytes go. It stops after a value that
    /// is `last`, and returns how many it took.
    pub(crate) fn take_until<T: Word>(&mut self, values: &mut [T], width: u32, last: T) -> usize {
        let (start, len) = (self.position, values.len().min(self.remaining() / width as usize));
        match T::as_halfwords(&mut values[..len]) {
            Some(codes) => self.take_all(codes, width),
            None => values[..len].fill_with(|| T::truncated(self.take(width).into())),
        }
        let taken = len_through(&values[..len], last).unwrap_or(len);
        self.position = start + taken * width as usize;
        taken
    }

    /// How many bits are left.
    #[inline]
    pub(crate) fn remaining(&self) -> usize {
        (8 * self.bytes.len()).saturating_sub(self.position)
    }

    /// Whether more bits were taken than there are.
    #[inline]
    pub(crate) fn overran(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }

    /// Whether exactly the zero padding of the last byte is left.
    pub(crate) fn ended_cleanly(&self) -> bool {
        self.position.div_ceil(8) == self.bytes.len() && self.peek(8) == 0
    }

    /// A word with at least 56 unread bits at its front.
    #[inline]
    fn word(&self) -> u64 {
        let start = self.position / 8;
        let bytes = match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => bytes,
            None => last_bytes(self.bytes, start),
        };
        O::advance(O::load(bytes), self.position as u32 & 7)
    }
}

/// Takes codes eight at a time. Eight codes are `WIDTH` whole bytes, so every shift but that by `offset` is a
/// constant. Returns how many it took, and leaves those near the end.
fn take_octets<O: BitOrder, const WIDTH: usize>(mut bytes: &[u8], offset: u32, codes: &mut [u16]) -> usize {
    let mut done = 0;
    for octet in codes.as_chunks_mut::<8>().0 {
        let Some(window) = bytes.get(..WIDTH.max(8 + WIDTH * if WIDTH < 15 { 4 } else { 6 } / 8)) else { break };
        let word = |first: usize| {
            let (byte, skipped) = (first * WIDTH / 8, (first * WIDTH % 8) as u32);
            O::advance(O::load(window[byte..].as_chunks().0[0]), offset + skipped)
        };
        let (width, mask) = (WIDTH as u32, ((1 << WIDTH) - 1) * 0x1_0000_0001);
        let quads = [0, 4].map(|first| {
            // Four codes of 15 bits do not fit in what is left of one word.
            let later = if WIDTH < 15 { O::advance(word(first), 2 * width) } else { word(first + 2) };
            // Each half of this word has two codes. One shift then parts both pairs.
            let pairs = O::front(word(first), 2 * width) | O::front(later, 2 * width) << 32;
            let (low, high) = (pairs & mask, pairs >> width & mask);
            if O::IS_MSB_FIRST { high | low << 16 } else { low | high << 16 }
        });
        *octet = std::array::from_fn(|index| (quads[index / 4] >> (index % 4 * 16)) as u16);
        (bytes, done) = (&bytes[WIDTH..], done + 8);
    }
    done
}

/// Takes codes of 16 bits, in a loop that runs on whole vectors. Returns how many it took.
fn take_halfwords<O: BitOrder>(bytes: &[u8], offset: u32, codes: &mut [u16]) -> usize {
    let halfwords = bytes.as_chunks().0;
    let later = halfwords.get(1..).unwrap_or_default();
    for ((code, &first), &second) in codes.iter_mut().zip(halfwords).zip(later) {
        *code = O::straddle(first, second, offset);
    }
    codes.len().min(later.len())
}

/// The fewer than eight bytes from `start` on, padded with zeros.
#[cold]
fn last_bytes(bytes: &[u8], start: usize) -> [u8; 8] {
    let rest = bytes.get(start..).unwrap_or_default();
    let word = match bytes.last_chunk() {
        Some(&last) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word.to_le_bytes()
}

impl BitReader<'_, Msb> {
    /// Takes a phased-in code. Every bit pattern gives a value below `count`.
    #[inline]
    pub(crate) fn take_below(&mut self, count: u32) -> u32 {
        let PhasedIn { width, short, .. } = PhasedIn::new(count, 0);
        let bits = self.peek(width + 1);
        let is_long = bits >> 1 >= short;
        self.skip(width + u32::from(is_long));
        select_unpredictable(is_long, bits.wrapping_sub(short), bits >> 1)
    }

    /// Fills `values` with phased-in codes for a `count` that rises by one with each. That count stays within `T`
    /// and below `2^24`. Reading stops after a value that is `last`, before a change of width, and near the end of
    /// the bytes. Returns how many values it took.
    pub(crate) fn take_rising<T: Word>(&mut self, values: &mut [T], count: u32, last: T) -> usize {
        let (start, PhasedIn { width, short, .. }) = (self.position, PhasedIn::new(count, 0));
        let len = values.len().min(short as usize);
        let len = if T::BITS == 16 {
            self.split_rising::<T, 3>(&mut values[..len], width, short)
        } else {
            self.split_rising::<T, 2>(&mut values[..len], width, short)
        };
        // Of the two ways to read a code's bits, the right one gives the greater value.
        let mut falling = T::truncated(short.into());
        for value in &mut values[..len] {
            let bits = *value >> (T::BITS - width - 1);
            *value = (bits >> 1).max(bits.saturating_sub(falling));
            falling = falling - T::truncated(1);
        }
        let Some(taken) = len_through(&values[..len], last) else { return len };
        let longs = values[..taken].iter().zip(0..).filter(|&(&value, index)| value.into() >= short - index).count();
        self.position = start + taken * width as usize + longs;
        taken
    }

    /// Finds where each code starts, and stores the bits from there on. Returns how many codes it passed.
    ///
    /// Each code has to wait for the length of the one before, so this loop does nothing else. It loads once
    /// for `N` codes, from an address that is known one round ahead.
    #[inline(never)]
    fn split_rising<T: Word, const N: usize>(&mut self, fronts: &mut [T], width: u32, short: u32) -> usize {
        // The first `held` bits of `word` come just before the byte at `next`.
        let (mut next, mut held) = (self.position / 8 + 7, 56 - self.position as u32 % 8);
        let (mut word, mut taken, step) = (self.word(), 0, 1_u64 << (64 - width));
        // A word above this begins with a long code.
        let mut last_short = step.wrapping_mul(short.into()).wrapping_sub(1);
        for round in fronts.as_chunks_mut::<N>().0 {
            let Some(&bytes) = self.bytes.get(next..next + 8).and_then(<[u8]>::first_chunk) else { break };
            word |= Msb::load(bytes) >> held;
            (next, held) = (next + (held as usize ^ 63) / 8, held | 56);
            for front in round {
                *front = T::truncated(word >> (64 - T::BITS));
                let len = width + u32::from(word > last_short);
                (word, held, last_short) = (word << len, held - len, last_short.wrapping_sub(step));
            }
            taken += N;
        }
        self.position = 8 * next - held as usize;
        taken
    }
}

/// How many of `values` there are up to and including the first that is `last`.
fn len_through<T: Word>(values: &[T], last: T) -> Option<usize> {
    // `contains` runs on whole vectors, and seldom finds anything.
    values.contains(&last).then(|| 1 + values.iter().take_while(|&&value| value != last).count())
}
