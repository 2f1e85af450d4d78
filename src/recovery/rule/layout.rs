//! Where the codes of a stream lie. That follows from their index in the epoch alone, so reading can begin anywhere.

use crate::Format;
use crate::bits::{BitReader, Lsb, Msb};
use crate::format::{classic, unix};
use crate::lzw::CodeWidths;
use crate::recovery::view::View;

/// The place of a code.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    /// In bits from the start of the input.
    pub(crate) position: u64,
    /// The number of codes before it in its epoch.
    pub(crate) index: u64,
}

impl Cursor {
    pub(crate) fn epoch_start(position: u64) -> Self {
        Self { position, index: 0 }
    }

    /// The byte in which the code begins.
    pub(crate) fn offset(self) -> u64 {
        self.position / 8
    }
}

/// The bit order and the widths of a classic or .Z stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) format: Format,
    pub(crate) widths: CodeWidths,
}

impl Layout {
    /// The layout that lzwzip writes for this format and width.
    pub(crate) fn new(format: Format, max_bits: u32) -> Self {
        let widths = if format == Format::Unix { unix::widths(max_bits, true) } else { CodeWidths::variable(max_bits) };
        Self { format, widths }
    }

    /// The layout of a .Z stream, if `bytes` begin with a header.
    pub(crate) fn of_unix_header(bytes: &[u8]) -> Option<Self> {
        let flags = *bytes.strip_prefix(&unix::MAGIC)?.first()?;
        Some(Self { format: Format::Unix, widths: unix::widths_in_header(flags).ok()? })
    }

    /// The layout of a classic stream that begins with `bytes`. Any byte can be its header.
    pub(crate) fn of_classic_header(bytes: &[u8]) -> Option<Self> {
        Some(Self { format: Format::Classic, widths: classic::widths_in_header(*bytes.first()?) })
    }

    /// The position of the first code of a stream whose header is at `offset`.
    pub(crate) fn after_header(self, offset: u64) -> u64 {
        let bits = if self.format == Format::Unix { unix::HEADER_BITS } else { classic::HEADER_BITS };
        8 * offset + u64::from(bits)
    }

    /// Whether this is a 9-bit .Z stream that never widens its codes. `bytes` begin with its header.
    pub(crate) fn stays_narrow(self, bytes: &[u8]) -> bool {
        self.format == Format::Unix && self.widths.max_bits == 9 && unix::stays_narrow(self.widths, bytes)
    }

    /// The `width` bits at `position`, if the view has them all.
    #[inline]
    pub(crate) fn field(self, view: View<'_>, position: u64, width: u32) -> Option<u16> {
        let bytes = view.rest(position / 8);
        let skipped = (position % 8) as usize;
        if 8 * bytes.len() < skipped + width as usize {
            return None;
        }
        let value = match self.format {
            Format::Unix => BitReader::<Lsb>::at(bytes, skipped).peek(width),
            _ => BitReader::<Msb>::at(bytes, skipped).peek(width),
        };
        Some(value as u16)
    }

    #[inline]
    pub(crate) fn code(self, view: View<'_>, cursor: Cursor) -> Option<u16> {
        self.field(view, cursor.position, self.widths.width(cursor.index))
    }

    /// Fills `codes` from `cursor` on. They all have one width, and lie within the view.
    pub(super) fn unpack(self, view: View<'_>, cursor: Cursor, codes: &mut [u16]) {
        let bytes = view.rest(cursor.offset());
        let skipped = (cursor.position % 8) as usize;
        let width = self.widths.width(cursor.index);
        match self.format {
            Format::Unix => BitReader::<Lsb>::at(bytes, skipped).take_all(codes, width),
            _ => BitReader::<Msb>::at(bytes, skipped).take_all(codes, width),
        }
    }

    /// The place that is `count` codes after `cursor`. Those codes all have one width.
    #[inline]
    pub(crate) fn advanced(self, cursor: Cursor, count: u64) -> Cursor {
        let index = cursor.index + count;
        let mut position = cursor.position + count * u64::from(self.widths.width(cursor.index));
        if index == self.widths.next_widening(cursor.index) {
            position += self.widths.padding(index - 1);
        }
        Cursor { position, index }
    }

    /// The place of the code with this `index`, in the epoch of `cursor`. It is never before the input's start.
    pub(crate) fn moved(self, cursor: Cursor, index: u64) -> Cursor {
        let position = (cursor.position + self.bits_before(index)).saturating_sub(self.bits_before(cursor.index));
        Cursor { position, index }
    }

    /// The place of the first code from `position` on, if the epoch of `cursor` goes on that far.
    pub(crate) fn first_from(self, mut cursor: Cursor, position: u64) -> Cursor {
        while cursor.position < position {
            let wanted = (position - cursor.position).div_ceil(self.widths.width(cursor.index).into());
            let same_width = self.widths.next_widening(cursor.index) - cursor.index;
            cursor = self.advanced(cursor, wanted.min(same_width));
        }
        cursor
    }

    /// The position of the epoch that follows a CLEAR at `cursor`.
    pub(crate) fn after_clear(self, cursor: Cursor) -> u64 {
        cursor.position + u64::from(self.widths.width(cursor.index)) + self.widths.padding(cursor.index)
    }

    /// Whether a compressor can have ended the stream at `position`, given the bits from there to the view's end.
    pub(crate) fn ends_cleanly(self, view: View<'_>, position: u64) -> bool {
        let spare_bits = (position.wrapping_neg() % 8) as u32;
        // The spare bits in the last byte of a .Z stream may have any value.
        let is_last_byte_clean =
            self.format == Format::Unix || spare_bits == 0 || self.field(view, position, spare_bits) == Some(0);
        is_last_byte_clean && view.zeros_from() <= position.div_ceil(8)
    }

    fn bits_before(self, index: u64) -> u64 {
        // Only the first width can have a number of codes that does not fill its last group.
        let widening = self.widths.next_widening(0);
        let padding = if index >= widening { self.widths.padding(widening - 1) } else { 0 };
        self.widths.bits(index) + padding
    }
}
