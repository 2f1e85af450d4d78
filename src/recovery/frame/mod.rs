//! Recovers frames. Blocks are independent, so only those that were hit are lost, and no byte is written that has
//! not passed its checksum, but for the zeros that stand for a lost block.

mod blocks;
mod header;
mod range_crc;
mod repair;
mod search;

pub(super) use header::HeaderRecord;
pub(super) use search::{FrameStart, UNKNOWN_HEADER};

use super::Finding;
use super::finding::Event;
use super::sink::Sink;
use super::window::Window;
use crate::Error;
use crate::format::frame::record::{CHECK_LEN, FIELDS_LEN, Fields, HEADER_LEN};
use blocks::{BlockReader, BlockRecord, Context, Repair};
use search::{RecordFinder, check_before};

/// The bytes that are searched between two moves of the window.
const STEP: u64 = 256 << 10;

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
    /// Unless a record `is_missing` before the start, the frame's total has to be what is read.
    pub(super) fn decode(
        &mut self,
        start: FrameStart,
        is_missing: bool,
        window: &mut Window<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<u64, Error> {
        let crc = check_before(window.view(), start.offset).unwrap_or(0);
        self.at = Context { offset: start.offset, crc, header: UNKNOWN_HEADER, is_header_known: false };
        self.output_start = (!is_missing).then_some(sink.written());
        if let Some(record) = HeaderRecord::at(window.view(), start.offset) {
            self.take_header(record, window, sink)?;
        }
        loop {
            if let Some(offset) = self.read_record(window, sink)? {
                return Ok(offset);
            }
        }
    }

    fn take_header(&mut self, record: HeaderRecord, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<(), Error> {
        let input = self.at.offset..self.at.offset + HEADER_LEN as u64;
        if let Some(header) = record.fields()? {
            self.at.header = header;
            self.at.is_header_known = true;
        }
        self.at.offset = input.end;
        self.at.crc = record.check();
        if record.was_repaired {
            sink.note(Event::Repaired, input);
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

    /// Returns the offset after the frame, if that has ended.
    fn read_record(&mut self, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<Option<u64>, Error> {
        let offset = self.at.offset;
        window.slide_to(offset, FIELDS_LEN as u64)?;
        let Some(fields) = window.view().array(offset).map(Fields) else {
            sink.note(Event::Truncated, window.end()..window.end());
            return Ok(Some(window.end()));
        };
        if fields.is_end_after(self.at.crc) {
            return Ok(Some(self.take_end(fields, sink)));
        }
        if let Some(end) = repair::repaired(self.at.crc, fields.0).map(Fields).filter(|end| end.total().is_some()) {
            sink.note(Event::Repaired, offset..offset + FIELDS_LEN as u64);
            return Ok(Some(self.take_end(end, sink)));
        }
        if let Some(record) = self.blocks.read(window, &mut self.finder, &mut self.at, fields)? {
            self.take_block(record, window, sink)?;
            return Ok(None);
        }
        self.refuse_new_method(window, fields)?;
        self.skip_damage(fields, window, sink)
    }

    /// A sound record of an unknown method is not damage.
    fn refuse_new_method(&mut self, window: &mut Window<'_>, fields: Fields) -> Result<(), Error> {
        if let Err(unknown_method) = fields.block()
            && fields.payload_len() <= self.at.header.block_size()
            && let Some(checks) = self.finder.checks(window, self.at.offset, fields, self.at.crc)?
            && checks.agree()
        {
            return Err(unknown_method);
        }
        Ok(())
    }

    /// Returns the offset after the end record.
    fn take_end(&mut self, fields: Fields, sink: &mut Sink<'_>) -> u64 {
        let end = self.at.offset + FIELDS_LEN as u64;
        if let (Some(start), Some(total)) = (self.output_start, fields.total())
            && total != sink.written() - start
        {
            sink.note(Event::WrongTotal(total), self.at.offset..end);
        }
        end
    }

    fn take_block(&mut self, record: BlockRecord, window: &mut Window<'_>, sink: &mut Sink<'_>) -> Result<(), Error> {
        let BlockRecord { end, checks, repair } = record;
        let mut crc = checks.computed;
        if let Some(Repair { offset, is_confirmed }) = repair {
            let event = if is_confirmed { Event::Repaired } else { Event::UnconfirmedRepair };
            let mut finding = Finding::new(event, offset..offset + 1, sink.written());
            if !is_confirmed {
                finding.output.end += self.blocks.content().len() as u64;
            }
            sink.report(&finding);
        } else if !checks.agree() {
            // The content is right. So either this check is damaged, or the one that it should go on from is missing.
            let is_stored_right = self.finder.is_linked(window, end, self.at.header)?;
            if is_stored_right {
                crc = checks.stored;
            }
            let follows_lost_header = !self.at.is_header_known && self.output_start == Some(sink.written());
            if is_stored_right && !follows_lost_header && self.output_start.take().is_some() {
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
    fn skip_damage(
        &mut self,
        fields: Fields,
        window: &mut Window<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Option<u64>, Error> {
        let Context { offset, header, .. } = self.at;
        let block = fields.block_in(header);
        let claimed_end = fields.block_end(offset);
        // A stored block can hold the records of another frame, so it is searched only if its size seems wrong.
        let found = if block.is_some() && self.finder.is_linked(window, claimed_end, header)? {
            Some(FrameStart { offset: claimed_end, is_header: false })
        } else if fields.total().is_some() && self.finder.is_linked(window, offset, header)? {
            // The end record is sound, and whole blocks before it are gone.
            Some(FrameStart { offset, is_header: false })
        } else {
            self.search(window, offset)?
        };
        let Some(next) = found else {
            let is_cut = block.is_some() && window.ends_by(claimed_end - 1);
            sink.note(if is_cut { Event::Truncated } else { Event::Unreadable }, offset..window.end());
            return Ok(Some(window.end()));
        };
        let input = offset..next.offset;
        if !next.is_header && self.finder.holds(window, next.offset, header, self.at.crc)? {
            sink.note(Event::AddedBytes, input);
            self.at.offset = next.offset;
            return Ok(None);
        }
        self.stand_in(block.map(|block| block.len), claimed_end, next, window, sink)?;
        self.at.offset = next.offset;
        self.at.crc = check_before(window.view(), next.offset).unwrap_or(0);
        Ok(next.is_header.then_some(next.offset))
    }

    fn search(&mut self, window: &mut Window<'_>, mut offset: u64) -> Result<Option<FrameStart>, Error> {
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
        next: FrameStart,
        window: &Window<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Error> {
        let input = self.at.offset..next.offset;
        let place = sink.written();
        // An end record tells how much is missing.
        let total = window.view().array(next.offset).map(Fields).and_then(Fields::total);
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
