//! Finds the widenings and clears that a compressor reported when it wrote a stream, from the codes alone.

use crate::Event;
use crate::format::Observer;
use crate::lzw::{CodeReader, CodeWidths, PhraseLengths, Stop};

pub(super) struct EventFinder {
    observer: Observer,
    lengths: PhraseLengths,
    /// The bytes that a compressor had read after the codes so far. That is one more than they stand for.
    bytes_in: u64,
    /// The width of the latest code.
    width: u32,
}

impl EventFinder {
    pub(super) fn new(widths: CodeWidths, observer: Observer) -> Self {
        Self { observer, lengths: PhraseLengths::new(widths), bytes_in: 1, width: widths.min_width }
    }

    /// Reports the events among `codes`, which `reader` was about to read, and the `stop` that followed them.
    pub(super) fn report(&mut self, mut reader: CodeReader, codes: &[u16], stop: Stop) {
        for (same_width, _) in reader.widths().split_by_width(reader.index(), codes) {
            self.report_widening(&reader);
            self.bytes_in += self.lengths.measure(same_width);
            reader.pass(same_width.len());
        }
        if stop == Stop::Clear {
            self.report_widening(&reader);
            self.observer.notify(Event::Cleared { bytes_in: self.bytes_in, bits_out: reader.position() });
            self.lengths.clear();
        }
    }

    /// Reports a widening if the next code is wider than the one before.
    fn report_widening(&mut self, reader: &CodeReader) {
        if reader.width() > self.width {
            self.observer.notify(Event::Widened { bytes_in: self.bytes_in, bits_out: reader.position() });
        }
        self.width = reader.width();
    }
}
