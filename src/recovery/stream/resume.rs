//! Finds where a damaged epoch goes on after a gap.
//!
//! That takes the position of a code and, while the dictionary grows, its index, by which the new entries are numbered.
//!
//! | The bytes were | Position | Index |
//! |---|---|---|
//! | Overwritten | As if nothing had happened | The same |
//! | Lost or added, in a full dictionary | One of as many as a code has bits | Does not matter |
//! | Lost or added, in a growing one | The same, for each likely width | Just above the least at which the codes are valid |
//!
//! The scorer judges each guess.

use super::is_within_budget;
use super::scorer::Outcome;
use super::search::Searcher;
use super::walker::{Seen, Walker};
use crate::lzw::{CLEAR, CodeReader};
use crate::recovery::view::View;

/// The score that is enough for a trial that runs into the end of its epoch.
const ENOUGH_AT_END: f32 = 8.0;
/// The codes that give the least possible index. Some of them name an entry that is very recent, so it is close.
const BOUNDING_CODES: u64 = 4096;
/// How many indexes are tried, from the least on.
const INDEX_GUESSES: u64 = 96;
/// A gap is assumed to hide at most this many changes of width, unless it was overwritten.
const MAX_WIDENINGS: u32 = 2;
/// With less than one entry in this many known, the output would be little but marks.
const MAX_ENTRIES_PER_KNOWN: u32 = 32;
/// The data has to begin within this many bits of a guess.
const MAX_DELAY: u64 = 256;
/// An index at which any dictionary is full, and has been for longer than a search goes back.
const LONG_FULL: u64 = 1 << 24;

/// The search of one gap. Between trials, the walker's dictionary has only the known entries.
pub(super) struct Resumer<'a> {
    pub(super) walker: &'a mut Walker,
    pub(super) searcher: &'a mut Searcher,
    /// The first code of the gap.
    pub(super) gap: CodeReader,
    /// The entries that were made before this index are known.
    pub(super) known: u64,
}

/// A stretch of codes after a gap that has been found to be data.
#[derive(Debug, Clone, Copy)]
pub(super) struct Resumption {
    pub(super) start: CodeReader,
    pub(super) end: CodeReader,
}

impl Resumer<'_> {
    /// Tries whether the codes from about `offset` on belong to the epoch, and if so finds where they begin.
    pub(super) fn try_from(&mut self, view: View<'_>, offset: u64) -> Option<Resumption> {
        let widths = self.gap.widths();
        let overwritten = self.gap.first_from(8 * offset);
        let knows_too_little = widths.choices(overwritten.index()) / MAX_ENTRIES_PER_KNOWN > widths.choices(self.known);
        if knows_too_little || !is_within_budget(self.searcher.scorer.spent, offset) {
            return None;
        }
        if let Some(resumption) = self.try_guess(view, overwritten) {
            return Some(resumption);
        }
        let narrowest = widths.width(self.known);
        for width in narrowest..=widths.max_width.min(narrowest + MAX_WIDENINGS) {
            for position in (8 * offset..).take(width as usize) {
                let resumption = if width == widths.max_width {
                    self.try_full_width(view, position)
                } else {
                    self.try_indexes(view, position, width)
                };
                if resumption.is_some() {
                    return resumption;
                }
            }
        }
        None
    }

    /// At the full width, a position can be tried without an index, by taking all later entries for unknown.
    /// That reading also serves if the index is not found.
    fn try_full_width(&mut self, view: View<'_>, position: u64) -> Option<Resumption> {
        let widths = self.gap.widths();
        let without_index = self.try_guess(view, self.gap.moved_to(position, LONG_FULL))?;
        if self.known >= widths.codes_to_fill() {
            return Some(without_index);
        }
        // The first trial may have begun in garbage, and its end is safely within data.
        let position = without_index.end.position();
        let with_index = self
            .try_guess(view, self.gap.first_from(position))
            .or_else(|| self.try_indexes(view, position, widths.max_width));
        Some(with_index.unwrap_or(without_index))
    }

    fn try_indexes(&mut self, view: View<'_>, position: u64, width: u32) -> Option<Resumption> {
        let widths = self.gap.widths();
        let mut least = self.known;
        while widths.width(least) < width {
            least = widths.next_widening(least);
        }
        let limit = widths.next_widening(least).min(widths.codes_to_fill());
        let mut count = 0;
        while count < BOUNDING_CODES && least + count < limit {
            match view.field(self.gap.moved_to(position + count * u64::from(width), 0), width) {
                Some(code) if u32::from(code) != CLEAR => {
                    let valid_from = (u64::from(code) + 1).saturating_sub(u64::from(widths.first_phrase) + count);
                    least = least.max(valid_from);
                }
                _ => break,
            }
            count += 1;
        }
        self.searcher.scorer.spent += count;
        let mut indexes = least..limit.min(least + INDEX_GUESSES);
        indexes.find_map(|index| self.try_guess(view, self.gap.moved_to(position, index)))
    }

    fn try_guess(&mut self, view: View<'_>, guess: CodeReader) -> Option<Resumption> {
        let entries = self.walker.dictionary().len();
        self.walker.jump_to(guess);
        self.searcher.scorer.spent += entries.abs_diff(self.walker.dictionary().len()) as u64;
        if !self.is_data(view) {
            self.walker.jump_to(guess);
            return None;
        }
        let end = self.walker.reader();
        let at_gap = |index| self.gap.moved_to(self.gap.position(), index);
        let least_index = self.known.min(guess.widths().codes_to_fill());
        let start = self.searcher.scorer.trace_back(self.walker, view, at_gap(least_index));
        self.walker.jump_to(at_gap(self.known));
        // A wrong guess can limp on until it meets data by chance. A right one will find that data sooner.
        (start.position() <= guess.position() + MAX_DELAY).then_some(Resumption { start, end })
    }

    /// Whether the codes from the walker's place on are data.
    fn is_data(&mut self, view: View<'_>) -> bool {
        match self.searcher.scorer.try_forward(self.walker, view) {
            Outcome::Proved => true,
            Outcome::Open { score, at } if score >= ENOUGH_AT_END => match at {
                Seen::Clear => self.searcher.prober.epoch_after(view, self.walker.reader(), false).is_some(),
                Seen::End => view.ends_cleanly(self.walker.reader()),
                _ => true,
            },
            Outcome::Open { .. } | Outcome::Disproved => false,
        }
    }
}
