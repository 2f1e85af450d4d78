//! The bytes of a frame's header and records, and the chain of checksums through them.

use crc32fast::Hasher;

use super::MAGIC;
use crate::method::Kind;
use crate::{Format, Stats};

pub(super) const VERSION: u8 = 1;
/// In a header, it says that each block has the method that suited it.
pub(super) const ANY_METHOD: u8 = 0;
/// The first byte of a record is one of these two, or the number of a method.
pub(super) const STORED: u8 = 0;
pub(super) const END: u8 = 0xff;

#[derive(Debug, Clone, Copy, Default)]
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
    /// It is `None` if the block is stored as it is.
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

    /// Appends the `parts` of a record, and then its checksum.
    fn seal(&mut self, parts: &[&[u8]], out: &mut Vec<u8>) {
        for part in parts {
            self.crc = extend_crc(self.crc, part);
            out.extend_from_slice(part);
        }
        out.extend_from_slice(&self.crc.to_le_bytes());
    }
}

pub(super) fn extend_crc(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}
