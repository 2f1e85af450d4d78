//! The bytes of a frame's header and records, and the chain of checksums through them.

use crc32fast::Hasher;

use super::MAGIC;
use crate::format::{Format, Input};
use crate::method::Kind;
use crate::{Error, FramePart, Stats};

const VERSION: u8 = 1;
const MAX_BITS: u32 = 24;
const MAX_BLOCK_LOG: u32 = 26;
/// In a header: each block has the method that suited it.
const ANY_METHOD: u8 = 0;
const STORED: u8 = 0;
const END: u8 = 0xff;

const CUT: &str = "is truncated";
const BAD_CHECKSUM: &str = "fails its checksum";

#[derive(Debug, Clone, Copy)]
pub(super) struct Header {
    pub(super) method: Option<Kind>,
    pub(super) bits: u32,
    pub(super) block_log: u32,
}

impl Header {
    pub(super) fn block_size(self) -> usize {
        1 << self.block_log
    }

    pub(super) fn describe(self, stats: &mut Stats) {
        (stats.format, stats.max_bits) = (Format::Frame, Some(self.bits));
        stats.method = Some(self.method.map_or("best", Kind::name));
    }
}

/// A block's record, without its payload.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Block {
    /// `None` if it is stored.
    pub(super) method: Option<Kind>,
    pub(super) len: usize,
    pub(super) content_crc: u32,
}

/// Each record's checksum goes on from the one before, which ties the records to their order and frame.
#[derive(Debug, Default)]
pub(super) struct RecordWriter {
    crc: u32,
    total: u64,
}

impl RecordWriter {
    pub(super) fn header(&mut self, header: Header, out: &mut Vec<u8>) {
        let method = header.method.map_or(ANY_METHOD, Kind::id);
        self.seal(&[&MAGIC, &[VERSION, method, header.bits as u8, header.block_log as u8]], out);
    }

    pub(super) fn block(&mut self, block: Block, payload: &[u8], out: &mut Vec<u8>) {
        let fields = [block.len as u32, payload.len() as u32, block.content_crc].map(u32::to_le_bytes);
        self.seal(&[&[block.method.map_or(STORED, Kind::id)], fields.as_flattened(), payload], out);
        self.total += block.len as u64;
    }

    pub(super) fn end(&mut self, out: &mut Vec<u8>) {
        self.seal(&[&[END], &self.total.to_le_bytes()], out);
    }

    fn seal(&mut self, parts: &[&[u8]], out: &mut Vec<u8>) {
        for part in parts {
            self.crc = extend_crc(self.crc, part);
            out.extend_from_slice(part);
        }
        out.extend_from_slice(&self.crc.to_le_bytes());
    }
}

fn extend_crc(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}

/// A part of a frame and its offset, for errors.
#[derive(Debug, Clone, Copy)]
pub(super) struct Location {
    part: FramePart,
    offset: u64,
}

impl Location {
    pub(super) const START: Self = Self { part: FramePart::Header, offset: 0 };

    pub(super) fn damaged(self, fault: &'static str) -> Error {
        Error::DamagedFrame { part: self.part, offset: self.offset, fault, is_truncated: fault == CUT }
    }
}

/// Reads and checks the records of one frame after another.
#[derive(Debug)]
pub(super) struct RecordReader {
    pub(super) header: Header,
    /// Of the record that is being, or was last, read.
    pub(super) location: Location,
    crc: u32,
    total: u64,
    blocks: u64,
}

impl RecordReader {
    pub(super) fn new(input: &mut Input<'_>, stats: &mut Stats) -> Result<Self, Error> {
        let header = Header { method: None, bits: 0, block_log: 0 };
        let mut reader = Self { header, location: Location::START, crc: 0, total: 0, blocks: 0 };
        reader.read_header(input)?;
        reader.header.describe(stats);
        Ok(reader)
    }

    /// Reads the next block, passing its payload to `keep` in pieces. `None` after the last frame.
    pub(super) fn next(&mut self, input: &mut Input<'_>, keep: impl FnMut(&[u8])) -> Result<Option<Block>, Error> {
        loop {
            self.location = Location { part: FramePart::Block(self.blocks + 1), offset: input.offset() };
            let [kind] = self.field(input)?;
            if kind != END {
                return self.read_block(kind, input, keep).map(Some);
            }
            self.read_end(input)?;
            if input.peek(1)?.is_empty() {
                return Ok(None);
            }
            self.read_header(input)?;
        }
    }

    fn read_header(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        (self.location, self.crc, self.total) = (Location { offset: input.offset(), ..Location::START }, 0, 0);
        if input.peek(MAGIC.len())?.iter().zip(&MAGIC).any(|(byte, wanted)| byte != wanted) {
            let fault =
                if input.offset() == 0 { "has a wrong magic" } else { "is missing: other data follows a frame" };
            return Err(self.location.damaged(fault));
        }
        let [_, _, _, _, version, method, bits, block_log] = self.field(input)?;
        if version != VERSION {
            return Err(Error::UnknownVersion { version });
        }
        let method = (method != ANY_METHOD).then(|| known_method(method)).transpose()?;
        self.check(input)?;
        self.header = Header { method, bits: bits.into(), block_log: block_log.into() };
        let sizes =
            [("a dictionary", self.header.bits, MAX_BITS), ("a block size", self.header.block_log, MAX_BLOCK_LOG)];
        if let Some((what, asked, limit)) = sizes.into_iter().find(|(_, asked, limit)| asked > limit) {
            return Err(Error::MemoryLimit { what, asked, limit });
        }
        if bits < 9 { Err(self.location.damaged("gives a width below 9 bits")) } else { Ok(()) }
    }

    fn read_block(&mut self, kind: u8, input: &mut Input<'_>, mut keep: impl FnMut(&[u8])) -> Result<Block, Error> {
        let mut number = || self.field(input).map(u32::from_le_bytes);
        let (len, payload_len, content_crc) = (number()? as usize, number()? as usize, number()?);
        let payload_fits = if kind == STORED { payload_len == len } else { payload_len < len };
        if !payload_fits || !(1..=self.header.block_size()).contains(&len) {
            return Err(self.location.damaged("has impossible sizes"));
        }
        let is_whole = input.visit(payload_len, |piece| {
            self.crc = extend_crc(self.crc, piece);
            keep(piece);
        })?;
        if !is_whole {
            return Err(self.location.damaged(CUT));
        }
        self.check(input)?;
        (self.blocks, self.total) = (self.blocks + 1, self.total + len as u64);
        Ok(Block { method: (kind != STORED).then(|| known_method(kind)).transpose()?, len, content_crc })
    }

    fn read_end(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        self.location.part = FramePart::End(self.blocks);
        let total = u64::from_le_bytes(self.field(input)?);
        self.check(input)?;
        if total == self.total { Ok(()) } else { Err(self.location.damaged("gives a wrong total length")) }
    }

    fn field<const N: usize>(&mut self, input: &mut Input<'_>) -> Result<[u8; N], Error> {
        let bytes = input.take()?.ok_or_else(|| self.location.damaged(CUT))?;
        self.crc = extend_crc(self.crc, &bytes);
        Ok(bytes)
    }

    fn check(&self, input: &mut Input<'_>) -> Result<(), Error> {
        let stored = input.take()?.ok_or_else(|| self.location.damaged(CUT))?;
        if u32::from_le_bytes(stored) == self.crc { Ok(()) } else { Err(self.location.damaged(BAD_CHECKSUM)) }
    }
}

fn known_method(id: u8) -> Result<Kind, Error> {
    Kind::from_id(id).ok_or(Error::UnknownMethod { method: id })
}

/// Adds up the sizes in the records, without decoding a block.
pub(crate) fn sum_sizes(input: &mut Input<'_>, stats: &mut Stats) -> Result<(), Error> {
    let mut records = RecordReader::new(input, stats)?;
    while let Some(block) = records.next(input, |_| {})? {
        stats.blocks += 1;
        stats.plain_bytes += block.len as u64;
    }
    Ok(())
}
