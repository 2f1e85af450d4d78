//! Finds the next sound record after damage.
//!
//! Each check is the state of the CRC at the start of the next record. So the four bytes before a record are all
//! that is needed to verify it.

use std::ops::Range;

use super::header::HeaderRecord;
use super::range_crc::RangeCrc;
use crate::Error;
use crate::format::frame::record::{CHECK_LEN, FIELDS_LEN, Fields, Header, extend_crc};
use crate::recovery::view::View;
use crate::recovery::window::Window;

/// What is assumed of a frame whose header is lost. Larger blocks would let noise claim too much memory.
pub(crate) const UNKNOWN_HEADER: Header = Header { method: None, bits: 16, block_log: 24 };

/// A place where a frame can be read from.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FrameStart {
    pub(crate) offset: u64,
    /// Whether a header stands there, and not a record.
    pub(crate) is_header: bool,
}

#[derive(Debug, Default)]
pub(crate) struct RecordFinder {
    crcs: RangeCrc,
}

impl RecordFinder {
    /// The first header or record within `offsets`. A record may also go on from the check `crc`.
    pub(crate) fn find(
        &mut self,
        window: &mut Window<'_>,
        offsets: Range<u64>,
        limits: Header,
        crc: Option<u32>,
    ) -> Result<Option<FrameStart>, Error> {
        window.read_to(offsets.end + FIELDS_LEN as u64)?;

        for offset in offsets {
            let view = window.view();
            if HeaderRecord::at(view, offset).is_some() {
                return Ok(Some(FrameStart { offset, is_header: true }));
            }
            let Some(fields) = view.array(offset).map(Fields) else { break };
            let is_block = fields.block_in(limits).is_some();
            // An end record has little to show but its check, which random bytes would match every terabyte.
            let is_end = fields.total().is_some_and(|total| total >> 56 == 0);
            if !is_block && !is_end {
                continue;
            }
            let mut is_record = self.is_linked(window, offset, limits)?;
            if let Some(crc) = crc {
                is_record = is_record || self.holds(window, offset, limits, crc)?;
            }
            // The four bytes before a block may be the last that the damage hit.
            if is_block {
                is_record = is_record || self.is_linked(window, fields.block_end(offset), limits)?;
            }
            if is_record {
                return Ok(Some(FrameStart { offset, is_header: false }));
            }
        }
        Ok(None)
    }

    /// Whether a record stands at `offset` whose check goes on from the four bytes before it.
    pub(super) fn is_linked(&mut self, window: &mut Window<'_>, offset: u64, header: Header) -> Result<bool, Error> {
        window.read_to(offset)?;
        match check_before(window.view(), offset) {
            Some(crc) => self.holds(window, offset, header, crc),
            None => Ok(false),
        }
    }

    /// Whether a record stands at `offset` whose check goes on from `crc`.
    pub(super) fn holds(
        &mut self,
        window: &mut Window<'_>,
        offset: u64,
        header: Header,
        crc: u32,
    ) -> Result<bool, Error> {
        window.read_to(offset + FIELDS_LEN as u64)?;
        let Some(fields) = window.view().array(offset).map(Fields) else { return Ok(false) };
        if fields.block_in(header).is_none() {
            return Ok(fields.is_end_after(crc));
        }
        Ok(self.checks(window, offset, fields, crc)?.is_some_and(Checks::agree))
    }

    /// The checks of a block at `offset` that has these `fields`, if the input is long enough for it.
    pub(super) fn checks(
        &mut self,
        window: &mut Window<'_>,
        offset: u64,
        fields: Fields,
        crc: u32,
    ) -> Result<Option<Checks>, Error> {
        let end = fields.block_end(offset);
        window.read_to(end)?;
        let view = window.view();
        let Some(stored) = check_before(view, end) else { return Ok(None) };
        let computed = self.crcs.extend(view, extend_crc(crc, &fields.0), fields.payload(offset));
        Ok(Some(Checks { computed, stored }))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Checks {
    pub(super) computed: u32,
    pub(super) stored: u32,
}

impl Checks {
    pub(super) fn agree(self) -> bool {
        self.computed == self.stored
    }
}

/// The check that ends at `offset`.
pub(super) fn check_before(view: View<'_>, offset: u64) -> Option<u32> {
    view.array(offset.checked_sub(CHECK_LEN as u64)?).map(u32::from_le_bytes)
}
