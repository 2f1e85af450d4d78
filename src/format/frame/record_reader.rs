//! Reads and checks the records of one frame after another.
//!
//! Each step takes a whole fixed-size part or nothing, so reading can go on after the input would have blocked.

use std::io::Read;
use std::mem;

use super::MAGIC;
use super::record::{
    Block, FIELDS_LEN, Fields, HEADER_LEN, Header, MIN_BITS, check_difference, extend_crc, stored_check,
};
use crate::format::{Input, SeekableInput};
use crate::report::StreamInfo;
use crate::{Error, FramePart, Warning};

/// The most that is allocated for a payload before its bytes have come. It is a usual block.
const MAX_RESERVED: usize = 1 << 20;

const CUT: &str = "is truncated";
pub(super) const FAILS_CHECK: &str = "fails its checksum";
const OTHER_DATA: &str = "is missing: other data follows a frame";

/// A part of a frame and its offset, for errors.
#[derive(Debug, Clone, Copy)]
pub(super) struct Location {
    part: FramePart,
    offset: u64,
}

impl Default for Location {
    fn default() -> Self {
        Self { part: FramePart::Header, offset: 0 }
    }
}

impl Location {
    pub(super) fn damaged(self, fault: &'static str) -> Error {
        Error::DamagedFrame { part: self.part, offset: self.offset, fault, is_truncated: fault == CUT }
    }
}

/// What comes next in the input.
#[derive(Debug, Clone, Copy, Default)]
enum Expected {
    #[default]
    Header,
    Record,
    /// The rest of a block's payload, and its check.
    Payload,
    AnotherFrame,
    Padding,
}

/// What [`RecordReader::next_part`] has come to.
#[derive(Debug, Clone, Copy)]
pub(super) enum Next {
    /// The payload of a block with `len` bytes of content.
    Block {
        len: usize,
    },
    /// The end of a frame, whose total is right.
    FrameEnd,
    InputEnd,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct RecordReader {
    pub(super) header: Header,
    /// The record that is being read, or was last read.
    pub(super) location: Location,
    expected: Expected,
    /// The fields of the latest block, and the bytes of its payload that have not been read.
    fields: Fields,
    payload_left: usize,
    crc: u32,
    /// The content of the present frame's blocks so far.
    total: u64,
    blocks: u64,
}

impl RecordReader {
    /// Reads the next block, adding its bytes to `payload` if that is given. Returns `None` after the last frame.
    pub(super) fn next(
        &mut self,
        input: &mut Input<'_>,
        info: &mut StreamInfo,
        payload: Option<&mut Vec<u8>>,
    ) -> Result<Option<Block>, Error> {
        loop {
            match self.next_part(input, info)? {
                Next::Block { .. } => break,
                Next::FrameEnd => {}
                Next::InputEnd => return Ok(None),
            }
        }
        if !self.finish_block(input, payload)? {
            return Err(self.location.damaged(FAILS_CHECK));
        }
        self.fields.block().map(Some)
    }

    /// Reads up to the payload of the next block, or past the next end record. Within a payload it stays where it is.
    pub(super) fn next_part(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<Next, Error> {
        loop {
            match self.expected {
                Expected::Header => self.expected = self.read_header(input, info)?,
                Expected::Record => return self.read_record(input),
                Expected::Payload => return Ok(Next::Block { len: self.fields.content_len() }),
                Expected::AnotherFrame => {
                    self.location = Location { part: FramePart::Header, offset: input.offset() };
                    self.expected = match input.peek(1)? {
                        [] => return Ok(Next::InputEnd),
                        [0, ..] => Expected::Padding,
                        _ => Expected::Header,
                    };
                }
                Expected::Padding => self.expected = self.skip_padding(input, info)?,
            }
        }
    }

    /// Reads the rest of a block's record, adding its bytes to `payload` if that is given. Returns whether it passes its
    /// check. Either way, the next record is checked on its own merits.
    pub(super) fn finish_block(
        &mut self,
        input: &mut Input<'_>,
        mut payload: Option<&mut Vec<u8>>,
    ) -> Result<bool, Error> {
        while self.payload_left > 0 {
            self.payload_left -= self.read_piece(input, self.payload_left, payload.as_deref_mut())?;
        }
        let stored = u32::from_le_bytes(self.take(input)?);
        let passes_check = mem::replace(&mut self.crc, stored) == stored;
        self.blocks += 1;
        self.total += self.fields.content_len() as u64;
        self.expected = Expected::Record;
        Ok(passes_check)
    }

    /// Moves past the rest of a payload without reading it. Its record then cannot pass the check.
    pub(super) fn jump_over_payload(&mut self, input: &mut SeekableInput<impl Read>) -> Result<(), Error> {
        input.jump_to(input.offset() + self.payload_left as u64)?;
        self.payload_left = 0;
        Ok(())
    }

    fn read_header(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<Expected, Error> {
        let is_first = input.offset() == 0;
        if input.peek(HEADER_LEN)?.iter().zip(&MAGIC).any(|(byte, wanted)| byte != wanted) {
            return Err(self.location.damaged(if is_first { "has a wrong magic" } else { OTHER_DATA }));
        }
        let bytes = self.take(input)?;
        self.header = Header::parse(bytes)?;
        self.crc = 0;
        self.check(&bytes)?;
        self.header.check_limits()?;
        if self.header.bits < MIN_BITS {
            return Err(self.location.damaged("gives a width below 9 bits"));
        }
        if is_first {
            self.header.describe(&mut info.stats);
        }
        Ok(Expected::Record)
    }

    /// Reads an end record, or the fields of a block.
    fn read_record(&mut self, input: &mut Input<'_>) -> Result<Next, Error> {
        let is_end = input.peek(FIELDS_LEN)?.first().is_some_and(|&first| Fields::begins_end(first));
        let part = if is_end { FramePart::End(self.blocks) } else { FramePart::Block(self.blocks + 1) };
        self.location = Location { part, offset: input.offset() };
        let fields = Fields(self.take(input)?);
        if is_end {
            return self.end_frame(fields);
        }
        if !fields.fits(self.header) {
            return Err(self.location.damaged("has impossible sizes"));
        }
        self.crc = extend_crc(self.crc, &fields.0);
        self.fields = fields;
        self.payload_left = fields.payload_len();
        self.expected = Expected::Payload;
        Ok(Next::Block { len: fields.content_len() })
    }

    /// Reads some of the `left` bytes of a payload, and returns how many.
    fn read_piece(
        &mut self,
        input: &mut Input<'_>,
        left: usize,
        payload: Option<&mut Vec<u8>>,
    ) -> Result<usize, Error> {
        let bytes = input.peek(1)?;
        let len = bytes.len().min(left);
        if len == 0 {
            return Err(self.location.damaged(CUT));
        }
        self.crc = extend_crc(self.crc, &bytes[..len]);
        if let Some(payload) = payload {
            // The size in the record has not been checked yet, so it is believed only up to a point.
            payload.try_reserve(left.min(MAX_RESERVED).max(len)).map_err(|_| Error::OutOfMemory)?;
            payload.extend_from_slice(&bytes[..len]);
        }
        input.consume(len);
        Ok(len)
    }

    fn end_frame(&mut self, record: Fields) -> Result<Next, Error> {
        self.check(&record.0)?;
        if record.total() != Some(mem::take(&mut self.total)) {
            return Err(self.location.damaged("gives a wrong total length"));
        }
        self.expected = Expected::AnotherFrame;
        Ok(Next::FrameEnd)
    }

    /// Reads to the end of the input, which may hold only zeros.
    fn skip_padding(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<Expected, Error> {
        while let zeros @ [_, ..] = input.peek(1)? {
            if zeros.iter().any(|&byte| byte != 0) {
                return Err(self.location.damaged(OTHER_DATA));
            }
            let len = zeros.len();
            input.consume(len);
        }
        // A seeker can come by more than once.
        if !info.warnings.contains(&Warning::TrailingZeros) {
            info.warnings.push(Warning::TrailingZeros);
        }
        Ok(Expected::AnotherFrame)
    }

    fn take<const N: usize>(&self, input: &mut Input<'_>) -> Result<[u8; N], Error> {
        input.take()?.ok_or_else(|| self.location.damaged(CUT))
    }

    /// Verifies a header or an end record. The next check goes on from its own.
    fn check(&mut self, record: &[u8]) -> Result<(), Error> {
        if check_difference(self.crc, record) != 0 {
            return Err(self.location.damaged(FAILS_CHECK));
        }
        self.crc = stored_check(record);
        Ok(())
    }
}

/// Adds up the sizes in the records, without decoding a block.
pub(crate) fn sum_sizes(input: &mut Input<'_>, info: &mut StreamInfo) -> Result<(), Error> {
    let mut records = RecordReader::default();
    while let Some(block) = records.next(input, info, None)? {
        info.stats.blocks += 1;
        info.stats.plain_bytes += block.len as u64;
    }
    Ok(())
}
