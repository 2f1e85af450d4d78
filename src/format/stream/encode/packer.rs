//! Writes the header and the codes of a stream to a [`Sink`], with the events and the figures that go with them.

use crate::format::Sink;
use crate::lzw::{CLEAR, CodeBuffer, CodeWidths, CodeWriter, MarkKind};
use crate::{Event, Format};

/// The codes that are packed at a time. The bit writer then needs only a small buffer, which stays in the cache.
const CODES_AT_ONCE: usize = 2048;

/// The bits in front of a stream's first code.
#[derive(Debug, Clone, Copy)]
pub(in crate::format) struct StreamHeader {
    pub(in crate::format) value: u32,
    pub(in crate::format) bits: u32,
}

pub(in crate::format) struct Packer {
    format: Format,
    widths: CodeWidths,
    header: StreamHeader,
    writer: CodeWriter,
}

impl Packer {
    pub(in crate::format) fn new(format: Format, widths: CodeWidths, header: StreamHeader) -> Self {
        Self { format, widths, header, writer: CodeWriter::new(widths) }
    }

    pub(super) fn widths(&self) -> CodeWidths {
        self.widths
    }

    /// Begins a stream with its header.
    pub(super) fn begin(&mut self, sink: &mut Sink) {
        sink.stats.format = self.format;
        sink.stats.max_bits = Some(self.widths.max_bits);
        self.writer.reset();
        self.writer.put_field(self.header.value, self.header.bits);
    }

    pub(super) fn pack(&mut self, buffer: &CodeBuffer<u16>, sink: &mut Sink) {
        sink.bytes.reserve(2 * buffer.codes.len());
        for (codes, mark) in buffer.stretches() {
            self.pack_codes(codes, sink);
            let Some(mark) = mark else { break };
            let bytes_in = mark.read;
            let bits_out = self.writer.position();
            match mark.kind {
                MarkKind::Widen => sink.events.push(Event::Widened { bytes_in, bits_out }),
                MarkKind::Clear => {
                    sink.events.push(Event::Cleared { bytes_in, bits_out });
                    sink.stats.clears += 1;
                    self.writer.put_control(CLEAR);
                }
            }
        }
    }

    /// Passes on every whole byte.
    pub(super) fn flush(&mut self, sink: &mut Sink) {
        self.writer.drain_into(&mut sink.bytes);
    }

    /// Ends the stream, with the code of a phrase that is still open if there is one.
    pub(super) fn finish(&mut self, open_code: Option<u16>, sink: &mut Sink) {
        self.pack_codes(open_code.as_slice(), sink);
        // An empty classic stream has no header.
        if sink.stats.codes > 0 || self.format != Format::Classic {
            self.writer.pad();
            self.flush(sink);
        }
    }

    fn pack_codes(&mut self, codes: &[u16], sink: &mut Sink) {
        for some_codes in codes.chunks(CODES_AT_ONCE) {
            self.writer.put_codes(some_codes);
            self.flush(sink);
        }
        sink.stats.codes += codes.len() as u64;
    }
}
