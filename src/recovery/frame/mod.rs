//! Recovers frames. Blocks are independent, so only those that were hit are lost, and no byte is written that has
//! not passed its checksum, but for the zeros that stand for a lost block.

mod blocks;
mod range_crc;
mod records;
mod repair;
mod search;
mod text_mode;

pub(super) use records::HEADER_LEN;
pub(super) use search::{Foothold, RecordFinder};
pub(super) use text_mode::{len_to_judge, reads_better_without_crs};

use super::Finding;
use super::finding::{Certainty, Event};
use super::sink::Sink;
use super::view::View;
use super::window::Window;
use crate::Error;
use crate::format::frame::record::{END, STORED};
use crate::method::Kind;
use blocks::{BlockReader, Context, Decoded, Repair};
use records::{FIELDS_LEN, Fields, HeaderRecord};
use repair::CHECK_LEN;
use search::{UNKNOWN_HEADER, check_before};

/// The bytes that are searched between two moves of the window.
const STEP: u64 = 256 << 10;

/// Where reading goes on.
enum Next {
    /// At the record that the decoder has moved to.
    Record,
    /// After the frame, at this offset.
    AfterFrame(u64),
}

pub(super) struct FrameDecoder {
    pub(super) finder: RecordFinder,
    blocks: BlockReader,
    at: Context,
    /// The offset in the output at which the frame began, unless blocks of unknown size are missing since.
    output_start: Option<u64>,
}

impl FrameDecoder {
    pub(super) fn new() -> Self {
        let at = Context { offset: 0, crc: 0, header: UNKNOWN_HEADER, is_header_known: false };
        Self { finder: RecordFinder::default(), blocks: BlockReader::default(), at, output_start: None }
    }

    /// Decodes one frame from `start` on. Returns the offset after it.
    pub(super) fn decode(
        &mut self,
        start: Foothold,
        window: &mut Window<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<u64, Error> {
        let crc = check_before(window.view(), start.offset).unwrap_or(0);
        self.at = Context { offset: start.offset, crc, header: UNKNOWN_HEADER, is_header_known: false };
        self.output_start = None;
        if let Some(record) = HeaderRecord::at(window.view(), start.offset) {
            self.take_header(record, window, sink)?;
        }
        loop {
            if let Next::AfterFrame(offset) = self.read_record(window, sink)? {
                return Ok(offset);
            }
        }
    }

    /// The header at `offset`, if there is one.
    pub(super) fn header_at(view: View<'_>, offset: u64) -> Option<Foothold> {
        HeaderRecord::at(view, offset).map(|_| Foothold { offset, is_header: true })
    }

    fn take_header(&mut self, record: HeaderRecord, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<(), Error> {
        let input = self.at.offset..self.at.offset + HEADER_LEN as u64;
        if let Some(header) = record.fields()? {
            self.at.header = header;
            self.at.is_header_known = true;
        }
        self.at.offset = input.end;
        self.at.crc = record.check();
        self.output_start = Some(sink.written());
        if record.was_repaired {
            sink.note(Event::Repaired(Certainty::Confirmed), input);
            self.allow_for_short_check(window)?;
        }
        Ok(())
    }

    /// A check that seemed wrong may have lost bytes instead. The next record then begins that much sooner.
    fn allow_for_short_check(&mut self, window: &mut Window<'_>) -> Result<(), Error> {
        for offset in (self.at.offset - CHECK_LEN as u64..=self.at.offset).rev() {
            if self.finder.holds(window, offset, self.at.header, self.at.crc)? {
                self.at.offset = offset;
                break;
            }
        }
        Ok(())
    }

    fn read_record(&mut self, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<Next, Error> {
        let offset = self.at.offset;
        window.slide_to(offset, FIELDS_LEN as u64)?;
        let Some(fields) = Fields::at(window.view(), offset) else {
            sink.note_last(Event::Truncated, window.end()..window.end());
            return Ok(Next::AfterFrame(window.end()));
        };
        if fields.is_end_after(self.at.crc) {
            return Ok(self.take_end(fields, sink));
        }
        if let Some(end) = repair::repaired(self.at.crc, fields.0).map(Fields).filter(|end| end.0[0] == END) {
            sink.note(Event::Repaired(Certainty::Confirmed), offset..offset + FIELDS_LEN as u64);
            return Ok(self.take_end(end, sink));
        }
        if let Some(decoded) = self.blocks.read(window, &mut self.finder, &mut self.at, fields)? {
            self.take_block(decoded, window, sink)?;
            return Ok(Next::Record);
        }
        self.refuse_new_method(window, fields)?;
        self.skip_damage(fields, window, sink)
    }

    /// A sound record of an unknown method is not damage.
    fn refuse_new_method(&mut self, window: &mut Window<'_>, fields: Fields) -> Result<(), Error> {
        let method = fields.0[0];
        if method != STORED
            && Kind::from_id(method).is_none()
            && fields.payload_len() <= self.at.header.block_size()
            && let Some(checks) = self.finder.checks(window, self.at.offset, fields, self.at.crc)?
            && checks.computed == checks.stored
        {
            return Err(Error::UnknownMethod { method });
        }
        Ok(())
    }

    fn take_end(&mut self, fields: Fields, sink: &mut Sink<'_>) -> Next {
        let end = self.at.offset + FIELDS_LEN as u64;
        if let (Some(start), Some(total)) = (self.output_start, fields.total())
            && total != sink.written() - start
        {
            sink.note(Event::WrongTotal(total), self.at.offset..end);
        }
        Next::AfterFrame(end)
    }

    fn take_block(&mut self, decoded: Decoded, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<(), Error> {
        let Decoded { end, checks, repair } = decoded;
        let mut crc = checks.computed;
        if let Some(Repair { offset, certainty }) = repair {
            let mut finding = Finding::new(Event::Repaired(certainty), offset..offset + 1, sink.written());
            if certainty != Certainty::Confirmed {
                finding.output.end += self.blocks.content().len() as u64;
            }
            sink.report(&finding);
        } else if checks.computed != checks.stored {
            // The content is right. So either this check is damaged, or the one that it should go on from is missing.
            let is_stored_right = self.finder.is_linked(window, end, self.at.header)?;
            if is_stored_right {
                crc = checks.stored;
            }
            if is_stored_right && self.output_start.take().is_some() {
                sink.note(Event::BlocksMissing, self.at.offset..self.at.offset);
            } else if !is_stored_right {
                sink.note(Event::ContentIntact, self.at.offset..end);
            }
        }
        sink.write(self.blocks.content())?;
        self.at.offset = end;
        self.at.crc = crc;
        if repair.is_some() || crc != checks.stored {
            self.allow_for_short_check(window)?;
        }
        Ok(())
    }

    /// Goes on after the damage that begins within the record that has these `fields`.
    fn skip_damage(&mut self, fields: Fields, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<Next, Error> {
        let Context { offset, header, .. } = self.at;
        let block = fields.block(header);
        let claimed_end = fields.block_end(offset);
        // A stored block can hold the records of another frame, so it is searched only if its size seems wrong.
        let found = if block.is_some() && self.finder.is_linked(window, claimed_end, header)? {
            Some(Foothold { offset: claimed_end, is_header: false })
        } else if fields.total().is_some() && self.finder.is_linked(window, offset, header)? {
            // The end record is sound, and whole blocks before it are gone.
            Some(Foothold { offset, is_header: false })
        } else {
            self.search(window, offset)?
        };
        let Some(next) = found else {
            let is_cut = block.is_some() && window.ends_by(claimed_end - 1);
            sink.note_last(if is_cut { Event::Truncated } else { Event::Unreadable }, offset..window.end());
            return Ok(Next::AfterFrame(window.end()));
        };
        let input = offset..next.offset;
        if !next.is_header && self.finder.holds(window, next.offset, header, self.at.crc)? {
            sink.note(Event::Junk, input);
            self.at.offset = next.offset;
            return Ok(Next::Record);
        }
        self.stand_in(block.map(|block| block.len), claimed_end, next, window, sink)?;
        self.at.offset = next.offset;
        self.at.crc = check_before(window.view(), next.offset).unwrap_or(0);
        Ok(if next.is_header { Next::AfterFrame(next.offset) } else { Next::Record })
    }

    fn search(&mut self, window: &mut Window<'_>, mut offset: u64) -> Result<Option<Foothold>, Error> {
        offset += 1;
        while !window.ends_by(offset) {
            window.slide_to(offset, STEP)?;
            if let Some(found) = self.finder.find(window, offset..offset + STEP, self.at.header, Some(self.at.crc))? {
                return Ok(Some(found));
            }
            offset += STEP;
        }
        Ok(None)
    }

    /// Writes zeros for what is lost before `next`, as far as its size is known, and reports the loss.
    /// The damaged record gave the size `claimed_len`, and would end at `claimed_end`.
    fn stand_in(
        &mut self,
        claimed_len: Option<usize>,
        claimed_end: u64,
        next: Foothold,
        window: &Window<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Error> {
        let input = self.at.offset..next.offset;
        let place = sink.written();
        // An end record tells how much is missing.
        let total = Fields::at(window.view(), next.offset).and_then(Fields::total);
        let missing = total.zip(self.output_start).and_then(|(total, start)| total.checked_sub(place - start));
        let missing = missing.filter(|&missing| (1..=2 * self.at.header.block_size() as u64).contains(&missing));
        if let Some(len) = missing.map(|missing| missing as usize).or(claimed_len) {
            sink.write_zeros(len)?;
            let finding = Finding::new(Event::BlockLost, input.clone(), place);
            sink.report(&Finding { output: place..sink.written(), ..finding });
        }
        // A record that is only a little longer or shorter than it claims hides no other. The end record will tell.
        let is_one_block =
            claimed_len.is_some() && claimed_end.abs_diff(next.offset) <= (next.offset - input.start) / 4;
        if missing.is_none() && !is_one_block {
            sink.note(Event::BlocksMissing, input);
            self.output_start = None;
        }
        Ok(())
    }
}
