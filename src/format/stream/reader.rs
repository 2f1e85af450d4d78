//! Decodes any stream of codes on all threads.
//!
//! The caller's thread unpacks the codes and deals them out in batches. Short epochs go out whole,
//! to be learnt and expanded by one thread. A long epoch is learnt first, which is much cheaper than
//! writing its phrases, and then all threads expand pieces of it from that one table.

use std::sync::Arc;

use super::{Stop, Unpacker};
use crate::format::{Input, Unpack};
use crate::lzw::{Decompressor, Layout};
use crate::parallel::{Job, Pipeline};
use crate::{Error, Stats};

/// The output that a batch aims at: worth a hand-over between threads, and still in the cache.
const BATCH_BYTES: usize = 128 << 10;
/// The output that a batch can hold, well above the longest phrase. The caller's thread decodes
/// what does not fit, once this much is delivered.
const MAX_BATCH_BYTES: usize = 512 << 10;
const MIN_BATCH_CODES: usize = 64;
/// An epoch with more codes than this is long.
const MAX_BATCH_CODES: usize = 32 << 10;

type Learnt = Arc<Decompressor<u16>>;

struct Batch {
    codes: Vec<u16>,
    /// The long epoch that the codes are a piece of.
    learnt: Option<Learnt>,
    /// Otherwise: where each epoch ends in `codes`, and the decompressor for them.
    ends: Vec<usize>,
    decompressor: Decompressor<u16>,
    codes_done: usize,
    epochs_done: usize,
    output: Vec<u8>,
    filled: usize,
}

impl Batch {
    fn new(layout: Layout) -> Self {
        Self {
            codes: Vec::with_capacity(MAX_BATCH_CODES),
            learnt: None,
            ends: Vec::new(),
            decompressor: Decompressor::new(layout),
            codes_done: 0,
            epochs_done: 0,
            output: vec![0; MAX_BATCH_BYTES],
            filled: 0,
        }
    }

    fn is_done(&self) -> bool {
        self.codes_done == self.codes.len()
    }
}

impl Job for Batch {
    /// Decodes until the codes are used up or the output is full.
    fn run(&mut self) {
        self.filled = 0;
        if let Some(learnt) = &self.learnt {
            let done;
            (done, self.filled) = learnt.table().expand(&self.codes[self.codes_done..], &mut self.output, 0);
            self.codes_done += done;
        }
        while let Some(&end) = self.ends.get(self.epochs_done) {
            let codes = &self.codes[self.codes_done..end];
            self.codes_done += self.decompressor.decode(codes, &mut self.output, &mut self.filled);
            if self.codes_done < end {
                return;
            }
            self.decompressor.clear();
            self.epochs_done += 1;
        }
        if self.is_done() {
            self.learnt = None;
        }
    }
}

/// Cuts the stream into batches.
struct Dealer {
    unpacker: Unpacker,
    /// Codes of the present epoch that are unpacked; those from `dealt` on are in no batch yet.
    ahead: Vec<u16>,
    dealt: usize,
    /// Whether the present epoch has no codes beyond those.
    is_closed: bool,
    /// The present epoch, if it is long.
    learnt: Option<Learnt>,
    /// Every table so far. One is free again when no batch holds it.
    tables: Vec<Learnt>,
    clears: u64,
    ended: bool,
    /// Waits until the batches before it are delivered.
    fault: Option<Error>,
}

impl Dealer {
    fn is_done(&self) -> bool {
        self.ended && self.dealt == self.ahead.len()
    }

    /// Fills `batch`, with about `size` codes if they are from a long epoch.
    fn deal(&mut self, batch: &mut Batch, size: usize, input: &mut Input<'_>) {
        batch.codes.clear();
        batch.ends.clear();
        (batch.codes_done, batch.epochs_done) = (0, 0);
        if self.learnt.is_none() && self.deal_short_epochs(batch, input) {
            return;
        }
        let piece = &self.ahead[self.dealt..self.ahead.len().min(self.dealt + size)];
        batch.codes.extend_from_slice(piece);
        self.dealt += piece.len();
        self.is_closed = self.is_closed || self.unpack(input, &mut batch.codes, size);
        batch.learnt.clone_from(&self.learnt);
        if self.is_closed && self.dealt == self.ahead.len() {
            self.ahead.clear();
            (self.learnt, self.dealt, self.is_closed) = (None, 0, false);
        }
    }

    /// Returns `false`, having learnt it, if the next epoch is long.
    fn deal_short_epochs(&mut self, batch: &mut Batch, input: &mut Input<'_>) -> bool {
        batch.codes.append(&mut self.ahead);
        while !self.ended && batch.ends.len() < MAX_BATCH_CODES && self.unpack(input, &mut batch.codes, MAX_BATCH_CODES) {
            batch.ends.push(batch.codes.len());
        }
        self.ahead.extend(batch.codes.drain(batch.ends.last().copied().unwrap_or(0)..));
        if batch.ends.is_empty() {
            self.learn_long_epoch(input);
        }
        !batch.ends.is_empty()
    }

    fn learn_long_epoch(&mut self, input: &mut Input<'_>) {
        let (layout, mut ahead) = (self.unpacker.layout(), std::mem::take(&mut self.ahead));
        self.is_closed = self.unpack(input, &mut ahead, layout.codes_to_fill() as usize + 1);
        let free = self.tables.iter().position(|table| Arc::strong_count(table) == 1);
        let free = free.and_then(|index| Arc::into_inner(self.tables.swap_remove(index)));
        let mut decompressor = free.unwrap_or_else(|| Decompressor::new(layout));
        decompressor.clear();
        decompressor.learn(&ahead);
        self.tables.push(Arc::new(decompressor));
        (self.learnt, self.ahead) = (self.tables.last().cloned(), ahead);
    }

    /// Unpacks until `codes` has `limit`. Returns whether the epoch ended first.
    fn unpack(&mut self, input: &mut Input<'_>, codes: &mut Vec<u16>, limit: usize) -> bool {
        match self.unpacker.unpack(input, codes, limit) {
            Ok(Stop::Limit) => return false,
            Ok(Stop::Clear) => self.clears += 1,
            outcome => (self.ended, self.fault) = (true, outcome.err()),
        }
        true
    }
}

pub(crate) struct Reader {
    dealer: Dealer,
    pipeline: Pipeline<Batch>,
    /// The batch whose output is the chunk.
    current: Option<Batch>,
    /// The codes that have lately made [`BATCH_BYTES`].
    batch_codes: usize,
}

impl Reader {
    pub(crate) fn new(unpacker: Unpacker, threads: usize) -> Self {
        let dealer = Dealer {
            unpacker,
            ahead: Vec::new(),
            dealt: 0,
            is_closed: false,
            learnt: None,
            tables: Vec::new(),
            clears: 0,
            ended: false,
            fault: None,
        };
        Self { dealer, pipeline: Pipeline::new(threads), current: None, batch_codes: MAX_BATCH_CODES / 2 }
    }
}

impl Unpack for Reader {
    fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        if let Some(batch) = self.current.as_mut().filter(|batch| !batch.is_done()) {
            batch.run();
            return Ok(true);
        }
        while !self.dealer.is_done() && !self.pipeline.is_full() {
            let mut batch = self.current.take().unwrap_or_else(|| Batch::new(self.dealer.unpacker.layout()));
            self.dealer.deal(&mut batch, self.batch_codes, input);
            (stats.codes, stats.clears) = (stats.codes + batch.codes.len() as u64, self.dealer.clears);
            self.pipeline.push(batch);
        }
        self.current = self.pipeline.pop();
        let Some(batch) = &self.current else { return self.dealer.fault.take().map_or(Ok(false), Err) };
        if let Some(codes) = (batch.codes_done as u64 * BATCH_BYTES as u64).checked_div(batch.filled as u64) {
            self.batch_codes = (codes as usize).clamp(MIN_BATCH_CODES, MAX_BATCH_CODES);
        }
        Ok(true)
    }

    fn chunk(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], |batch| &batch.output[..batch.filled])
    }
}
