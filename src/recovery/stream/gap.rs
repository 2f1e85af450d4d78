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

use super::decoder::{Progress, StreamDecoder};
use super::probe::Rule;
use super::resume::{Resumer, Resumption};
use super::{LEADING_ZEROS, Start};
use crate::Error;
use crate::recovery::Finding;
use crate::recovery::finding::Event;
use crate::recovery::rule::{Cursor, MAX_PADDING, Seen};

/// The margins at the edges of a gap, in multiples of the codes that garbage has for each fault. Garbage reaches
/// past the first in one case of twenty, and past the second in one of tens of thousands.
const LIKELY_GARBAGE: u64 = 3;
const POSSIBLE_GARBAGE: u64 = 12;
/// The most codes of data that are given up at an edge.
const MAX_MARGIN: u64 = 192;
/// If whole codes are lost while the dictionary grows, that shows only when the misnumbered entries come into use.
const LATE_NOTICE: u64 = 2048;
/// The distance between two places where the epoch is tried. It is a quarter of the gap so far, within these bounds.
const MIN_STRIDE: u64 = 128;
const MAX_STRIDE: u64 = 16 << 10;
/// Trials may read this many codes for each byte of input, and a fixed number more. That keeps the time linear.
const WORK_PER_BYTE: u64 = 8;
const FREE_WORK: u64 = 32 << 20;

/// A CLEAR with its padding has at most this many bytes.
const CLEAR_LEN: u64 = 17;

/// The edge at which a gap begins.
#[derive(Debug, Clone, Copy)]
struct Gap {
    /// The first code that is left out.
    first: Cursor,
    /// The entries that were made before this index can be trusted.
    known: u64,
    /// How many codes before the first are doubtful.
    doubtful_codes: u64,
}

/// What ends a gap.
enum Bank {
    SameEpoch(Resumption),
    Epoch(Start),
    /// The end of the input, or the header of a .Z stream or a frame.
    End,
}

impl StreamDecoder<'_, '_, '_> {
    /// Goes on after the garbage that begins about at the walker's place, with the fault `seen`.
    pub(super) fn cross_gap(&mut self, seen: Seen) -> Result<Progress, Error> {
        let fault = self.walker.cursor();
        let gap = self.near_edge();
        // A code that is held back may belong to a later epoch, if the CLEAR before that was destroyed.
        let layout = self.walker.layout();
        let oldest_held = layout.moved(fault, fault.index - self.draft.held().len() as u64);
        let behind = (oldest_held.offset() + 1).min(fault.offset())..fault.offset() + 1;
        let hidden_start = self.find_epoch(behind).filter(|start| start.position > oldest_held.position);
        let zeros = self.input.view().zeros_from()..self.input.skip_zeros(fault.position.div_ceil(8))?;
        let bank = match hidden_start {
            Some(start) => Bank::Epoch(start),
            None => self.far_edge(gap, zeros.end)?,
        };
        let is_padded = seen == Seen::Padding || zeros.end > fault.offset() + LEADING_ZEROS;
        match bank {
            Bank::SameEpoch(resumption) => self.resume(gap, resumption)?,
            Bank::Epoch(start) if self.is_joined(start, fault, is_padded.then_some(zeros.end)) => {
                self.drop_codes_after(fault, 8 * start.offset());
                self.draft.end_epoch(false, self.sink)?;
                self.draft.flush(self.sink)?;
                self.sink.note(Event::Joined, start.offset()..start.offset());
                self.begin(start)?;
            }
            Bank::Epoch(start) if seen == Seen::Clear && start.offset().wrapping_sub(fault.offset()) <= CLEAR_LEN => {
                // The CLEAR is real, and has the wrong padding because codes before it were lost.
                self.draft.doubt_epoch(fault.offset()..start.offset(), self.sink)?;
                self.draft.end_epoch(false, self.sink)?;
                self.begin(start)?;
            }
            Bank::Epoch(start) => {
                self.drop_codes_after(fault, gap.first.position.min(8 * start.offset()));
                self.abandon_epoch(gap, Event::Gap, start.offset(), false)?;
                self.begin(start)?;
            }
            Bank::End => {
                let end = self.input.view().end();
                let is_last = self.input.join().is_none();
                let is_all_zeros = seen == Seen::Padding && zeros.end >= end;
                if is_all_zeros && end - zeros.start < MAX_PADDING {
                    self.draft.end_epoch(is_last, self.sink)?;
                    self.draft.flush(self.sink)?;
                    self.sink.note(Event::Padding, fault.offset()..end);
                } else {
                    let event = if is_all_zeros { Event::Unfinished } else { Event::Unreadable };
                    self.drop_codes_after(fault, gap.first.position);
                    self.abandon_epoch(gap, event, end, is_last)?;
                }
                return self.begin_joined();
            }
        }
        Ok(Progress::GoesOn)
    }

    fn near_edge(&self) -> Gap {
        let fault = self.walker.cursor();
        let layout = self.walker.layout();
        let zero_codes = self.draft.held().iter().rev().take_while(|&&code| code == 0).count() as u64;
        let first = layout.moved(fault, fault.index - zero_codes);
        let per_fault = self.scale.codes_per_fault(layout.widths, fault.index);
        let known = first.index.saturating_sub((LIKELY_GARBAGE * per_fault).min(MAX_MARGIN));
        let is_growing = known < layout.widths.codes_to_fill();
        let doubtful_codes = (POSSIBLE_GARBAGE * per_fault).max(if is_growing { LATE_NOTICE } else { 0 });
        Gap { first, known, doubtful_codes }
    }

    /// Searches from `offset` on for what ends the gap.
    fn far_edge(&mut self, gap: Gap, mut offset: u64) -> Result<Bank, Error> {
        self.walker.jump_to(Cursor { index: gap.known, ..gap.first });
        loop {
            let stride = ((offset - gap.first.offset()) / 4).clamp(MIN_STRIDE, MAX_STRIDE);
            let next = offset + stride;
            if let Some(start) = self.find_epoch(offset.saturating_sub(LEADING_ZEROS).max(gap.first.offset())..next) {
                return Ok(Bank::Epoch(start));
            }
            if self.input.ends_by(next) {
                return Ok(Bank::End);
            }
            if self.rule == Rule::Holds && self.scale.work() < FREE_WORK + WORK_PER_BYTE * offset {
                let mut resumer = Resumer {
                    walker: &mut self.walker,
                    scale: &mut self.scale,
                    prober: &mut self.finder.prober,
                    gap: gap.first,
                    known: gap.known,
                };
                if let Some(resumption) = resumer.try_from(self.input.view(), offset + MIN_STRIDE / 2) {
                    return Ok(Bank::SameEpoch(resumption));
                }
            }
            offset = self.input.skip_zeros(next)?;
        }
    }

    fn find_epoch(&mut self, offsets: std::ops::Range<u64>) -> Option<Start> {
        self.finder.find_epoch(self.input.view(), offsets, Some(self.walker.layout()), self.rule)
    }

    /// Whether `start` is that of a classic stream, and the present one is whole up to it.
    /// If zeros follow the `fault`, they end at `zeros_end`.
    fn is_joined(&self, start: Start, fault: Cursor, zeros_end: Option<u64>) -> bool {
        let Some(header) = start.header else { return false };
        if let Some(end) = zeros_end
            && header > fault.offset()
        {
            return header <= end && end - fault.offset() < MAX_PADDING;
        }
        let layout = self.walker.layout();
        let whole_codes = fault.index - self.codes_after(fault, 8 * header);
        header <= fault.offset() + 1
            && layout.ends_cleanly(self.input.view().until(header), layout.moved(fault, whole_codes).position)
    }

    /// How many of the codes that are held back, which end at `fault`, do not end by `position`.
    fn codes_after(&self, fault: Cursor, position: u64) -> u64 {
        let layout = self.walker.layout();
        let held = self.draft.held().len() as u64;
        (0..held).take_while(|back| layout.moved(fault, fault.index - back).position > position).count() as u64
    }

    fn drop_codes_after(&mut self, fault: Cursor, position: u64) {
        self.draft.drop_latest(self.codes_after(fault, position) as usize);
    }

    /// Writes the codes before a gap that ends at the offset `end`. Returns the finding about it.
    fn write_up_to(&mut self, gap: Gap, event: Event, end: u64) -> Result<Finding, Error> {
        self.draft.expand_all_but(gap.doubtful_codes as usize, self.sink)?;
        let doubtful_from = self.draft.len(self.sink);
        self.draft.flush(self.sink)?;
        let place = self.sink.written();
        let input = gap.first.offset().min(end)..end;
        Ok(Finding { output: doubtful_from..place, ..Finding::new(event, input, place) })
    }

    fn abandon_epoch(&mut self, gap: Gap, event: Event, end: u64, is_last: bool) -> Result<(), Error> {
        let finding = self.write_up_to(gap, event, end)?;
        self.draft.end_epoch(is_last, self.sink)?;
        self.sink.report(&Finding { is_last, ..finding });
        Ok(())
    }

    fn resume(&mut self, gap: Gap, resumption: Resumption) -> Result<(), Error> {
        let layout = self.walker.layout();
        let widths = layout.widths;
        let Resumption { start, end } = resumption;
        let per_fault = self.scale.codes_per_fault(widths, start.index);
        let margin = (LIKELY_GARBAGE * per_fault).min(MAX_MARGIN);
        let first = layout.moved(start, end.index.min(start.index + margin));

        let has_unknowns = gap.known < widths.codes_to_fill();
        let event = if has_unknowns { Event::GapWithUnknowns } else { Event::Gap };
        self.draft.drop_latest(self.draft.held().iter().rev().take_while(|&&code| code == 0).count());
        let mut finding = self.write_up_to(gap, event, first.offset())?;
        self.draft.jump_to(widths, gap.known, first.index);
        self.walker.jump_to(first);
        self.weighed_to = end.position;
        self.is_index_known = false;

        let doubtful = first.index..end.index.min(start.index + POSSIBLE_GARBAGE * per_fault);
        let codes = doubtful.filter_map(|index| layout.code(self.input.view(), layout.moved(first, index)));
        finding.output.end += codes.map(|code| self.draft.phrases().len_of(code)).sum::<u64>();
        self.draft.report(finding, self.sink);
        Ok(())
    }
}
