//! The variable-width bit reader.

use std::marker::PhantomData;

use super::{BitOrder, Msb, PhasedIn};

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

    /// Fills `codes` with fields of one `width`, 9 to 16 bits.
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
            _ => take_halfwords::<O>(bytes, offset, codes),
        };
        self.position += done * width as usize;
        for code in &mut codes[done..] {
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

/// Eight codes are `WIDTH` whole bytes, so every shift but that by `offset` is a constant.
/// Returns how many codes it took; those near the end are left.
fn take_octets<O: BitOrder, const WIDTH: usize>(mut bytes: &[u8], offset: u32, codes: &mut [u16]) -> usize {
    let mut done = 0;
    for octet in codes.as_chunks_mut::<8>().0 {
        let Some(window) = bytes.first_chunk::<24>() else { break };
        let word = |first: usize| O::load(window[first * WIDTH / 8..].as_chunks().0[0]);
        let words = [0, 3, 6].map(|first| O::advance(word(first), offset));
        *octet = std::array::from_fn(|index| {
            let skipped = index * WIDTH - index / 3 * 3 * WIDTH / 8 * 8;
            O::front(O::advance(words[index / 3], skipped as u32), WIDTH as u32) as u16
        });
        (bytes, done) = (&bytes[WIDTH..], done + 8);
    }
    done
}

/// The same for 16 bits, in a loop that runs on whole vectors.
fn take_halfwords<O: BitOrder>(bytes: &[u8], offset: u32, codes: &mut [u16]) -> usize {
    let halfwords = bytes.as_chunks().0;
    let later = halfwords.get(1..).unwrap_or_default();
    for ((code, &first), &second) in codes.iter_mut().zip(halfwords).zip(later) {
        *code = O::straddle(first, second, offset);
    }
    codes.len().min(later.len())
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
        let code = PhasedIn::new(count, 0);
        let (value, long) = code.decode(&mut self.word());
        self.skip(code.width + u32::from(long));
        value
    }

    /// Fills `values` with phased-in codes, `N` to a load, for a `count` that rises to `2^max_width`.
    /// Stops after a value that is `last`, before a change of width, and near the end of the bytes.
    /// Returns how many it took.
    #[inline(never)]
    pub(crate) fn take_rising<const N: usize>(
        &mut self,
        values: &mut [u32],
        count: u32,
        max_width: u32,
        last: u32,
    ) -> usize {
        let mut code = PhasedIn::new(count, max_width);
        let (fall, same_width) = code.run();
        let len = values.len().min(same_width).min(self.remaining().saturating_sub(64) / (code.width as usize + 1));
        let mut reader = self.clone();
        for (index, group) in values[..len].as_chunks_mut::<N>().0.iter_mut().enumerate() {
            let mut word = reader.word();
            for (offset, value) in group.iter_mut().enumerate() {
                let long;
                (*value, long) = code.decode(&mut word);
                reader.position += code.width as usize + usize::from(long);
                code.short -= fall;
                if *value == last {
                    *self = reader;
                    return index * N + offset + 1;
                }
            }
        }
        *self = reader;
        len / N * N
    }
}
