//! Packs codes into bits, each at the width that [`CodeWidths`] gives for it.

use crate::bits::{BitOrder, BitWriter};
use crate::format::Sink;
use crate::lzw::{CLEAR, CodeBuffer, CodeWidths, MarkKind};
use crate::{Event, Format};

/// The codes that are packed at a time. The bit writer then needs only a small buffer, which stays in the cache.
const PIECE: usize = 2048;

pub(crate) struct Packer<O> {
    format: Format,
    widths: CodeWidths,
    header: u32,
    header_bits: u32,
    writer: BitWriter<O>,
    /// The index of the next code in its epoch.
    index: u64,
}

impl<O: BitOrder> Packer<O> {
    pub(crate) fn new(format: Format, widths: CodeWidths, header: u32, header_bits: u32) -> Self {
        Self { format, widths, header, header_bits, writer: BitWriter::default(), index: 0 }
    }

    /// Begins a stream with its header.
    pub(super) fn begin(&mut self, sink: &mut Sink) {
        (sink.stats.format, sink.stats.max_bits) = (self.format, Some(self.widths.max_bits));
        self.writer.reset();
        self.writer.put(self.header, self.header_bits);
        self.index = 0;
    }

    pub(super) fn widths(&self) -> CodeWidths {
        self.widths
    }

    pub(super) fn pack(&mut self, buffer: &CodeBuffer<u16>, sink: &mut Sink) {
        sink.bytes.reserve(2 * buffer.codes.len());
        for (codes, mark) in buffer.stretches() {
            for piece in codes.chunks(PIECE) {
                self.put_codes(piece);
                self.flush(sink);
            }
            let Some(mark) = mark else { break };
            let (bytes_in, bits_out) = (mark.read, self.writer.position());
            sink.events.push(match mark.kind {
                MarkKind::Widen => Event::Widened { bytes_in, bits_out },
                MarkKind::Clear => {
                    self.put_clear();
                    sink.stats.clears += 1;
                    Event::Cleared { bytes_in, bits_out }
                }
            });
        }
        sink.stats.codes += buffer.codes.len() as u64;
    }

    /// Passes on every whole byte.
    pub(super) fn flush(&mut self, sink: &mut Sink) {
        self.writer.drain_into(&mut sink.bytes);
    }

    pub(super) fn finish(&mut self, sink: &mut Sink) {
        // An empty classic stream has no header.
        if sink.stats.codes > 0 || self.format != Format::Classic {
            self.writer.finish_into(&mut sink.bytes);
        }
    }

    /// Where there is a CLEAR code, each width has a multiple of 8 codes, so widening needs no padding.
    fn put_codes(&mut self, codes: &[u16]) {
        self.widths.runs(self.index, codes).for_each(|(run, width)| self.writer.put_all(run, width));
        self.index += codes.len() as u64;
    }

    fn put_clear(&mut self) {
        let width = self.widths.width(self.index);
        self.writer.put(CLEAR, width);
        for _ in 0..self.widths.padding(self.index) / u64::from(width) {
            self.writer.put(0, width);
        }
        self.index = 0;
    }
}
