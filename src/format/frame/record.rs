//! The bytes of a frame's header and records, and the chain of checksums through them.

use crc32fast::Hasher;

use super::MAGIC;
use crate::method::Kind;
use crate::{Format, Stats};

pub(crate) const VERSION: u8 = 1;
/// In a header, it says that each block has the method that suited it.
pub(crate) const ANY_METHOD: u8 = 0;
/// The first byte of a record is one of these two, or the number of a method.
pub(crate) const STORED: u8 = 0;
pub(crate) const END: u8 = 0xff;
pub(crate) const MAX_BITS: u32 = 24;
pub(crate) const MAX_BLOCK_LOG: u32 = 26;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Header {
    pub(crate) method: Option<Kind>,
    pub(crate) bits: u32,
    pub(crate) block_log: u32,
}

impl Header {
    pub(crate) fn block_size(self) -> usize {
        1 << self.block_log
    }

    /// Whether a block of this `kind` can have `len` bytes of content and a payload of `payload_len`.
    pub(crate) fn allows_sizes(self, kind: u8, len: usize, payload_len: usize) -> bool {
        let payload_fits = if kind == STORED { payload_len == len } else { payload_len < len };
        payload_fits && (1..=self.block_size()).contains(&len)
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

pub(crate) fn extend_crc(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}
