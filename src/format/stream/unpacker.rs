//! Takes codes out of a stream and checks them. It needs no dictionary for either.

use crate::bits::{BitReader, Lsb, Msb};
use crate::format::Input;
use crate::lzw::{CLEAR, CodeWidths};
use crate::{Error, Format};

/// The most codes that are unpacked before they are checked. They stay in the first-level cache.
const MAX_CODES_AT_ONCE: u64 = 1536;

/// Why [`Unpacker::unpack`] returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit,
    Clear,
    /// The buffered input holds no further code. Only [`Unpacker::unpack_buffered`] stops for that.
    NeedsInput,
    End,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Unpacker {
    /// It decides the bit order, and what may follow the last code.
    format: Format,
    widths: CodeWidths,
    /// The offset of the next code, in bits from the start of the stream. Padding may take it past the end.
    position: u64,
    /// The index of the next code in its epoch.
    index: u64,
}

impl Unpacker {
    /// Starts on an input of which nothing has been consumed.
    pub(in crate::format) fn new(format: Format, widths: CodeWidths, header_bits: u32) -> Self {
        Self { format, widths, position: header_bits.into(), index: 0 }
    }

    pub(crate) fn widths(&self) -> CodeWidths {
        self.widths
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The width of the next code.
    pub(crate) fn width(&self) -> u32 {
        self.widths.width(self.index)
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
        while out.len() < limit {
            let (skip, width) = ((self.position - 8 * input.offset()) as usize, self.width());
            let bytes = input.buffered();
            let available = (8 * bytes.len()).saturating_sub(skip) / width as usize;
            if available == 0 {
                return if input.is_exhausted() { self.finish(input, skip) } else { Ok(Stop::NeedsInput) };
            }
            let (start, count) = (out.len(), self.codes_at_once().min(available).min(limit - out.len()));
            out.resize(start + count, 0);
            match self.format {
                Format::Unix => BitReader::<Lsb>::at(bytes, skip).take_all(&mut out[start..], width),
                _ => BitReader::<Msb>::at(bytes, skip).take_all(&mut out[start..], width),
            }
            let phrases = self.count_phrases(&out[start..]);
            let special = out.get(start + phrases).copied();
            out.truncate(start + phrases);
            input.consume((skip + phrases * width as usize) / 8);
            self.pass(phrases as u64);
            if let Some(code) = special {
                return self.take_clear(code.into(), input);
            }
        }
        Ok(Stop::Limit)
    }

    /// How many codes to unpack at once. They all have one width.
    ///
    /// What follows a CLEAR is unpacked in vain, and on random data one comes with the first wider code. So
    /// from there on the count starts small, and grows no faster than the epoch.
    fn codes_at_once(&self) -> usize {
        let same_width = self.widths.next_widening(self.index) - self.index;
        let wanted = self.index.checked_sub(self.widths.next_widening(0)).map_or(MAX_CODES_AT_ONCE, |wider| wider + 8);
        same_width.min(wanted).min(MAX_CODES_AT_ONCE) as usize
    }

    /// How many of `codes` come before the first that is CLEAR or undefined.
    fn count_phrases(&self, codes: &[u16]) -> usize {
        let (first, top) = ((self.widths.choices(self.index) - 1) as u16, (self.widths.capacity() - 1) as u16);
        let has_clear = self.widths.has_clear();
        let is_special = |(&code, later): (&u16, u16)| {
            (code > first.saturating_add(later)) | (code > top) | (has_clear & (code == CLEAR as u16))
        };
        // These passes have no early exit, so they run on whole vectors. A full dictionary defines every code.
        let numbered = || codes.iter().zip(0..codes.len() as u16);
        let any = if has_clear && u32::from(first) + 1 == 1 << self.width() {
            codes.iter().fold(0, |any, &code| any | u16::from(code == CLEAR as u16).wrapping_neg())
        } else {
            numbered().fold(0, |any, pair| any | u16::from(is_special(pair)))
        };
        if any == 0 {
            return codes.len();
        }
        numbered().take_while(|&pair| !is_special(pair)).count()
    }

    /// Moves past `count` phrase codes of the present width.
    fn pass(&mut self, count: u64) {
        self.position += count * u64::from(self.width());
        if self.index + count == self.widths.next_widening(self.index) {
            self.position += self.widths.padding(self.index + count - 1);
        }
        self.index += count;
    }

    fn take_clear(&mut self, code: u32, input: &Input<'_>) -> Result<Stop, Error> {
        if code != CLEAR || !self.widths.has_clear() {
            let (highest, second_header) = (self.widths.choices(self.index) - 1, self.second_header(input));
            return Err(Error::BadCode {
                offset: self.position / 8,
                code,
                highest,
                is_first: highest <= CLEAR,
                second_header,
            });
        }
        self.position += u64::from(self.width()) + self.widths.padding(self.index);
        self.index = 0;
        Ok(Stop::Clear)
    }

    /// Takes the end of the input, which is too short for a code after the first `skip` bits.
    fn finish(&mut self, input: &mut Input<'_>, skip: usize) -> Result<Stop, Error> {
        let rest = input.buffered();
        let is_clean = match self.format {
            Format::Unix => rest.iter().skip(skip.div_ceil(8)).all(|&byte| byte == 0),
            _ => BitReader::<Msb>::at(rest, skip).ended_cleanly(),
        };
        input.consume(rest.len());
        self.position = 8 * input.offset();
        if is_clean {
            Ok(Stop::End)
        } else {
            Err(Error::Truncated { offset: input.offset(), second_header: self.second_header(input) })
        }
    }

    /// The offset of a .Z header among the latest bytes, other than the stream's own.
    fn second_header(&self, input: &Input<'_>) -> Option<u64> {
        // The code that fails may itself overlap the header.
        let (start, bytes) = input.surroundings(5);
        let index = bytes.windows(3).rposition(|window| matches!(window, [0x1f, 0x9d, 0x89..=0x90]))?;
        Some(start + index as u64).filter(|&offset| offset > 0 && self.format == Format::Unix)
    }
}
