//! The classic format: three bits of `max_bits - 9`, then codes, most significant bit first.

use super::stream::Packer;
use super::{Input, Unpacker};
use crate::Format;
use crate::bits::Msb;
use crate::lzw::CodeWidths;
use crate::{Error, Stats};

pub(crate) const HEADER_BITS: u32 = 3;

/// The widths of a stream that begins with this byte.
pub(crate) fn widths_in_header(first: u8) -> CodeWidths {
    CodeWidths::variable(9 + u32::from(first >> (8 - HEADER_BITS)))
}

pub(super) fn packer(max_bits: u32) -> Packer<Msb> {
    Packer::new(Format::Classic, CodeWidths::variable(max_bits), max_bits - 9, HEADER_BITS)
}

pub(super) fn unpacker(input: &mut Input<'_>, stats: &mut Stats) -> Result<Unpacker, Error> {
    let (max_bits, header_bits) = match *input.peek(2)? {
        [] => (None, 0),
        [_] => return Err(Error::Truncated { offset: 1, second_header: None }),
        [first, ..] => (Some(widths_in_header(first).max_bits), HEADER_BITS),
    };
    (stats.format, stats.max_bits) = (Format::Classic, max_bits);
    Ok(Unpacker::new(Format::Classic, CodeWidths::variable(max_bits.unwrap_or(9)), header_bits))
}
