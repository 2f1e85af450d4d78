//! Takes the decoder across a gap: finds its end, leaves out the garbage, and reports what is lost and doubtful.
//!
//! Garbage keeps the rule for a few codes by chance, so neither edge of a gap is known exactly.
//!
//! ```text
//!                 first fault       last fault
//! data . . . . |~~~~~X~~~~~~~~~~~~~~~~~~X~~~~~| . . . . data
//! written ---------->                      <- left out ->  written -------
//!     <-- doubtful -->                                    <-- doubtful -->
//! ```
//!
//! The codes before the first fault are all written, so that nothing before the damage is lost. But the entries that
//! the last of them made count as unknown, or garbage would come back wherever those are used.

use super::LEADING_ZEROS;
use super::decoder::{LOOK_AHEAD, StreamDecoder};
use super::resume::{Resumer, Resumption};
use super::search::Start;
use super::walker::Seen;
use crate::Error;
use crate::lzw::CodeReader;
use crate::recovery::Finding;
use crate::recovery::finding::Event;

/// The margins at the edges of a gap, in multiples of the codes that garbage has for each fault. Garbage reaches
/// past the first in one case of twenty, and past the second in one of tens of thousands.
const LIKELY_GARBAGE: u64 = 3;
const POSSIBLE_GARBAGE: u64 = 16;
/// The most codes of data that are given up at an edge.
const MAX_MARGIN: u64 = 192;
/// If whole codes are lost while the dictionary grows, that shows only when the misnumbered entries come into use.
const LATE_NOTICE: u64 = 2048;
/// A CLEAR with its padding has at most this many bytes.
const CLEAR_LEN: u64 = 17;
/// The distance between two places where the epoch is tried. It is a quarter of the gap so far, within these bounds.
const MIN_STRIDE: u64 = 128;
const MAX_STRIDE: u64 = 16 << 10;

#[derive(Debug, Clone, Copy)]
struct GapStart {
    /// The first code that is left out.
    first: CodeReader,
    /// The entries that were made before this index can be trusted.
    known: u64,
    /// How many codes before the first are doubtful.
    doubtful_codes: u64,
}

enum GapEnd {
    SameEpoch(Resumption),
    /// A later epoch or another file.
    Start(Start),
    InputEnd,
}

impl StreamDecoder<'_, '_, '_> {
    /// Goes on after the garbage that begins about at the walker's place, with the fault `seen`. It reaches at least to
    /// the offset `from`.
    pub(super) fn cross_gap(&mut self, seen: Seen, from: u64) -> Result<(), Error> {
        let fault = self.walker.reader();
        self.searcher.scorer.calibrate(self.walker.dictionary());
        let gap = self.gap_start();
        let end = match self.hidden_epoch() {
            Some(start) => GapEnd::Start(start),
            None => self.gap_end(gap, from)?,
        };
        let latest = self.output.drop_from(gap.first.position(), fault);
        match end {
            GapEnd::SameEpoch(resumption) => self.resume(gap, resumption),
            GapEnd::Start(Start::Epoch(reader)) => {
                self.output.drop_from(reader.position(), latest);
                if seen == Seen::Clear && reader.offset().wrapping_sub(fault.offset()) <= CLEAR_LEN {
                    // The CLEAR is real, and has the wrong padding because codes before it were lost.
                    self.output.doubt_epoch(fault.offset()..reader.offset())?;
                }
                let finding = self.write_up_to(gap, Event::Gap, reader.offset())?;
                self.output.end_epoch(false)?;
                self.output.add(finding);
                self.begin_found(reader)
            }
            GapEnd::Start(next_file) => self.end_in_gap(gap, next_file.offset()),
            GapEnd::InputEnd => self.end_in_gap(gap, self.window.end()),
        }
    }

    fn gap_start(&self) -> GapStart {
        let fault = self.walker.reader();
        let zero_codes = self.output.held().iter().rev().take_while(|&&code| code == 0).count() as u64;
        let first = fault.at(fault.index() - zero_codes);
        let per_fault = self.searcher.scorer.codes_per_fault(fault);
        let known = first.index().saturating_sub((LIKELY_GARBAGE * per_fault).min(MAX_MARGIN));
        let is_growing = known < fault.widths().codes_to_fill();
        let doubtful_codes = (POSSIBLE_GARBAGE * per_fault).max(if is_growing { LATE_NOTICE } else { 0 });
        GapStart { first, known, doubtful_codes }
    }

    /// An epoch that begins among the codes that are held back, because the CLEAR before it was destroyed.
    fn hidden_epoch(&mut self) -> Option<Start> {
        let fault = self.walker.reader();
        let offsets = self.output.oldest_held(fault).offset() + 1..fault.offset() + 1;
        self.searcher.find_epoch(self.window.view(), offsets, Some(fault.widths()))
    }

    /// Searches from `offset` on for what ends the gap.
    fn gap_end(&mut self, gap: GapStart, mut offset: u64) -> Result<GapEnd, Error> {
        self.walker.jump_to(gap.first.moved_to(gap.first.position(), gap.known));
        loop {
            offset = self.window.skip_zeros(offset)?;
            self.window.slide_to(offset, LOOK_AHEAD)?;
            let view = self.window.view();
            let stride = ((offset - gap.first.offset()) / 4).clamp(MIN_STRIDE, MAX_STRIDE);
            let offsets = offset.saturating_sub(LEADING_ZEROS).max(gap.first.offset() + 1)..offset + stride;
            if let Some(start) = self.searcher.find(view, offsets, Some(gap.first.widths())) {
                return Ok(GapEnd::Start(start));
            }
            if self.window.ends_by(offset + stride) {
                return Ok(GapEnd::InputEnd);
            }
            let mut resumer =
                Resumer { walker: &mut self.walker, searcher: self.searcher, gap: gap.first, known: gap.known };
            if self.is_greedy
                && let Some(resumption) = resumer.try_from(view, offset + MIN_STRIDE / 2)
            {
                return Ok(GapEnd::SameEpoch(resumption));
            }
            offset += stride;
        }
    }

    fn end_in_gap(&mut self, gap: GapStart, end: u64) -> Result<(), Error> {
        let is_padding =
            self.window.scanner.xmodem_padding().is_some_and(|padding| padding.start <= gap.first.offset() + 2);
        let finding = self.write_up_to(gap, if is_padding { Event::XmodemPadding } else { Event::Unreadable }, end)?;
        self.output.add(finding);
        self.end = Some(end);
        self.output.end_epoch(false)
    }

    /// Writes the codes before a gap that ends at the offset `end`. Returns the finding about it.
    fn write_up_to(&mut self, gap: GapStart, event: Event, end: u64) -> Result<Finding, Error> {
        self.output.write_all_but(gap.doubtful_codes)?;
        let doubtful_from = self.output.len();
        self.output.write_all_but(0)?;
        let place = self.output.len();
        let input = gap.first.offset().min(end)..end;
        Ok(Finding { output: doubtful_from..place, ..Finding::new(event, input, place) })
    }

    fn resume(&mut self, gap: GapStart, Resumption { start, end }: Resumption) -> Result<(), Error> {
        let per_fault = self.searcher.scorer.codes_per_fault(start);
        let margin = (LIKELY_GARBAGE * per_fault).min(MAX_MARGIN);
        let first = start.at(end.index().min(start.index() + margin));

        let has_unknowns = gap.known < first.widths().codes_to_fill();
        let event = if has_unknowns { Event::GapWithUnknowns } else { Event::Gap };
        let mut finding = self.write_up_to(gap, event, first.offset())?;
        self.output.skip_to(gap.known, first);
        self.walker.jump_to(first);
        self.weighed_to = end.position();

        let doubtful = first.index()..end.index().min(start.index() + POSSIBLE_GARBAGE * per_fault);
        let codes = doubtful.filter_map(|index| self.window.view().code(first.at(index)));
        finding.output.end += codes.map(|code| self.output.phrase_len(code)).sum::<u64>();
        self.output.add(finding);
        Ok(())
    }
}
