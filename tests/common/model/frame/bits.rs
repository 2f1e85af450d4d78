//! Fields and phased-in codes, most significant bit first.

use super::require;

pub struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn left(&self) -> usize {
        8 * self.bytes.len() - self.position
    }

    pub fn bit(&mut self) -> Option<usize> {
        let bit = self.bytes.get(self.position / 8)? >> (7 - self.position % 8) & 1;
        self.position += 1;
        Some(bit.into())
    }

    pub fn field(&mut self, width: u32) -> Option<usize> {
        (0..width).try_fold(0, |value, _| Some(2 * value + self.bit()?))
    }

    pub fn code_below(&mut self, n: usize) -> Option<usize> {
        let k = n.ilog2();
        let (short, v) = ((2 << k) - n, self.field(k)?);
        Some(if v < short { v } else { 2 * v + self.bit()? - short })
    }

    /// Only the zeros that fill the last byte may be left.
    pub fn padding(&mut self) -> Option<()> {
        require(self.left() < 8 && self.field(self.left() as u32)? == 0)
    }
}
