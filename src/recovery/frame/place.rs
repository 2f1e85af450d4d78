//! Tests whether a sound record stands at a place, and finds the next one after damage.
//!
//! Each check is the state of the CRC at the start of the next record. So the four bytes before a record are all
//! that is needed to verify it.

use std::ops::Range;

use super::header::is_header;
use crate::Error;
use crate::format::frame::record::{CHECK_LEN, FIELDS_LEN, Fields, Header, extend_crc};
use crate::recovery::window::Window;

/// What is known about a frame at one of its records.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub(super) offset: u64,
    /// The check of the record before.
    pub(super) crc: u32,
    pub(super) header: Header,
    /// If it is not, any width may be the right one.
    pub(super) is_header_known: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Checks {
    pub(super) computed: u32,
    pub(super) stored: u32,
}

impl Place {
    /// A place in a frame whose header is not known. Larger blocks would let noise claim too much memory.
    pub(crate) fn unknown(offset: u64) -> Self {
        Self { offset, crc: 0, header: Header { method: None, bits: 16, block_log: 24 }, is_header_known: false }
    }

    /// Another place in the frame, whose record goes on from the four bytes before it.
    pub(super) fn linked_at(self, window: &Window<'_>, offset: u64) -> Self {
        Self { offset, crc: check_before(window, offset).unwrap_or(0), ..self }
    }

    /// Whether a sound record stands at `offset`, which goes on from the four bytes before it.
    pub(super) fn is_linked_at(self, window: &mut Window<'_>, offset: u64) -> Result<bool, Error> {
        window.read_to(offset)?;
        self.linked_at(window, offset).has_record(window)
    }

    /// Whether a sound record stands here.
    pub(super) fn has_record(self, window: &mut Window<'_>) -> Result<bool, Error> {
        window.read_to(self.offset + FIELDS_LEN as u64)?;
        let Some(fields) = window.view().array(self.offset).map(Fields) else { return Ok(false) };
        Ok(fields.is_end_after(self.crc)
            || (fields.block_in(self.header).is_some() && self.passes_check(window, fields)?))
    }

    /// Whether a block with these `fields` would pass its check here.
    pub(super) fn passes_check(self, window: &mut Window<'_>, fields: Fields) -> Result<bool, Error> {
        Ok(self.checks(window, fields)?.is_some_and(|checks| checks.computed == checks.stored))
    }

    /// The checks of a block with these `fields`, if the input is long enough for it.
    pub(super) fn checks(self, window: &mut Window<'_>, fields: Fields) -> Result<Option<Checks>, Error> {
        window.read_to(fields.block_end(self.offset))?;
        let Some(stored) = check_before(window, fields.block_end(self.offset)) else { return Ok(None) };
        let computed = window.extend_crc(extend_crc(self.crc, &fields.0), fields.payload(self.offset));
        Ok(Some(Checks { computed, stored }))
    }

    /// The first header or record within `offsets`. A record may also be the one that should have stood here.
    pub(crate) fn find(self, window: &mut Window<'_>, offsets: Range<u64>) -> Result<Option<u64>, Error> {
        window.read_to(offsets.end + FIELDS_LEN as u64)?;
        for offset in offsets {
            if is_header(window.view(), offset) {
                return Ok(Some(offset));
            }
            let Some(fields) = window.view().array(offset).map(Fields) else { break };
            let is_block = fields.block_in(self.header).is_some();
            // An end record has little to show but its check, which random bytes would match every terabyte.
            let is_end = fields.total().is_some_and(|total| total >> 56 == 0);
            if !is_block && !is_end {
                continue;
            }
            // The four bytes before a block may be the last that the damage hit, so its successor can speak for it.
            if self.is_linked_at(window, offset)?
                || (Self { offset, ..self }).has_record(window)?
                || (is_block && self.is_linked_at(window, fields.block_end(offset))?)
            {
                return Ok(Some(offset));
            }
        }
        Ok(None)
    }
}

/// The check that ends at `offset`.
fn check_before(window: &Window<'_>, offset: u64) -> Option<u32> {
    window.view().array(offset.checked_sub(CHECK_LEN as u64)?).map(u32::from_le_bytes)
}
