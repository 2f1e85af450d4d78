//! Finds out whether an epoch begins at a given place, with no context.
//!
//! From an epoch's start, code `i` is at most `256 + i`, and the rule holds. Random bytes pass that test for a
//! code about every second time, so never for hundreds of codes.
//!
//! The near misses are within real 9-bit codes. Text that is read one bit off is valid until the codes widen. And the
//! codes of incompressible data are nearly all single bytes, which are valid at any index.

use std::ops::{Range, RangeInclusive};

use crate::Format;
use crate::format::unix;
use crate::lzw::CLEAR;
use crate::recovery::rule::{Cursor, Layout, Seen, Walker};
use crate::recovery::view::View;

/// The bytes that are tried from a possible start. They reach about a hundred codes past the second widening.
pub(super) const PROBE_LEN: u64 = 1100;
/// The fewest codes of an epoch that ends where its codes would first widen, as those of incompressible data do.
const NINE_BIT_CODES: u64 = 255;
/// These many codes go well past the first widening, and past the second.
const PAST_FIRST_WIDENING: u64 = 300;
const PAST_SECOND_WIDENING: u64 = 850;
/// With this many phrases in an epoch, a start among its first codes would make some of them invalid.
const MANY_PHRASES: u64 = 32;
/// This many are enough just after a CLEAR or a header.
const CONFIRMING_CODES: u64 = 48;
/// Where a start is expected, this many sound codes confirm it, and so do more with a few faults.
const EXPECTED_CODES: u64 = 24;
const EXPECTED_CODES_WITH_FAULTS: u64 = 64;
const FEW_FAULTS: u64 = 2;
/// The last stream of joined files may have this few codes. Fewer would turn up in sound files by chance.
const FEWEST_JOINED_CODES: u64 = 3;
/// Within this many bytes of an epoch's start, its codes have reached their greatest width.
const WIDTH_PROBE_LEN: u64 = 256 << 10;
/// Another width has to read this much farther to be believed.
const CLEAR_LEAD: u64 = 2048;
const MAX_BITS: RangeInclusive<u32> = 9..=16;

/// How strictly the rule is applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    Holds,
    /// The compressor is not greedy. Zeros are valid codes anywhere, so they still must keep the rule.
    HoldsForZeros,
    Ignored,
}

impl Rule {
    fn forgives(self, code: u16) -> bool {
        self == Self::Ignored || (self == Self::HoldsForZeros && code != 0)
    }
}

/// How far a reading went.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reach {
    pub(super) stop: Stop,
    pub(super) offset: u64,
    codes: u64,
    first_epoch_codes: u64,
    /// The codes of the first epoch that are not single bytes.
    first_epoch_phrases: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// It went as far as was asked.
    Limit,
    CleanEnd,
    /// The input ends where no compressor ends a stream.
    Cut,
    Fault,
}

impl Reach {
    pub(super) fn is_sound(self) -> bool {
        matches!(self.stop, Stop::Limit | Stop::CleanEnd)
    }

    /// Whether the codes rule out that their epoch began anywhere else.
    fn is_proof(self) -> bool {
        self.first_epoch_codes >= PAST_FIRST_WIDENING && self.first_epoch_phrases >= MANY_PHRASES
    }

    /// Whether the first epoch is too long to be only the end of some 9-bit codes, and there is no fault.
    fn has_whole_epoch(self) -> bool {
        self.stop != Stop::Fault && self.first_epoch_codes >= NINE_BIT_CODES
    }

    /// Whether it read one epoch, which ends the stream.
    fn is_last_epoch(self) -> bool {
        self.stop == Stop::CleanEnd && self.first_epoch_codes == self.codes
    }
}

pub(super) struct Prober {
    walker: Walker,
}

impl Prober {
    pub(super) fn new() -> Self {
        Self { walker: Walker::new(Layout::new(Format::Classic, *MAX_BITS.start()), 0) }
    }

    /// Reads about `len` bytes, as if an epoch began at `position`.
    pub(super) fn reach(&mut self, view: View<'_>, layout: Layout, position: u64, len: u64, rule: Rule) -> Reach {
        self.walker.start_epoch(layout, position);
        let mut closed_codes = 0;
        let mut first_epoch_codes = None;
        let mut first_epoch_phrases = 0;
        let stop = loop {
            let count_phrases = |codes: &[u16]| {
                if first_epoch_codes.is_none() {
                    first_epoch_phrases += codes.iter().filter(|&&code| u32::from(code) >= CLEAR).count() as u64;
                }
            };
            match self.walker.run(view, position / 8 + len, count_phrases) {
                None => break Stop::Limit,
                Some(Seen::Break { code, .. }) if rule.forgives(code) => self.walker.pass(code),
                Some(Seen::Clear) => {
                    closed_codes += self.walker.cursor().index;
                    first_epoch_codes.get_or_insert(closed_codes);
                    self.walker.pass_clear();
                }
                Some(Seen::Padding) => break Stop::CleanEnd,
                Some(Seen::End) if layout.ends_cleanly(view, self.walker.cursor().position) => break Stop::CleanEnd,
                Some(Seen::End) => break Stop::Cut,
                Some(_) => break Stop::Fault,
            }
        };
        let cursor = self.walker.cursor();
        let codes = closed_codes + cursor.index;
        let first_epoch_codes = first_epoch_codes.unwrap_or(codes);
        Reach { stop, offset: cursor.offset(), codes, first_epoch_codes, first_epoch_phrases }
    }

    /// Whether an epoch begins at `position`, where one is expected. It may be damaged soon after.
    pub(super) fn confirms(&mut self, view: View<'_>, layout: Layout, position: u64, rule: Rule) -> bool {
        self.walker.start_epoch(layout, position);
        let mut faults = 0;
        for count in 0..EXPECTED_CODES_WITH_FAULTS {
            if count == EXPECTED_CODES && faults == 0 {
                break;
            }
            match self.walker.look(view) {
                Seen::Sound(code) => self.walker.pass(code),
                Seen::Break { code, .. } if rule.forgives(code) => self.walker.pass(code),
                Seen::Clear => self.walker.pass_clear(),
                Seen::End | Seen::Padding => return faults * EXPECTED_CODES <= count,
                Seen::Break { .. } | Seen::Invalid if faults == FEW_FAULTS => return false,
                Seen::Break { .. } | Seen::Invalid => {
                    faults += 1;
                    self.walker.jump_to(layout.advanced(self.walker.cursor(), 1));
                }
            }
        }
        true
    }

    /// The position of the epoch after the CLEAR at `clear`, unless that is only garbage.
    ///
    /// The padding after a CLEAR in a .Z stream depends on its index, which is not known after a gap.
    pub(super) fn epoch_after(
        &mut self,
        view: View<'_>,
        layout: Layout,
        clear: Cursor,
        is_index_known: bool,
        rule: Rule,
    ) -> Option<u64> {
        if layout.widths.grouped && !is_index_known {
            let width = u64::from(layout.widths.width(clear.index));
            let mut group_ends = (1..=8).map(|codes| clear.position + codes * width).filter(|end| end % 8 == 0);
            if let Some(position) = group_ends.find(|&end| self.proves(view, layout.format, end, rule)) {
                return Some(position);
            }
        }
        let position = layout.after_clear(clear);
        self.confirms(view, layout, position, rule).then_some(position)
    }

    /// The position of the first epoch that begins within the bytes at `offsets`, in this format.
    pub(super) fn find_epoch(
        &mut self,
        view: View<'_>,
        format: Format,
        offsets: Range<u64>,
        rule: Rule,
    ) -> Option<u64> {
        for offset in offsets {
            let mut bits = possible_starts(format, view.array(offset)?);
            while bits != 0 {
                let position = 8 * offset + u64::from(bits.trailing_zeros());
                if self.proves(view, format, position, rule) {
                    return Some(position);
                }
                bits &= bits - 1;
            }
        }
        None
    }

    /// Whether an epoch begins at `position`, where none is expected.
    fn proves(&mut self, view: View<'_>, format: Format, position: u64, rule: Rule) -> bool {
        let rule = if rule == Rule::Holds { rule } else { Rule::HoldsForZeros };
        let layout = Layout::new(format, *MAX_BITS.end());
        let mut reach = self.reach(view, layout, position, PROBE_LEN, rule);
        if reach.codes < CONFIRMING_CODES {
            return false;
        }
        // No start is off by a number of codes that would fit both widenings.
        if reach.stop != Stop::Fault && reach.first_epoch_codes >= PAST_SECOND_WIDENING {
            return true;
        }
        let after_clear = follows_clear(view, layout, position);
        let header = classic_header_before(view, layout, position);
        // Over so few codes, only the two narrowest dictionaries read differently from the widest. One of 9 bits
        // finds so little fault with garbage that it needs something to speak for it.
        let narrowest = if after_clear || header.is_some_and(|header| header.widths.max_bits == 9) { 9 } else { 10 };
        for bits in (narrowest..=10).rev() {
            if reach.stop == Stop::Fault && reach.codes >= NINE_BIT_CODES {
                reach = self.reach(view, Layout::new(format, bits), position, PROBE_LEN, rule);
            }
        }
        if reach.stop == Stop::Fault {
            return false;
        }
        if reach.is_proof() {
            return true;
        }
        if after_clear {
            return reach.has_whole_epoch() || reach.is_last_epoch() || reach.first_epoch_phrases >= MANY_PHRASES;
        }
        header.is_some() && self.is_classic_stream(view, layout, position, reach)
    }

    /// Whether a classic stream with a short first epoch has its first code at `position`, and so this `reach`.
    fn is_classic_stream(&mut self, view: View<'_>, layout: Layout, position: u64, reach: Reach) -> bool {
        if !reach.is_last_epoch() {
            return (NINE_BIT_CODES..=NINE_BIT_CODES + 1).contains(&reach.first_epoch_codes);
        }
        // Text that is read from one byte early has valid codes too, but few phrases.
        reach.first_epoch_phrases > 0 && !self.reach(view, layout, position + 8, PROBE_LEN, Rule::Holds).is_last_epoch()
    }

    /// The layout of the .Z stream that begins at `offset`, if one does.
    ///
    /// A header turns up by chance in every megabyte. Among 9-bit codes, valid codes then follow it, so those
    /// alone prove nothing.
    pub(super) fn unix_stream_at(&mut self, view: View<'_>, offset: u64) -> Option<Layout> {
        let layout = Layout::of_unix_header(view.rest(offset))?;
        let position = layout.after_header(offset);
        let reach = self.reach(view, layout, position, PROBE_LEN, Rule::HoldsForZeros);
        let is_short = reach.is_last_epoch() && reach.codes >= FEWEST_JOINED_CODES;
        if reach.is_proof() || reach.has_whole_epoch() || is_short {
            return Some(layout);
        }
        // It may be short, with another stream after it.
        let next = position / 8 + find_magic(view.slice(position / 8..offset + PROBE_LEN))?;
        Layout::of_unix_header(view.rest(next))?;
        let reach = self.reach(view.until(next), layout, position, PROBE_LEN, Rule::HoldsForZeros);
        reach.is_sound().then_some(layout)
    }

    /// The layout in which the epoch at `position` reads best. It is `likely`, unless another is clearly better.
    pub(super) fn best_layout(&mut self, view: View<'_>, likely: Layout, position: u64, rule: Rule) -> Layout {
        let mut best = likely;
        let mut farthest = self.reach(view, likely, position, WIDTH_PROBE_LEN, rule);
        for layout in MAX_BITS.rev().map(|bits| Layout::new(likely.format, bits)) {
            if farthest.stop != Stop::Fault {
                break;
            }
            let reach = self.reach(view, layout, position, WIDTH_PROBE_LEN, rule);
            let lead = if reach.stop == Stop::CleanEnd { PROBE_LEN } else { CLEAR_LEAD };
            // Zeros can be sound in one dictionary and not in another.
            let gained = view.slice(farthest.offset..reach.offset).iter().filter(|&&byte| byte != 0).count();
            if gained as u64 > lead {
                best = layout;
                farthest = reach;
            }
        }
        best
    }
}

/// Whether a CLEAR of any width can end just before `position`.
fn follows_clear(view: View<'_>, layout: Layout, position: u64) -> bool {
    let is_clear = |distance: u32, width| {
        let start = position.checked_sub(distance.into());
        start.and_then(|start| layout.field(view, start, width)) == Some(CLEAR as u16)
    };
    let most_codes = if layout.widths.grouped { 8 } else { 1 };
    MAX_BITS.into_iter().any(|width| (1..=most_codes).any(|codes| is_clear(codes * width, width)))
}

/// The layout in the classic header before `position`, if one can stand there.
pub(super) fn classic_header_before(view: View<'_>, layout: Layout, position: u64) -> Option<Layout> {
    let offset = position / 8;
    if layout.format != Format::Classic
        || position != layout.after_header(offset)
        || follows_clear(view, layout, position)
    {
        return None;
    }
    Layout::of_classic_header(view.rest(offset))
}

/// The offset of the first .Z magic in `bytes`.
pub(super) fn find_magic(bytes: &[u8]) -> Option<u64> {
    bytes.windows(unix::MAGIC.len()).position(|pair| pair == unix::MAGIC).map(|offset| offset as u64)
}

/// The bits of the first of `bytes` at which an epoch can begin, as a mask. This quick test rules out nearly all.
///
/// The first 12 codes of an epoch are below 272. So none has its top bit set together with one of the next four.
fn possible_starts(format: Format, bytes: [u8; 16]) -> u8 {
    /// The lowest bit of each of 12 codes.
    const CODES: u128 = ((1 << (12 * 9)) - 1) / ((1 << 9) - 1);
    let too_high = |word: u128| word & (word << 1 | word << 2 | word << 3 | word << 4);
    if bytes == [0; 16] {
        return 0;
    }
    if format == Format::Unix {
        return u8::from(too_high(u128::from_le_bytes(bytes)) & CODES << 8 == 0);
    }
    let too_high = too_high(u128::from_be_bytes(bytes));
    let top_bits = CODES << (127 - 11 * 9);
    (0..8).map(|bit| u8::from(too_high & top_bits >> bit == 0) << bit).sum()
}
