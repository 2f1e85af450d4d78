//! The variable-width bit writer. It is most significant bit first unless its type says otherwise.

use std::marker::PhantomData;

use super::{BitOrder, Msb, PhasedIn};

/// Packs fields of any width into bytes.
///
/// Each write stores a whole word and then advances by the bytes it completed, so there is no
/// branch on how full the word is.
#[derive(Debug, Default)]
pub(crate) struct BitWriter<O = Msb> {
    /// It has complete bytes up to `tail.end`, and then scratch space.
    buffer: Vec<u8>,
    tail: Tail,
    /// The bytes that have been moved out of the buffer.
    drained: u64,
    order: PhantomData<O>,
}

/// The state that changes with every write. A bulk write keeps a copy of it in registers.
#[derive(Debug, Default, Clone, Copy)]
struct Tail {
    end: usize,
    /// The `used` bits, fewer than 8, that follow the complete bytes.
    word: u64,
    used: u32,
}

impl Tail {
    #[inline]
    fn put<O: BitOrder>(&mut self, buffer: &mut [u8], value: u64, width: u32) {
        let word = self.word | O::place(value, self.used, width);
        let used = self.used + width;
        buffer[self.end..self.end + 8].copy_from_slice(&O::store(word));
        *self = Self { end: self.end + used as usize / 8, word: O::advance(word, used & !7), used: used & 7 };
    }
}

impl<O: BitOrder> BitWriter<O> {
    /// Forgets all that has been written.
    pub(crate) fn reset(&mut self) {
        (self.tail, self.drained) = (Tail::default(), 0);
    }

    /// Appends `value`, which fits in `width` bits (1 to 32).
    #[inline]
    pub(crate) fn put(&mut self, value: u32, width: u32) {
        self.reserve(0);
        self.tail.put::<O>(&mut self.buffer, value.into(), width);
    }

    /// Appends every code at one `width` of 16 bits or fewer, three to a store.
    pub(crate) fn put_all(&mut self, codes: &[u16], width: u32) {
        self.reserve(2 * codes.len());
        if let (16, &[first, .., last]) = (width, codes) {
            return self.put_halfwords(first, codes, last);
        }
        let (buffer, mut tail) = (self.buffer.as_mut_slice(), self.tail);
        let (triples, rest) = codes.as_chunks();
        for &[a, b, c] in triples {
            let pair = O::join(a.into(), width, b.into(), width);
            tail.put::<O>(buffer, O::join(pair, 2 * width, c.into(), width), 3 * width);
        }
        for &code in rest {
            tail.put::<O>(buffer, code.into(), width);
        }
        self.tail = tail;
    }

    /// Codes of 16 bits all lie at the same offset in their bytes, so this loop runs on whole vectors.
    fn put_halfwords(&mut self, first: u16, codes: &[u16], last: u16) {
        self.tail.put::<O>(&mut self.buffer, first.into(), 16);
        let Tail { end, used, .. } = self.tail;
        let halfwords = self.buffer[end..].as_chunks_mut().0;
        for ((bytes, &before), &code) in halfwords.iter_mut().zip(codes).zip(&codes[1..]) {
            *bytes = O::splice(before, code, used);
        }
        let [left_over, _] = O::splice(last, 0, used);
        self.tail = Tail { end: end + 2 * (codes.len() - 1), word: O::load([left_over, 0, 0, 0, 0, 0, 0, 0]), used };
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

    #[inline]
    fn reserve(&mut self, bytes: usize) {
        if self.buffer.len() < self.tail.end + bytes + 8 {
            self.grow(bytes);
        }
    }

    #[cold]
    fn grow(&mut self, bytes: usize) {
        self.buffer.resize(self.tail.end + bytes + 1024, 0);
    }
}

impl BitWriter<Msb> {
    /// Appends `value`, which is below `count`, as a phased-in code.
    #[inline]
    pub(crate) fn put_below(&mut self, value: u32, count: u32) {
        let (bits, width) = PhasedIn::new(count, 0).encode(value);
        self.put(bits, width);
    }

    /// Appends `values` as phased-in codes, for a `count` that rises to `2^max_width`, 24 at most.
    pub(crate) fn put_rising(&mut self, mut values: &[impl Copy + Into<u32>], mut count: u32, max_width: u32) {
        while !values.is_empty() {
            let code = PhasedIn::new(count, max_width);
            let (fall, same_width) = code.run();
            let (run, later) = values.split_at(values.len().min(same_width));
            self.put_run(run, code, fall);
            (values, count) = (later, count + fall * run.len() as u32);
        }
    }

    /// Appends phased-in codes of one width, two to a store. `code.short` drops by `fall` with each.
    #[inline(never)]
    fn put_run(&mut self, values: &[impl Copy + Into<u32>], mut code: PhasedIn, fall: u32) {
        self.reserve(3 * values.len());
        let (buffer, mut tail) = (self.buffer.as_mut_slice(), self.tail);
        let mut encode = |value| {
            let (bits, width) = code.encode(value);
            code.short -= fall;
            (u64::from(bits), width)
        };
        let (pairs, rest) = values.as_chunks();
        for &[a, b] in pairs {
            let ((a, a_width), (b, b_width)) = (encode(a.into()), encode(b.into()));
            tail.put::<Msb>(buffer, Msb::join(a, a_width, b, b_width), a_width + b_width);
        }
        for &last in rest {
            let (bits, width) = encode(last.into());
            tail.put::<Msb>(buffer, bits, width);
        }
        self.tail = tail;
    }
}
