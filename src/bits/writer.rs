//! The variable-width bit writer. It is most significant bit first unless its type says otherwise.

use std::marker::PhantomData;

use super::{BitOrder, Msb, Unsigned};

/// The buffer grows by this much more than is needed, so that single writes seldom have to grow it.
const SPARE_BYTES: usize = 1024;

/// Packs fields of any width into bytes.
///
/// Each write stores a whole word and then advances by the bytes it completed, so there is no
/// branch on how full the word is.
#[derive(Debug, Default)]
pub(crate) struct BitWriter<O = Msb> {
    /// It has complete bytes up to `tail.end`, and then space for the next word.
    buffer: Vec<u8>,
    tail: Tail,
    /// The bytes that have been moved out of the buffer.
    drained: u64,
    order: PhantomData<O>,
}

/// The end of what has been written.
#[derive(Debug, Default, Clone, Copy)]
struct Tail {
    end: usize,
    /// The `used` bits, fewer than 8, that follow the complete bytes.
    word: u64,
    used: u32,
}

/// A writer for many fields in a row. It has its space reserved, and its own copy of the tail, which stays in
/// registers.
pub(super) struct BulkWriter<'a, O> {
    buffer: &'a mut [u8],
    tail: Tail,
    order: PhantomData<O>,
}

impl<O: BitOrder> BulkWriter<'_, O> {
    /// Appends `value`, which fits in `width` bits (1 to 56).
    #[inline]
    pub(super) fn put(&mut self, value: u64, width: u32) {
        let word = self.tail.word | O::place(value, self.tail.used, width);
        self.buffer[self.tail.end..self.tail.end + 8].copy_from_slice(&O::store(word));
        let used = self.tail.used + width;
        let complete_bytes = used / 8;
        self.tail = Tail {
            end: self.tail.end + complete_bytes as usize,
            word: O::advance(word, 8 * complete_bytes),
            used: used % 8,
        };
    }
}

impl<O: BitOrder> BitWriter<O> {
    /// Forgets all that has been written.
    pub(crate) fn reset(&mut self) {
        self.tail = Tail::default();
        self.drained = 0;
    }

    /// Appends `value`, which fits in `width` bits (1 to 32).
    #[inline]
    pub(crate) fn put(&mut self, value: u32, width: u32) {
        self.put_in_bulk(0, |bulk| bulk.put(value.into(), width));
    }

    /// Appends every code at one `width` of 16 bits or fewer, three with each store.
    pub(crate) fn put_all(&mut self, codes: &[u16], width: u32) {
        if width == 16 {
            return self.put_16_bit_codes(codes);
        }
        self.put_in_bulk(2 * codes.len(), |bulk| {
            let (triples, rest) = codes.as_chunks();
            for &[first, second, third] in triples {
                let pair = O::join(first.into(), width, second.into(), width);
                bulk.put(O::join(pair, 2 * width, third.into(), width), 3 * width);
            }
            for &code in rest {
                bulk.put(code.into(), width);
            }
        });
    }

    /// The same as [`put_all`](Self::put_all), for values of either size.
    pub(crate) fn put_values<T: Unsigned>(&mut self, values: &[T], width: u32) {
        match T::as_u16s(values) {
            Some(codes) => self.put_all(codes, width),
            None => values.iter().for_each(|&value| self.put(value.into(), width)),
        }
    }

    /// Codes of 16 bits all lie at the same offset in their bytes, so this loop runs on whole vectors. After the first
    /// code, each two bytes are the end of one code and the start of the next.
    fn put_16_bit_codes(&mut self, codes: &[u16]) {
        let (Some(&first), Some(&last)) = (codes.first(), codes.last()) else { return };
        self.put(first.into(), 16);
        self.reserve(2 * codes.len());
        let Tail { end, used, .. } = self.tail;
        let pairs_of_bytes = self.buffer[end..].as_chunks_mut().0;
        for ((bytes, &before), &code) in pairs_of_bytes.iter_mut().zip(codes).zip(&codes[1..]) {
            *bytes = O::splice(before, code, used);
        }
        let [left_over, _] = O::splice(last, 0, used);
        self.tail = Tail { end: end + 2 * (codes.len() - 1), word: O::load([left_over, 0, 0, 0, 0, 0, 0, 0]), used };
    }

    /// Lets `write` append fields, of which all but the last take no more than `bytes` together.
    #[inline]
    pub(super) fn put_in_bulk(&mut self, bytes: usize, write: impl FnOnce(&mut BulkWriter<'_, O>)) {
        self.reserve(bytes);
        let mut bulk = BulkWriter { buffer: &mut self.buffer, tail: self.tail, order: PhantomData };
        write(&mut bulk);
        self.tail = bulk.tail;
    }

    /// How many bits have been written, drained ones included.
    pub(crate) fn position(&self) -> u64 {
        8 * (self.drained + self.tail.end as u64) + u64::from(self.tail.used)
    }

    /// Moves the complete bytes to the end of `out`.
    pub(crate) fn drain_into(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.buffer[..self.tail.end]);
        self.drained += self.tail.end as u64;
        self.tail.end = 0;
    }

    /// Pads the last byte with zeros and moves everything to the end of `out`.
    pub(crate) fn finish_into(&mut self, out: &mut Vec<u8>) {
        if self.tail.used > 0 {
            self.put(0, 8 - self.tail.used);
        }
        self.drain_into(out);
    }

    /// Makes space for `bytes`, and for a whole word after them.
    #[inline]
    fn reserve(&mut self, bytes: usize) {
        if self.buffer.len() < self.tail.end + bytes + 8 {
            self.grow(bytes);
        }
    }

    #[cold]
    fn grow(&mut self, bytes: usize) {
        self.buffer.resize(self.tail.end + bytes + SPARE_BYTES, 0);
    }
}
