//! Unix `compress`: a magic and a flag byte, then codes in groups of 8, least significant bit first.

use super::source::MAX_PEEK;
use super::stream::{Packer, StreamHeader};
use super::{Input, Source, Unpacker};
use crate::lzw::{CodeWidths, FIRST_PHRASE, Stop};
use crate::report::StreamInfo;
use crate::{Error, Format, Warning};

pub(crate) const MAGIC: [u8; 2] = [0x1f, 0x9d];
pub(crate) const HEADER_BITS: u32 = 24;
const BLOCK_MODE: u8 = 0x80;
pub(crate) const RESERVED: u8 = 0x60;
const WIDTH: u8 = 0x1f;
/// libarchive misreads a CLEAR among the first 9-bit codes of a file.
const EARLIEST_CLEAR: u64 = 256;

/// How much of a 9-bit file is tried with widening codes. About half of all 10-bit patterns are
/// invalid, so the other variant fails within a few codes, and a later fault is plain damage.
const PROBE: usize = MAX_PEEK;

/// At 9 bits the codes still widen to 10 when the table fills, as in compress 4.0.
pub(crate) fn widths(max_bits: u32, block_mode: bool) -> CodeWidths {
    let first_phrase = if block_mode { FIRST_PHRASE } else { 256 };
    CodeWidths {
        max_width: max_bits.max(10),
        first_phrase,
        is_lsb_first: true,
        grouped: true,
        earliest_clear: EARLIEST_CLEAR,
        ..CodeWidths::variable(max_bits)
    }
}

/// The widths of a stream whose header ends with `flags`.
pub(crate) fn widths_in_header(flags: u8) -> Result<CodeWidths, Error> {
    let bits = u32::from(flags & WIDTH);
    if !(9..=16).contains(&bits) {
        return Err(Error::BadWidth { bits });
    }
    Ok(widths(bits, flags & BLOCK_MODE != 0))
}

pub(super) fn packer(max_bits: u32) -> Packer {
    let value = u32::from_le_bytes([MAGIC[0], MAGIC[1], BLOCK_MODE | max_bits as u8, 0]);
    Packer::new(Format::Unix, widths(max_bits, true), StreamHeader { value, bits: HEADER_BITS })
}

/// Reads the header, and notes what it says in `info`.
pub(super) fn unpacker(input: &mut Input<'_>, accept_narrow: bool, info: &mut StreamInfo) -> Result<Unpacker, Error> {
    let &[_, _, flags, ..] = input.peek(3)? else { return Err(Error::Truncated { offset: 2, second_header: None }) };
    let mut widths = widths_in_header(flags)?;
    let bits = widths.max_bits;
    let is_narrow = bits == 9 && stays_narrow(widths, input.peek(PROBE)?);
    info.stats.format = Format::Unix;
    info.stats.max_bits = Some(bits);
    if flags & RESERVED != 0 {
        info.warnings.push(Warning::ReservedFlags);
    }
    if is_narrow {
        if !accept_narrow {
            return Err(Error::NarrowNineBit);
        }
        info.warnings.push(Warning::NarrowNineBit);
        widths.max_width = 9;
    }
    Ok(Unpacker::new(Format::Unix, widths, HEADER_BITS))
}

/// Whether a 9-bit file that begins with `start` stops making sense where its codes should widen.
pub(crate) fn stays_narrow(widths: CodeWidths, start: &[u8]) -> bool {
    let mut source = Source::new(&start[..start.len().min(PROBE)]);
    let mut unpacker = Unpacker::new(Format::Unix, widths, HEADER_BITS);
    let mut codes = Vec::new();
    loop {
        codes.clear();
        match unpacker.unpack(&mut source, &mut codes, PROBE) {
            Ok(Stop::End) => return false,
            Ok(_) => {}
            // A file that ends a few codes after the widening may not reach an invalid pattern.
            Err(Error::Truncated { .. }) => return start.len() < PROBE && (256..256 + 16).contains(&codes.len()),
            Err(_) => return unpacker.reader().width() > 9,
        }
    }
}
