//! Finds *filler*: runs of one byte that a disk, a tape or a transfer may have put into a file.
//!
//! Filler is valid as codes and may be content, so it is never more than a doubt. There are three kinds:
//!
//! - Zeros at the end. Tapes and tar pad a file with some, and an unfinished download has many.
//! - Zeros that fill whole pages and no more, as a failed disk leaves them. Content with thousands of zeros would begin
//!   and end at the edges of pages in only one case of a million.
//! - Bytes 0x1A at the end, with which XMODEM makes the length a multiple of 128.

use std::io::{self, Read};
use std::ops::Range;

use super::tar::TarFollower;
use crate::lzw::CodeReader;

/// Padding is nearly always shorter than this.
pub(super) const MAX_PADDING: u64 = 64 << 10;
const PAGE: u64 = 4096;
/// The codes beside the pages may have this many zero bytes of their own.
const MAX_OVERHANG: u64 = 2;
const MAX_ZEROED_RUNS: usize = 4096;
const XMODEM_BYTE: u8 = 0x1a;
const XMODEM_PACKET: u64 = 128;
/// Fewer such bytes would end a sound file by chance too often.
const MIN_XMODEM_LEN: u64 = 3;

/// A reader that looks for filler in the bytes that pass through it.
#[derive(Debug, Default)]
pub(super) struct Scanner<R> {
    pub(super) inner: R,
    /// The runs of zeroed pages that other bytes follow. Its user may remove some, and it keeps only so many.
    pub(super) zeroed_pages: Vec<Range<u64>>,
    pub(super) has_ended: bool,
    end: u64,
    zeros_from: u64,
    xmodem_bytes_from: u64,
}

impl<R> Scanner<R> {
    pub(super) fn new(inner: R) -> Self {
        Self { inner, zeroed_pages: Vec::new(), has_ended: false, end: 0, zeros_from: 0, xmodem_bytes_from: 0 }
    }

    /// The zeros with which the bytes so far end.
    pub(super) fn final_zeros(&self) -> Range<u64> {
        self.zeros_from..self.end
    }

    /// The padding of XMODEM, if the input has ended with it.
    pub(super) fn xmodem_padding(&self) -> Option<Range<u64>> {
        let is_padded = self.end.is_multiple_of(XMODEM_PACKET) && self.end - self.xmodem_bytes_from >= MIN_XMODEM_LEN;
        (self.has_ended && is_padded).then_some(self.xmodem_bytes_from..self.end)
    }

    /// Takes the next `bytes`, which lie within one page.
    fn scan(&mut self, bytes: &[u8]) {
        if let Some(leading_zeros) = bytes.iter().position(|&byte| byte != 0) {
            let pages = pages_filled_by(self.zeros_from..self.end + leading_zeros as u64);
            self.zeroed_pages.extend(pages.filter(|_| self.zeroed_pages.len() < MAX_ZEROED_RUNS));
            self.zeros_from = self.end + len_without_final(0, bytes);
        }
        if let len @ 1.. = len_without_final(XMODEM_BYTE, bytes) {
            self.xmodem_bytes_from = self.end + len;
        }
        self.end += bytes.len() as u64;
    }
}

impl<R: Read> Read for Scanner<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.has_ended = count == 0;
        let (rest_of_page, later) = buffer[..count].split_at(count.min((PAGE - self.end % PAGE) as usize));
        self.scan(rest_of_page);
        later.chunks(PAGE as usize).for_each(|page| self.scan(page));
        Ok(count)
    }
}

/// The pages within a run of `zeros`, if it is no more than those.
fn pages_filled_by(zeros: Range<u64>) -> Option<Range<u64>> {
    let pages = zeros.start.next_multiple_of(PAGE)..zeros.end / PAGE * PAGE;
    let fits = pages.start - zeros.start <= MAX_OVERHANG && zeros.end - pages.end <= MAX_OVERHANG;
    (fits && !pages.is_empty()).then_some(pages)
}

/// The length of `bytes` without the run of `filler` that they end in.
pub(super) fn len_without_final(filler: u8, bytes: &[u8]) -> u64 {
    bytes.iter().rposition(|&byte| byte != filler).map_or(0, |last| last as u64 + 1)
}

/// How many codes lie within `filler`, at whose `end` a reader stands. In zeros, each gives one NUL.
pub(super) fn codes_within(filler: &Range<u64>, end: CodeReader) -> u64 {
    end.index().saturating_sub(end.first_from(8 * filler.start).index())
}

/// Whether the final `zeros` of a stream are too many for padding, with no tar archive that is complete without them.
pub(super) fn may_be_unfinished(zeros: &Range<u64>, end: CodeReader, content_len: u64, tar: &TarFollower) -> bool {
    let is_complete = |marker| marker + codes_within(zeros, end) < content_len;
    zeros.end - zeros.start >= MAX_PADDING && !tar.end_marker().is_some_and(is_complete)
}
