//! The codes that one thread holds to the rule at a time.

use crate::lzw::CodeReader;
use crate::parallel::Job;
use crate::recovery::rule::{Breaks, Rule};

pub(super) struct Batch {
    /// It stands in front of the first code.
    pub(super) start: CodeReader,
    /// The phrase codes, without the CLEARs.
    pub(super) codes: Vec<u16>,
    /// The number of `codes` before the end of each epoch.
    pub(super) epoch_ends: Vec<usize>,
    pub(super) breaks: Breaks,
}

impl Batch {
    /// The most codes that are held for another thread. A longer epoch is judged by the caller's.
    pub(super) const MAX_CODES: usize = 256 << 10;
    /// A bound on what a batch and its rule allocate.
    pub(super) const MEMORY: usize = 8 << 20;

    pub(super) fn new(start: CodeReader) -> Self {
        Self { start, codes: Vec::new(), epoch_ends: Vec::new(), breaks: Breaks::default() }
    }
}

impl Job for Batch {
    type Scratch = Rule;

    /// Judges and removes the codes. The last one of an unfinished epoch stays, since the next may be needed for it.
    fn run(&mut self, rule: &mut Rule) {
        let mut done = 0;
        for end in self.epoch_ends.drain(..) {
            judge_codes(rule, self.start, &self.codes[done..end], end - done, &mut self.breaks);
            self.start = self.start.at(self.start.index() + (end - done) as u64).after_clear();
            done = end;
        }
        let count = (self.codes.len() - done).saturating_sub(1);
        judge_codes(rule, self.start, &self.codes[done..], count, &mut self.breaks);
        self.start = self.start.at(self.start.index() + count as u64);
        self.codes.drain(..done + count);
    }
}

/// Judges the first `count` of `codes`, which are of one epoch and begin at `start`.
fn judge_codes(rule: &mut Rule, start: CodeReader, codes: &[u16], count: usize, breaks: &mut Breaks) {
    if start.index() == 0 && count > 0 {
        rule.restart(start.widths());
    }
    let mut done = 0;
    while done < count {
        let code = codes[done];
        if rule.is_broken_by(code, || codes.get(done + 1).copied()) {
            let place = start.at(start.index() + done as u64);
            breaks.add(code, place.position()..place.code_end());
        }
        rule.take(code);
        done += 1;
        done += rule.take_plain(&codes[done..count]);
    }
}
