//! Takes the codes of a .lzw or .Z stream from a reader, and judges how the stream ends.

use crate::format::Input;
use crate::lzw::{CodeReader, CodeWidths, Stop};
use crate::{Error, Format};

/// A code that fails may itself overlap a second header, so the search for one looks this many bytes ahead.
const HEADER_LOOK_AHEAD: usize = 5;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Unpacker {
    format: Format,
    reader: CodeReader,
}

impl Unpacker {
    /// Starts on an input of which nothing has been consumed.
    pub(in crate::format) fn new(format: Format, widths: CodeWidths, header_bits: u32) -> Self {
        Self { format, reader: CodeReader::new(widths, header_bits.into()) }
    }

    /// Where it stands in the stream.
    pub(crate) fn reader(&self) -> CodeReader {
        self.reader
    }

    /// An unpacker of the same stream, in front of the code at bit `position`, which has `index` in its epoch.
    pub(super) fn moved_to(self, position: u64, index: u64) -> Self {
        Self { reader: self.reader.moved_to(position, index), ..self }
    }

    /// Appends valid phrase codes to `out` until it has `limit`, or a CLEAR has been read, or the
    /// stream ends. The codes before an error are appended too. After a failed read it can go on.
    pub(crate) fn unpack(&mut self, input: &mut Input<'_>, out: &mut Vec<u16>, limit: usize) -> Result<Stop, Error> {
        loop {
            match self.unpack_buffered(input, out, limit)? {
                Stop::NeedsInput => input.read_more()?,
                stop => return Ok(stop),
            }
        }
    }

    /// The same as [`unpack`](Self::unpack), but it never reads, and so never waits.
    pub(crate) fn unpack_buffered(
        &mut self,
        input: &mut Input<'_>,
        out: &mut Vec<u16>,
        limit: usize,
    ) -> Result<Stop, Error> {
        let outcome = self.reader.read(input.buffered(), self.bits_to_skip(input), out, limit);
        // Padding can take the position beyond the bytes that have been read.
        let used_bytes = (self.bits_to_skip(input) / 8).min(input.buffered().len());
        input.consume(used_bytes);
        match outcome {
            Ok(Stop::NeedsInput) if input.is_exhausted() => self.finish(input),
            Ok(stop) => Ok(stop),
            Err(invalid) => Err(invalid.into_error(self.second_header(input))),
        }
    }

    /// The bits from the first buffered byte to the next code.
    fn bits_to_skip(&self, input: &Input<'_>) -> usize {
        self.reader.position().saturating_sub(8 * input.offset()) as usize
    }

    /// Takes the end of the input, which is too short for another code.
    fn finish(&self, input: &mut Input<'_>) -> Result<Stop, Error> {
        let rest = input.buffered();
        let is_clean = self.reader.ends_cleanly(rest, self.bits_to_skip(input));
        input.consume(rest.len());
        if is_clean {
            Ok(Stop::End)
        } else {
            Err(Error::Truncated { offset: input.offset(), second_header: self.second_header(input) })
        }
    }

    /// The offset of a .Z header among the latest bytes of a .Z stream, other than its own.
    fn second_header(&self, input: &Input<'_>) -> Option<u64> {
        if self.format != Format::Unix {
            return None;
        }
        let (start, bytes) = input.surroundings(HEADER_LOOK_AHEAD);
        let index = bytes.windows(3).rposition(|three| matches!(three, [0x1f, 0x9d, 0x89..=0x90]))?;
        let offset = start + index as u64;
        (offset > 0).then_some(offset)
    }
}
