//! `--best`: a search for a smaller stream that an unchanged decoder still reads.
//!
//! The input is cut into *windows*. `window.rs` parses each on any thread, as if a CLEAR came before it. `plan.rs`
//! chooses where to clear within it, which divides it into *sections*. Here the windows are joined in order, without
//! that first CLEAR wherever the old dictionary does better than a new one:
//!
//! ```text
//! the windows alone:   | section | section || section | section |
//! joined:              | section | the same epoch     | section |
//! ```

mod plan;
mod window;

use super::Packer;
use crate::ClearPolicy;
use crate::format::Sink;
use crate::format::chunker::ChunkEncoder;
use crate::lzw::{Bookmark, CodeBuffer, CodeWidths, Compressor, MarkKind};
use window::{ParsedWindow, SectionEnd, Window};

/// The size of a window. An input that fits in one never comes out larger than under the default policy.
const WINDOW_SIZE: usize = 4 << 20;
/// The memory for each byte of a window: the byte, the codes of two parses, and a share of the planner's tables.
const MEMORY_PER_BYTE: usize = 16;

pub(super) struct Search {
    packer: Packer,
    /// The format's usual policy, which the search has to beat.
    baseline: ClearPolicy,
    /// The compressor of the last epoch so far, with its last phrase still open.
    carried: Option<Compressor<u16>>,
}

impl Search {
    pub(super) fn new(packer: Packer, baseline: ClearPolicy) -> Self {
        Self { packer, baseline, carried: None }
    }
}

impl ChunkEncoder for Search {
    type Job = Window;

    fn chunk_size(&self) -> usize {
        WINDOW_SIZE
    }

    fn job_memory(&self, len: usize) -> usize {
        MEMORY_PER_BYTE * len
    }

    fn new_job(&self) -> Window {
        Window::new(self.packer.widths(), self.baseline)
    }

    fn begin(&mut self, sink: &mut Sink) {
        self.carried = None;
        self.packer.begin(sink);
    }

    fn collect(&mut self, window: &mut Window, sink: &mut Sink) {
        let Some(mut parsed) = window.parsed.take() else { return };
        if let Some(carried) = &mut self.carried {
            let mut extension = extend_epoch(self.packer.widths(), carried, &window.chunk.bytes, &parsed);
            match extension.end {
                Some(end) if end.offset == window.chunk.bytes.len() => {
                    // The epoch covers all of this window, and is carried on to the next.
                    return self.packer.pack(&extension.codes, sink);
                }
                Some(end) => {
                    // The window's own parse goes on with the CLEAR after that section.
                    extension.codes.codes.extend(extension.open_code);
                    parsed.codes.remove_before(end.bookmark.after_code());
                }
                None => close_epoch(extension.open_code, window.chunk.offset, &mut extension.codes),
            }
            self.packer.pack(&extension.codes, sink);
        }
        self.packer.pack(&parsed.codes, sink);
        self.carried = Some(parsed.compressor);
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.packer.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.packer.finish(self.carried.as_ref().and_then(Compressor::open_code), sink);
    }
}

/// The part of a window that the previous window's last epoch takes over.
struct Extension {
    codes: CodeBuffer<u16>,
    open_code: Option<u16>,
    /// The end of the last section that it covers, if it covers any.
    end: Option<SectionEnd>,
}

/// Extends the `carried` epoch over as many sections of a window as saves bits.
fn extend_epoch(widths: CodeWidths, carried: &mut Compressor<u16>, input: &[u8], window: &ParsedWindow) -> Extension {
    let bits_so_far = widths.closed_bits(carried.epoch_codes());
    let mut best = Extension { codes: CodeBuffer::default(), open_code: carried.open_code(), end: None };
    let mut best_saving = 0;
    let mut start = 0;
    carried.stop_clearing();
    for &end in &window.section_ends {
        let before_section = best.codes.end();
        carried.feed_flexibly(&input[start..end.offset], &mut best.codes);
        let bits_if_cleared = bits_so_far + end.bits;
        let bits_if_extended = widths.closed_bits(carried.epoch_codes());
        if bits_if_cleared < bits_if_extended + best_saving {
            best.codes.truncate(before_section);
            break;
        }
        best_saving = bits_if_cleared - bits_if_extended;
        best.open_code = carried.open_code();
        best.end = Some(end);
        start = end.offset;
    }
    best
}

/// Writes the code of the open phrase and a CLEAR, `read` bytes into the stream.
fn close_epoch(open_code: Option<u16>, read: u64, out: &mut CodeBuffer<u16>) {
    out.codes.extend(open_code);
    out.mark(MarkKind::Clear, read);
}

/// The bits of the epochs that end within `codes`, from the one that begins at `start` on.
fn cleared_bits(widths: CodeWidths, codes: &CodeBuffer<u16>, start: Bookmark) -> u64 {
    codes.cleared_epochs(start).map(|count| widths.closed_bits(count as u64)).sum()
}
