//! Unpacks codes and checks them. It needs no dictionary for either, since [`CodeWidths`] gives the width and the
//! highest valid value of each code from its index alone.

use super::CodeWidths;
use crate::Error;
use crate::bits::{BitReader, Lsb, Msb};

/// The most codes that are unpacked before they are checked. They stay in the first-level cache.
const MAX_CODES_AT_ONCE: u64 = 2048;
/// The codes that are checked together, without an early exit, so that the check runs on whole vectors.
const VECTOR_CODES: usize = 32;

/// Why reading has stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The caller has all the codes that it asked for.
    Limit,
    /// The bytes at hand hold no further code.
    NeedsInput,
    Clear,
    /// The stream is over.
    End,
}

/// A code that is in no dictionary.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InvalidCode {
    code: u32,
    /// The reader as it was on meeting the code.
    position: u64,
    highest: u32,
    is_first: bool,
}

impl InvalidCode {
    pub(crate) fn into_error(self, second_header: Option<u64>) -> Error {
        let Self { code, position, highest, is_first } = self;
        Error::BadCode { offset: position / 8, code, highest, is_first, second_header }
    }
}

/// A place in a stream of codes. The caller holds the bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CodeReader {
    widths: CodeWidths,
    /// The offset of the next code, in bits from the start of the stream. Padding may take it past the end.
    position: u64,
    /// The index of the next code in its epoch.
    index: u64,
    /// The phrase codes and the CLEARs so far.
    codes: u64,
    clears: u64,
}

impl CodeReader {
    /// A reader for a stream whose first code is at bit `position`.
    pub(crate) fn new(widths: CodeWidths, position: u64) -> Self {
        Self { widths, position, index: 0, codes: 0, clears: 0 }
    }

    /// A reader of the same stream, in front of the code at bit `position`, which has `index` in its epoch.
    pub(crate) fn moved_to(self, position: u64, index: u64) -> Self {
        Self { position, index, ..self }
    }

    /// A reader in front of the code with this `index` in the same epoch. It is never before the stream's start.
    pub(crate) fn at(self, index: u64) -> Self {
        let beyond = self.position + self.widths.bits_before(index);
        self.moved_to(beyond.saturating_sub(self.widths.bits_before(self.index)), index)
    }

    /// A reader in front of the first code of the epoch that begins at bit `position` or later.
    pub(crate) fn first_from(self, position: u64) -> Self {
        let most_codes_ahead = position.saturating_sub(self.position).div_ceil(self.widths.min_width.into());
        let mut indexes = 0..self.index + most_codes_ahead;
        while !indexes.is_empty() {
            let middle = indexes.start.midpoint(indexes.end);
            if self.at(middle).position < position {
                indexes.start = middle + 1;
            } else {
                indexes.end = middle;
            }
        }
        self.at(indexes.start)
    }

    /// A reader behind the next code, which is a phrase code.
    #[inline]
    pub(crate) fn after_code(mut self) -> Self {
        self.pass(1);
        self
    }

    /// A reader behind the next code, which is CLEAR.
    pub(crate) fn after_clear(self) -> Self {
        self.moved_to(self.code_end() + self.widths.padding(self.index), 0)
    }

    #[inline]
    pub(crate) fn widths(&self) -> CodeWidths {
        self.widths
    }

    #[inline]
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The byte in which the next code begins.
    #[inline]
    pub(crate) fn offset(&self) -> u64 {
        self.position / 8
    }

    /// The position at which the next code ends.
    #[inline]
    pub(crate) fn code_end(&self) -> u64 {
        self.position + u64::from(self.width())
    }

    #[inline]
    pub(crate) fn index(&self) -> u64 {
        self.index
    }

    /// The width of the next code.
    #[inline]
    pub(crate) fn width(&self) -> u32 {
        self.widths.width(self.index)
    }

    pub(crate) fn codes(&self) -> u64 {
        self.codes
    }

    pub(crate) fn clears(&self) -> u64 {
        self.clears
    }

    /// Appends valid phrase codes to `out` until it has `limit`, or something else comes. The next code starts `skip`
    /// bits into `bytes`. The reader moves past a control code, but stays in front of an invalid one.
    pub(crate) fn read(
        &mut self,
        bytes: &[u8],
        skip: usize,
        out: &mut Vec<u16>,
        limit: usize,
    ) -> Result<Stop, InvalidCode> {
        let first_position = self.position;
        while out.len() < limit {
            let width = self.width();
            let bit = skip + (self.position - first_position) as usize;
            let bits_left = (8 * bytes.len() as u64).saturating_sub(bit as u64);
            if bits_left < width.into() {
                return Ok(Stop::NeedsInput);
            }
            // Most control codes come first in a stream or first at a width. Whatever is unpacked after one is wasted,
            // so the next code is looked at alone.
            let next = self.peek(bytes, bit, width);
            if self.widths.is_control(next) || next >= self.widths.choices(self.index) {
                return self.read_control(next);
            }

            let same_width = self.widths.next_widening(self.index) - self.index;
            let wanted = same_width.min(MAX_CODES_AT_ONCE).min((limit - out.len()) as u64);
            let count = (bits_left.min(wanted * u64::from(width)) as u32 / width) as usize;
            let start = out.len();
            out.resize(start + count, 0);
            self.unpack(bytes, bit, width, &mut out[start..]);
            let phrases = self.count_phrases(&out[start..]);
            out.truncate(start + phrases);
            self.pass(phrases);
        }
        Ok(Stop::Limit)
    }

    /// Moves past `count` phrase codes of the present width.
    #[inline]
    pub(crate) fn pass(&mut self, count: usize) {
        let count = count as u64;
        self.position += count * u64::from(self.width());
        if self.widths.grouped && self.index + count == self.widths.next_widening(self.index) {
            self.position += self.widths.padding(self.index + count - 1);
        }
        self.index += count;
        self.codes += count;
    }

    /// Whether a .lzw or .Z stream can end with `bytes`, where the next code would start `skip` bits into them.
    pub(crate) fn ends_cleanly(&self, bytes: &[u8], skip: usize) -> bool {
        if self.widths.grouped {
            bytes.iter().skip(skip.div_ceil(8)).all(|&byte| byte == 0)
        } else {
            BitReader::<Msb>::at(bytes, skip).ended_cleanly()
        }
    }

    /// The `width` bits that start `bit` bits into `bytes`.
    #[inline]
    pub(crate) fn peek(&self, bytes: &[u8], bit: usize, width: u32) -> u32 {
        if self.widths.is_lsb_first {
            BitReader::<Lsb>::at(bytes, bit).peek(width)
        } else {
            BitReader::<Msb>::at(bytes, bit).peek(width)
        }
    }

    #[inline]
    fn unpack(&self, bytes: &[u8], bit: usize, width: u32, codes: &mut [u16]) {
        if self.widths.is_lsb_first {
            BitReader::<Lsb>::at(bytes, bit).take_all(codes, width);
        } else {
            BitReader::<Msb>::at(bytes, bit).take_all(codes, width);
        }
    }

    /// Takes the next `code`, which stands for no phrase.
    fn read_control(&mut self, code: u32) -> Result<Stop, InvalidCode> {
        if !self.widths.is_control(code) {
            let highest = self.widths.choices(self.index) - 1;
            return Err(InvalidCode { code, position: self.position, highest, is_first: self.index == 0 });
        }
        self.position = self.code_end() + self.widths.padding(self.index);
        if code != self.widths.clear_code() {
            return Ok(Stop::End);
        }
        self.index = 0;
        self.clears += 1;
        Ok(Stop::Clear)
    }

    /// How many of the next `codes` come before the first that is a control code or invalid.
    #[inline]
    fn count_phrases(&self, codes: &[u16]) -> usize {
        let first_highest = (self.widths.choices(self.index) - 1) as u16;
        let last_highest = (self.widths.capacity() - 1) as u16;
        let first_control = self.widths.symbols as u16;
        let controls = (self.widths.first_phrase - self.widths.symbols) as u16;
        // These compare by saturating subtraction, which every vector unit has.
        let is_control = |code: u16| controls.saturating_sub(code.wrapping_sub(first_control));
        let is_every_code_defined = u32::from(first_highest) + 1 == 1 << self.width();
        if is_every_code_defined {
            return count_before_fault(codes, |code, _| is_control(code));
        }
        count_before_fault(codes, |code, later| {
            let highest = first_highest.saturating_add(later).min(last_highest);
            let is_too_high = code.saturating_sub(highest);
            is_too_high | is_control(code)
        })
    }
}

/// How many `codes` come before the first for which `fault` is not 0. It is given a code and its place in `codes`.
#[inline(always)]
fn count_before_fault(codes: &[u16], fault: impl Fn(u16, u16) -> u16) -> usize {
    let has_no_fault = |start: usize, vector: &[u16; VECTOR_CODES]| {
        let numbered = vector.iter().zip(0..VECTOR_CODES as u16);
        numbered.fold(0, |faults, (&code, offset)| faults | fault(code, start as u16 + offset)) == 0
    };

    let mut count = 0;
    // The last vector overlaps the one before, so that no single codes are left over.
    while count < codes.len() && codes.len() >= VECTOR_CODES {
        let start = count.min(codes.len() - VECTOR_CODES);
        if !codes[start..].first_chunk().is_some_and(|vector| has_no_fault(start, vector)) {
            break;
        }
        count = start + VECTOR_CODES;
    }
    while count < codes.len() && fault(codes[count], count as u16) == 0 {
        count += 1;
    }
    count
}
