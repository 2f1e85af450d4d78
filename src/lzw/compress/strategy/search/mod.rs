//! `--best`: the smallest stream that an unchanged decoder reads.
//!
//! The input is cut into *windows*. For each, `plan.rs` chooses where to clear, which divides it into
//! *spans*, and the spans are parsed flexibly. That runs on any thread, as if a CLEAR came before the window.
//! The windows are then joined in order, without that CLEAR wherever this saves bits.

mod plan;

use crate::ClearPolicy;
use crate::lzw::compress::Bookmark;
use crate::lzw::{CodeBuffer, CodeSink, CodeWidths, Compressor, MarkKind};
use crate::parallel::{ChunkEncoder, ChunkJob, ChunkPosition};
use plan::{Planner, Span};

/// The size of a window. An input that fits in one never comes out larger than under the default policy.
const WINDOW: usize = 4 << 20;

pub(crate) struct Search {
    widths: CodeWidths,
    /// The format's usual policy, which the search has to beat.
    baseline: ClearPolicy,
    /// The compressor of the last epoch so far, with its last phrase still open.
    carried: Option<Compressor<u16>>,
}

impl Search {
    pub(crate) fn new(widths: CodeWidths, baseline: ClearPolicy) -> Self {
        Self { widths, baseline, carried: None }
    }

    fn compressor(&self) -> Compressor<u16> {
        Compressor::new(self.widths, ClearPolicy::Never)
    }
}

/// The end of a span in a window.
#[derive(Debug, Clone, Copy)]
struct SpanEnd {
    /// Its offset in the window's input.
    end: usize,
    /// Its place in the window's codes, just before the CLEAR that follows the span.
    bookmark: Bookmark,
    /// The bits of the window up to here, with that CLEAR.
    bits: u64,
}

pub(crate) struct Window {
    widths: CodeWidths,
    baseline: ClearPolicy,
    position: ChunkPosition,
    /// The codes of all phrases but the last, which is still open in `compressor`.
    codes: CodeBuffer<u16>,
    compressor: Compressor<u16>,
    span_ends: Vec<SpanEnd>,
}

impl Window {
    /// Parses `input` with a CLEAR between each two of the `spans`.
    fn follow(&mut self, spans: &[Span], input: &[u8]) {
        let (mut start, mut bits) = (0, 0);
        for span in spans {
            let offset = self.position.offset + start as u64;
            if start > 0 {
                close_epoch(self.compressor.open_code(), offset, &mut self.codes);
            }
            if span.is_short {
                self.compressor.reset_to_short_epochs(offset);
            } else {
                self.compressor.reset(ClearPolicy::Never, offset);
            }
            let first = self.codes.end();
            self.compressor.feed_flexibly(&input[start..span.end], &mut self.codes);
            bits +=
                cleared_bits(self.widths, &self.codes, first) + self.widths.closed_bits(self.compressor.epoch_codes());
            self.span_ends.push(SpanEnd { end: span.end, bookmark: self.codes.end(), bits });
            start = span.end;
        }
    }

    /// Falls back on the default policy if that gives less for a whole stream.
    fn keep_smaller(&mut self, input: &[u8]) {
        let (mut compressor, mut codes) = (Compressor::new(self.widths, self.baseline), CodeBuffer::default());
        compressor.feed(input, &mut codes);
        let bits = |compressor: &Compressor<u16>, codes| {
            cleared_bits(self.widths, codes, Bookmark::default()) + self.widths.bits(compressor.epoch_codes())
        };
        if bits(&compressor, &codes) < bits(&self.compressor, &self.codes) {
            (self.compressor, self.codes) = (compressor, codes);
        }
    }
}

impl ChunkJob for Window {
    type Scratch = ();

    fn run(&mut self, input: &[u8], (): &mut ()) {
        let spans = Planner::new(self.widths).plan(input, self.position.offset);
        self.codes.codes.reserve(input.len());
        self.follow(&spans, input);
        if self.position.offset == 0 && self.position.is_last {
            self.keep_smaller(input);
        }
    }
}

impl ChunkEncoder for Search {
    type Job = Window;
    type Output<'a> = CodeSink<'a>;

    fn chunk_size(&self) -> usize {
        WINDOW
    }

    fn memory(&self, len: usize) -> usize {
        16 * len
    }

    fn begin(&mut self, _: &mut CodeSink<'_>) {
        self.carried = None;
    }

    /// Allocating is a small part of the work on a window, so a used one is freed instead of reused.
    fn prepare(&mut self, _: Option<Window>, position: ChunkPosition) -> Window {
        let (widths, baseline, codes, compressor) =
            (self.widths, self.baseline, CodeBuffer::default(), self.compressor());
        Window { widths, baseline, position, codes, compressor, span_ends: Vec::new() }
    }

    fn collect(&mut self, input: &[u8], window: &mut Window, out: &mut CodeSink<'_>) {
        if let Some(carried) = &mut self.carried {
            let mut extension = CodeBuffer::default();
            let rest = extend_epoch(self.widths, carried, input, window, &mut extension);
            out(&extension);
            let Some(rest) = rest else { return };
            window.codes.remove_before(rest);
        }
        out(&window.codes);
        self.carried = Some(std::mem::replace(&mut window.compressor, self.compressor()));
    }

    fn finish(&mut self, out: &mut CodeSink<'_>) {
        out(&CodeBuffer::of_last(self.carried.as_ref().and_then(Compressor::open_code)));
    }
}

/// Extends the previous window's last epoch over as many of this window's spans as saves bits.
/// Returns where to go on in the window's own parse, or `None` if the epoch covers all of it.
fn extend_epoch(
    widths: CodeWidths,
    carried: &mut Compressor<u16>,
    input: &[u8],
    window: &Window,
    out: &mut CodeBuffer<u16>,
) -> Option<Bookmark> {
    let bits_so_far = widths.closed_bits(carried.epoch_codes());
    let (mut best_gain, mut best) = (0, (out.end(), carried.open_code(), None));
    let mut start = 0;
    carried.stop_clearing();
    for span_end in &window.span_ends {
        carried.feed_flexibly(&input[start..span_end.end], out);
        start = span_end.end;
        let gain = (bits_so_far + span_end.bits) as i64 - widths.closed_bits(carried.epoch_codes()) as i64;
        if gain < best_gain {
            break;
        }
        (best_gain, best) = (gain, (out.end(), carried.open_code(), Some(span_end)));
    }
    let (end, open_code, span_end) = best;
    out.truncate(end);
    match span_end {
        Some(span_end) if span_end.end == input.len() => None,
        Some(span_end) => {
            out.codes.extend(open_code);
            Some(span_end.bookmark.after_code())
        }
        None => {
            close_epoch(open_code, window.position.offset, out);
            Some(Bookmark::default())
        }
    }
}

fn close_epoch(open_code: Option<u16>, read: u64, out: &mut CodeBuffer<u16>) {
    out.codes.extend(open_code);
    out.mark(MarkKind::Clear, read);
}

/// The bits of the epochs that end within `codes`, from the one that begins at `start` on.
fn cleared_bits(widths: CodeWidths, codes: &CodeBuffer<u16>, start: Bookmark) -> u64 {
    codes.cleared_epochs(start).map(|count| widths.closed_bits(count as u64)).sum()
}
