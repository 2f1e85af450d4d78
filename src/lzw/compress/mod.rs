//! The LZW compressor that every format shares: a code table and a clear policy.

mod clear;
mod code_buffer;
mod flexible;
mod frozen;
mod greedy;
mod strategy;
mod table;

use std::sync::Arc;

pub(crate) use clear::ClearRule;
pub(crate) use code_buffer::{Bookmark, CodeBuffer, MarkKind};
pub(crate) use strategy::{Independent, Search, Sequential};
pub(crate) use table::{CodeTable, Key, Phrase};

use super::{Code, CodeWidths};
use clear::{ClearMonitor, Decision, Progress};
use frozen::{Frozen, SharedTrie, Speculation, Trie};

/// Compiling a trie does not pay for less input than this.
const MIN_COMPILED_INPUT: usize = 16 << 10;
/// A trie saves the time of its own making after about this much input for each of its codes.
const BREAK_EVEN_BYTES: u64 = 8;
/// One dictionary says little about the next, which is expected to last only a quarter as long.
const PREDICTION_MARGIN: u64 = 4;
/// A smaller dictionary is compiled sooner than another thread would get round to it.
const MIN_DELEGATED_BITS: u32 = 15;
/// The most input that is parsed ahead of the clear policy, and so the most that a clear wastes.
const MAX_FROZEN_STEP: usize = 256 << 10;

/// Turns bytes into codes. The codes do not depend on how the input is split among calls.
#[derive(Debug)]
pub(crate) struct Compressor<C> {
    widths: CodeWidths,
    table: CodeTable<C>,
    monitor: ClearMonitor,
    now: Progress,
    /// The phrase being extended; `None` before the first byte. `frozen` takes over from it.
    open: Option<Phrase>,
    frozen: Option<Frozen>,
    shared_trie: Arc<SharedTrie>,
    /// Whether other threads look at `shared_trie`, and so can compile the dictionary.
    has_helpers: bool,
    /// The offset at which the table became full, if it has.
    frozen_at: Option<u64>,
    /// Whether this epoch's trie has been asked for.
    wants_trie: bool,
    /// For how many bytes the previous full dictionary lasted.
    last_frozen_len: u64,
    /// The offset at which the input is expected to end.
    end: Option<u64>,
    /// A clear that takes effect only if another byte comes.
    clear_pending: bool,
}

impl<C: Code> Compressor<C> {
    /// A compressor that starts `offset` bytes into a stream.
    pub(crate) fn new(widths: CodeWidths, rule: ClearRule, offset: u64) -> Self {
        Self {
            widths,
            table: CodeTable::new(widths.first_phrase, widths.capacity(), 0),
            monitor: ClearMonitor::new(rule, widths, offset),
            now: Progress { codes: 0, read: offset },
            open: None,
            frozen: None,
            shared_trie: Arc::default(),
            has_helpers: false,
            frozen_at: None,
            wants_trie: false,
            last_frozen_len: u64::MAX,
            end: None,
            clear_pending: false,
        }
    }

    /// The same as [`new`](Self::new), keeping the memory.
    pub(crate) fn reset(&mut self, rule: ClearRule, offset: u64) {
        self.start_epoch(None);
        (self.now.read, self.end) = (offset, None);
        self.monitor = ClearMonitor::new(rule, self.widths, offset);
    }

    /// Says where the input is expected to end. That sizes the table, and spares work that would not
    /// pay before then. A wrong guess costs only time.
    pub(crate) fn expect_end(&mut self, end: Option<u64>) {
        self.end = end;
    }

    /// Makes the present epoch the last.
    pub(crate) fn stop_clearing(&mut self) {
        self.monitor = ClearMonitor::new(ClearRule::Never, self.widths, self.now.read);
    }

    /// The codes of this epoch, counting the one that the open phrase will take.
    pub(crate) fn epoch_codes(&self) -> u64 {
        self.now.codes + u64::from(self.open.is_some())
    }

    /// The code of the phrase being extended. Appending it ends the parse.
    pub(crate) fn open_code(&self) -> Option<C> {
        self.frozen.as_ref().map(Frozen::open_code).or(self.open.map(|phrase| phrase.code)).map(C::new)
    }

    /// Where other threads find the frozen dictionary.
    pub(crate) fn shared_trie(&self) -> Arc<SharedTrie> {
        Arc::clone(&self.shared_trie)
    }

    /// Says whether other threads will serve the requests of the [`shared_trie`](Self::shared_trie).
    pub(crate) fn set_has_helpers(&mut self, has_helpers: bool) {
        self.has_helpers = has_helpers;
    }

    /// Parses `input` greedily, leaving the last phrase open.
    pub(crate) fn feed(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() {
            self.compile_if_worthwhile(input.len());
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
        self.compile_if_worthwhile(input.len());
        let is_current = |trie| self.frozen.as_ref().is_some_and(|frozen| Arc::ptr_eq(frozen.trie(), &trie));
        let applies = speculation.take_trie().is_some_and(is_current);
        let taken = if applies { self.step_frozen(input, Some(speculation), out) } else { 0 };
        self.feed(&input[taken..], out);
    }

    /// Parses `input` greedily while the table grows, and into the fewest codes once it is full.
    /// The policy is not asked from then on. Not to be mixed with [`feed`](Self::feed).
    pub(crate) fn feed_flexibly(&mut self, mut input: &[u8], out: &mut CodeBuffer<C>) {
        while !input.is_empty() && self.now.codes <= self.widths.codes_to_fill() {
            // A full table would go on greedily for many codes.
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
        // Bytes that cannot bring the policy's check, however many codes they hold.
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
        // Counted as the policy counts: up to and including the first byte of the open phrase.
        let mut at = Progress { read: start.read + 1 - frozen.open_len(), ..start };
        frozen.parse(input, speculation, &mut out.codes);
        let codes = &out.codes[first..];
        self.now = Progress { codes: start.codes + codes.len() as u64, read: start.read + input.len() as u64 };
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

    /// Gives up the trie, because the dictionary is about to be cleared.
    fn thaw(&mut self) {
        if let Some(frozen_at) = self.frozen_at.take() {
            (self.last_frozen_len, self.frozen, self.wants_trie) = (self.now.read - frozen_at, None, false);
            self.shared_trie.invalidate();
        }
    }

    /// Moves from the table to a trie, if the dictionary is full and promises to last.
    ///
    /// It does once it has lasted long enough to pay for a trie, or at once if the previous one lasted far longer. So
    /// however soon the policy clears, compiling takes only a bounded share of the time.
    fn compile_if_worthwhile(&mut self, input_left: usize) {
        let is_full = self.now.codes > self.widths.codes_to_fill() && !self.clear_pending;
        if !is_full || self.frozen.is_some() || self.widths.max_bits > Trie::MAX_BITS {
            return;
        }
        let delegates = self.has_helpers && self.widths.max_bits >= MIN_DELEGATED_BITS;
        let bytes_per_code = if delegates { BREAK_EVEN_BYTES / 2 } else { BREAK_EVEN_BYTES };
        let break_even = (bytes_per_code * u64::from(self.widths.capacity())).max(2 * MIN_COMPILED_INPUT as u64);
        let lasted = self.now.read - *self.frozen_at.get_or_insert(self.now.read);
        let has_time = input_left >= MIN_COMPILED_INPUT && self.end.is_none_or(|end| self.now.read + break_even <= end);
        if !self.wants_trie && has_time && lasted.max(self.last_frozen_len / PREDICTION_MARGIN) >= break_even {
            self.wants_trie = true;
            if delegates {
                self.shared_trie.request(self.table.keys())
            } else {
                self.shared_trie.compile(self.table.keys())
            }
        }
        if self.wants_trie {
            self.frozen = self.shared_trie.get().zip(self.open).map(|(trie, open)| Frozen::new(trie, open.code));
        }
    }
}

/// Replays `codes` to the policy from `at`. If it wants a clear, leaves `at` at that code.
/// Lengths are added up only while a check can still fall before `end`.
fn replay_to_monitor<C: Code>(
    monitor: &mut ClearMonitor,
    trie: &Trie,
    mut codes: &[C],
    at: &mut Progress,
    end: Progress,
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
