//! The bytes of a frame's header and records, and the chain of checksums through them.

use std::ops::Range;

use crc32fast::Hasher;

use super::MAGIC;
use crate::method::Kind;
use crate::{Error, Format, Stats};

const VERSION: u8 = 1;
/// In a header, it says that each block has the method that suited it.
const ANY_METHOD: u8 = 0;
/// The first byte of a record is one of these two, or the number of a method.
const STORED: u8 = 0;
const END: u8 = 0xff;
pub(crate) const MIN_BITS: u32 = 9;
pub(crate) const MAX_BITS: u32 = 24;
const MAX_BLOCK_LOG: u32 = 26;

/// The length of a header with its check.
pub(crate) const HEADER_LEN: usize = 12;
/// The length of the fields before a payload, and also that of an end record with its check.
pub(crate) const FIELDS_LEN: usize = 13;
pub(crate) const CHECK_LEN: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Header {
    pub(crate) method: Option<Kind>,
    pub(crate) bits: u32,
    pub(crate) block_log: u32,
}

impl Header {
    /// Reads the fields of a header. It fails if they need a later release.
    pub(crate) fn parse(bytes: [u8; HEADER_LEN]) -> Result<Self, Error> {
        let [_, _, _, _, version, method, bits, block_log, ..] = bytes;
        if version != VERSION {
            return Err(Error::UnknownVersion { version });
        }
        let method = if method == ANY_METHOD { None } else { Some(known_method(method)?) };
        Ok(Self { method, bits: bits.into(), block_log: block_log.into() })
    }

    /// Fails if it asks for more memory than the format allows.
    pub(crate) fn check_limits(self) -> Result<(), Error> {
        if self.bits > MAX_BITS {
            return Err(Error::MemoryLimit { what: "a dictionary", asked: self.bits, limit: MAX_BITS });
        }
        if self.block_log > MAX_BLOCK_LOG {
            return Err(Error::MemoryLimit { what: "a block size", asked: self.block_log, limit: MAX_BLOCK_LOG });
        }
        Ok(())
    }

    pub(crate) fn block_size(self) -> usize {
        1 << self.block_log
    }

    pub(crate) fn describe(self, stats: &mut Stats) {
        stats.format = Format::Frame;
        stats.max_bits = Some(self.bits);
        stats.method = Some(self.method.map_or("best", Kind::name));
    }
}

/// A block's record, without its payload.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Block {
    /// It is `None` if the block is stored as it is.
    pub(crate) method: Option<Kind>,
    pub(crate) len: usize,
    pub(crate) content_crc: u32,
}

/// The first bytes of a record, which may have any values: a block's fields, or all of an end record.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Fields(pub(crate) [u8; FIELDS_LEN]);

impl Fields {
    /// Where the size of the payload lies.
    pub(crate) const PAYLOAD_SIZE: Range<usize> = 5..9;

    /// Whether a record that begins with this byte is an end record.
    pub(crate) fn begins_end(first: u8) -> bool {
        first == END
    }

    /// The size of the frame's content, if this is an end record.
    pub(crate) fn total(self) -> Option<u64> {
        Self::begins_end(self.0[0]).then(|| u64::from(self.number(5)) << 32 | u64::from(self.number(1)))
    }

    pub(crate) fn content_len(self) -> usize {
        self.number(1) as usize
    }

    pub(crate) fn payload_len(self) -> usize {
        self.number(Self::PAYLOAD_SIZE.start) as usize
    }

    /// Whether a block can have these sizes in a frame with this header.
    #[inline]
    pub(crate) fn fits(self, header: Header) -> bool {
        let len = self.content_len();
        let payload_fits = if self.0[0] == STORED { self.payload_len() == len } else { self.payload_len() < len };
        payload_fits && (1..=header.block_size()).contains(&len)
    }

    /// The block that they describe. It fails if that needs a later release.
    pub(crate) fn block(self) -> Result<Block, Error> {
        let method = if self.0[0] == STORED { None } else { Some(known_method(self.0[0])?) };
        Ok(Block { method, len: self.content_len(), content_crc: self.number(Self::PAYLOAD_SIZE.end) })
    }

    /// The block that they describe, if a frame with this header can have it.
    #[inline]
    pub(crate) fn block_in(self, header: Header) -> Option<Block> {
        if self.fits(header) { self.block().ok() } else { None }
    }

    /// Where the payload lies, if these are the fields of a block at `offset`.
    pub(crate) fn payload(self, offset: u64) -> Range<u64> {
        let start = offset + FIELDS_LEN as u64;
        start..start + self.payload_len() as u64
    }

    /// The offset after the record, if these are the fields of a block at `offset`.
    pub(crate) fn block_end(self, offset: u64) -> u64 {
        self.payload(offset).end + CHECK_LEN as u64
    }

    /// Whether this is an end record whose check goes on from `crc`.
    pub(crate) fn is_end_after(self, crc: u32) -> bool {
        self.total().is_some() && check_difference(crc, &self.0) == 0
    }

    fn number(self, index: usize) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|byte| self.0[index + byte]))
    }
}

fn known_method(id: u8) -> Result<Kind, Error> {
    Kind::from_id(id).ok_or(Error::UnknownMethod { method: id })
}

/// Each record's checksum goes on from the one before, which ties the records to their order and frame.
#[derive(Debug, Default)]
pub(crate) struct RecordWriter {
    crc: u32,
    total: u64,
}

impl RecordWriter {
    pub(crate) fn header(&mut self, header: Header, out: &mut Vec<u8>) {
        let method = header.method.map_or(ANY_METHOD, Kind::id);
        self.seal(&[&MAGIC, &[VERSION, method, header.bits as u8, header.block_log as u8]], out);
    }

    pub(crate) fn block(&mut self, block: Block, payload: &[u8], out: &mut Vec<u8>) {
        let fields = [block.len as u32, payload.len() as u32, block.content_crc].map(u32::to_le_bytes);
        self.seal(&[&[block.method.map_or(STORED, Kind::id)], fields.as_flattened(), payload], out);
        self.total += block.len as u64;
    }

    pub(crate) fn end(&mut self, out: &mut Vec<u8>) {
        self.seal(&[&[END], &self.total.to_le_bytes()], out);
    }

    /// Appends the `parts` of a record, and then its checksum.
    fn seal(&mut self, parts: &[&[u8]], out: &mut Vec<u8>) {
        for part in parts {
            self.crc = extend_crc(self.crc, part);
            out.extend_from_slice(part);
        }
        out.extend_from_slice(&self.crc.to_le_bytes());
    }
}

/// The check with which `record` ends.
pub(crate) fn stored_check(record: &[u8]) -> u32 {
    record.last_chunk().copied().map_or(0, u32::from_le_bytes)
}

/// The bits in which the check at the end of `record` is wrong, if it goes on from `crc`.
pub(crate) fn check_difference(crc: u32, record: &[u8]) -> u32 {
    extend_crc(crc, &record[..record.len() - CHECK_LEN]) ^ stored_check(record)
}

pub(crate) fn extend_crc(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}
