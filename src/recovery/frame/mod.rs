//! Recovers frames. Blocks are independent, so only those that were hit are lost, and no byte is written that has
//! not passed its checksum, but for the zeros that stand for a lost block.

mod blocks;
mod header;
mod place;
mod repair;

pub(super) use blocks::BlockReader;
pub(super) use header::{HeaderRecord, is_header};
pub(super) use place::Place;

use super::Finding;
use super::finding::Event;
use super::sink::Sink;
use super::window::Window;
use crate::Error;
use crate::format::frame::record::{CHECK_LEN, FIELDS_LEN, Fields, HEADER_LEN};
use blocks::BlockRecord;

/// The bytes that are searched between two moves of the window.
const STEP: u64 = 256 << 10;

pub(super) struct FrameDecoder<'a, 'r, 'w> {
    window: &'a mut Window<'r>,
    blocks: &'a mut BlockReader,
    sink: &'a mut Sink<'w>,
    at: Place,
    /// The offset in the output at which the frame began, unless blocks of unknown size are missing since.
    output_start: Option<u64>,
}

impl<'a, 'r, 'w> FrameDecoder<'a, 'r, 'w> {
    /// A decoder in front of the header or record at `offset`.
    pub(super) fn new(
        offset: u64,
        window: &'a mut Window<'r>,
        blocks: &'a mut BlockReader,
        sink: &'a mut Sink<'w>,
    ) -> Self {
        Self { at: Place::unknown(offset).linked_at(window, offset), window, blocks, sink, output_start: None }
    }

    /// Decodes the frame, and returns the offset after it. If it `has_all_records`, its total has to be what is read.
    pub(super) fn decode(mut self, has_all_records: bool) -> Result<u64, Error> {
        self.output_start = has_all_records.then_some(self.sink.written());
        if let Some(record) = HeaderRecord::at(self.window.view(), self.at.offset) {
            self.take_header(record)?;
        }
        loop {
            if let Some(end) = self.read_record()? {
                return Ok(end);
            }
        }
    }

    fn take_header(&mut self, record: HeaderRecord) -> Result<(), Error> {
        let input = self.at.offset..self.at.offset + HEADER_LEN as u64;
        if let Some(header) = record.fields()? {
            self.at = Place { header, is_header_known: true, ..self.at };
        }
        if record.was_repaired {
            self.sink.note(Event::Repaired, input.clone());
        }
        self.move_past_check(input.end, record.check(), record.was_repaired)
    }

    /// Moves to the `end` of a record whose check is `crc`. One that `seemed_wrong` may have lost bytes instead, and the
    /// next record then begins that much sooner.
    fn move_past_check(&mut self, end: u64, crc: u32, seemed_wrong: bool) -> Result<(), Error> {
        self.at = Place { offset: end, crc, ..self.at };
        for offset in (end - CHECK_LEN as u64..end).filter(|_| seemed_wrong) {
            if (Place { offset, ..self.at }).has_record(self.window)? {
                self.at.offset = offset;
            }
        }
        Ok(())
    }

    /// Returns the offset after the frame, if that has ended.
    fn read_record(&mut self) -> Result<Option<u64>, Error> {
        let Place { offset, crc, header, .. } = self.at;
        self.window.slide_to(offset, FIELDS_LEN as u64)?;
        let Some(fields) = self.window.view().array(offset).map(Fields) else {
            self.sink.note(Event::Truncated, self.window.end()..self.window.end());
            return Ok(Some(self.window.end()));
        };
        let end_record =
            if fields.is_end_after(crc) { Some(fields) } else { repair::repaired(crc, fields.0).map(Fields) };
        if let Some(total) = end_record.and_then(Fields::total) {
            let input = offset..offset + FIELDS_LEN as u64;
            if !fields.is_end_after(crc) {
                self.sink.note(Event::Repaired, input.clone());
            }
            if self.output_start.is_some_and(|start| total != self.sink.written() - start) {
                self.sink.note(Event::WrongTotal(total), input.clone());
            }
            return Ok(Some(input.end));
        }
        if let Some(record) = self.blocks.read(self.window, &mut self.at, fields)? {
            self.take_block(record)?;
            return Ok(None);
        }
        // A sound record of an unknown method is not damage.
        if fields.fits(header) && self.at.passes_check(self.window, fields)? {
            fields.block()?;
        }
        self.skip_damage(fields)
    }

    fn take_block(&mut self, BlockRecord { fields, checks, repair }: BlockRecord) -> Result<(), Error> {
        let start = self.at.offset;
        let end = fields.block_end(start);
        let place = self.sink.written();
        let mut crc = checks.computed;
        if let Some(index) = repair {
            let input = start + index as u64..start + index as u64 + 1;
            if self.blocks.confirms(index) {
                self.sink.note(Event::Repaired, input);
            } else {
                let output = place..place + self.blocks.content().len() as u64;
                self.sink.report(&Finding { output, ..Finding::new(Event::UnconfirmedRepair, input, place) });
            }
        } else if crc != checks.stored && self.at.is_linked_at(self.window, end)? {
            // The content and this check are right, so the check that it goes on from is missing.
            crc = checks.stored;
            let follows_lost_header = !self.at.is_header_known && self.output_start == Some(place);
            if !follows_lost_header && self.output_start.take().is_some() {
                self.sink.note(Event::BlocksMissing, start..start);
            }
        } else if crc != checks.stored {
            self.sink.note(Event::ContentIntact, start..end);
        }
        self.sink.write(self.blocks.content())?;
        self.move_past_check(end, crc, repair.is_some() || crc != checks.stored)
    }

    /// Goes on after the damage that begins within the record that has these `fields`.
    fn skip_damage(&mut self, fields: Fields) -> Result<Option<u64>, Error> {
        let offset = self.at.offset;
        let claimed_end = fields.block_in(self.at.header).map(|_| fields.block_end(offset));
        // A stored block can hold the records of another frame, so it is searched only if its size seems wrong.
        // And an end record may be sound, with whole blocks gone before it.
        let found = match claimed_end.or(fields.total().map(|_| offset)) {
            Some(likely) if self.at.is_linked_at(self.window, likely)? => Some(likely),
            _ => self.search(offset + 1)?,
        };
        let Some(next) = found else {
            let is_cut = claimed_end.is_some_and(|end| self.window.ends_by(end - 1));
            self.sink.note(if is_cut { Event::Truncated } else { Event::Unreadable }, offset..self.window.end());
            return Ok(Some(self.window.end()));
        };
        if (Place { offset: next, ..self.at }).has_record(self.window)? {
            self.sink.note(Event::AddedBytes, offset..next);
            self.at.offset = next;
            return Ok(None);
        }
        self.stand_in(fields, next)?;
        self.at = self.at.linked_at(self.window, next);
        Ok(is_header(self.window.view(), next).then_some(next))
    }

    fn search(&mut self, mut offset: u64) -> Result<Option<u64>, Error> {
        while !self.window.ends_by(offset) {
            self.window.slide_to(offset, STEP)?;
            if let Some(found) = self.at.find(self.window, offset..offset + STEP)? {
                return Ok(Some(found));
            }
            offset += STEP;
        }
        Ok(None)
    }

    /// Writes zeros for what is lost from the `damaged` record up to `next`, as far as its size is known, and reports it.
    fn stand_in(&mut self, damaged: Fields, next: u64) -> Result<(), Error> {
        let Place { offset, header, .. } = self.at;
        let claimed_len = damaged.block_in(header).map(|block| block.len);
        let place = self.sink.written();
        // An end record tells how much is missing.
        let total = self.window.view().array(next).map(Fields).and_then(Fields::total);
        let missing = total.zip(self.output_start).and_then(|(total, start)| total.checked_sub(place - start));
        let missing = missing.filter(|&missing| (1..=2 * header.block_size() as u64).contains(&missing));
        if let Some(len) = missing.map(|missing| missing as usize).or(claimed_len) {
            self.sink.write_zeros(len)?;
            let output = place..self.sink.written();
            self.sink.report(&Finding { output, ..Finding::new(Event::BlockLost, offset..next, place) });
        }
        // A record that is only a little longer or shorter than it claims hides no other. The end record will tell.
        let is_one_block = claimed_len.is_some() && damaged.block_end(offset).abs_diff(next) <= (next - offset) / 4;
        if missing.is_none() && !is_one_block {
            self.sink.note(Event::BlocksMissing, offset..next);
            self.output_start = None;
        }
        Ok(())
    }
}
