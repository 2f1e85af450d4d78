//! The header and the records of a frame, read from bytes that may be anything.

use std::ops::Range;

use super::repair::{self, CHECK_LEN};
use crate::Error;
use crate::format::frame::MAGIC;
use crate::format::frame::record::{ANY_METHOD, Block, END, Header, MAX_BITS, MAX_BLOCK_LOG, STORED, VERSION};
use crate::method::Kind;
use crate::recovery::view::View;

pub(crate) const HEADER_LEN: usize = 12;
/// The length of the fields before a payload, and also that of an end record with its check.
pub(super) const FIELDS_LEN: usize = 13;
/// Where the payload size lies among the fields.
pub(super) const PAYLOAD_SIZE: Range<usize> = 5..9;
pub(super) const MIN_BITS: u32 = 9;

/// A frame's header, whose check holds.
#[derive(Debug, Clone, Copy)]
pub(super) struct HeaderRecord {
    bytes: [u8; HEADER_LEN],
    pub(super) was_repaired: bool,
}

impl HeaderRecord {
    /// The header at `offset`, if there is one with at most one wrong byte.
    pub(super) fn at(view: View<'_>, offset: u64) -> Option<Self> {
        let mut bytes = view.array(offset)?;
        if bytes.iter().zip(&MAGIC).filter(|(byte, wanted)| byte != wanted).count() > 1 {
            return None;
        }
        let was_repaired = repair::difference(0, &bytes) != 0;
        if was_repaired {
            bytes = repair::repaired(0, bytes)?;
        }
        bytes.starts_with(&MAGIC).then_some(Self { bytes, was_repaired })
    }

    pub(super) fn check(self) -> u32 {
        repair::stored_check(&self.bytes)
    }

    /// Its fields. They are `None` if they are out of range, and an error if they need a later release.
    pub(super) fn fields(self) -> Result<Option<Header>, Error> {
        let [_, _, _, _, version, method, bits, block_log, ..] = self.bytes;
        if version != VERSION {
            return Err(Error::UnknownVersion { version });
        }
        if method != ANY_METHOD && Kind::from_id(method).is_none() {
            return Err(Error::UnknownMethod { method });
        }
        let header = Header { method: Kind::from_id(method), bits: bits.into(), block_log: block_log.into() };
        Ok(((MIN_BITS..=MAX_BITS).contains(&header.bits) && header.block_log <= MAX_BLOCK_LOG).then_some(header))
    }
}

/// The first bytes of a record.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fields(pub(super) [u8; FIELDS_LEN]);

impl Fields {
    pub(super) fn at(view: View<'_>, offset: u64) -> Option<Self> {
        view.array(offset).map(Self)
    }

    fn number(self, index: usize) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|byte| self.0[index + byte]))
    }

    pub(super) fn payload_len(self) -> usize {
        self.number(PAYLOAD_SIZE.start) as usize
    }

    /// Where the payload lies, if these are the fields of a block at `offset`.
    pub(super) fn payload(self, offset: u64) -> Range<u64> {
        let start = offset + FIELDS_LEN as u64;
        start..start + self.payload_len() as u64
    }

    /// The offset after the record, if these are the fields of a block at `offset`.
    pub(super) fn block_end(self, offset: u64) -> u64 {
        self.payload(offset).end + CHECK_LEN as u64
    }

    /// The block that they describe, if a frame with this header can have it.
    #[inline]
    pub(super) fn block(self, header: Header) -> Option<Block> {
        let kind = self.0[0];
        let len = self.number(1) as usize;
        if !header.allows_sizes(kind, len, self.payload_len()) {
            return None;
        }
        let method = if kind == STORED { None } else { Some(Kind::from_id(kind)?) };
        Some(Block { method, len, content_crc: self.number(PAYLOAD_SIZE.end) })
    }

    /// The total size of the frame, if these are an end record.
    pub(super) fn total(self) -> Option<u64> {
        (self.0[0] == END).then(|| u64::from(self.number(5)) << 32 | u64::from(self.number(1)))
    }

    /// Whether these are an end record whose check goes on from `crc`.
    pub(super) fn is_end_after(self, crc: u32) -> bool {
        self.0[0] == END && repair::difference(crc, &self.0) == 0
    }
}
