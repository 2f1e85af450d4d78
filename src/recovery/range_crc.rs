//! The CRC of any range of the input, in constant time.
//!
//! A search tries many records that overlap, and summing each would take quadratic time. But a CRC is linear: that of
//! a range follows from those of everything before its start and before its end. These are kept at regular marks.

use std::collections::VecDeque;
use std::ops::Range;

use crc32fast::Hasher;

use super::view::View;
use crate::format::frame::record::extend_crc;

/// The distance between two marks.
const SPACING: u64 = 1024;

#[derive(Debug, Default)]
pub(super) struct RangeCrc {
    /// The offset of the first mark.
    start: u64,
    marks: VecDeque<u32>,
}

impl RangeCrc {
    /// Extends `crc` over the bytes in `range`, which are all in the view.
    pub(super) fn extend(&mut self, view: View<'_>, crc: u32, range: Range<u64>) -> u32 {
        let len = range.end - range.start;
        if len <= 2 * SPACING {
            return extend_crc(crc, view.slice(range));
        }
        while self.start < view.start() && self.marks.pop_front().is_some() {
            self.start += SPACING;
        }
        if self.marks.is_empty() || range.start < self.start {
            self.start = range.start;
            self.marks = VecDeque::from([0]);
        }
        let mut hasher = Hasher::new_with_initial(crc ^ self.before(view, range.start));
        hasher.combine(&Hasher::new_with_initial_len(self.before(view, range.end), len));
        hasher.finalize()
    }

    /// The CRC of the bytes from some fixed place up to `offset`.
    fn before(&mut self, view: View<'_>, offset: u64) -> u32 {
        let wanted = ((offset - self.start) / SPACING) as usize;
        for last in self.marks.len() - 1..wanted {
            let from = self.start + last as u64 * SPACING;
            self.marks.push_back(extend_crc(self.marks[last], view.slice(from..from + SPACING)));
        }
        extend_crc(self.marks[wanted], view.slice(self.start + wanted as u64 * SPACING..offset))
    }
}
