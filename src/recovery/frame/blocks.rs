//! Gets the content of a block, repairing one wrong byte if need be. The content checksum confirms the repair.
//!
//! It cannot do so within the payload of a stored block. Both CRCs then cover the same bytes, so whatever makes one of
//! them hold makes the other hold too. Any damage there passes for one wrong byte, once in 16 MiB of payload.

use super::place::{Checks, Place};
use super::repair::{Suspect, suspects};
use crate::Error;
use crate::format::frame::block_decoder::{self, BlockDecoder, MemoryCheck};
use crate::format::frame::record::{Block, CHECK_LEN, FIELDS_LEN, Fields, MAX_BITS, MIN_BITS};
use crate::recovery::window::Window;

/// Attempts that fail may handle this many bytes for each byte of input, and a fixed number more. That keeps the time
/// linear, however large the blocks that a record claims.
const WASTE_PER_BYTE: u64 = 32;
const FREE_WASTE: u64 = 1 << 30;
/// What trying every payload size costs, in such bytes.
const SIZE_SEARCH_COST: u64 = 256 << 10;

/// The record of a block that has been decoded.
#[derive(Debug, Clone, Copy)]
pub(super) struct BlockRecord {
    pub(super) fields: Fields,
    pub(super) checks: Checks,
    /// The index in the record of the byte that was changed, if one was.
    pub(super) repair: Option<usize>,
}

#[derive(Default)]
pub(crate) struct BlockReader {
    decoder: BlockDecoder,
    block: Block,
    payload: Vec<u8>,
    buffer: Vec<u8>,
    memory: MemoryCheck,
    waste: u64,
}

impl BlockReader {
    /// The content of the block that was last read.
    pub(super) fn content(&self) -> &[u8] {
        block_decoder::content(self.block, &self.payload, &self.buffer)
    }

    /// Whether the content checksum of that block confirms a repair of the byte at this `index` of its record.
    pub(super) fn confirms(&self, index: usize) -> bool {
        self.block.method.is_some() || !(FIELDS_LEN..FIELDS_LEN + self.payload.len()).contains(&index)
    }

    /// Reads the block that has these `fields`. Its check may fail, if its content is right all the same.
    pub(super) fn read(
        &mut self,
        window: &mut Window<'_>,
        at: &mut Place,
        fields: Fields,
    ) -> Result<Option<BlockRecord>, Error> {
        if let Some(record) = self.read_with_size(window, at, fields)? {
            return Ok(Some(record));
        }
        if !self.may_try(at) {
            return Ok(None);
        }
        // With a wrong payload size, the check is looked for in the wrong place. So each other size is tried.
        self.waste += SIZE_SEARCH_COST;
        for (index, error) in Fields::PAYLOAD_SIZE.flat_map(|index| (1..=u8::MAX).map(move |error| (index, error))) {
            let mut other = fields;
            other.0[index] ^= error;
            if other.fits(at.header) && at.passes_check(window, other)? {
                return Ok(self
                    .read_with_size(window, at, other)?
                    .map(|record| BlockRecord { repair: Some(index), ..record }));
            }
        }
        Ok(None)
    }

    /// The same as [`read`](Self::read), if the size of the payload is right.
    fn read_with_size(
        &mut self,
        window: &mut Window<'_>,
        at: &mut Place,
        mut fields: Fields,
    ) -> Result<Option<BlockRecord>, Error> {
        let checks = if fields.payload_len() <= at.header.block_size() { at.checks(window, fields)? } else { None };
        let Some(checks) = checks.filter(|checks| checks.computed == checks.stored || self.may_try(at)) else {
            return Ok(None);
        };
        self.payload.clear();
        self.payload.try_reserve(fields.payload_len()).map_err(|_| Error::OutOfMemory)?;
        self.payload.extend_from_slice(window.view().slice(fields.payload(at.offset)));

        let len = FIELDS_LEN + self.payload.len();
        for suspect in self.likely_suspects(checks.computed ^ checks.stored, len) {
            self.flip(&mut fields, suspect);
            if self.decode(at, fields)? {
                let check =
                    if (len..len + CHECK_LEN).contains(&suspect.index) { checks.computed } else { checks.stored };
                let checks = Checks { computed: check, stored: check };
                return Ok(Some(BlockRecord { fields, checks, repair: Some(suspect.index) }));
            }
            self.flip(&mut fields, suspect);
        }
        Ok(self.decode(at, fields)?.then_some(BlockRecord { fields, checks, repair: None }))
    }

    /// The bytes that would explain a check's `difference`. The fewer bits an error has, the sooner it comes.
    fn likely_suspects(&mut self, difference: u32, len: usize) -> Vec<Suspect> {
        if difference == 0 {
            return Vec::new();
        }
        self.waste += len as u64;
        let mut suspects: Vec<Suspect> = suspects(difference, len).collect();
        suspects.retain(|suspect| !Fields::PAYLOAD_SIZE.contains(&suspect.index));
        suspects.sort_by_key(|suspect| suspect.error.count_ones());
        suspects
    }

    fn flip(&mut self, fields: &mut Fields, suspect: Suspect) {
        if let Some(byte) = fields.0.iter_mut().chain(&mut self.payload).nth(suspect.index) {
            *byte ^= suspect.error;
        }
    }

    fn may_try(&self, at: &Place) -> bool {
        self.waste < FREE_WASTE + WASTE_PER_BYTE * at.offset
    }

    /// Decodes the payload. Returns whether the content passes its checksum.
    fn decode(&mut self, at: &mut Place, fields: Fields) -> Result<bool, Error> {
        let Some(block) = fields.block_in(at.header) else { return Ok(false) };
        self.block = block;
        self.memory.check(block)?;
        let has_unknown_width = !at.is_header_known && block.method.is_some();
        let other_widths = (MIN_BITS..=MAX_BITS).filter(|_| has_unknown_width);
        for bits in std::iter::once(at.header.bits).chain(other_widths) {
            if self.decoder.decode(block, bits, &self.payload, &mut self.buffer).is_ok() {
                at.header.bits = bits;
                return Ok(true);
            }
            self.waste += block.len as u64;
            if !self.may_try(at) {
                break;
            }
        }
        Ok(false)
    }
}
