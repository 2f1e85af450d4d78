//! The classic format: three bits of `max_bits - 9`, then codes, most significant bit first.

use super::stream::{Packer, StreamHeader};
use super::{Input, Unpacker};
use crate::lzw::CodeWidths;
use crate::{Error, Format, Stats};

pub(crate) const HEADER_BITS: u32 = 3;
const MIN_BITS: u32 = 9;

/// The widths of a stream that begins with this byte.
pub(crate) fn widths_in_header(first: u8) -> CodeWidths {
    CodeWidths::variable(MIN_BITS + u32::from(first >> (8 - HEADER_BITS)))
}

pub(super) fn packer(max_bits: u32) -> Packer {
    let header = StreamHeader { value: max_bits - MIN_BITS, bits: HEADER_BITS };
    Packer::new(Format::Classic, CodeWidths::variable(max_bits), header)
}

/// Reads the header, and notes what it says in `stats`.
pub(super) fn unpacker(input: &mut Input<'_>, stats: &mut Stats) -> Result<Unpacker, Error> {
    stats.format = Format::Classic;
    match *input.peek(2)? {
        // An empty stream has no header.
        [] => Ok(Unpacker::new(Format::Classic, CodeWidths::variable(MIN_BITS), 0)),
        [_] => Err(Error::Truncated { offset: 1, second_header: None }),
        [first, ..] => {
            let widths = widths_in_header(first);
            stats.max_bits = Some(widths.max_bits);
            Ok(Unpacker::new(Format::Classic, widths, HEADER_BITS))
        }
    }
}
