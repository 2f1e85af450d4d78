//! Takes codes out of the pieces of a stream, checks them, and renumbers them for `lzw/`.

use super::Dialect;
use crate::Error;
use crate::bits::{BitReader, Lsb, Msb};
use crate::lzw::CodeWidths;

/// Why [`Unpacker::unpack`] returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Limit,
    NeedsInput,
    Clear,
    End,
    /// This code is in no dictionary. The position still points at it.
    Invalid(u16),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Unpacker {
    dialect: Dialect,
    widths: CodeWidths,
    /// The offset of the next code, in bits from the start of the stream.
    position: u64,
    /// The index of the next code in its epoch.
    index: u64,
    /// The bytes that have been taken from the caller.
    consumed: u64,
    /// The last two of them, in which the next code may start.
    held: [u8; 2],
}

impl Unpacker {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect, widths: dialect.widths(), position: 0, index: 0, consumed: 0, held: [0; 2] }
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn consumed(&self) -> u64 {
        self.consumed
    }

    /// The width of the next code.
    pub(super) fn width(&self) -> u32 {
        self.widths.width(self.index)
    }

    /// The error for the code at which it stopped.
    pub(super) fn bad_code(&self, code: u16) -> Error {
        let (highest, is_first) = (self.widths.choices(self.index) - 1, self.index == 0);
        Error::BadCode { offset: self.position / 8, code: code.into(), highest, is_first, second_header: None }
    }

    /// Appends data codes to `out` until it has `limit`, or something else comes. It moves `input`
    /// past every byte that it has used a bit of, and past all of them if it needs more.
    pub(super) fn unpack(&mut self, input: &mut &[u8], out: &mut Vec<u16>, limit: usize) -> Stop {
        self.recognise_old_tiff(input);
        let (piece, start) = (*input, 8 * self.consumed);
        let stop = loop {
            let stop = match self.position.checked_sub(start) {
                _ if out.len() >= limit => Some(Stop::Limit),
                Some(skip) => self.unpack_run(piece, skip as usize, out, limit),
                None => {
                    // The code starts in an earlier piece, so the bytes around the seam are put side by side.
                    let (mut seam, len) = ([self.held[0], self.held[1], 0, 0], piece.len().min(2));
                    seam[2..2 + len].copy_from_slice(&piece[..len]);
                    self.unpack_run(&seam[..2 + len], (self.position + 16 - start) as usize, out, out.len() + 1)
                }
            };
            if let Some(stop) = stop {
                break stop;
            }
        };
        let count = if stop == Stop::NeedsInput {
            piece.len()
        } else {
            self.position.saturating_sub(start).div_ceil(8) as usize
        };
        self.held = piece[count.saturating_sub(2)..count].iter().fold(self.held, |[_, last], &byte| [last, byte]);
        (self.consumed, *input) = (self.consumed + count as u64, &piece[count..]);
        stop
    }

    /// An old TIFF stream begins with a CLEAR in the other bit order: a zero, and then an odd byte.
    fn recognise_old_tiff(&mut self, input: &[u8]) {
        if let (Dialect::TIFF, 0, _, [0, second, ..]) | (Dialect::TIFF, 1, [_, 0], [second, ..]) =
            (self.dialect, self.consumed, self.held, input)
            && second % 2 == 1
        {
            (self.dialect, self.widths) = (Dialect::TIFF_OLD, Dialect::TIFF_OLD.widths());
        }
    }

    /// Unpacks codes of one width, from `skip` bits into `bytes`. Returns `None` if more can follow.
    fn unpack_run(&mut self, bytes: &[u8], skip: usize, out: &mut Vec<u16>, limit: usize) -> Option<Stop> {
        let width = self.width();
        let available = (bytes.len().min(skip / 8 + (1 << 16)) * 8 - skip) / width as usize;
        // Codes that are unpacked past a CLEAR are wasted, so an epoch starts with few at a time.
        // Most streams begin with CLEAR, so the first code is read alone.
        let wanted = (self.widths.next_widening(self.index) - self.index).min(if self.position == 0 {
            1
        } else {
            2 * self.index + 128
        });
        let (start, count) = (out.len(), available.min(wanted.min(2048) as usize).min(limit - out.len()));
        if count == 0 {
            return Some(Stop::NeedsInput);
        }
        out.resize(start + count, 0);
        if self.dialect.is_lsb_first() {
            BitReader::<Lsb>::at(bytes, skip).take_all(&mut out[start..], width);
        } else {
            BitReader::<Msb>::at(bytes, skip).take_all(&mut out[start..], width);
        }
        let data = self.count_data_codes(&out[start..]);
        let special = out.get(start + data).copied();
        out.truncate(start + data);
        let (clear, offset) = (self.dialect.clear_code(), self.dialect.phrase_offset());
        for code in &mut out[start..] {
            *code = if *code < clear { *code & 0xff } else { code.wrapping_sub(offset) };
        }
        (self.position, self.index) = (self.position + data as u64 * u64::from(width), self.index + data as u64);
        let stop = match special?.wrapping_sub(clear) {
            0 => Stop::Clear,
            1 => Stop::End,
            _ => return special.map(Stop::Invalid),
        };
        (self.position, self.index) = (self.position + u64::from(width), 0);
        Some(stop)
    }

    /// How many of `codes` come before the first that is CLEAR, END or undefined.
    fn count_data_codes(&self, codes: &[u16]) -> usize {
        const GROUP: usize = 16;
        let (highest, clear) = ((self.widths.choices(self.index) - 1) as i16, self.dialect.clear_code() as i16);
        // Signed numbers are what portable vector instructions can compare.
        let is_special = |code: u16, later: i16| (code as i16 > highest + later) | (code as i16 & !1 == clear);
        // A group is tested without an early exit, so that it runs on whole vectors.
        let is_plain = |(group, first): &(&[u16; GROUP], i16)| {
            (0..GROUP).fold(0, |any, index| any | u16::from(is_special(group[index], first + index as i16))) == 0
        };
        let plain = GROUP * codes.as_chunks().0.iter().zip((0..).step_by(GROUP)).take_while(is_plain).count();
        plain + codes[plain..].iter().zip(plain as i16..).take_while(|&(&code, later)| !is_special(code, later)).count()
    }
}
