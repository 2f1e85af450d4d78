//! The range decoder, and the flags and numbers that are read with it.

use std::collections::BTreeMap;

use super::{bit_length, log2, require};

pub struct RangeDecoder<'a> {
    words: &'a [[u8; 4]],
    words_read: usize,
    value: u64,
    range: u64,
}

impl<'a> RangeDecoder<'a> {
    pub fn new(payload: &'a [u8]) -> Option<Self> {
        let (words, []) = payload.as_chunks() else { return None };
        let mut decoder = Self { words, words_read: 0, value: 0, range: u64::MAX };
        decoder.shift_in()?;
        decoder.shift_in()?;
        Some(decoder)
    }

    pub fn is_one_word_past_the_end(&self) -> bool {
        self.words_read == self.words.len() + 1
    }

    fn shift_in(&mut self) -> Option<()> {
        require(!self.is_one_word_past_the_end())?;
        let word = self.words.get(self.words_read).map_or(0, |&word| u32::from_be_bytes(word));
        self.value = self.value << 32 | u64::from(word);
        self.words_read += 1;
        Some(())
    }

    fn narrow(&mut self, start: u64, size: u64) -> Option<()> {
        (self.value, self.range) = (self.value - start, size);
        if self.range < 1 << 32 {
            self.shift_in()?;
            self.range <<= 32;
        }
        Some(())
    }

    fn plain(&mut self, k: usize) -> Option<usize> {
        let unit = self.range >> k;
        let v = (self.value / unit).min((1 << k) - 1);
        self.narrow(unit * v, unit)?;
        Some(v as usize)
    }

    pub fn symbol(&mut self, bounds: [u64; 16]) -> Option<usize> {
        let unit = self.range >> 15;
        let point = (self.value / unit).min(32767);
        let v = bounds.iter().filter(|&&bound| bound <= point).count().min(15);
        let start = if v == 0 { 0 } else { bounds[v - 1] };
        self.narrow(unit * start, unit * (bounds[v] - start))?;
        Some(v)
    }

    pub fn flag(&mut self, flag: &mut Flag) -> Option<bool> {
        let ones = (self.range >> 16) * flag.p as u64;
        let bit = self.value < ones;
        let (start, size, target) = if bit { (0, ones, 65504) } else { (ones, self.range - ones, 32) };
        self.narrow(start, size)?;
        flag.p += ((target - flag.p) * (65536 / (2 * flag.seen + 3))) >> 15;
        flag.seen = (flag.seen + 1).min(100);
        Some(bit)
    }

    fn tree(&mut self, tree: &mut Table<Flag>, k: usize) -> Option<usize> {
        let mut node = 1;
        for _ in 0..k {
            node = 2 * node + usize::from(self.flag(tree.at(node))?);
        }
        Some(node - (1 << k))
    }

    pub fn number(&mut self, number: &mut Number, count: usize) -> Option<usize> {
        let class = self.tree(&mut number.class, bit_length(log2(count)))?;
        let t = class.min(3);
        let rest = class - t;
        let mut v = ((1 << t) + self.tree(number.top.at(class), t)?) << rest;
        if rest > 16 {
            v += self.plain(rest - 16)? << 16;
        }
        v += self.plain(rest.min(16))?;
        (v - 1 < count).then_some(v - 1)
    }
}

/// A separate `T` for each index.
#[derive(Default)]
pub struct Table<T>(BTreeMap<usize, T>);

impl<T: Default> Table<T> {
    pub fn at(&mut self, index: usize) -> &mut T {
        self.0.entry(index).or_default()
    }
}

pub struct Flag {
    p: i64,
    seen: i64,
}

impl Default for Flag {
    fn default() -> Self {
        Self { p: 32768, seen: 0 }
    }
}

#[derive(Default)]
pub struct Number {
    class: Table<Flag>,
    top: Table<Table<Flag>>,
}
