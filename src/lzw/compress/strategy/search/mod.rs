//! The smallest stream that an unchanged decoder reads: searched clears and flexible parsing.
//!
//! Each window of input is planned and parsed by itself, on any thread, as if a CLEAR came before
//! it. Joining the windows in order then tries to do without that CLEAR.

mod plan;

use crate::lzw::compress::Bookmark;
use crate::lzw::{Compressor, Layout, MarkKind, Parse, Rule};
use crate::parallel::{Place, Stage, Work};
use plan::Span;

/// The look-ahead. An input that fits is never larger than under the default policy.
const WINDOW: usize = 4 << 20;

pub(crate) struct Search {
    layout: Layout,
    /// The format's usual policy.
    baseline: Rule,
    /// The compressor of the last epoch so far, with its last phrase still open.
    carried: Option<Compressor<u16>>,
}

impl Search {
    pub(crate) fn new(layout: Layout, baseline: Rule) -> Self {
        Self { layout, baseline, carried: None }
    }
}

/// The end of a planned span in the parse of a window.
#[derive(Debug, Clone, Copy)]
struct Seam {
    /// In the window's input.
    end: usize,
    /// Just before the CLEAR that follows the span.
    bookmark: Bookmark,
    /// The bits of the window up to here, with that CLEAR.
    bits: u64,
}

pub(crate) struct Window {
    layout: Layout,
    baseline: Rule,
    place: Place,
    /// All but the last phrase, which is open in `compressor`.
    parse: Parse<u16>,
    compressor: Compressor<u16>,
    seams: Vec<Seam>,
}

impl Window {
    fn follow(&mut self, spans: &[Span], input: &[u8]) {
        let (mut start, mut bits, mut scratch) = (0, 0, Parse::default());
        for span in spans {
            let offset = self.place.offset + start as u64;
            if start > 0 {
                close_epoch(self.compressor.open_code(), offset, &mut self.parse);
            }
            self.compressor.reset(span.rule, offset);
            scratch.clear();
            self.compressor.feed_flexibly(&input[start..span.end], &mut scratch);
            self.parse.append(&scratch, Bookmark::default());
            bits += cleared_bits(self.layout, &scratch) + self.layout.closed_bits(self.compressor.epoch_codes());
            self.seams.push(Seam { end: span.end, bookmark: self.parse.end(), bits });
            start = span.end;
        }
    }

    /// Falls back on the default policy if that gives less for a whole stream.
    fn keep_smaller(&mut self, input: &[u8]) {
        let (mut compressor, mut parse) = (Compressor::new(self.layout, self.baseline, 0), Parse::default());
        compressor.feed(input, &mut parse);
        let bits = |compressor: &Compressor<u16>, parse| {
            cleared_bits(self.layout, parse) + self.layout.bits(compressor.epoch_codes())
        };
        if bits(&compressor, &parse) < bits(&self.compressor, &self.parse) {
            (self.compressor, self.parse) = (compressor, parse);
        }
    }
}

impl Work for Window {
    fn run(&mut self, input: &[u8]) {
        self.follow(&plan::plan(self.layout, input, self.place.offset), input);
        if self.place.offset == 0 && self.place.is_last {
            self.keep_smaller(input);
        }
    }
}

impl Stage for Search {
    type Work = Window;
    type Output = Parse<u16>;

    fn piece_size(&self) -> usize {
        WINDOW
    }

    fn memory(&self, len: usize) -> usize {
        16 * len
    }

    fn assign(&mut self, _: Option<Window>, place: Place) -> Window {
        let (layout, baseline) = (self.layout, self.baseline);
        let compressor = Compressor::new(layout, Rule::Never, place.offset);
        Window { layout, baseline, place, parse: Parse::default(), compressor, seams: Vec::new() }
    }

    fn collect(&mut self, input: &[u8], window: &mut Window, out: &mut Parse<u16>) {
        let mut from = Bookmark::default();
        if let Some(carried) = &mut self.carried {
            match carry_on(self.layout, carried, input, window, out) {
                Some(bookmark) => from = bookmark,
                None => return,
            }
        }
        out.append(&window.parse, from);
        self.carried = Some(std::mem::replace(&mut window.compressor, Compressor::new(self.layout, Rule::Never, 0)));
    }

    fn finish(&mut self, out: &mut Parse<u16>) {
        out.codes.extend(self.carried.as_ref().and_then(Compressor::open_code));
    }
}

/// Extends the previous window's last epoch over as many of this window's spans as saves bits.
/// Returns where to go on in the window's own parse, or `None` if the epoch covers all of it.
fn carry_on(
    layout: Layout,
    carried: &mut Compressor<u16>,
    input: &[u8],
    window: &Window,
    out: &mut Parse<u16>,
) -> Option<Bookmark> {
    let sunk = layout.closed_bits(carried.epoch_codes());
    let (mut best_gain, mut best) = (0, (out.end(), carried.open_code(), None));
    let mut start = 0;
    carried.stop_clearing();
    for seam in &window.seams {
        carried.feed_flexibly(&input[start..seam.end], out);
        start = seam.end;
        let gain = (sunk + seam.bits) as i64 - layout.closed_bits(carried.epoch_codes()) as i64;
        if gain < best_gain {
            break;
        }
        (best_gain, best) = (gain, (out.end(), carried.open_code(), Some(seam)));
    }
    let (end, open_code, seam) = best;
    out.truncate(end);
    match seam {
        Some(seam) if seam.end == input.len() => None,
        Some(seam) => {
            out.codes.extend(open_code);
            Some(seam.bookmark.after_code())
        }
        None => {
            close_epoch(open_code, window.place.offset, out);
            Some(Bookmark::default())
        }
    }
}

fn close_epoch(open_code: Option<u16>, read: u64, out: &mut Parse<u16>) {
    out.codes.extend(open_code);
    out.mark(MarkKind::Clear, read);
}

/// The bits of the epochs that end within `parse`, which starts an epoch.
fn cleared_bits(layout: Layout, parse: &Parse<u16>) -> u64 {
    let mut start = 0;
    let clears = parse.marks.iter().filter(|mark| mark.kind == MarkKind::Clear);
    clears.map(|mark| layout.closed_bits((mark.after - std::mem::replace(&mut start, mark.after)) as u64)).sum()
}
