//! A dictionary that knows only how long its phrases are. That is enough to find the size of a stream's content.

use crate::lzw::CodeWidths;

pub(crate) struct PhraseLengths {
    /// The length of each code's phrase. Any `u16` is an index, so no look-up needs a bounds check.
    lens: Box<[u16; 1 << 16]>,
    widths: CodeWidths,
    /// The code of the next entry.
    next_code: u32,
}

impl PhraseLengths {
    /// A dictionary at the start of an epoch.
    pub(crate) fn new(widths: CodeWidths) -> Self {
        let mut lens = crate::lzw::zeroed_array();
        lens[..widths.first_phrase as usize].fill(1);
        Self { lens, widths, next_code: widths.first_phrase }
    }

    pub(crate) fn widths(&self) -> CodeWidths {
        self.widths
    }

    pub(crate) fn clear(&mut self) {
        self.next_code = self.widths.first_phrase;
    }

    /// The bytes that `codes` stand for. They are the next valid codes of the epoch.
    pub(crate) fn measure(&mut self, codes: &[u16]) -> u64 {
        let free_entries = (self.widths.capacity() - self.next_code) as usize;
        let (growing, later) = codes.split_at(codes.len().min(free_entries));
        let mut total = 0;
        for (new_code, &code) in (self.next_code..).zip(growing) {
            // An entry's length is known before its last byte is, so the KwKwK case needs no care here.
            let len = self.lens[usize::from(code)];
            self.lens[usize::from(new_code as u16)] = len + 1;
            total += u64::from(len);
        }
        self.next_code += growing.len() as u32;
        total + later.iter().map(|&code| u64::from(self.lens[usize::from(code)])).sum::<u64>()
    }

    /// How many of `codes`, which have been measured, fit whole in `space` bytes, and the bytes that they stand for.
    pub(crate) fn fit(&self, codes: &[u16], space: u64) -> (usize, u64) {
        let mut total = 0;
        for (count, &code) in codes.iter().enumerate() {
            let len = u64::from(self.lens[usize::from(code)]);
            if total + len > space {
                return (count, total);
            }
            total += len;
        }
        (codes.len(), total)
    }
}
