//! Finds the usual mistake of someone's own compressor, by which a stream that fails would have valid codes.

use crate::signature;

/// Fewer codes are valid by chance too often.
const MIN_CODES: u64 = 4;

/// A way of laying out codes that widen from 9 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Layout {
    is_lsb_first: bool,
    header_bits: u64,
    first_entry: u64,
    max_bits: u32,
}

/// Says in which layout the codes of `head` are valid, if they are not in that of its format.
pub(super) fn of(head: &[u8]) -> Option<String> {
    let proper = match *head {
        [_, _, flags, ..] if head.starts_with(signature::UNIX) => {
            let first_entry = 256 + u64::from(flags >> 7);
            Layout { is_lsb_first: true, header_bits: 24, first_entry, max_bits: u32::from(flags & 0x1f).clamp(10, 16) }
        }
        [first, ..] => {
            Layout { is_lsb_first: false, header_bits: 3, first_entry: 257, max_bits: 9 + u32::from(first >> 5) }
        }
        [] => return None,
    };
    if proper.is_valid(head) {
        return None;
    }
    // Each bit of these numbers stands for one mistake, and the fewest come first.
    [0b001, 0b010, 0b100, 0b011, 0b101, 0b110, 0b111].into_iter().find_map(|mistakes: u8| {
        let mut layout = proper;
        let mut names = Vec::new();
        if mistakes & 0b001 != 0 {
            layout.is_lsb_first = !proper.is_lsb_first;
            // The header of a classic stream is then at the other end of its byte.
            layout.max_bits = if proper.is_lsb_first { proper.max_bits } else { 9 + u32::from(head[0] & 7) };
            names.push("the other bit order");
        }
        if mistakes & 0b010 != 0 && !head.starts_with(signature::UNIX) {
            layout = Layout { header_bits: 0, max_bits: 16, ..layout };
            names.push("no header");
        }
        if mistakes & 0b100 != 0 {
            layout.first_entry = 256;
            names.push("entries numbered from 256");
        }
        (layout != proper && layout.is_valid(head))
            .then(|| format!("its codes are valid if read with {}", names.join(" and ")))
    })
}

impl Layout {
    /// Whether `bytes` have enough codes, and each names an entry that exists.
    fn is_valid(self, bytes: &[u8]) -> bool {
        let bit = |position: u64| {
            let shift = if self.is_lsb_first { position % 8 } else { 7 - position % 8 };
            bytes.get((position / 8) as usize).map(|byte| u64::from(byte >> shift & 1))
        };
        let mut position = self.header_bits;
        let mut highest = self.first_entry - 1;
        for count in 0.. {
            let width = u64::from((highest.ilog2() + 1).clamp(9, self.max_bits));
            let place = |index| if self.is_lsb_first { index } else { width - 1 - index };
            let code: Option<u64> = (0..width).map(|index| Some(bit(position + index)? << place(index))).sum();
            match code {
                None => return count >= MIN_CODES,
                Some(code) if code > highest => break,
                Some(256) if self.first_entry > 256 => highest = 256,
                Some(_) => highest += 1,
            }
            position += width;
        }
        false
    }
}
