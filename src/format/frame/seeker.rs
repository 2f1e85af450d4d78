//! Moves the reader of frames to the block that holds any offset of the content.
//!
//! The walk goes from record to record by their sizes. A record's check covers its payload too, so the size of a block
//! that is skipped goes unchecked, and a wrong one would shift every later offset. Before a block is delivered, its
//! offset is therefore *confirmed*:
//!
//! - If the input can seek, the walk goes on to the end record, whose total must be the sum of the sizes.
//! - If not, the payloads are read anyway. A size is believed if its record passes the check, or if it is the frame's
//!   block size, which damage is very unlikely to produce.

use std::io::Read;

use super::FrameReader;
use super::record_reader::{FAILS_CHECK, Location, Next, RecordReader};
use crate::Error;
use crate::format::index::{Checkpoint, Index};
use crate::format::{DecoderConfig, Input, SeekableInput};
use crate::report::StreamInfo;

pub(crate) struct FrameSeeker {
    reader: FrameReader,
    index: Index<RecordReader>,
    /// Whether the reader has read just what it has delivered or skipped, so that a walk can go on from there.
    has_place: bool,
    /// On an input that can seek, the offsets in the content up to this one are confirmed.
    confirmed: u64,
    /// On any other input, the first block of the present frame whose size is not believed.
    doubted: Option<Location>,
}

impl FrameSeeker {
    pub(crate) fn new(config: DecoderConfig) -> Self {
        // The reader would apply the limit to offsets, and not to what is delivered.
        let mut reader = FrameReader::new(DecoderConfig { max_output: u64::MAX, ..config });
        reader.reads_ahead = false;
        let index = Index::new(Checkpoint { content_offset: 0, input_offset: 0, state: reader.records });
        Self { reader, index, has_place: true, confirmed: 0, doubted: None }
    }

    /// Moves to the block that holds the byte at `target`, or else to the end. Returns its offset.
    pub(crate) fn locate(
        &mut self,
        input: &mut SeekableInput<impl Read>,
        info: &mut StreamInfo,
        target: u64,
    ) -> Result<u64, Error> {
        let checkpoint = self.index.before(target);
        let can_walk = self.has_place && (checkpoint.content_offset..=target).contains(&self.reader.declared);
        if !can_walk {
            self.jump(input, checkpoint)?;
        }
        // A walk that fails may stop within a payload. Only an input that cannot go back has to go on from there.
        self.has_place = !input.reader().can_seek();
        self.walk(input, info, target)?;
        self.has_place = true;
        Ok(self.reader.declared)
    }

    /// Decodes the next block. Returns whether there was one.
    pub(crate) fn advance(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<bool, Error> {
        let has_block = self.reader.advance(input, info)?;
        // The reader started at a confirmed offset, and has checked every record since.
        self.confirmed = self.confirmed.max(self.reader.declared);
        if self.reader.is_between_blocks() {
            self.index.offer(self.checkpoint(input));
        }
        if !has_block {
            self.lose_place();
        }
        Ok(has_block)
    }

    pub(crate) fn output(&self) -> &[u8] {
        self.reader.output()
    }

    pub(crate) fn read_ahead(&mut self) {
        self.reader.reads_ahead = true;
        self.lose_place();
    }

    pub(crate) fn lose_place(&mut self) {
        self.has_place = false;
    }

    fn checkpoint(&self, input: &Input<'_>) -> Checkpoint<RecordReader> {
        Checkpoint { content_offset: self.reader.declared, input_offset: input.offset(), state: self.reader.records }
    }

    fn jump(
        &mut self,
        input: &mut SeekableInput<impl Read>,
        checkpoint: Checkpoint<RecordReader>,
    ) -> Result<(), Error> {
        input.jump_to(checkpoint.input_offset)?;
        self.reader.reset();
        self.reader.reads_ahead = false;
        self.reader.records = checkpoint.state;
        self.reader.declared = checkpoint.content_offset;
        Ok(())
    }

    /// Skips the blocks before the one that holds the byte at `target`.
    fn walk(&mut self, input: &mut SeekableInput<impl Read>, info: &mut StreamInfo, target: u64) -> Result<(), Error> {
        loop {
            match self.reader.records.next_part(input, info)? {
                Next::Block { len } if target - self.reader.declared < len as u64 => break,
                Next::Block { len } => self.skip_block(input, len)?,
                Next::FrameEnd => self.confirm_frame(),
                Next::InputEnd => return Ok(()),
            }
        }
        self.confirm_block(input, info)
    }

    /// Moves past the payload and the check of a block with `len` bytes of content.
    fn skip_block(&mut self, input: &mut SeekableInput<impl Read>, len: usize) -> Result<(), Error> {
        self.reader.drop_unfinished_block();
        let records = &mut self.reader.records;
        if input.reader().can_seek() {
            records.jump_over_payload(input)?;
            records.finish_block(input, None)?;
        } else {
            let passes_check = records.finish_block(input, None)?;
            if !passes_check && len != records.header.block_size() {
                self.doubted.get_or_insert(records.location);
            }
        }
        self.reader.declared += len as u64;
        self.index.offer(self.checkpoint(input));
        Ok(())
    }

    /// Notes that an end record has agreed with all the sizes before it.
    fn confirm_frame(&mut self) {
        self.confirmed = self.confirmed.max(self.reader.declared);
        self.doubted = None;
    }

    /// Confirms the offset of the block whose payload comes next, and leaves the reader there.
    fn confirm_block(&mut self, input: &mut SeekableInput<impl Read>, info: &mut StreamInfo) -> Result<(), Error> {
        if !input.reader().can_seek() {
            return self.doubted.map_or(Ok(()), |block| Err(block.damaged(FAILS_CHECK)));
        }
        let block = self.checkpoint(input);
        if block.content_offset <= self.confirmed {
            return Ok(());
        }
        while let Next::Block { len } = self.reader.records.next_part(input, info)? {
            self.skip_block(input, len)?;
        }
        self.confirm_frame();
        self.jump(input, block)
    }
}
