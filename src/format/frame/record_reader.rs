//! Reads and checks the records of one frame after another.
//!
//! Each step takes a whole fixed-size part or nothing, so reading can go on after the input would have blocked.

use std::mem;

use super::MAGIC;
use super::record::{ANY_METHOD, Block, END, Header, MAX_BITS, MAX_BLOCK_LOG, STORED, VERSION, extend_crc};
use crate::format::Input;
use crate::method::Kind;
use crate::report::StreamInfo;
use crate::{Error, FramePart, Warning};

/// The size of a header, of the fields before a payload, and of an end record are all within this.
const MAX_FIXED_PART: usize = 13;
/// The most that is allocated for a payload before its bytes have come. It is a usual block.
const MAX_RESERVED: usize = 1 << 20;

const CUT: &str = "is truncated";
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
    /// The last `left` bytes of a block's payload, and its check.
    Payload {
        kind: u8,
        len: usize,
        content_crc: u32,
        left: usize,
    },
    AnotherFrame,
    Padding,
}

#[derive(Debug, Default)]
pub(super) struct RecordReader {
    pub(super) header: Header,
    /// The record that is being read, or was last read.
    pub(super) location: Location,
    expected: Expected,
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
        mut payload: Option<&mut Vec<u8>>,
    ) -> Result<Option<Block>, Error> {
        loop {
            self.expected = match self.expected {
                Expected::Header => self.read_header(input, info)?,
                Expected::Record => self.read_record(input)?,
                Expected::Payload { kind, len, content_crc, left: 0 } => {
                    self.check(input)?;
                    self.blocks += 1;
                    self.total += len as u64;
                    self.expected = Expected::Record;
                    let method = if kind == STORED { None } else { Some(known_method(kind)?) };
                    return Ok(Some(Block { method, len, content_crc }));
                }
                Expected::Payload { kind, len, content_crc, left } => {
                    let count = self.read_piece(input, left, payload.as_deref_mut())?;
                    Expected::Payload { kind, len, content_crc, left: left - count }
                }
                Expected::AnotherFrame => {
                    self.location = Location { part: FramePart::Header, offset: input.offset() };
                    match input.peek(1)? {
                        [] => return Ok(None),
                        [0, ..] => Expected::Padding,
                        _ => Expected::Header,
                    }
                }
                Expected::Padding => self.skip_padding(input, info)?,
            };
        }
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
    fn read_record(&mut self, input: &mut Input<'_>) -> Result<Expected, Error> {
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
        Ok(Expected::Payload { kind, len, content_crc, left: payload_len })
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

    fn read_end(&mut self, input: &mut Input<'_>) -> Result<Expected, Error> {
        self.location.part = FramePart::End(self.blocks);
        let total = u64::from_le_bytes(self.field(input)?);
        self.check(input)?;
        if total != mem::take(&mut self.total) {
            return Err(self.location.damaged("gives a wrong total length"));
        }
        Ok(Expected::AnotherFrame)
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
        info.warnings.push(Warning::TrailingZeros);
        Ok(Expected::AnotherFrame)
    }

    fn field<const N: usize>(&mut self, input: &mut Input<'_>) -> Result<[u8; N], Error> {
        let bytes = input.take()?.ok_or_else(|| self.location.damaged(CUT))?;
        self.crc = extend_crc(self.crc, &bytes);
        Ok(bytes)
    }

    fn check(&self, input: &mut Input<'_>) -> Result<(), Error> {
        let stored = input.take()?.ok_or_else(|| self.location.damaged(CUT))?;
        if u32::from_le_bytes(stored) == self.crc { Ok(()) } else { Err(self.location.damaged("fails its checksum")) }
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
