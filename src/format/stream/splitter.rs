//! Cuts a stream of codes into batches.
//!
//! Short epochs go out whole, to be decoded in place by one thread. A long epoch is learnt first,
//! which is much cheaper than writing its phrases, and then goes out in pieces that share its table.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::batch::Batch;
use super::{Stop, Unpacker};
use crate::Error;
use crate::format::Input;
use crate::lzw::Decompressor;

/// The output that a piece of a long epoch aims at: worth a hand-over between threads, and still in the cache.
const PIECE_BYTES: usize = 128 << 10;
const PIECE_CODES: RangeInclusive<usize> = 64..=32 << 10;
/// The output that a batch can hold, well above the longest phrase. The caller's thread decodes
/// what does not fit, once this much is delivered.
const BATCH_BYTES: usize = 2 << 20;
/// An epoch is short if its codes promise to fill no more than three quarters of a batch.
const PIECES_IN_BATCH: usize = BATCH_BYTES / PIECE_BYTES * 3 / 4;
const BATCH_CODES: RangeInclusive<usize> = 32 << 10..=384 << 10;
/// A bound on what a batch, its share of the tables and its thread allocate.
const BATCH_MEMORY: usize = 4 * BATCH_BYTES;
/// Short epochs are added to a batch until it has this many codes.
const ENOUGH_CODES: usize = 16 << 10;

pub(super) struct BatchSplitter {
    unpacker: Unpacker,
    /// Codes of the present epoch that are unpacked; those from `dealt` on are in no batch yet.
    ahead: Vec<u16>,
    dealt: usize,
    /// Whether the present epoch has no codes beyond those.
    is_closed: bool,
    /// The present epoch, if it is long.
    learnt: Option<Arc<Decompressor>>,
    /// Every table so far. One is free again when no batch holds it.
    tables: Vec<Arc<Decompressor>>,
    /// The codes that have lately made [`PIECE_BYTES`].
    piece_codes: usize,
    pub(super) clears: u64,
    ended: bool,
    /// Waits until the batches before it are delivered.
    pub(super) fault: Option<Error>,
}

impl BatchSplitter {
    pub(super) fn new(unpacker: Unpacker) -> Self {
        Self {
            unpacker,
            ahead: Vec::new(),
            dealt: 0,
            is_closed: false,
            learnt: None,
            tables: Vec::new(),
            piece_codes: ENOUGH_CODES,
            clears: 0,
            ended: false,
            fault: None,
        }
    }

    pub(super) fn new_batch(&self) -> Result<Batch, Error> {
        Error::check_memory(BATCH_MEMORY)?;
        let mut batch = Batch::new(self.unpacker.widths(), BATCH_BYTES);
        batch.codes.reserve(*BATCH_CODES.end());
        Ok(batch)
    }

    /// Sizes the next batches by how far the codes of this one expanded in its first run.
    pub(super) fn adapt_to(&mut self, batch: &Batch) {
        if let Some(codes) = (batch.codes_done() as u64 * PIECE_BYTES as u64).checked_div(batch.output().len() as u64) {
            self.piece_codes = within(codes as usize, PIECE_CODES);
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.ended && self.dealt == self.ahead.len()
    }

    /// Fills `batch` with short epochs, or with a piece of a long one.
    pub(super) fn deal(&mut self, batch: &mut Batch, input: &mut Input<'_>) {
        let size = self.piece_codes;
        batch.clear();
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
        let (widths, mut ahead) = (self.unpacker.widths(), std::mem::take(&mut self.ahead));
        self.is_closed = self.unpack(input, &mut ahead, widths.codes_to_fill() as usize + 1);
        let free = self.tables.iter().position(|table| Arc::strong_count(table) == 1);
        let free = free.and_then(|index| Arc::into_inner(self.tables.swap_remove(index)));
        let mut decompressor = free.unwrap_or_else(|| Decompressor::new(widths));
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

fn within(count: usize, range: RangeInclusive<usize>) -> usize {
    count.clamp(*range.start(), *range.end())
}
