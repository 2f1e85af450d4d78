//! Goes through the codes of a stream and says what each is. It leaves it to its caller what to make of a fault.

use crate::lzw::CodeReader;
use crate::recovery::rule::{Dictionary, Rule};
use crate::recovery::view::View;

/// The codes that are unpacked at once. Those after a fault are unpacked in vain.
const CODES_AT_ONCE: usize = 256;

/// What stands at a walker's place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Seen {
    /// A valid code that keeps the rule.
    Sound(u16),
    /// A valid code that breaks it.
    Break(u16),
    /// The code 0, where it breaks the rule and the view has only zeros from there on.
    FinalZeros,
    Clear,
    /// A code that is not in the dictionary.
    Invalid,
    /// The view has no further code.
    End,
}

#[derive(Debug)]
pub(super) struct Walker {
    reader: CodeReader,
    rule: Rule,
    codes: Vec<u16>,
}

impl Walker {
    /// A walker at the `start` of an epoch.
    pub(super) fn new(start: CodeReader) -> Self {
        let mut walker = Self { reader: start, rule: Rule::default(), codes: Vec::new() };
        walker.start_epoch(start);
        walker
    }

    pub(super) fn start_epoch(&mut self, start: CodeReader) {
        self.reader = start;
        self.rule.restart(start.widths());
    }

    /// Where it stands.
    pub(super) fn reader(&self) -> CodeReader {
        self.reader
    }

    pub(super) fn dictionary(&self) -> &Dictionary {
        self.rule.dictionary()
    }

    /// Moves to another place in the epoch. Entries that are made up to there and have not been seen are unknown.
    pub(super) fn jump_to(&mut self, reader: CodeReader) {
        self.reader = reader;
        self.rule.skip_to(reader.widths().choices(reader.index()) as usize);
    }

    /// Says what the next code is, and stays before it.
    pub(super) fn look(&mut self, view: View<'_>) -> Seen {
        let reader = self.reader;
        let widths = reader.widths();
        let Some(code) = view.code(reader) else { return Seen::End };
        if widths.is_control(code.into()) {
            return Seen::Clear;
        }
        if u32::from(code) >= widths.choices(reader.index()) {
            return Seen::Invalid;
        }
        let after = || view.code(reader.after_code()).filter(|&after| !widths.is_control(after.into()));
        let reaches_final_zeros = reader.code_end() > 8 * view.zeros_from();
        match self.rule.is_broken_by(code, after) {
            true if !reaches_final_zeros => Seen::Break(code),
            true if code == 0 => Seen::FinalZeros,
            _ => Seen::Sound(code),
        }
    }

    /// Moves past the next code, which was `seen`. Unless that is a phrase code, it leaves an unknown entry.
    pub(super) fn pass(&mut self, seen: Seen) {
        if let Seen::Sound(code) | Seen::Break(code) = seen {
            self.rule.take(code);
            self.reader.pass(1);
        } else {
            self.jump_to(self.reader.after_code());
        }
    }

    /// Passes the sound codes that begin before the offset `limit`, and gives them to `take`. Returns what stopped
    /// it sooner, if anything did.
    pub(super) fn run(&mut self, view: View<'_>, limit: u64, mut take: impl FnMut(&[u16])) -> Option<Seen> {
        while self.reader.offset() < limit {
            let seen = self.look(view);
            let Seen::Sound(code) = seen else { return Some(seen) };
            self.pass(seen);
            take(&[code]);

            let mut ahead = self.reader;
            let bytes = view.slice(ahead.offset()..limit);
            self.codes.clear();
            // Whatever stops this reading is seen by the next look.
            let _ = ahead.read(bytes, (ahead.position() % 8) as usize, &mut self.codes, CODES_AT_ONCE);
            let count = self.rule.take_plain(&self.codes);
            self.reader = self.reader.at(self.reader.index() + count as u64);
            take(&self.codes[..count]);
        }
        None
    }
}
