//! Recognises a frame that was sent by FTP in text mode.

use std::io::Read;

use super::records::{HEADER_LEN, HeaderRecord};
use crate::recovery::line_ends::{WithoutAddedCrs, has_dos_line_ends};
use crate::recovery::view::View;
use crate::{DecodeOptions, Error};

/// How much of an input that begins with `head` holds its first block, if it may be a frame that was sent as text.
pub(crate) fn len_to_judge(head: &[u8]) -> Option<u64> {
    let mut header = [0; HEADER_LEN];
    WithoutAddedCrs::new(head).read_exact(&mut header).ok()?;
    let block_size = HeaderRecord::at(View::new(&header, 0), 0)?.fields().ok()??.block_size() as u64;
    // An eighth more is enough for the CRs, since a payload with so many LFs would have been compressed further.
    has_dos_line_ends(head).then_some(block_size + block_size / 8)
}

/// Whether more records of the frame that begins with `head` pass their checks without the CR before each LF.
pub(crate) fn reads_better_without_crs(head: &[u8]) -> bool {
    sound_len(WithoutAddedCrs::new(head)) > sound_len(head)
}

/// The offset of the first record that fails its check or is cut short.
fn sound_len(frame: impl Read) -> u64 {
    match crate::inspect(frame, &DecodeOptions::new()) {
        Ok(_) => u64::MAX,
        Err(Error::DamagedFrame { offset, .. }) => offset,
        Err(_) => 0,
    }
}
