//! The header of a frame, at any offset of an input that may hold anything.

use super::repair;
use crate::Error;
use crate::format::frame::MAGIC;
use crate::format::frame::record::{HEADER_LEN, Header, MIN_BITS, check_difference, stored_check};
use crate::recovery::view::View;

/// A frame's header, whose check holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct HeaderRecord {
    bytes: [u8; HEADER_LEN],
    pub(super) was_repaired: bool,
}

pub(crate) fn is_header(view: View<'_>, offset: u64) -> bool {
    HeaderRecord::at(view, offset).is_some()
}

impl HeaderRecord {
    /// The header at `offset`, if there is one with at most one wrong byte.
    pub(crate) fn at(view: View<'_>, offset: u64) -> Option<Self> {
        let mut bytes = view.array(offset)?;
        if bytes.iter().zip(&MAGIC).filter(|(byte, wanted)| byte != wanted).count() > 1 {
            return None;
        }
        let was_repaired = check_difference(0, &bytes) != 0;
        if was_repaired {
            bytes = repair::repaired(0, bytes)?;
        }
        bytes.starts_with(&MAGIC).then_some(Self { bytes, was_repaired })
    }

    pub(super) fn check(self) -> u32 {
        stored_check(&self.bytes)
    }

    /// Its fields. They are `None` if they are out of range, and an error if they need a later release.
    pub(crate) fn fields(self) -> Result<Option<Header>, Error> {
        let header = Header::parse(self.bytes)?;
        Ok((header.bits >= MIN_BITS && header.check_limits().is_ok()).then_some(header))
    }
}
