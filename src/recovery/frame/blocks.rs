//! Gets the content of a block, repairing one wrong byte if need be. The content checksum confirms the repair.
//!
//! It cannot do so within the payload of a stored block. Both CRCs then cover the same bytes, so whatever makes one of
//! them hold makes the other hold too. Any damage there passes for one wrong byte, once in 16 MiB of payload.

use super::repair::{Suspect, suspects};
use super::search::{Checks, RecordFinder};
use crate::Error;
use crate::format::frame::block_decoder::{self, BlockDecoder, MEMORY_PER_BYTE};
use crate::format::frame::record::{Block, CHECK_LEN, FIELDS_LEN, Fields, Header, MAX_BITS, MIN_BITS};
use crate::recovery::window::Window;

/// Attempts that fail may handle this many bytes for each byte of input, and a fixed number more. That keeps the time
/// linear, however large the blocks that a record claims.
const WASTE_PER_BYTE: u64 = 32;
const FREE_WASTE: u64 = 1 << 30;
/// What trying every payload size costs, in such bytes.
const SIZE_SEARCH_COST: u64 = 256 << 10;
/// A smaller block takes too little memory to be worth a check.
const MIN_CHECKED_LEN: usize = 256 << 10;

/// The record of a block that has been decoded.
#[derive(Debug, Clone, Copy)]
pub(super) struct BlockRecord {
    /// The offset after its record.
    pub(super) end: u64,
    pub(super) checks: Checks,
    pub(super) repair: Option<Repair>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Repair {
    /// The offset of the byte that was changed.
    pub(super) offset: u64,
    /// Whether the content checksum is a second witness, which it is not within the payload of a stored block.
    pub(super) is_confirmed: bool,
}

#[derive(Default)]
pub(super) struct BlockReader {
    decoder: BlockDecoder,
    block: Block,
    payload: Vec<u8>,
    buffer: Vec<u8>,
    /// The longest block for which the system was found to have memory.
    checked_len: usize,
    waste: u64,
}

/// What is known about the frame at a record.
#[derive(Debug, Clone, Copy)]
pub(super) struct Context {
    pub(super) offset: u64,
    /// The check of the record before.
    pub(super) crc: u32,
    pub(super) header: Header,
    /// If it is not, any width may be the right one.
    pub(super) is_header_known: bool,
}

impl BlockReader {
    /// The content of the block that was last read.
    pub(super) fn content(&self) -> &[u8] {
        block_decoder::content(self.block, &self.payload, &self.buffer)
    }

    /// Reads the block that has these `fields`. Its check may fail, if its content is right all the same.
    pub(super) fn read(
        &mut self,
        window: &mut Window<'_>,
        finder: &mut RecordFinder,
        at: &mut Context,
        fields: Fields,
    ) -> Result<Option<BlockRecord>, Error> {
        if fields.payload_len() <= at.header.block_size()
            && let Some(checks) = finder.checks(window, at.offset, fields, at.crc)?
            && (checks.agree() || self.may_try(at))
        {
            self.load_payload(window, at, fields)?;
            let as_it_is = BlockRecord { end: fields.block_end(at.offset), checks, repair: None };
            if let Some(decoded) = self.repair(at, fields, as_it_is)? {
                return Ok(Some(decoded));
            }
            if self.decode(at, fields)? {
                return Ok(Some(as_it_is));
            }
        }
        self.repair_payload_size(window, finder, at, fields)
    }

    fn repair(
        &mut self,
        at: &mut Context,
        fields: Fields,
        as_it_is: BlockRecord,
    ) -> Result<Option<BlockRecord>, Error> {
        let Checks { computed, stored } = as_it_is.checks;
        if computed == stored {
            return Ok(None);
        }
        let len = FIELDS_LEN + self.payload.len();
        self.waste += len as u64;
        let mut suspects: Vec<Suspect> = suspects(computed ^ stored, len).collect();
        suspects.retain(|suspect| !Fields::PAYLOAD_SIZE.contains(&suspect.index));
        // The fewer bits an error has, the more likely it is.
        suspects.sort_by_key(|suspect| suspect.error.count_ones());
        for suspect in suspects {
            let mut fields = fields;
            self.flip(&mut fields, suspect.index, suspect.error);
            if self.decode(at, fields)? {
                let check = if (len..len + CHECK_LEN).contains(&suspect.index) { computed } else { stored };
                let checks = Checks { computed: check, stored: check };
                let is_confirmed = self.block.method.is_some() || !(FIELDS_LEN..len).contains(&suspect.index);
                let repair = Some(Repair { offset: at.offset + suspect.index as u64, is_confirmed });
                return Ok(Some(BlockRecord { checks, repair, ..as_it_is }));
            }
            self.flip(&mut fields, suspect.index, suspect.error);
        }
        Ok(None)
    }

    fn flip(&mut self, fields: &mut Fields, index: usize, error: u8) {
        if let Some(byte) = fields.0.iter_mut().chain(&mut self.payload).nth(index) {
            *byte ^= error;
        }
    }

    /// With a wrong payload size, the check is looked for in the wrong place. So each other size is tried.
    fn repair_payload_size(
        &mut self,
        window: &mut Window<'_>,
        finder: &mut RecordFinder,
        at: &mut Context,
        damaged: Fields,
    ) -> Result<Option<BlockRecord>, Error> {
        if !self.may_try(at) {
            return Ok(None);
        }
        self.waste += SIZE_SEARCH_COST;
        for index in Fields::PAYLOAD_SIZE {
            for error in 1..=u8::MAX {
                let mut fields = damaged;
                fields.0[index] ^= error;
                if fields.block_in(at.header).is_some()
                    && let Some(checks) = finder.checks(window, at.offset, fields, at.crc)?
                    && checks.agree()
                {
                    self.load_payload(window, at, fields)?;
                    let repair = Some(Repair { offset: at.offset + index as u64, is_confirmed: true });
                    let decoded = BlockRecord { end: fields.block_end(at.offset), checks, repair };
                    return Ok(self.decode(at, fields)?.then_some(decoded));
                }
            }
        }
        Ok(None)
    }

    fn may_try(&self, at: &Context) -> bool {
        self.waste < FREE_WASTE + WASTE_PER_BYTE * at.offset
    }

    fn load_payload(&mut self, window: &Window<'_>, at: &Context, fields: Fields) -> Result<(), Error> {
        let payload = window.view().slice(fields.payload(at.offset));
        self.payload.clear();
        self.payload.try_reserve(payload.len()).map_err(|_| Error::OutOfMemory)?;
        self.payload.extend_from_slice(payload);
        Ok(())
    }

    /// Decodes the payload. Returns whether the content passes its checksum.
    fn decode(&mut self, at: &mut Context, fields: Fields) -> Result<bool, Error> {
        let Some(block) = fields.block_in(at.header) else { return Ok(false) };
        self.block = block;
        if block.method.is_some() && block.len > self.checked_len.max(MIN_CHECKED_LEN) {
            Error::check_memory(block.len * MEMORY_PER_BYTE)?;
            self.checked_len = block.len;
        }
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
