//! Goes through the codes of a stream and says what each is. It leaves it to its caller what to make of a fault.

use super::flexible::Cut;
use super::{Cursor, Dictionary, Layout};
use crate::recovery::view::View;

/// The codes that are unpacked at once. Those after a fault are unpacked in vain.
const BATCH: usize = 256;

/// What stands at a walker's place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seen {
    /// A code that keeps the rule, or breaks it as `--best` does.
    Sound(u16),
    /// A valid code that breaks the rule.
    Break {
        code: u16,
        /// Whether an optimiser that cuts phrases while the dictionary grows would gain by it.
        gains: bool,
    },
    /// The code 0, where it breaks the rule and the view has only zeros from there on.
    Padding,
    Clear,
    /// A code that is not in the dictionary.
    Invalid,
    /// The view has no further code.
    End,
}

/// A state that a walker can return to, as long as it has not been before that place since.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bookmark {
    cursor: Cursor,
    entries: usize,
    previous: Option<u16>,
}

#[derive(Debug)]
pub(crate) struct Walker {
    layout: Layout,
    cursor: Cursor,
    dictionary: Dictionary,
    allows_cuts: bool,
    text: Vec<u8>,
}

impl Walker {
    /// A walker at the start of an epoch.
    pub(crate) fn new(layout: Layout, position: u64) -> Self {
        let mut walker = Self {
            layout,
            cursor: Cursor::default(),
            dictionary: Dictionary::default(),
            allows_cuts: true,
            text: Vec::new(),
        };
        walker.start_epoch(layout, position);
        walker
    }

    pub(crate) fn start_epoch(&mut self, layout: Layout, position: u64) {
        self.layout = layout;
        self.cursor = Cursor::epoch_start(position);
        self.dictionary.restart(layout.widths);
    }

    /// Sets whether the phrases of a full dictionary may be cut as `--best` cuts them. At first they may.
    pub(crate) fn allow_cuts(&mut self, allows_cuts: bool) {
        self.allows_cuts = allows_cuts;
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    pub(crate) fn cursor(&self) -> Cursor {
        self.cursor
    }

    pub(crate) fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// Moves to another place in the epoch. Entries that are made up to there and have not been seen are unknown.
    pub(crate) fn jump_to(&mut self, cursor: Cursor) {
        self.cursor = cursor;
        self.dictionary.resize(self.layout.widths.choices(cursor.index) as usize);
    }

    pub(crate) fn bookmark(&self) -> Bookmark {
        Bookmark { cursor: self.cursor, entries: self.dictionary.len(), previous: self.dictionary.previous() }
    }

    pub(crate) fn return_to(&mut self, bookmark: Bookmark) {
        self.cursor = bookmark.cursor;
        self.dictionary.resize(bookmark.entries);
        self.dictionary.set_previous(bookmark.previous);
    }

    /// Says what the next code is, and stays before it.
    pub(crate) fn look(&mut self, view: View<'_>) -> Seen {
        let Some(code) = self.layout.code(view, self.cursor) else { return Seen::End };
        if self.layout.widths.is_control(code.into()) {
            return Seen::Clear;
        }
        if u32::from(code) >= self.layout.widths.choices(self.cursor.index) {
            return Seen::Invalid;
        }
        match (self.dictionary.previous(), self.dictionary.first_byte(code)) {
            (Some(previous), Some(byte)) if self.dictionary.has(previous, byte) => self.judge(view, previous, code),
            _ => Seen::Sound(code),
        }
    }

    /// Judges a `code` that breaks the rule.
    fn judge(&mut self, view: View<'_>, previous: u16, code: u16) -> Seen {
        if code == 0 && view.zeros_from() <= self.cursor.position.div_ceil(8) {
            return Seen::Padding;
        }
        let after = self.layout.code(view, self.layout.advanced(self.cursor, 1));
        let gains = Cut { short: previous, next: code, after }.gains(&mut self.dictionary, &mut self.text);
        if self.allows_cuts && self.dictionary.is_full() && gains != Some(false) {
            return Seen::Sound(code);
        }
        Seen::Break { code, gains: gains == Some(true) }
    }

    /// Moves past the next code, which is `code` and is valid.
    pub(crate) fn pass(&mut self, code: u16) {
        self.dictionary.take(code);
        self.cursor = self.layout.advanced(self.cursor, 1);
    }

    /// Moves past the next code, which is CLEAR.
    pub(crate) fn pass_clear(&mut self) {
        self.start_epoch(self.layout, self.layout.after_clear(self.cursor));
    }

    /// Passes the sound codes that begin before the offset `limit`, and gives them to `take`. Returns what stopped
    /// it sooner, if anything did.
    pub(crate) fn run(&mut self, view: View<'_>, limit: u64, mut take: impl FnMut(&[u16])) -> Option<Seen> {
        while self.cursor.offset() < limit {
            match self.look(view) {
                Seen::Sound(code) => {
                    self.pass(code);
                    take(&[code]);
                }
                other => return Some(other),
            }
            let mut batch = [0; BATCH];
            let batch = &mut batch[..self.batch_len(limit.min(view.end()))];
            self.layout.unpack(view, self.cursor, batch);
            let count = self.dictionary.take_plain(batch);
            self.cursor = self.layout.advanced(self.cursor, count as u64);
            take(&batch[..count]);
        }
        None
    }

    /// How many codes of one width to unpack, which end by the offset `limit`.
    fn batch_len(&self, limit: u64) -> usize {
        let Cursor { position, index } = self.cursor;
        let available = (8 * limit).saturating_sub(position) / u64::from(self.layout.widths.width(index));
        let same_width = self.layout.widths.next_widening(index) - index;
        available.min(same_width).min(BATCH as u64) as usize
    }
}
