//! Finds out whether an epoch begins at a given place, with no context.
//!
//! From an epoch's start, code `i` is at most `256 + i`, and the rule holds. Random bytes pass that test for a
//! code about every second time, so never for hundreds of codes.
//!
//! The near misses are within real 9-bit codes. Text that is read one bit off is valid until the codes widen. And the
//! codes of incompressible data are nearly all single bytes, which are valid at any index.

use std::ops::{Range, RangeInclusive};

use super::is_within_budget;
use super::walker::{Seen, Walker};
use crate::DecodeOptions;
use crate::format::unix;
use crate::lzw::{CLEAR, CodeReader, CodeWidths};
use crate::recovery::rule::Breaks;
use crate::recovery::view::View;
use crate::recovery::{Check, check};

/// The bytes that are tried from a possible start. They reach about a hundred codes past the second widening.
const PROBE_LEN: u64 = 1100;
/// The fewest codes of an epoch that ends where its codes would first widen, as those of incompressible data do.
const NINE_BIT_CODES: u64 = 255;
/// These many codes go well past the first widening, and past the second.
const PAST_FIRST_WIDENING: u64 = 300;
const PAST_SECOND_WIDENING: u64 = 850;
/// With this many phrases in an epoch, a start among its first codes would make some of them invalid.
const MANY_PHRASES: u64 = 32;
/// Where a start is expected, this many valid codes confirm it. It takes as many again for each of a few faults.
const CONFIRMING_CODES: u64 = 24;
const FEW_FAULTS: u64 = 2;
/// Within this many bytes of an epoch's start, its codes have reached their greatest width.
const WIDTH_PROBE_LEN: u64 = 256 << 10;
const MAX_BITS: RangeInclusive<u32> = 9..=16;

/// How far a trial reading went.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Reading {
    /// What stopped it, if it did not go as far as was asked.
    pub(super) stop: Option<Seen>,
    offset: u64,
    first_epoch_codes: u64,
    /// The codes of the first epoch that are not single bytes.
    first_epoch_phrases: u64,
    has_later_epochs: bool,
}

impl Reading {
    fn has_fault(self) -> bool {
        matches!(self.stop, Some(Seen::Invalid | Seen::Break(_)))
    }
}

pub(super) struct Prober {
    walker: Walker,
    /// The bytes that all readings have gone through.
    spent: u64,
}

impl Prober {
    pub(super) fn new() -> Self {
        Self { walker: Walker::new(CodeReader::new(CodeWidths::variable(*MAX_BITS.start()), 0)), spent: 0 }
    }

    /// Reads about `len` bytes from the `start` of an epoch, or up to the first fault.
    pub(super) fn read(&mut self, view: View<'_>, start: CodeReader, len: u64) -> Reading {
        let mut reading = Reading::default();
        self.walker.start_epoch(start);
        reading.stop = self.walker.run(view, start.offset() + len, |codes| {
            reading.first_epoch_codes += codes.len() as u64;
            reading.first_epoch_phrases += codes.iter().filter(|&&code| u32::from(code) >= CLEAR).count() as u64;
        });
        while reading.stop == Some(Seen::Clear) {
            self.walker.start_epoch(self.walker.reader().after_clear());
            reading.has_later_epochs = true;
            reading.stop = self.walker.run(view, start.offset() + len, |_| {});
        }
        reading.offset = self.walker.reader().offset();
        self.spent += CONFIRMING_CODES + reading.offset - start.offset();
        reading
    }

    /// Whether the compressor of the stream whose header is at `offset` seems not to be greedy.
    pub(super) fn shows_habit(&mut self, view: View<'_>, offset: u64) -> bool {
        if !is_within_budget(self.spent, offset) {
            return false;
        }
        let sample = view.slice(offset..offset + Breaks::SAMPLE_LEN);
        let Ok(report) = check(sample, &DecodeOptions::new().narrow_nine_bit(true)) else { return false };
        self.spent += report.stats.packed_bytes;
        report.stats.codes > 0 && !report.checked_by.contains(&Check::GreedyRule)
    }

    /// Whether an epoch begins at `start`, where one is expected. It may be damaged soon after.
    pub(super) fn confirms(&mut self, view: View<'_>, start: CodeReader) -> bool {
        self.walker.start_epoch(start);
        let mut faults = 0;
        let mut count = 0;
        while count < (faults + 1) * CONFIRMING_CODES && faults <= FEW_FAULTS {
            match self.walker.look(view) {
                Seen::End | Seen::FinalZeros => return faults * CONFIRMING_CODES <= count,
                Seen::Clear => self.walker.start_epoch(self.walker.reader().after_clear()),
                seen => {
                    // The compressor may not be greedy, but zeros are valid codes anywhere.
                    faults += u64::from(matches!(seen, Seen::Invalid | Seen::Break(0)));
                    self.walker.pass(seen);
                }
            }
            count += 1;
        }
        faults <= FEW_FAULTS
    }

    /// The start of the epoch after the `clear`, unless that is only garbage.
    ///
    /// The padding after a CLEAR in a .Z stream depends on its index, which may be wrong after a fault.
    pub(super) fn epoch_after(
        &mut self,
        view: View<'_>,
        clear: CodeReader,
        is_index_known: bool,
    ) -> Option<CodeReader> {
        let group_codes = if clear.widths().grouped && !is_index_known { 8 } else { 0 };
        let group_ends = (1..=group_codes).map(|codes| clear.position() + codes * u64::from(clear.width()));
        let mut starts = group_ends.filter(|end| end % 8 == 0).map(|end| clear.moved_to(end, 0));
        let proved = starts.find(|&start| self.proves(view, start));
        proved.or_else(|| Some(clear.after_clear()).filter(|&start| self.confirms(view, start)))
    }

    /// The first epoch that begins within the bytes at `offsets`, in the format that has the `likely` widths.
    pub(super) fn find_epoch(&mut self, view: View<'_>, likely: CodeWidths, offsets: Range<u64>) -> Option<CodeReader> {
        for offset in offsets {
            let mut bits = possible_starts(likely, view.array(offset)?);
            while bits != 0 && is_within_budget(self.spent, offset) {
                let start = CodeReader::new(likely, 8 * offset + u64::from(bits.trailing_zeros()));
                if self.proves(view, start) {
                    return Some(self.with_best_width(view, start));
                }
                bits &= bits - 1;
            }
        }
        None
    }

    /// Whether an epoch of any width begins at `start`, where none is expected.
    fn proves(&mut self, view: View<'_>, start: CodeReader) -> bool {
        let mut reading = self.read(view, with_width(start, *MAX_BITS.end()), PROBE_LEN);
        // No start is off by a number of codes that would fit both widenings.
        if !reading.has_fault() && reading.first_epoch_codes >= PAST_SECOND_WIDENING {
            return true;
        }
        if reading.offset < start.offset() + 2 * CONFIRMING_CODES {
            return false;
        }
        // Over so few codes, only the two narrowest dictionaries read differently from the widest. One of 9 bits
        // finds so little fault with garbage that it needs a CLEAR to speak for it.
        let after_clear = follows_clear(view, start);
        for bits in [10, 9] {
            if reading.has_fault() && reading.first_epoch_codes >= NINE_BIT_CODES && (bits > 9 || after_clear) {
                reading = self.read(view, with_width(start, bits), PROBE_LEN);
            }
        }
        let has_many_phrases = reading.first_epoch_phrases >= MANY_PHRASES;
        let is_proof = if after_clear {
            let is_last_epoch = reading.stop.is_some() && !reading.has_later_epochs;
            has_many_phrases || reading.first_epoch_codes >= NINE_BIT_CODES || is_last_epoch
        } else {
            has_many_phrases && reading.first_epoch_codes >= PAST_FIRST_WIDENING
        };
        is_proof && !reading.has_fault()
    }

    /// Whether an epoch that has been found is sure to begin at `start`, with no garbage among its first codes.
    pub(super) fn is_exact(&mut self, view: View<'_>, start: CodeReader) -> bool {
        follows_clear(view, start) && self.read(view, start, PROBE_LEN).first_epoch_codes >= PAST_SECOND_WIDENING
    }

    /// The `start` with the width in which its epoch reads best. That is its own, unless another is clearly better.
    pub(super) fn with_best_width(&mut self, view: View<'_>, start: CodeReader) -> CodeReader {
        let mut best = start;
        let len = if is_within_budget(self.spent, start.offset()) { WIDTH_PROBE_LEN } else { 0 };
        let mut farthest = self.read(view, start, len);
        for other in MAX_BITS.rev().map(|bits| with_width(start, bits)) {
            if !farthest.has_fault() {
                break;
            }
            let reading = self.read(view, other, len);
            // Zeros can be sound in one dictionary and not in another.
            let gained = view.slice(farthest.offset..reading.offset).iter().filter(|&&byte| byte != 0).count();
            if gained as u64 > PROBE_LEN {
                best = other;
                farthest = reading;
            }
        }
        best
    }
}

/// The `start` of an epoch, with the widths that lzwzip writes for its format and `max_bits`.
fn with_width(start: CodeReader, max_bits: u32) -> CodeReader {
    let widths = if start.widths().grouped { unix::widths(max_bits, true) } else { CodeWidths::variable(max_bits) };
    CodeReader::new(widths, start.position())
}

/// Whether a CLEAR of any width can end just before `start`.
fn follows_clear(view: View<'_>, start: CodeReader) -> bool {
    let is_clear = |distance: u32, width| {
        let position = start.position().checked_sub(distance.into());
        position.and_then(|position| view.field(start.moved_to(position, 0), width)) == Some(CLEAR as u16)
    };
    let most_codes = if start.widths().grouped { 8 } else { 1 };
    MAX_BITS.into_iter().any(|width| (1..=most_codes).any(|codes| is_clear(codes * width, width)))
}

/// The bits of the first of `bytes` at which an epoch can begin, as a mask. This quick test rules out nearly all.
///
/// The first 12 codes of an epoch are below 272. So none has its top bit set together with one of the next four.
fn possible_starts(widths: CodeWidths, bytes: [u8; 16]) -> u8 {
    /// The lowest bit of each of 12 codes.
    const CODES: u128 = ((1 << (12 * 9)) - 1) / ((1 << 9) - 1);
    let too_high = |word: u128| word & (word << 1 | word << 2 | word << 3 | word << 4);
    if bytes == [0; 16] {
        return 0;
    }
    if widths.is_lsb_first {
        return u8::from(too_high(u128::from_le_bytes(bytes)) & CODES << 8 == 0);
    }
    let too_high = too_high(u128::from_be_bytes(bytes));
    let top_bits = CODES << (127 - 11 * 9);
    (0..8).map(|bit| u8::from(too_high & top_bits >> bit == 0) << bit).sum()
}
