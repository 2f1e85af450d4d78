//! Decodes a stream, and any that are joined to it, up to the end of the input or a frame.

use std::ops::Range;

use super::draft::Draft;
use super::member::{Join, Joined, LOOK_AHEAD, Member};
use super::probe::{PROBE_LEN, Rule};
use super::scale::{BREAK_COST, Outcome, Scale};
use super::{Start, StartFinder};
use crate::recovery::Finding;
use crate::recovery::finding::Event;
use crate::recovery::rule::{Cursor, MAX_PADDING, Seen, Survey, Walker};
use crate::recovery::sink::Sink;
use crate::recovery::window::Window;
use crate::{Error, Format};

/// The bytes that are decoded between two moves of the window.
pub(super) const STEP: u64 = 32 << 10;
/// Fewer zeros than this at the end of a classic stream are more likely the start of a code than padding.
const MIN_PADDING: u64 = 4;

/// Whether there is more to decode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    GoesOn,
    Ended,
}

pub(crate) struct StreamDecoder<'a, 'r, 'w> {
    pub(super) input: Member<'a, 'r>,
    pub(super) sink: &'a mut Sink<'w>,
    pub(super) finder: &'a mut StartFinder,
    pub(super) walker: Walker,
    pub(super) scale: Scale,
    pub(super) draft: Draft,
    /// It is ignored if the compressor was not greedy.
    pub(super) rule: Rule,
    /// Faults before this position have been weighed, and lie within data.
    pub(super) weighed_to: u64,
    /// After a gap, the index of a code may be a guess.
    pub(super) is_index_known: bool,
    accepts_narrow: bool,
}

impl<'a, 'r, 'w> StreamDecoder<'a, 'r, 'w> {
    /// Decodes from `start` on. `accepts_narrow` allows the 9-bit .Z streams that never widen.
    /// Returns the offset of the frame that follows, if one does.
    pub(crate) fn decode(
        start: Start,
        window: &'a mut Window<'r>,
        finder: &'a mut StartFinder,
        sink: &'a mut Sink<'w>,
        accepts_narrow: bool,
    ) -> Result<Option<u64>, Error> {
        let mut decoder = Self {
            input: Member::new(window, start.position / 8),
            sink,
            finder,
            walker: Walker::new(start.layout, start.position),
            scale: Scale::new(),
            draft: Draft::new(),
            rule: Rule::Holds,
            weighed_to: 0,
            is_index_known: true,
            accepts_narrow,
        };
        decoder.begin(start)?;
        while decoder.step()? == Progress::GoesOn {}
        Ok(decoder.input.join().map(|join| join.offset))
    }

    /// Goes to the start of an epoch. The one before it has been ended.
    pub(super) fn begin(&mut self, mut start: Start) -> Result<(), Error> {
        if let Some(header) = start.header {
            self.open_stream(&mut start, header)?;
        }
        self.walker.start_epoch(start.layout, start.position);
        self.draft.start_epoch(start.layout.widths, self.sink);
        self.weighed_to = 0;
        self.is_index_known = true;
        Ok(())
    }

    /// Finds out whether the compressor of a new stream was greedy, and corrects the layout if its header is wrong.
    fn open_stream(&mut self, start: &mut Start, header: u64) -> Result<(), Error> {
        self.draft.flush(self.sink)?;
        self.input.restart(start.position / 8);
        self.input.slide_to(header)?;
        let view = self.input.view();
        let header_bytes = header..start.position.div_ceil(8);
        if start.layout.stays_narrow(view.rest(header)) {
            if !self.accepts_narrow {
                return Err(Error::NarrowNineBit);
            }
            start.layout.widths.max_width = 9;
            self.sink.note(Event::NarrowNineBit, header_bytes.clone());
        }
        let layout = self.finder.prober.best_layout(view, start.layout, start.position, Rule::Holds);
        if layout != start.layout {
            start.layout = layout;
            self.sink.note(Event::OtherWidth(layout.widths.max_bits), header_bytes.clone());
        }
        let mut survey = Survey::new(start.layout, start.position);
        survey.advance(view, header + LOOK_AHEAD);
        self.rule = Rule::Holds;
        if survey.shows_habit() {
            self.rule = Rule::Ignored;
            self.sink.note(Event::NotGreedy, header..header);
        }
        Ok(())
    }

    fn step(&mut self) -> Result<Progress, Error> {
        let offset = self.walker.cursor().offset();
        self.input.slide_to(offset)?;
        let zeroed_pages = self.input.zeroed_pages_after(offset).filter(|pages| pages.end <= offset + STEP);
        let limit = zeroed_pages.as_ref().map_or(offset + STEP, |pages| pages.end);
        let seen = self.walker.run(self.input.view(), limit, |codes| self.draft.hold(codes));
        if let (None, Some(pages)) = (seen, zeroed_pages) {
            self.doubt_zeroed_pages(pages)?;
        }
        self.draft.expand_oldest(self.sink)?;
        match seen {
            None | Some(Seen::Sound(_)) => Ok(Progress::GoesOn),
            Some(Seen::End) if self.reads_through_join() => {
                self.input.dismiss_join();
                Ok(Progress::GoesOn)
            }
            Some(Seen::End) => self.end(),
            Some(Seen::Clear) => self.clear(),
            Some(Seen::Break { code, .. }) if self.rule == Rule::Ignored => Ok(self.pass(code)),
            Some(Seen::Padding) if self.rule == Rule::Ignored => Ok(self.pass(0)),
            Some(fault) => self.fault(fault),
        }
    }

    /// Reports `pages` that have just been read with no fault. Each of their codes gives one zero byte, but for the two
    /// at the edges, which they may have changed in part.
    fn doubt_zeroed_pages(&mut self, pages: Range<u64>) -> Result<(), Error> {
        let widths = self.walker.layout().widths;
        let codes = 8 * (pages.end - pages.start) / u64::from(widths.width(self.walker.cursor().index)) + 2;
        // If the first of them is no longer held back, it is taken to have the longest phrase that there can be.
        let expanded_codes = codes.saturating_sub(self.draft.held().len() as u64);
        let expanded_bytes = if expanded_codes == 0 { 0 } else { expanded_codes + u64::from(widths.capacity()) };
        self.draft.expand_all_but(codes as usize, self.sink)?;
        let start = self.draft.len(self.sink).saturating_sub(expanded_bytes);
        self.draft.flush(self.sink)?;
        let finding = Finding { output: start..self.sink.written(), ..Finding::new(Event::ZeroedPages, pages, start) };
        self.draft.report(finding, self.sink);
        Ok(())
    }

    fn pass(&mut self, code: u16) -> Progress {
        self.walker.pass(code);
        self.draft.hold(&[code]);
        Progress::GoesOn
    }

    fn clear(&mut self) -> Result<Progress, Error> {
        let Some(position) = self.epoch_after_clear() else { return self.fault(Seen::Clear) };
        self.draft.end_epoch(false, self.sink)?;
        self.begin(Start { layout: self.walker.layout(), position, header: None })?;
        Ok(Progress::GoesOn)
    }

    fn epoch_after_clear(&mut self) -> Option<u64> {
        let view = self.input.view();
        self.finder.prober.epoch_after(view, self.walker.layout(), self.walker.cursor(), self.is_index_known, self.rule)
    }

    /// Deals with a code that is invalid, breaks the rule, or is a CLEAR that no epoch follows.
    fn fault(&mut self, seen: Seen) -> Result<Progress, Error> {
        let cursor = self.walker.cursor();
        if cursor.position >= self.weighed_to {
            self.scale.calibrate(self.walker.dictionary());
            if seen == Seen::Padding || self.rule == Rule::Ignored || !self.data_follows(seen) {
                return self.cross_gap(seen);
            }
        }
        let next = self.walker.layout().advanced(cursor, 1);
        self.draft.doubt_epoch(cursor.offset()..next.position.div_ceil(8), self.sink)?;
        if let Seen::Break { code, .. } = seen {
            return Ok(self.pass(code));
        }
        self.draft.skip_code(self.walker.layout().widths, cursor.index, self.sink)?;
        self.walker.jump_to(next);
        Ok(Progress::GoesOn)
    }

    /// Whether the codes after the faulty one are data.
    fn data_follows(&mut self, fault: Seen) -> bool {
        let bookmark = self.walker.bookmark();
        match fault {
            Seen::Break { code, .. } => self.walker.pass(code),
            _ => self.walker.jump_to(self.walker.layout().advanced(self.walker.cursor(), 1)),
        }
        let is_data = match self.scale.try_forward(&mut self.walker, self.input.view()) {
            Outcome::Proved => true,
            Outcome::Disproved => false,
            Outcome::Open { score, at } => {
                score >= -BREAK_COST && (at != Seen::Clear || self.epoch_after_clear().is_some())
            }
        };
        if is_data {
            self.weighed_to = self.walker.cursor().position;
        }
        self.walker.return_to(bookmark);
        is_data
    }

    /// Whether the header at which the stream seems to end is a part of it. That happens in the padding of a CLEAR,
    /// and among its last codes if they have 9 bits, since those read as well from the header on.
    fn reads_through_join(&mut self) -> bool {
        let Some(Join { offset, next: Joined::UnixStream(next), .. }) = self.input.join() else { return false };
        let layout = self.walker.layout();
        let view = self.input.whole_view();
        let epoch_start = next.after_header(offset);
        if self.walker.cursor() == Cursor::epoch_start(epoch_start) {
            return true;
        }
        let bookmark = self.walker.bookmark();
        let seen = self.walker.run(view, offset + PROBE_LEN, |_| {});
        let cursor = self.walker.cursor();
        self.walker.return_to(bookmark);
        match seen {
            Some(Seen::Clear) => layout.after_clear(cursor) == epoch_start,
            Some(Seen::End | Seen::Padding) => {
                layout.widths.width(cursor.index) == layout.widths.min_width
                    && layout.ends_cleanly(view, cursor.position)
            }
            _ => false,
        }
    }

    /// Deals with the end of the stream's bytes.
    fn end(&mut self) -> Result<Progress, Error> {
        let is_last = self.input.join().is_none();
        self.draft.end_epoch(is_last, self.sink)?;
        self.draft.flush(self.sink)?;
        let view = self.input.view();
        let layout = self.walker.layout();
        let cursor = self.walker.cursor();
        let zeros = view.zeros_from()..view.end();
        let has_spare_byte = layout.format == Format::Classic && view.end() > cursor.position.div_ceil(8);
        let is_cut_after_zeros = has_spare_byte && zeros.end - zeros.start < MIN_PADDING;
        if is_cut_after_zeros || !layout.ends_cleanly(view, cursor.position) {
            let finding = Finding::new(Event::Truncated, view.end()..view.end(), self.sink.written());
            self.sink.report(&Finding { is_last, ..finding });
        } else if zeros.end - zeros.start >= MAX_PADDING {
            let zero_codes = 8 * (zeros.end - zeros.start) / u64::from(layout.widths.width(cursor.index));
            let written = self.sink.written();
            let finding = Finding::new(Event::EndsInZeros, zeros, written);
            self.sink.report(&Finding { output: written.saturating_sub(zero_codes)..written, is_last, ..finding });
        }
        self.begin_joined()
    }

    /// Goes on with the .Z stream that follows the present one, if there is one.
    pub(super) fn begin_joined(&mut self) -> Result<Progress, Error> {
        let Some(join) = self.input.join() else { return Ok(Progress::Ended) };
        self.sink.note(Event::Joined, join.offset..join.offset);
        let Joined::UnixStream(layout) = join.next else { return Ok(Progress::Ended) };
        self.begin(Start::after_header(layout, join.offset))?;
        Ok(Progress::GoesOn)
    }
}
