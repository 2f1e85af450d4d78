//! The LZW compressor that every format shares: a code table and a clear policy.
//!
//! [`Compressor::feed`] is the way in. It goes in steps, of two kinds that give the same codes:
//!
//! - `step_with_table` calls the main loop, in `greedy.rs`, up to the next point at which the codes widen or the policy
//!   has a check.
//! - `step_with_trie` is the fast path for a full dictionary, in `trie/`.

mod clear;
mod code_buffer;
mod flexible;
mod greedy;
mod periodic;
mod phrase;
mod table;
mod table_size;
mod trie;

use std::sync::Arc;

pub(crate) use clear::ncompress_ratio;
pub(crate) use code_buffer::{Bookmark, CodeBuffer, MarkKind};
pub(crate) use phrase::Phrase;
pub(crate) use table::{CodeTable, Key};
pub(crate) use trie::{Speculation, Trie};

use super::{Code, CodeWidths};
use crate::ClearPolicy;
use clear::{ClearMonitor, Decision, Position};
use trie::{TrieParse, TrieSchedule};

/// The most input that a trie parses ahead of the clear policy, and so the most that a clear wastes.
const MAX_TRIE_STEP: usize = 128 << 10;

/// Turns bytes into codes. Those of [`feed`](Self::feed) do not depend on how the input is split among calls.
#[derive(Debug)]
pub(crate) struct Compressor<C> {
    widths: CodeWidths,
    table: CodeTable<C>,
    monitor: ClearMonitor,
    now: Position,
    /// The phrase being extended. There is none before the first byte, and a `trie_parse` keeps its own.
    open: Option<Phrase>,
    /// The parse with a trie, while that has taken over from the table.
    trie_parse: Option<TrieParse>,
    trie_schedule: TrieSchedule,
    /// The offset at which the input is expected to end.
    expected_end: Option<u64>,
    /// Whether a CLEAR is to be written if another byte comes.
    is_clear_pending: bool,
}

impl<C: Code> Compressor<C> {
    /// A compressor at the start of a stream.
    pub(crate) fn new(widths: CodeWidths, policy: ClearPolicy) -> Self {
        Self {
            widths,
            table: CodeTable::new(widths.first_phrase, widths.capacity(), 0),
            monitor: ClearMonitor::new(policy, widths, 0),
            now: Position::default(),
            open: None,
            trie_parse: None,
            trie_schedule: TrieSchedule::new(widths),
            expected_end: None,
            is_clear_pending: false,
        }
    }

    /// Starts again `offset` bytes into a stream, with the same memory.
    pub(crate) fn reset(&mut self, policy: ClearPolicy, offset: u64) {
        self.drop_trie();
        self.monitor = ClearMonitor::new(policy, self.widths, offset);
        self.now = Position { codes: 0, read: offset };
        self.open = None;
        self.expected_end = None;
        self.is_clear_pending = false;
    }

    /// The same as [`reset`](Self::reset), for a stream that is cleared whenever its codes would widen.
    pub(crate) fn reset_to_narrow_epochs(&mut self, offset: u64) {
        self.reset(ClearPolicy::Full, offset);
        self.monitor = ClearMonitor::with_narrow_epochs(self.widths, offset);
    }

    /// Says where the input is expected to end. That sizes the table, and spares work that would not
    /// pay before then. A wrong guess costs only time.
    pub(crate) fn expect_end(&mut self, end: Option<u64>) {
        self.expected_end = end;
    }

    /// Makes the present epoch the last.
    pub(crate) fn stop_clearing(&mut self) {
        self.monitor = ClearMonitor::new(ClearPolicy::Never, self.widths, self.now.read);
    }

    /// The codes of this epoch, counting the one that the open phrase will take.
    pub(crate) fn epoch_codes(&self) -> u64 {
        self.now.codes + u64::from(self.open.is_some())
    }

    /// The code of the open phrase. Writing it ends the parse.
    pub(crate) fn open_code(&self) -> Option<C> {
        match &self.trie_parse {
            Some(parse) => Some(C::new(parse.open_code())),
            None => self.open.map(|phrase| C::new(phrase.code)),
        }
    }

    /// The trie that is in use, with which a caller can make a [`Speculation`] for later input.
    pub(crate) fn trie(&self) -> Option<&Arc<Trie>> {
        self.trie_parse.as_ref().map(TrieParse::trie)
    }

    /// Parses `input` greedily, and leaves the last phrase open.
    pub(crate) fn feed(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() {
            self.switch_to_trie_if_it_pays(input.len());
            let taken = if self.trie_parse.is_some() {
                self.step_with_trie(&input[..input.len().min(MAX_TRIE_STEP)], None, out)
            } else {
                self.step_with_table(input, out)
            };
            input = &input[taken..];
        }
    }

    /// The same as [`feed`](Self::feed), for `input` that `speculation` has parsed. If it did so with the trie that is
    /// still in use, most of the work is already done.
    pub(crate) fn feed_speculated(&mut self, input: &[u8], speculation: &Speculation, out: &mut CodeBuffer<C>) {
        let applies = self.trie().is_some_and(|trie| speculation.is_for(trie));
        let taken = if applies { self.step_with_trie(input, Some(speculation), out) } else { 0 };
        self.feed(&input[taken..], out);
    }

    /// The same as [`feed`](Self::feed), in less memory. It suits the many short-lived dictionaries of `--best`.
    pub(crate) fn feed_without_trie(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() {
            let taken = self.step_with_table(input, out);
            input = &input[taken..];
        }
    }

    /// Parses `input` greedily while the table grows, and into the fewest codes once it is full. The policy
    /// is not asked from then on. An epoch uses either this or [`feed`](Self::feed), never both.
    pub(crate) fn feed_flexibly(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() && !self.has_outgrown_table() {
            // The greedy loop does not stop by itself once the table is full, so it gets one byte at a time.
            let step = if self.table.is_full() { &input[..1] } else { input };
            let taken = self.step_with_table(step, out);
            input = &input[taken..];
        }
        if let Some(open) = &mut self.open {
            let codes_before = out.codes.len();
            flexible::parse(&self.table, open, input, &mut out.codes);
            self.now.codes += (out.codes.len() - codes_before) as u64;
            self.now.read += input.len() as u64;
        }
    }

    /// Parses up to the next point at which something must be decided. Returns the bytes taken.
    fn step_with_table(&mut self, input: &[u8], out: &mut CodeBuffer<C>) -> usize {
        debug_assert!(self.trie_parse.is_none());
        if self.is_clear_pending {
            self.clear(out);
        }
        let Some(open) = &mut self.open else { return self.begin(input[0]) };

        // A check is due at the first code that has reached both a number of codes and a number of bytes. So the
        // parse first runs up to just before those bytes, and then up to that code.
        let due = self.monitor.due();
        let widening = self.widths.next_widening(self.now.codes);
        let bytes_before_due = due.read.saturating_sub(self.now.read + 1);
        let input = if bytes_before_due > 0 { &input[..at_most(input.len(), bytes_before_due)] } else { input };
        let next_check = if bytes_before_due > 0 { u64::MAX } else { due.codes.max(self.now.codes + 1) };
        let max_codes = at_most(usize::MAX, widening.min(next_check) - self.now.codes);

        let codes_before = out.codes.len();
        let taken = self.table.parse(open, input, max_codes, &mut out.codes);
        self.now.codes += (out.codes.len() - codes_before) as u64;
        self.now.read += taken as u64;

        if self.now.codes == widening {
            out.mark(MarkKind::Widen, self.now.read);
        }
        if self.now.codes == next_check {
            let decision = self.monitor.check(self.now);
            self.apply(decision, input[taken - 1], out);
        }
        taken
    }

    /// Parses all of `input` with the trie. The policy then goes over the new codes, and what follows a clear is
    /// dropped. Returns the bytes taken.
    fn step_with_trie(&mut self, input: &[u8], speculation: Option<&Speculation>, out: &mut CodeBuffer<C>) -> usize {
        let Some(parse) = &mut self.trie_parse else { return 0 };
        let start = self.now;
        // When the latest code was written, the first byte of the open phrase had been read.
        let latest_code = Position { codes: start.codes, read: start.read + 1 - parse.open_len() };
        let codes_before = out.codes.len();
        parse.parse(input, speculation, &mut out.codes);

        let new_codes = &out.codes[codes_before..];
        self.now = Position { codes: start.codes + new_codes.len() as u64, read: start.read + input.len() as u64 };
        let Some((decision, position)) = first_clear(&mut self.monitor, parse.trie(), new_codes, latest_code, self.now)
        else {
            return input.len();
        };
        self.now = position;
        out.codes.truncate(codes_before + (position.codes - start.codes) as usize);
        let taken = (position.read - start.read) as usize;
        self.apply(decision, input[taken - 1], out);
        taken
    }

    /// Takes the `first` byte of the input. Returns the bytes taken.
    fn begin(&mut self, first: u8) -> usize {
        match self.expected_end {
            Some(end) => self.table.clear_for(end.saturating_sub(self.now.read)),
            None => self.table.clear(),
        }
        self.open = Some(Phrase::root(first));
        self.now.read += 1;
        1
    }

    /// Carries out the policy's decision about the code that `look_ahead` has just ended.
    fn apply(&mut self, decision: Decision, look_ahead: u8, out: &mut CodeBuffer<C>) {
        if decision == Decision::Keep {
            return;
        }
        self.drop_trie();
        self.open = Some(Phrase::root(look_ahead));
        if decision == Decision::ClearIfInputRemains {
            self.is_clear_pending = true;
        } else {
            self.clear(out);
        }
    }

    /// Writes CLEAR and starts an epoch. The open phrase is a single byte, so it carries over.
    fn clear(&mut self, out: &mut CodeBuffer<C>) {
        out.mark(MarkKind::Clear, self.now.read);
        self.monitor.restart(self.now);
        self.table.clear();
        self.now.codes = 0;
        self.is_clear_pending = false;
    }

    /// Whether a code has been written for whose entry the table had no code left.
    fn has_outgrown_table(&self) -> bool {
        self.now.codes > self.widths.codes_to_fill()
    }

    fn switch_to_trie_if_it_pays(&mut self, input_at_hand: usize) {
        if self.trie_parse.is_some() || !self.has_outgrown_table() || self.is_clear_pending {
            return;
        }
        let input_left = self.expected_end.map_or(u64::MAX, |end| end.saturating_sub(self.now.read));
        if self.trie_schedule.is_due(self.now.read, input_at_hand, input_left)
            && let Some(open) = self.open
            && let Some(trie) = self.trie_schedule.compile(self.table.keys())
        {
            self.trie_parse = Some(TrieParse::new(trie, open.code));
        }
    }

    /// Goes back to the table, because the epoch is over.
    fn drop_trie(&mut self) {
        self.trie_parse = None;
        self.trie_schedule.end_epoch(self.now.read);
    }
}

fn at_most(len: usize, limit: u64) -> usize {
    (len as u64).min(limit) as usize
}

/// Lets the monitor check `codes`, which follow `position`, as if they had been written one by one. Returns its first
/// decision to clear, and the position of that code. No check falls after `end`.
fn first_clear<C: Code>(
    monitor: &mut ClearMonitor,
    trie: &Trie,
    mut codes: &[C],
    mut position: Position,
    end: Position,
) -> Option<(Decision, Position)> {
    while monitor.is_due(end) && !codes.is_empty() {
        let due = monitor.due();
        // Move on to the code that is due, and then code by code to the byte that is due.
        let mut count = due.codes.saturating_sub(position.codes).max(1) as usize;
        position.read += codes[..count].iter().map(|&code| trie.len_of(code)).sum::<u64>();
        while position.read < due.read {
            position.read += trie.len_of(*codes.get(count)?);
            count += 1;
        }
        position.codes += count as u64;
        codes = &codes[count..];
        let decision = monitor.check(position);
        if decision != Decision::Keep {
            return Some((decision, position));
        }
    }
    None
}

#[cfg(test)]
mod tests;
