//! Reads and checks the records of one frame after another.
//!
//! Each step takes a whole fixed-size part or nothing, so reading can go on after the input would have blocked.

use std::io::Read;
use std::mem;

use super::MAGIC;
use super::record::{ANY_METHOD, Block, END, Header, MAX_BITS, MAX_BLOCK_LOG, STORED, VERSION, extend_crc};
use crate::format::{Input, SeekableInput};
use crate::method::Kind;
use crate::report::StreamInfo;
use crate::{Error, FramePart, Warning};

/// The size of a header, of the fields before a payload, and of an end record are all within this.
const MAX_FIXED_PART: usize = 13;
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

/// What the record of a block says before its payload.
#[derive(Debug, Clone, Copy, Default)]
struct BlockFields {
    kind: u8,
    len: usize,
    content_crc: u32,
    /// The bytes of the payload that have not been read.
    payload_left: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct RecordReader {
    pub(super) header: Header,
    /// The record that is being read, or was last read.
    pub(super) location: Location,
    expected: Expected,
    block: BlockFields,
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
        let BlockFields { kind, len, content_crc, .. } = self.block;
        let method = if kind == STORED { None } else { Some(known_method(kind)?) };
        Ok(Some(Block { method, len, content_crc }))
    }

    /// Reads up to the payload of the next block, or past the next end record. Within a payload it stays where it is.
    pub(super) fn next_part(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<Next, Error> {
        loop {
            match self.expected {
                Expected::Header => self.expected = self.read_header(input, info)?,
                Expected::Record => return self.read_record(input),
                Expected::Payload => return Ok(Next::Block { len: self.block.len }),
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
        while self.block.payload_left > 0 {
            self.block.payload_left -= self.read_piece(input, self.block.payload_left, payload.as_deref_mut())?;
        }
        let passes_check = self.take_check(input)?;
        self.blocks += 1;
        self.total += self.block.len as u64;
        self.expected = Expected::Record;
        Ok(passes_check)
    }

    /// Moves past the rest of a payload without reading it. Its record then cannot pass the check.
    pub(super) fn jump_over_payload(&mut self, input: &mut SeekableInput<impl Read>) -> Result<(), Error> {
        input.jump_to(input.offset() + self.block.payload_left as u64)?;
        self.block.payload_left = 0;
        Ok(())
    }

    fn read_header(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<Expected, Error> {
        let is_first = input.offset() == 0;
        if input.peek(MAX_FIXED_PART)?.iter().zip(&MAGIC).any(|(byte, wanted)| byte != wanted) {
            return Err(self.location.damaged(if is_first { "has a wrong magic" } else { OTHER_DATA }));
        }
        self.crc = 0;
        let [_, _, _, _, version, method, bits, block_log] = self.field(input)?;
        if version != VERSION {
            return Err(Error::UnknownVersion { version });
        }
        let method = if method == ANY_METHOD { None } else { Some(known_method(method)?) };
        self.check(input)?;
        self.header = Header { method, bits: bits.into(), block_log: block_log.into() };
        if self.header.bits > MAX_BITS {
            return Err(Error::MemoryLimit { what: "a dictionary", asked: self.header.bits, limit: MAX_BITS });
        }
        if self.header.block_log > MAX_BLOCK_LOG {
            return Err(Error::MemoryLimit {
                what: "a block size",
                asked: self.header.block_log,
                limit: MAX_BLOCK_LOG,
            });
        }
        if bits < 9 {
            return Err(self.location.damaged("gives a width below 9 bits"));
        }
        if is_first {
            self.header.describe(&mut info.stats);
        }
        Ok(Expected::Record)
    }

    /// Reads an end record, or the fields of a block.
    fn read_record(&mut self, input: &mut Input<'_>) -> Result<Next, Error> {
        self.location = Location { part: FramePart::Block(self.blocks + 1), offset: input.offset() };
        input.peek(MAX_FIXED_PART)?;
        let [kind] = self.field(input)?;
        if kind == END {
            return self.read_end(input);
        }
        let len = u32::from_le_bytes(self.field(input)?) as usize;
        let payload_len = u32::from_le_bytes(self.field(input)?) as usize;
        let content_crc = u32::from_le_bytes(self.field(input)?);
        if !self.header.allows_sizes(kind, len, payload_len) {
            return Err(self.location.damaged("has impossible sizes"));
        }
        self.block = BlockFields { kind, len, content_crc, payload_left: payload_len };
        self.expected = Expected::Payload;
        Ok(Next::Block { len })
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

    fn read_end(&mut self, input: &mut Input<'_>) -> Result<Next, Error> {
        self.location.part = FramePart::End(self.blocks);
        let total = u64::from_le_bytes(self.field(input)?);
        self.check(input)?;
        if total != mem::take(&mut self.total) {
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

    fn field<const N: usize>(&mut self, input: &mut Input<'_>) -> Result<[u8; N], Error> {
        let bytes = input.take()?.ok_or_else(|| self.location.damaged(CUT))?;
        self.crc = extend_crc(self.crc, &bytes);
        Ok(bytes)
    }

    fn check(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        if self.take_check(input)? { Ok(()) } else { Err(self.location.damaged(FAILS_CHECK)) }
    }

    /// Reads a record's check, and returns whether it is right. The next check goes on from the stored value.
    fn take_check(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        let bytes = input.take()?.ok_or_else(|| self.location.damaged(CUT))?;
        let stored = u32::from_le_bytes(bytes);
        let computed = mem::replace(&mut self.crc, stored);
        Ok(stored == computed)
    }
}

fn known_method(id: u8) -> Result<Kind, Error> {
    Kind::from_id(id).ok_or(Error::UnknownMethod { method: id })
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
