//! Packs codes into bits, each at the width that [`CodeWidths`] gives for it.

use super::CodeWidths;
use crate::bits::{BitWriter, Lsb, Msb};

#[derive(Debug)]
enum Bits {
    MsbFirst(BitWriter<Msb>),
    LsbFirst(BitWriter<Lsb>),
}

#[derive(Debug)]
pub(crate) struct CodeWriter {
    widths: CodeWidths,
    bits: Bits,
    /// The index of the next code in its epoch.
    index: u64,
}

impl CodeWriter {
    pub(crate) fn new(widths: CodeWidths) -> Self {
        let bits = if widths.is_lsb_first {
            Bits::LsbFirst(BitWriter::default())
        } else {
            Bits::MsbFirst(BitWriter::default())
        };
        Self { widths, bits, index: 0 }
    }

    /// Forgets all that has been written.
    pub(crate) fn reset(&mut self) {
        self.index = 0;
        match &mut self.bits {
            Bits::MsbFirst(writer) => writer.reset(),
            Bits::LsbFirst(writer) => writer.reset(),
        }
    }

    /// The index of the next code in its epoch.
    #[inline]
    pub(crate) fn index(&self) -> u64 {
        self.index
    }

    /// How many bits have been written.
    pub(crate) fn position(&self) -> u64 {
        match &self.bits {
            Bits::MsbFirst(writer) => writer.position(),
            Bits::LsbFirst(writer) => writer.position(),
        }
    }

    /// Writes a field that is no code, such as a header.
    pub(crate) fn put_field(&mut self, value: u32, width: u32) {
        match &mut self.bits {
            Bits::MsbFirst(writer) => writer.put(value, width),
            Bits::LsbFirst(writer) => writer.put(value, width),
        }
    }

    /// Writes phrase codes. A .Z stream pads to a multiple of 8 codes at each change of width. That is not needed here,
    /// because lzwzip writes only streams that have a CLEAR code, in which each width has such a multiple.
    pub(crate) fn put_codes(&mut self, codes: &[u16]) {
        for (same_width, width) in self.widths.split_by_width(self.index, codes) {
            match &mut self.bits {
                Bits::MsbFirst(writer) => writer.put_all(same_width, width),
                Bits::LsbFirst(writer) => writer.put_all(same_width, width),
            }
        }
        self.index += codes.len() as u64;
    }

    /// Writes a control code, which ends the epoch, and the padding after it.
    pub(crate) fn put_control(&mut self, code: u32) {
        debug_assert!(self.widths.is_control(code));
        let width = self.widths.width(self.index);
        self.put_field(code, width);
        for _ in 0..self.widths.padding(self.index) / u64::from(width) {
            self.put_field(0, width);
        }
        self.index = 0;
    }

    /// Moves the complete bytes to the end of `out`.
    pub(crate) fn drain_into(&mut self, out: &mut Vec<u8>) {
        match &mut self.bits {
            Bits::MsbFirst(writer) => writer.drain_into(out),
            Bits::LsbFirst(writer) => writer.drain_into(out),
        }
    }

    /// Fills the last byte with zeros.
    pub(crate) fn pad(&mut self) {
        let missing = self.position().next_multiple_of(8) - self.position();
        if missing > 0 {
            self.put_field(0, missing as u32);
        }
    }
}
