//! Finds the mark of a failed disk or a crash: zeros that fill whole pages of a file, and no more than those.
//!
//! In a full dictionary with no entry for two zero bytes, such a page keeps the greedy rule. It could be content that has
//! thousands of zeros. But those would begin and end at the edges of pages in only one case of a million.

use std::ops::Range;

use super::view::len_without_final_zeros;

const PAGE: u64 = 4096;
/// The codes beside the pages may have this many zero bytes of their own.
const MAX_OVERHANG: u64 = 2;

#[derive(Debug, Default)]
pub(super) struct PageScanner {
    end: u64,
    zeros_from: u64,
}

impl PageScanner {
    /// The offset after the last byte so far that is not zero.
    pub(super) fn zeros_from(&self) -> u64 {
        self.zeros_from
    }

    /// Takes the next `bytes` of the input. It gives each run of zeroed pages to `found`, once other bytes follow it.
    pub(super) fn scan(&mut self, mut bytes: &[u8], mut found: impl FnMut(Range<u64>)) {
        while !bytes.is_empty() {
            let rest_of_page = (PAGE - self.end % PAGE) as usize;
            let (part, later) = bytes.split_at(rest_of_page.min(bytes.len()));
            if let Some(leading_zeros) = part.iter().position(|&byte| byte != 0) {
                if let Some(pages) = pages_filled_by(self.zeros_from..self.end + leading_zeros as u64) {
                    found(pages);
                }
                self.zeros_from = self.end + len_without_final_zeros(part) as u64;
            }
            self.end += part.len() as u64;
            bytes = later;
        }
    }
}

/// The pages within a run of `zeros`, if it is no more than those.
fn pages_filled_by(zeros: Range<u64>) -> Option<Range<u64>> {
    let pages = zeros.start.next_multiple_of(PAGE)..zeros.end / PAGE * PAGE;
    let fits = pages.start - zeros.start <= MAX_OVERHANG && zeros.end - pages.end <= MAX_OVERHANG;
    (fits && !pages.is_empty()).then_some(pages)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pages_in(zeros: Range<usize>, piece_len: usize) -> Vec<Range<u64>> {
        let mut bytes = vec![7; 20_000];
        bytes[zeros].fill(0);
        let mut scanner = PageScanner::default();
        let mut found = Vec::new();
        for piece in bytes.chunks(piece_len) {
            scanner.scan(piece, |pages| found.push(pages));
        }
        found
    }

    #[test]
    fn only_zeros_that_begin_and_end_with_pages_count() {
        for piece_len in [1, 1000, 4096, 20_000] {
            assert_eq!(pages_in(4096..8192, piece_len).first(), Some(&(4096..8192)));
            assert_eq!(pages_in(4094..12_290, piece_len).first(), Some(&(4096..12_288)));
            for zeros in [4093..8192, 4096..8195, 4097..8192, 4096..8191, 4095..4097, 4096..20_000] {
                assert_eq!(pages_in(zeros, piece_len), []);
            }
        }
    }
}
