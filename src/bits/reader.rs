//! The variable-width bit reader.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use super::{BitOrder, Msb, phased_in};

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

    /// Fills `codes` with fields of one `width`, 16 bits or fewer, three to a load.
    pub(crate) fn take_all(&mut self, codes: &mut [u16], width: u32) {
        let (triples, rest) = codes.as_chunks_mut::<3>();
        for triple in triples {
            let word = self.word();
            *triple = [0, width, 2 * width].map(|offset| O::front(O::advance(word, offset), width) as u16);
            self.skip(3 * width);
        }
        for code in rest {
            *code = self.take(width) as u16;
        }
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

#[cold]
fn last_bytes(bytes: &[u8], start: usize) -> [u8; 8] {
    let rest = bytes.get(start..).unwrap_or_default();
    let mut padded = [0; 8];
    padded[..rest.len()].copy_from_slice(rest);
    padded
}

impl BitReader<'_, Msb> {
    /// Takes a phased-in code. Every bit pattern gives a value below `count`.
    #[inline]
    pub(crate) fn take_below(&mut self, count: u32) -> u32 {
        let (width, short) = phased_in(count);
        let bits = self.peek(width + 1);
        let long = bits >= 2 * short;
        self.skip(width + u32::from(long));
        select_unpredictable(long, bits.wrapping_sub(short), bits >> 1)
    }
}
