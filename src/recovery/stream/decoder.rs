//! Decodes one stream, up to the end of the input or the header of another file.

use super::output::PendingOutput;
use super::scorer::{BREAK_COST, Outcome};
use super::search::Searcher;
use super::walker::{Seen, Walker};
use crate::format::unix;
use crate::lzw::CodeReader;
use crate::recovery::finding::Event;
use crate::recovery::sink::Sink;
use crate::recovery::window::Window;
use crate::{Error, Warning};

/// The bytes that are decoded between two moves of the window.
const STEP: u64 = 32 << 10;
/// How much of the input is there beyond the present place. No reading that is tried goes farther.
pub(crate) const LOOK_AHEAD: u64 = (1 << 20) + STEP;

pub(crate) struct StreamDecoder<'a, 'r, 'w> {
    pub(super) window: &'a mut Window<'r>,
    pub(super) searcher: &'a mut Searcher,
    pub(super) output: PendingOutput<'a, 'w>,
    pub(super) walker: Walker,
    /// The offset of the header, until the first fault has raised the question whether the compressor was greedy.
    unexamined_header: Option<u64>,
    pub(super) is_greedy: bool,
    /// No header of another file lies before this offset.
    searched_to: u64,
    /// Faults before this position have been weighed, and lie within data. It is 0 if nothing in the epoch is a guess.
    pub(super) weighed_to: u64,
    /// The offset at which the stream has ended.
    pub(super) end: Option<u64>,
}

impl<'a, 'r, 'w> StreamDecoder<'a, 'r, 'w> {
    /// A decoder at the `start` of an epoch.
    pub(crate) fn new(
        start: CodeReader,
        window: &'a mut Window<'r>,
        searcher: &'a mut Searcher,
        sink: &'a mut Sink<'w>,
    ) -> Self {
        Self {
            window,
            searcher,
            output: PendingOutput::new(sink),
            walker: Walker::new(start),
            unexamined_header: None,
            is_greedy: true,
            searched_to: start.position().div_ceil(8),
            weighed_to: 0,
            end: None,
        }
    }

    /// Decodes a stream whose header is at `offset`, and returns the offset after it. It corrects a wrong width.
    /// `accepts_narrow` allows the 9-bit .Z streams that never widen.
    pub(crate) fn decode_from_header(mut self, offset: u64, accepts_narrow: bool) -> Result<u64, Error> {
        let view = self.window.view();
        let mut widths = self.walker.reader().widths();
        let position = self.walker.reader().position();
        let mut note = |event| self.output.sink.note(event, offset..position.div_ceil(8));
        if widths.grouped && view.rest(offset)[2] & unix::RESERVED != 0 {
            note(Event::Warning(Warning::ReservedFlags));
        }
        if widths.grouped && widths.max_bits == 9 && unix::stays_narrow(widths, view.rest(offset)) {
            if !accepts_narrow {
                return Err(Error::NarrowNineBit);
            }
            widths.max_width = 9;
            note(Event::Warning(Warning::NarrowNineBit));
        }
        let start = self.searcher.prober.with_best_width(view, CodeReader::new(widths, position));
        if start.widths() != widths {
            note(Event::OtherWidth(start.widths().max_bits));
        }
        self.unexamined_header = Some(offset);
        self.begin(start, true)?;
        self.decode()
    }

    /// Decodes a stream whose bytes from `lost_from` up to this epoch are unreadable, and returns the offset after it.
    pub(crate) fn decode_from_epoch(mut self, lost_from: u64) -> Result<u64, Error> {
        let start = self.walker.reader();
        self.output.note(Event::Unreadable, lost_from..start.offset());
        self.begin_found(start)?;
        self.decode()
    }

    fn decode(mut self) -> Result<u64, Error> {
        loop {
            match self.end {
                Some(end) => return Ok(end),
                None => self.step()?,
            }
        }
    }

    /// Goes to an epoch that a search has found. Its width is a guess, so the CLEAR that ends it needs proof too.
    pub(super) fn begin_found(&mut self, start: CodeReader) -> Result<(), Error> {
        self.begin(start, false)?;
        self.weighed_to = start.position();
        Ok(())
    }

    /// Goes to the `start` of an epoch. Unless that `is_known` or can be proved, the finding that waits covers the epoch.
    fn begin(&mut self, start: CodeReader, is_known: bool) -> Result<(), Error> {
        let is_exact = is_known || self.searcher.prober.is_exact(self.window.view(), start);
        self.walker.start_epoch(start);
        self.weighed_to = 0;
        self.output.start_epoch(start.widths(), is_exact)
    }

    fn step(&mut self) -> Result<(), Error> {
        let offset = self.walker.reader().offset();
        self.window.slide_to(offset, LOOK_AHEAD)?;
        let zeroed_pages = &self.window.scanner.zeroed_pages;
        let next_pages = zeroed_pages.get(zeroed_pages.partition_point(|pages| pages.end <= offset));
        let next_pages = next_pages.filter(|pages| pages.end <= offset + STEP).cloned();
        let limit = next_pages.as_ref().map_or(offset + STEP, |pages| pages.end);
        let seen = self.walker.run(self.window.view(), limit, |codes| self.output.hold(codes));
        if let (None, Some(pages)) = (seen, next_pages) {
            self.output.doubt_filler(Event::ZeroedPages, pages, self.walker.reader())?;
        }
        self.output.write_oldest()?;
        match seen {
            None | Some(Seen::Sound(_)) => Ok(()),
            Some(Seen::End) => self.end_with_input(),
            Some(Seen::FinalZeros) => self.final_zeros(),
            Some(Seen::Clear) => self.clear(),
            Some(seen @ Seen::Break(_)) if !self.is_greedy => self.pass(seen),
            Some(seen) => self.fault(seen),
        }
    }

    fn clear(&mut self) -> Result<(), Error> {
        match self.epoch_after_clear() {
            Some(start) => self.begin(start, self.weighed_to == 0),
            None => self.fault(Seen::Clear),
        }
    }

    fn epoch_after_clear(&mut self) -> Option<CodeReader> {
        let clear = self.walker.reader();
        if !self.is_greedy {
            return Some(clear.after_clear());
        }
        self.searcher.prober.epoch_after(self.window.view(), clear, self.weighed_to == 0)
    }

    /// Decodes a faulty code as well as it can be.
    fn pass(&mut self, fault: Seen) -> Result<(), Error> {
        match fault {
            Seen::Break(code) => self.output.hold(&[code]),
            _ => self.output.skip_code(self.walker.reader())?,
        }
        self.walker.pass(fault);
        Ok(())
    }

    /// Decodes zeros that break the rule, if they last to the end. They may be more than the window holds.
    fn final_zeros(&mut self) -> Result<(), Error> {
        let mut reader = self.walker.reader();
        let zeros_end = self.window.skip_zeros(reader.offset() + 1)?;
        if !self.window.ends_by(zeros_end) {
            return self.cross_gap(Seen::FinalZeros, zeros_end);
        }
        while reader.code_end() <= 8 * zeros_end {
            self.output.hold(&[0]);
            self.output.write_oldest()?;
            reader.pass(1);
        }
        self.walker.jump_to(reader);
        Ok(())
    }

    fn fault(&mut self, seen: Seen) -> Result<(), Error> {
        if self.end_at_next_file()? {
            return Ok(());
        }
        let reader = self.walker.reader();
        // A habit shows early, while the window still has the header.
        if let Some(header) = self.unexamined_header.take()
            && self.searcher.prober.shows_habit(self.window.view(), header)
        {
            self.is_greedy = false;
            self.output.note(Event::NotGreedy, header..header);
            return Ok(());
        }
        if reader.position() >= self.weighed_to && !(self.is_greedy && self.data_follows(seen)) {
            return self.cross_gap(seen, reader.position().div_ceil(8));
        }
        self.output.doubt_epoch(reader.offset()..reader.code_end().div_ceil(8))?;
        self.pass(seen)
    }

    /// Whether the codes after the faulty one are data.
    fn data_follows(&mut self, fault: Seen) -> bool {
        let reader = self.walker.reader();
        self.searcher.scorer.calibrate(self.walker.dictionary());
        self.walker.pass(fault);
        let is_data = match self.searcher.scorer.try_forward(&mut self.walker, self.window.view()) {
            Outcome::Proved => true,
            Outcome::Disproved => false,
            Outcome::Open { score, at } => {
                score >= -BREAK_COST && (at != Seen::Clear || self.epoch_after_clear().is_some())
            }
        };
        if is_data {
            self.weighed_to = self.walker.reader().position();
        }
        self.walker.jump_to(reader);
        is_data
    }

    /// At a fault, ends the stream if the header of another file has been read as codes. Returns whether it has.
    fn end_at_next_file(&mut self) -> Result<bool, Error> {
        let fault = self.walker.reader();
        let offsets = self.searched_to.max(self.output.oldest_held(fault).offset())..fault.code_end().div_ceil(8);
        self.searched_to = self.searched_to.max(offsets.end);
        let Some(next) = self.searcher.find_header(self.window.view(), offsets) else { return Ok(false) };
        let end = self.output.drop_from(8 * next.offset(), fault);
        self.end = Some(next.offset());
        self.output.finish(self.window.view().until(next.offset()), end)?;
        Ok(true)
    }

    fn end_with_input(&mut self) -> Result<(), Error> {
        let end = self.walker.reader();
        if !self.window.view().ends_cleanly(end) && self.end_at_next_file()? {
            return Ok(());
        }
        if let Some(padding) = self.window.scanner.xmodem_padding() {
            self.output.doubt_filler(Event::XmodemPadding, padding, end)?;
        }
        self.end = Some(self.window.end());
        self.output.finish(self.window.view(), end)
    }
}
