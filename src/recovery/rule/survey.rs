//! Applies the rule to a whole stream, which may come a piece at a time, and gives the verdict.

use super::census::Census;
use super::{Layout, MAX_PADDING, Seen, Walker};
use crate::recovery::Verdict;
use crate::recovery::view::View;

/// The state just before zeros began to break the rule. It counts if they turn out to last to the end.
#[derive(Debug, Clone, Copy)]
struct BeforePadding {
    census: Census,
    zeros_from: u64,
}

#[derive(Debug)]
pub(crate) struct Survey {
    walker: Walker,
    census: Census,
    before_padding: Option<BeforePadding>,
    /// The offset of an invalid code, which ends the survey.
    invalid: Option<u64>,
}

impl Survey {
    /// Begins with the epoch at `position`.
    pub(crate) fn new(layout: Layout, position: u64) -> Self {
        Self { walker: Walker::new(layout, position), census: Census::default(), before_padding: None, invalid: None }
    }

    /// The offset of the next code, unless an invalid one has ended the survey.
    pub(crate) fn next_offset(&self) -> Option<u64> {
        self.invalid.is_none().then(|| self.walker.cursor().offset())
    }

    /// Goes over the codes that begin before the offset `limit`.
    pub(crate) fn advance(&mut self, view: View<'_>, limit: u64) {
        self.before_padding.take_if(|before| before.zeros_from != view.zeros_from());
        while self.invalid.is_none() {
            let seen = self.walker.run(view, limit, |codes| self.census.count_sound(codes));
            let offset = self.walker.cursor().offset();
            match seen {
                Some(Seen::Break { code, gains }) => {
                    self.census.count_break(offset, code, gains);
                    self.walker.pass(code);
                }
                Some(Seen::Padding) => {
                    let before = BeforePadding { census: self.census, zeros_from: view.zeros_from() };
                    self.before_padding.get_or_insert(before);
                    self.census.count_break(offset, 0, false);
                    self.walker.pass(0);
                }
                Some(Seen::Clear) => self.walker.pass_clear(),
                Some(Seen::Invalid) => self.invalid = Some(offset),
                Some(Seen::End | Seen::Sound(_)) | None => break,
            }
        }
    }

    /// Whether the breaks so far are the compressor's doing, so that the rule says nothing about this stream.
    pub(crate) fn shows_habit(&self) -> bool {
        match self.invalid {
            Some(_) => self.census.shows_habit_before_damage(self.walker.layout().widths.codes_to_fill()),
            None => self.census_of_data().shows_habit(),
        }
    }

    /// The verdict on a stream that ends with `view`.
    pub(crate) fn verdict(&self, view: View<'_>) -> Verdict {
        let first_break = if self.shows_habit() { None } else { self.census_of_data().first_offset() };
        if let Some(offset) = first_break.or(self.invalid) {
            return Verdict::Damaged { offset };
        }
        let offset = view.zeros_from();
        let has_long_zeros = view.end() - offset >= MAX_PADDING;
        if self.shows_habit() {
            Verdict::NotGreedy
        } else if has_long_zeros && self.before_padding.is_some() {
            Verdict::Unfinished { offset }
        } else if has_long_zeros {
            Verdict::EndsInZeros { offset }
        } else {
            Verdict::Passed
        }
    }

    fn census_of_data(&self) -> Census {
        self.before_padding.map_or(self.census, |before| before.census)
    }
}
