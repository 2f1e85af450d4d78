//! Cuts a stream of codes into batches, each of which fills one [`Decompressor`].
//!
//! On one thread a batch is simply the next codes. With more threads, a batch must not depend on
//! the output of another. So short epochs go out whole. The dictionary of a long epoch is built first,
//! and the epoch then goes out in pieces that share it.

use std::mem;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Stop, Unpacker};
use crate::Error;
use crate::format::Input;
use crate::lzw::{CodeWidths, Decompressor, SharedTable};

/// The output that a piece of an epoch aims at. It is worth a hand-over between threads, and still fits the cache.
const PIECE_BYTES: usize = 128 << 10;
const PIECE_CODES: RangeInclusive<usize> = 64..=32 << 10;
/// An epoch is short if its codes promise no more output than this many pieces, which leaves a batch room to spare.
const SHORT_EPOCH_PIECES: usize = 14;
const SHORT_EPOCH_CODES: RangeInclusive<usize> = 32 << 10..=384 << 10;
/// A batch takes further epochs until it has this many codes. The first piece of a stream has as many.
const ENOUGH_CODES: usize = 16 << 10;

pub(super) struct BatchSplitter {
    unpacker: Unpacker,
    /// Codes of the present epoch that are unpacked. Those from `ahead_taken` on are in no batch yet.
    ahead: Vec<u16>,
    ahead_taken: usize,
    /// Whether the present epoch has no codes beyond those.
    is_epoch_over: bool,
    /// The dictionary of the present epoch, if that is a long one.
    table: Option<Arc<SharedTable>>,
    /// Every table so far. One is free again when no batch holds it.
    tables: Vec<Arc<SharedTable>>,
    /// The number of codes that has lately made [`PIECE_BYTES`].
    piece_codes: usize,
    /// The phrase codes and the CLEARs unpacked so far.
    pub(super) codes: u64,
    pub(super) clears: u64,
    has_ended: bool,
    /// The error that ended the stream. It is returned after the batches before it.
    pub(super) fault: Option<Error>,
}

impl BatchSplitter {
    pub(super) fn new(unpacker: Unpacker) -> Self {
        Self {
            unpacker,
            ahead: Vec::new(),
            ahead_taken: 0,
            is_epoch_over: false,
            table: None,
            tables: Vec::new(),
            piece_codes: ENOUGH_CODES,
            codes: 0,
            clears: 0,
            has_ended: false,
            fault: None,
        }
    }

    /// Starts on another stream, with the same memory.
    pub(super) fn reset(&mut self, unpacker: Unpacker) {
        self.ahead.clear();
        *self = Self { ahead: mem::take(&mut self.ahead), tables: mem::take(&mut self.tables), ..Self::new(unpacker) };
    }

    pub(super) fn widths(&self) -> CodeWidths {
        self.unpacker.widths()
    }

    pub(super) fn is_done(&self) -> bool {
        self.has_ended && self.ahead_taken == self.ahead.len()
    }

    /// Sizes the next batches from the news that `codes` codes made `bytes` bytes.
    pub(super) fn adapt(&mut self, codes: usize, bytes: usize) {
        if let Some(codes) = (codes as u64 * PIECE_BYTES as u64).checked_div(bytes as u64) {
            self.piece_codes = within(codes as usize, PIECE_CODES);
        }
    }

    /// Adds the next codes to the batch that has decoded all before them. It waits for input only
    /// while it has nothing to add, so a live stream is never held up.
    pub(super) fn extend(&mut self, batch: &mut Decompressor, input: &mut Input<'_>) -> Result<(), Error> {
        batch.discard_decoded();
        let (starts_epoch, limit) = (batch.codes.is_empty(), batch.codes.len() + self.piece_codes);
        while !self.has_ended {
            let before = batch.codes.len();
            let stop = self.unpacker.unpack_buffered(input, &mut batch.codes, limit);
            match self.record(stop, batch.codes.len() - before)? {
                Stop::NeedsInput if batch.is_done() => _ = self.record(input.read_more().map(|()| Stop::Limit), 0)?,
                Stop::Clear => {
                    batch.clears.push(batch.codes.len());
                    // A batch that began within an epoch ends with it, so that the next one gets an empty buffer.
                    if !starts_epoch || batch.clears.len() == ENOUGH_CODES {
                        break;
                    }
                }
                _ => break,
            }
        }
        Ok(())
    }

    /// Fills an empty batch with short epochs, or with a piece of a long one. If the input would
    /// block, a second call with the same batch goes on from there.
    pub(super) fn fill(&mut self, batch: &mut Decompressor, input: &mut Input<'_>) -> Result<(), Error> {
        if self.table.is_none() {
            if self.take_short_epochs(batch, input)? {
                return Ok(());
            }
            self.learn_long_epoch(batch, input)?;
        }
        let ahead = &self.ahead[self.ahead_taken..];
        let piece = &ahead[..ahead.len().min(self.piece_codes.saturating_sub(batch.codes.len()))];
        batch.codes.extend_from_slice(piece);
        self.ahead_taken += piece.len();
        self.is_epoch_over = self.is_epoch_over || self.unpack(input, &mut batch.codes, self.piece_codes)?;
        self.table.iter().for_each(|table| batch.share(Arc::clone(table)));
        batch.clears.push(batch.codes.len());
        if self.is_epoch_over && self.ahead_taken == self.ahead.len() {
            self.ahead.clear();
            (self.table, self.ahead_taken, self.is_epoch_over) = (None, 0, false);
        }
        Ok(())
    }

    /// Returns `false` if the next epoch is long. The batch then has its first codes.
    fn take_short_epochs(&mut self, batch: &mut Decompressor, input: &mut Input<'_>) -> Result<bool, Error> {
        let limit = within(self.piece_codes * SHORT_EPOCH_PIECES, SHORT_EPOCH_CODES);
        batch.codes.reserve(SHORT_EPOCH_CODES.end() - batch.codes.len());
        batch.codes.append(&mut self.ahead);
        while !self.has_ended
            && batch.clears.last().is_none_or(|end| end + batch.clears.len() < ENOUGH_CODES)
            && self.unpack(input, &mut batch.codes, limit)?
        {
            batch.clears.push(batch.codes.len());
        }
        if let Some(&end) = batch.clears.last() {
            self.ahead.extend(batch.codes.drain(end..));
        }
        Ok(!batch.clears.is_empty())
    }

    fn learn_long_epoch(&mut self, batch: &mut Decompressor, input: &mut Input<'_>) -> Result<(), Error> {
        self.is_epoch_over = self.unpack(input, &mut batch.codes, self.widths().codes_to_fill() as usize + 1)?;
        mem::swap(&mut self.ahead, &mut batch.codes);
        let free = self.tables.iter().position(|table| Arc::strong_count(table) == 1);
        let mut table = free.and_then(|index| Arc::into_inner(self.tables.swap_remove(index))).unwrap_or_default();
        table.learn(self.widths(), &self.ahead);
        self.tables.push(Arc::new(table));
        self.table = self.tables.last().cloned();
        Ok(())
    }

    /// Unpacks until `codes` has `limit`. Returns whether the epoch ended first.
    fn unpack(&mut self, input: &mut Input<'_>, codes: &mut Vec<u16>, limit: usize) -> Result<bool, Error> {
        let before = codes.len();
        let stop = self.unpacker.unpack(input, codes, limit);
        Ok(self.record(stop, codes.len() - before)? != Stop::Limit)
    }

    /// Notes why unpacking stopped after `count` codes. A lasting error ends the stream, and is kept for later.
    fn record(&mut self, stop: Result<Stop, Error>, count: usize) -> Result<Stop, Error> {
        self.codes += count as u64;
        let stop = match stop {
            Err(error) if !error.is_transient() => {
                self.fault = Some(error);
                Stop::End
            }
            stop => stop?,
        };
        self.clears += u64::from(stop == Stop::Clear);
        self.has_ended |= stop == Stop::End;
        Ok(stop)
    }
}

fn within(count: usize, range: RangeInclusive<usize>) -> usize {
    count.clamp(*range.start(), *range.end())
}
