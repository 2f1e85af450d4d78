//! Decodes any stream of codes on all threads.
//!
//! The caller's thread unpacks the codes and deals them out in batches. Short epochs go out whole,
//! to be decoded in place by one thread. A long epoch is learnt first, which is much cheaper than
//! writing its phrases, and then all threads expand pieces of it from that one table.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Stop, Unpacker};
use crate::format::{Input, Unpack};
use crate::lzw::{Decompressor, InPlace, Layout};
use crate::parallel::{Job, Pipeline};
use crate::{Error, Stats};

/// The output that a piece of a long epoch aims at: worth a hand-over between threads, and still in the cache.
const PIECE_BYTES: usize = 128 << 10;
const PIECE_CODES: RangeInclusive<usize> = 64..=32 << 10;
/// The output that a batch can hold, well above the longest phrase. The caller's thread decodes
/// what does not fit, once this much is delivered.
const BATCH_BYTES: usize = 2 << 20;
/// An epoch is short if its codes promise to fill no more than three quarters of a batch.
const PIECES_IN_BATCH: usize = BATCH_BYTES / PIECE_BYTES * 3 / 4;
const BATCH_CODES: RangeInclusive<usize> = 32 << 10..=384 << 10;
/// Short epochs are added to a batch until it has this many codes.
const ENOUGH_CODES: usize = 16 << 10;

type Learnt = Arc<Decompressor>;

struct Batch {
    layout: Layout,
    codes: Vec<u16>,
    /// Where each epoch ends in `codes`.
    ends: Vec<usize>,
    /// The table of the epoch in hand, if its output does not stay in the buffer.
    learnt: Option<Learnt>,
    in_place: InPlace,
    codes_done: usize,
    epochs_done: usize,
    output: Vec<u8>,
    filled: usize,
}

impl Batch {
    fn new(layout: Layout) -> Self {
        Self {
            layout,
            codes: Vec::with_capacity(*BATCH_CODES.end()),
            ends: Vec::new(),
            learnt: None,
            in_place: InPlace::new(layout),
            codes_done: 0,
            epochs_done: 0,
            output: vec![0; BATCH_BYTES],
            filled: 0,
        }
    }

    fn is_done(&self) -> bool {
        self.epochs_done == self.ends.len()
    }

    /// Decodes up to `end` in the codes. Returns whether the output had room.
    fn decode_epoch(&mut self, end: usize) -> bool {
        let codes = &self.codes[self.codes_done..end];
        if self.learnt.is_none() && self.layout.has_clear() {
            self.in_place.clear();
            if let Some(filled) = self.in_place.decode(codes, &mut self.output, self.filled) {
                (self.codes_done, self.filled) = (end, filled);
                return true;
            }
        }
        let learnt = self.learnt.get_or_insert_with(|| {
            let mut decompressor = Decompressor::new(self.layout);
            decompressor.learn(codes);
            Arc::new(decompressor)
        });
        let (done, filled) = learnt.table().expand(codes, &mut self.output, self.filled);
        (self.codes_done, self.filled) = (self.codes_done + done, filled);
        self.codes_done == end
    }
}

impl Job for Batch {
    /// Decodes until the codes are used up or the output is full.
    fn run(&mut self) {
        self.filled = 0;
        while !self.is_done() && self.decode_epoch(self.ends[self.epochs_done]) {
            (self.learnt, self.epochs_done) = (None, self.epochs_done + 1);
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
        if self.learnt.is_none() && self.deal_short_epochs(batch, within(size * PIECES_IN_BATCH, BATCH_CODES), input) {
            return;
        }
        let piece = &self.ahead[self.dealt..self.ahead.len().min(self.dealt + size)];
        batch.codes.extend_from_slice(piece);
        self.dealt += piece.len();
        self.is_closed = self.is_closed || self.unpack(input, &mut batch.codes, size);
        batch.ends.push(batch.codes.len());
        batch.learnt.clone_from(&self.learnt);
        if self.is_closed && self.dealt == self.ahead.len() {
            self.ahead.clear();
            (self.learnt, self.dealt, self.is_closed) = (None, 0, false);
        }
    }

    /// Takes whole epochs, of `limit` codes at most. Returns `false`, having learnt it, if the next one is longer.
    fn deal_short_epochs(&mut self, batch: &mut Batch, limit: usize, input: &mut Input<'_>) -> bool {
        batch.codes.append(&mut self.ahead);
        while !self.ended && batch.ends.last().is_none_or(|end| end + batch.ends.len() < ENOUGH_CODES) {
            if !self.unpack(input, &mut batch.codes, limit) {
                break;
            }
            batch.ends.push(batch.codes.len());
        }
        if let Some(&end) = batch.ends.last() {
            self.ahead.extend(batch.codes.drain(end..));
        } else {
            std::mem::swap(&mut self.ahead, &mut batch.codes);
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
    /// The codes that have lately made [`PIECE_BYTES`].
    piece_codes: usize,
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
        Self { dealer, pipeline: Pipeline::new(threads), current: None, piece_codes: ENOUGH_CODES }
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
            self.dealer.deal(&mut batch, self.piece_codes, input);
            (stats.codes, stats.clears) = (stats.codes + batch.codes.len() as u64, self.dealer.clears);
            self.pipeline.push(batch);
        }
        self.current = self.pipeline.pop();
        let Some(batch) = &self.current else { return self.dealer.fault.take().map_or(Ok(false), Err) };
        if let Some(codes) = (batch.codes_done as u64 * PIECE_BYTES as u64).checked_div(batch.filled as u64) {
            self.piece_codes = within(codes as usize, PIECE_CODES);
        }
        Ok(true)
    }

    fn chunk(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], |batch| &batch.output[..batch.filled])
    }
}

fn within(count: usize, range: RangeInclusive<usize>) -> usize {
    count.clamp(*range.start(), *range.end())
}
