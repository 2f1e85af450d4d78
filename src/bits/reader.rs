//! The variable-width bit reader.

use std::marker::PhantomData;

use super::{BitOrder, Msb, Unsigned, bulk};

/// Takes fields of any width from a slice.
///
/// Past the end it reads zeros, which keeps error paths out of the decoding loops: the caller
/// either counts the bits first or asks [`ended_cleanly`](Self::ended_cleanly) afterwards.
#[derive(Debug, Clone)]
pub(crate) struct BitReader<'a, O = Msb> {
    pub(super) bytes: &'a [u8],
    /// The bits that have been taken.
    pub(super) position: usize,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<'a, O> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// Starts `position` bits into `bytes`.
    #[inline]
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
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let taken = bulk::take::<O>(rest, self.position as u32 % 8, width, codes);
        self.position += taken * width as usize;
        for code in &mut codes[taken..] {
            *code = self.take(width) as u16;
        }
    }

    /// Fills `values` with fields of one `width`, as far as the bytes go. It stops after a value that
    /// is `last`, and returns how many it took.
    pub(crate) fn take_until<T: Unsigned>(&mut self, values: &mut [T], width: u32, last: T) -> usize {
        let start = self.position;
        let available = values.len().min(self.remaining() / width as usize);
        let values = &mut values[..available];
        match T::as_u16s_mut(values) {
            Some(codes) => self.take_all(codes, width),
            None => values.fill_with(|| T::truncated(self.take(width).into())),
        }
        let taken = len_through(values, last).unwrap_or(available);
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
    pub(super) fn word(&self) -> u64 {
        let start = self.position / 8;
        let bytes = match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => bytes,
            None => last_bytes(self.bytes, start),
        };
        O::advance(O::load(bytes), self.position as u32 % 8)
    }
}

/// The fewer than eight bytes from `start` on, padded with zeros.
#[cold]
#[inline]
fn last_bytes(bytes: &[u8], start: usize) -> [u8; 8] {
    let rest = bytes.get(start..).unwrap_or_default();
    let word = match bytes.last_chunk() {
        // One load and a shift are quicker than a copy whose length is not known.
        Some(&last_eight) => u64::from_le_bytes(last_eight).unbounded_shr(64 - 8 * rest.len() as u32),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word.to_le_bytes()
}

/// How many of `values` there are up to and including the first that is `last`, if there is one.
pub(super) fn len_through<T: Unsigned>(values: &[T], last: T) -> Option<usize> {
    // `contains` runs on whole vectors, and seldom finds anything.
    if !values.contains(&last) {
        return None;
    }
    values.iter().position(|&value| value == last).map(|index| index + 1)
}
