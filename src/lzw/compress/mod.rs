//! The LZW compressor that every format shares: a code table and a clear policy.
//!
//! [`Compressor::feed`] goes in steps. `step_hashed` runs the main loop in `greedy.rs` up to the next point
//! at which the codes widen or the policy wants to be asked. `step_frozen` is the fast path for a full
//! dictionary.

mod clear;
mod code_buffer;
mod flexible;
mod frozen;
mod greedy;
mod strategy;
mod table;

pub(crate) use clear::ncompress_ratio;
pub(crate) use code_buffer::{Bookmark, CodeBuffer, CodeSink, MarkKind};
pub(crate) use strategy::{Independent, Search, Sequential};
pub(crate) use table::{CodeTable, Key, Phrase};

use super::{Code, CodeWidths};
use crate::ClearPolicy;
use clear::{ClearMonitor, Decision, Position};
use frozen::{Frozen, Speculation, Trie, TrieScheduler};

/// The most input that is parsed ahead of the clear policy, and so the most that a clear wastes.
const MAX_FROZEN_STEP: usize = 128 << 10;

/// Turns bytes into codes. The codes do not depend on how the input is split among calls.
#[derive(Debug)]
pub(crate) struct Compressor<C> {
    widths: CodeWidths,
    table: CodeTable<C>,
    monitor: ClearMonitor,
    now: Position,
    /// The phrase being extended. There is none before the first byte, and `frozen` has its own.
    open: Option<Phrase>,
    /// The parse with a trie, if that has taken over from the table.
    frozen: Option<Frozen>,
    scheduler: TrieScheduler,
    /// The offset at which the input is expected to end.
    end: Option<u64>,
    /// A clear that takes effect only if another byte comes.
    clear_pending: bool,
}

impl<C: Code> Compressor<C> {
    /// A compressor at the start of a stream.
    pub(crate) fn new(widths: CodeWidths, rule: ClearPolicy) -> Self {
        Self {
            widths,
            table: CodeTable::new(widths.first_phrase, widths.capacity(), 0),
            monitor: ClearMonitor::new(rule, widths, 0),
            now: Position { codes: 0, read: 0 },
            open: None,
            frozen: None,
            scheduler: TrieScheduler::new(widths),
            end: None,
            clear_pending: false,
        }
    }

    /// Starts again `offset` bytes into a stream, with the same memory.
    pub(crate) fn reset(&mut self, rule: ClearPolicy, offset: u64) {
        self.start_epoch(None);
        (self.now.read, self.end) = (offset, None);
        self.monitor = ClearMonitor::new(rule, self.widths, offset);
    }

    /// The same as [`reset`](Self::reset), for a stream that is cleared whenever its codes would widen.
    pub(crate) fn reset_to_short_epochs(&mut self, offset: u64) {
        self.reset(ClearPolicy::Full, offset);
        self.monitor = ClearMonitor::with_short_epochs(self.widths, offset);
    }

    /// Says where the input is expected to end. That sizes the table, and spares work that would not
    /// pay before then. A wrong guess costs only time.
    pub(crate) fn expect_end(&mut self, end: Option<u64>) {
        self.end = end;
    }

    /// Makes the present epoch the last.
    pub(crate) fn stop_clearing(&mut self) {
        self.monitor = ClearMonitor::new(ClearPolicy::Never, self.widths, self.now.read);
    }

    /// The codes of this epoch, counting the one that the open phrase will take.
    pub(crate) fn epoch_codes(&self) -> u64 {
        self.now.codes + u64::from(self.open.is_some())
    }

    /// The code of the phrase being extended. Appending it ends the parse.
    pub(crate) fn open_code(&self) -> Option<C> {
        self.frozen.as_ref().map(Frozen::open_code).or(self.open.map(|phrase| phrase.code)).map(C::new)
    }

    /// Parses `input` greedily, leaving the last phrase open.
    pub(crate) fn feed(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() {
            self.freeze_if_worthwhile(input.len());
            let taken = if self.frozen.is_some() {
                self.step_frozen(&input[..input.len().min(MAX_FROZEN_STEP)], None, out)
            } else {
                self.step_hashed(input, out)
            };
            input = &input[taken..];
        }
    }

    /// The same as [`feed`](Self::feed). If `speculation` has parsed `input` with the present
    /// dictionary, most of the work is already done. It is used up either way.
    pub(crate) fn feed_speculated(&mut self, input: &[u8], speculation: &mut Speculation, out: &mut CodeBuffer<C>) {
        self.freeze_if_worthwhile(input.len());
        let applies = self.frozen.as_ref().is_some_and(|frozen| speculation.is_for(frozen.trie()));
        let taken = if applies { self.step_frozen(input, Some(speculation), out) } else { 0 };
        speculation.discard();
        self.feed(&input[taken..], out);
    }

    /// The same as [`feed`](Self::feed), in less memory. It suits the many short-lived dictionaries of `--best`.
    /// An epoch uses only one of the two.
    pub(crate) fn feed_without_trie(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() {
            input = &input[self.step_hashed(input, out)..];
        }
    }

    /// Parses `input` greedily while the table grows, and into the fewest codes once it is full. The policy
    /// is not asked from then on. An epoch uses either this or [`feed`](Self::feed), never both.
    pub(crate) fn feed_flexibly(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() && self.now.codes <= self.widths.codes_to_fill() {
            // The greedy loop does not stop by itself once the table is full, so it gets one byte at a time.
            let step = if self.table.is_full() { &input[..1] } else { input };
            input = &input[self.step_hashed(step, out)..];
        }
        if let Some(open) = &mut self.open {
            let before = out.codes.len();
            flexible::parse(&self.table, open, input, &mut out.codes);
            self.now.codes += (out.codes.len() - before) as u64;
            self.now.read += input.len() as u64;
        }
    }

    /// Parses up to the next point at which something must be decided. Returns the bytes taken.
    fn step_hashed(&mut self, input: &[u8], out: &mut CodeBuffer<C>) -> usize {
        if self.clear_pending {
            self.clear(self.open, out);
        }
        let Some(open) = &mut self.open else {
            match self.end {
                Some(end) => self.table.clear_for(end.saturating_sub(self.now.read)),
                None => self.table.clear(),
            }
            self.open = Some(Phrase::root(input[0]));
            self.now.read += 1;
            return 1;
        };
        let (due, widening) = (self.monitor.due(), self.widths.next_widening(self.now.codes));
        // The policy's next check cannot fall within this many bytes, however many codes they hold.
        let unchecked = usize::try_from(due.read.saturating_sub(self.now.read + 1)).unwrap_or(usize::MAX);
        let (input, stop) = match unchecked {
            0 => (input, widening.min(due.codes.max(self.now.codes + 1))),
            _ => (&input[..input.len().min(unchecked)], widening),
        };
        let limit = usize::try_from(stop - self.now.codes).unwrap_or(usize::MAX);
        let before = out.codes.len();
        let taken = self.table.parse(open, input, limit, &mut out.codes);
        self.now.codes += (out.codes.len() - before) as u64;
        self.now.read += taken as u64;
        if self.now.codes == stop {
            if stop == widening {
                out.mark(MarkKind::Widen, self.now.read);
            }
            if self.monitor.is_due(self.now) {
                let decision = self.monitor.check(self.now);
                self.apply(decision, input[taken - 1], out);
            }
        }
        taken
    }

    /// Parses all of `input` with the trie, then lets the policy go over the new codes and drops
    /// what follows a clear. Returns the bytes taken.
    fn step_frozen(&mut self, input: &[u8], speculation: Option<&Speculation>, out: &mut CodeBuffer<C>) -> usize {
        let Some(frozen) = &mut self.frozen else { return 0 };
        let (start, first) = (self.now, out.codes.len());
        // The policy counts the bytes up to and including the first one of the open phrase.
        let mut at = Position { read: start.read + 1 - frozen.open_len(), ..start };
        frozen.parse(input, speculation, &mut out.codes);
        let codes = &out.codes[first..];
        self.now = Position { codes: start.codes + codes.len() as u64, read: start.read + input.len() as u64 };
        let Some(decision) = replay_to_monitor(&mut self.monitor, frozen.trie(), codes, &mut at, self.now) else {
            return input.len();
        };
        out.codes.truncate(first + (at.codes - start.codes) as usize);
        self.now = at;
        let taken = (at.read - start.read) as usize;
        self.apply(decision, input[taken - 1], out);
        taken
    }

    fn apply(&mut self, decision: Decision, look_ahead: u8, out: &mut CodeBuffer<C>) {
        let open = Some(Phrase::root(look_ahead));
        match decision {
            Decision::Keep => {}
            Decision::Clear => self.clear(open, out),
            Decision::ClearIfInputRemains => {
                self.thaw();
                (self.open, self.clear_pending) = (open, true);
            }
        }
    }

    fn clear(&mut self, open: Option<Phrase>, out: &mut CodeBuffer<C>) {
        out.mark(MarkKind::Clear, self.now.read);
        self.monitor.restart(self.now);
        self.table.clear();
        self.start_epoch(open);
    }

    fn start_epoch(&mut self, open: Option<Phrase>) {
        self.thaw();
        (self.now.codes, self.open, self.clear_pending) = (0, open, false);
    }

    /// Goes back from the trie to the table, because the dictionary is about to be cleared.
    fn thaw(&mut self) {
        self.frozen = None;
        self.scheduler.end_epoch(self.now.read);
    }

    /// Moves from the table to a trie, if the dictionary is full and the scheduler has one.
    fn freeze_if_worthwhile(&mut self, input_at_hand: usize) {
        if self.frozen.is_none() && self.now.codes > self.widths.codes_to_fill() && !self.clear_pending {
            let trie = self.scheduler.poll(self.table.keys(), self.now.read, input_at_hand, self.end);
            self.frozen = trie.zip(self.open).map(|(trie, open)| Frozen::new(trie, open.code));
        }
    }
}

/// Lets the monitor check `codes`, which start at `at`. If it wants a clear, `at` is left at that code. The
/// lengths of the phrases are added up only while a check can still fall before `end`.
fn replay_to_monitor<C: Code>(
    monitor: &mut ClearMonitor,
    trie: &Trie,
    mut codes: &[C],
    at: &mut Position,
    end: Position,
) -> Option<Decision> {
    while monitor.is_due(end) && !codes.is_empty() {
        let due = monitor.due();
        let mut count = due.codes.saturating_sub(at.codes).max(1) as usize;
        at.read += codes[..count].iter().map(|&code| trie.len_of(code)).sum::<u64>();
        while at.read < due.read {
            at.read += trie.len_of(*codes.get(count)?);
            count += 1;
        }
        at.codes += count as u64;
        codes = &codes[count..];
        match monitor.check(*at) {
            Decision::Keep => {}
            decision => return Some(decision),
        }
    }
    None
}
